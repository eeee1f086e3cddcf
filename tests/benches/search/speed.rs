//! Query times, and the index's size and build time, on JSON Lines of pages.

use std::{
    collections::{BTreeSet, HashMap},
    path::Path,
    time::{Duration, Instant},
};

use deckle_service::{
    Caller, Cms, Options,
    page::{Stage, View},
    search::{self, Scope},
};
use serde_json::Value;

use crate::site::{Fts5, Page, Site, best_ten, json_lines, load, text};

const QUERIES: usize = 200;

fn pages(file: &Path) -> impl Iterator<Item = Page> + use<> {
    json_lines(file).filter(|record| record["type"] == "page").map(|page| Page {
        path: text(&page, "path"),
        title: text(&page, "title"),
        description: text(&page, "summary"),
        body: text(&page, "body"),
        format: "HTML",
    })
}

/// Rare words are spread over the rarer half of those on ten pages or more. Common words are the 200 on most pages.
/// Three words are the first three of a title.
fn workloads(file: &Path) -> [(&'static str, Vec<String>); 3] {
    let (mut counts, mut titles) = (HashMap::<String, usize>::new(), Vec::new());
    for Page { title, description, body, .. } in pages(file) {
        let text = format!("{title} {description} {}", deckle_render::markup::html_to_text(&body));
        for word in text.split_whitespace().collect::<BTreeSet<_>>() {
            *counts.entry(word.into()).or_default() += 1;
        }
        titles.push(title.split(' ').take(3).collect::<Vec<_>>().join(" "));
    }
    let mut words: Vec<_> =
        counts.into_iter().filter(|(_, count)| *count >= 10).map(|(word, count)| (count, word)).collect();
    words.sort();
    let words: Vec<_> = words.into_iter().map(|(_, word)| word).collect();
    let spread = |all: &[String]| (0..QUERIES).map(|number| all[number * all.len() / QUERIES].clone()).collect();
    [
        ("rare", spread(&words[..words.len() / 2])),
        ("common", spread(&words[words.len() - QUERIES..])),
        ("three words", spread(&titles)),
    ]
}

pub async fn run(file: &Path) {
    let (workloads, site) = (workloads(file), Site::new().await);
    let started = Instant::now();
    load(&site, pages(file)).await;
    println!("{} pages, saved and indexed through GraphQL in {:.1?}", pages(file).count(), started.elapsed());
    tokio::task::block_in_place(|| {
        site.database.execute("DELETE FROM search_terms");
        site.database.execute("DELETE FROM search_documents");
    });
    let started = Instant::now();
    site.as_admin("mutation { reindex { pages } }", Value::Null).await;
    println!("Deckle: built from nothing in {:.1?}", started.elapsed());
    if let Some(path) = site.database.url().strip_prefix("sqlite:") {
        let db = rusqlite::Connection::open(path).unwrap();
        println!(
            "Deckle: {} MB of terms, {} MB of text",
            megabytes(&db, "%search_terms%"),
            megabytes(&db, "%search_documents%")
        );
    }
    let started = Instant::now();
    best_ten(&site, "first").await;
    println!("Deckle: loaded by the first search in {:.1?}", started.elapsed());

    // A second Deckle on the same database gives the ranking without the request around it.
    let cms = Cms::open(Options::new(site.database.url().into(), "a key that signs nothing".into())).await.unwrap();
    let ctx = cms.read_as(Caller::Anonymous { memberships: Vec::new() }).await.unwrap();
    let scope = Scope { section: None, kind: None, view: View::at(Stage::Published) };
    search::best_pages(&ctx, "first", &scope, 10).await.unwrap();
    println!("Deckle: {} MB of postings and slots in memory", search::bytes_in_memory(&ctx).await.unwrap() / 1_000_000);

    let started = Instant::now();
    let fts5 = Fts5::new(&site.database.folder().join("fts5.sqlite"), pages(file));
    let (terms, text) = (megabytes(&fts5.0, "t_data"), megabytes(&fts5.0, "t_content"));
    println!("FTS5: built in {:.1?}; {terms} MB of terms, {text} MB of text", started.elapsed());

    println!(
        "median / p99 in ms | Deckle's ranking | FTS5's ranking | whole GraphQL request | FTS5 with each hit's title"
    );
    for (name, queries) in workloads {
        let columns = [
            measure(&queries, async |query| search::best_pages(&ctx, query, &scope, 10).await.unwrap().len()).await,
            measure(&queries, async |query| fts5.search::<i64>("rowid", query).len()).await,
            measure(&queries, async |query| best_ten(&site, query).await.len()).await,
            measure(&queries, async |query| fts5.search::<String>("path || title", query).len()).await,
        ];
        println!("{name} | {}", columns.join(" | "));
    }
    drop(ctx);
    cms.close().await.unwrap();
    site.close().await;
}

/// Each query once, after twenty to warm up.
async fn measure(queries: &[String], search: impl AsyncFn(&str) -> usize) -> String {
    let mut times: Vec<Duration> = Vec::new();
    for query in queries[..20].iter().chain(queries) {
        let started = Instant::now();
        let hits = search(query).await;
        times.push(started.elapsed());
        assert_eq!(hits, 10, "{query}");
    }
    let mut times = times.split_off(20);
    times.sort();
    let at = |share: usize| times[times.len() * share / 100 - 1].as_secs_f64() * 1000.0;
    format!("{:.3} / {:.3}", at(50), at(99))
}

fn megabytes(db: &rusqlite::Connection, tables: &str) -> i64 {
    db.query_row("SELECT sum(pgsize) / 1000000 FROM dbstat WHERE name LIKE ?", [tables], |row| row.get(0)).unwrap()
}
