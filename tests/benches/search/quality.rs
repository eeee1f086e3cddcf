//! nDCG@10 on a test collection: `docs.jsonl`, `queries.jsonl` and `qrels.tsv`.

use std::{collections::HashMap, path::Path};

use crate::site::{Fts5, Page, Site, best_ten, json_lines, load, text};

pub async fn run(folder: &Path) {
    let pages = || {
        json_lines(&folder.join("docs.jsonl")).map(|doc| Page {
            path: format!("/{}", text(&doc, "id")),
            title: text(&doc, "title"),
            description: String::new(),
            body: text(&doc, "text"),
            format: "TEXT",
        })
    };
    let mut gains: HashMap<String, HashMap<String, f64>> = HashMap::new();
    for line in std::fs::read_to_string(folder.join("qrels.tsv")).unwrap().lines() {
        let [query, doc, gain] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("bad judgment: {line}")
        };
        gains.entry(query.into()).or_default().insert(format!("/{doc}"), gain.parse().unwrap());
    }
    let site = Site::new().await;
    load(&site, pages()).await;
    let fts5 = Fts5::new(&site.database.folder().join("fts5.sqlite"), pages());
    let (mut ours, mut theirs) = (0.0, 0.0);
    for query in json_lines(&folder.join("queries.jsonl")) {
        let Some(gains) = gains.get(&text(&query, "id")) else { continue };
        ours += ndcg(&best_ten(&site, &text(&query, "text")).await, gains);
        theirs += ndcg(&fts5.search("path", &text(&query, "text")), gains);
    }
    let count = gains.len() as f64;
    println!("{}, {count} queries, nDCG@10: Deckle {:.4}, FTS5 {:.4}", folder.display(), ours / count, theirs / count);
    site.close().await;
}

/// Linear gain and a log2 discount, as trec_eval has it.
fn ndcg(ranking: &[String], gains: &HashMap<String, f64>) -> f64 {
    let dcg = |gains: Vec<f64>| gains.iter().zip(2..12).map(|(gain, rank)| gain / f64::from(rank).log2()).sum::<f64>();
    let mut ideal: Vec<_> = gains.values().copied().collect();
    ideal.sort_by(|a, b| b.total_cmp(a));
    dcg(ranking.iter().map(|path| gains.get(path).copied().unwrap_or(0.0)).collect()) / dcg(ideal)
}
