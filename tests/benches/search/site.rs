//! A Deckle with default settings, and an FTS5 table, that hold the same pages.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
};

pub use deckle_tests::bench::Site;
use rusqlite::Connection;
use serde_json::{Value, json};

pub struct Page {
    pub path: String,
    pub title: String,
    pub description: String,
    pub body: String,
    pub format: &'static str,
}

pub fn json_lines(file: &Path) -> impl Iterator<Item = Value> + use<> {
    let file = File::open(file).unwrap_or_else(|error| panic!("cannot read {}: {error}", file.display()));
    BufReader::new(file).lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap())
}

pub fn text(record: &Value, field: &str) -> String {
    record[field].as_str().unwrap_or_default().into()
}

pub async fn load(site: &Site, pages: impl Iterator<Item = Page>) {
    let input = |Page { path, title, description, body, format }| {
        let contents = json!([{"name": "body", "source": body, "format": format}]);
        (path, json!({"title": title, "description": description, "contents": contents}))
    };
    site.publish(pages.map(input)).await;
}

/// The paths of the best ten.
pub async fn best_ten(site: &Site, query: &str) -> Vec<String> {
    let search = "query($query: String!) { search(query: $query, first: 10) { nodes { page { path title } } } }";
    let data = site.ask(search, json!({"query": query})).await;
    data["search"]["nodes"].as_array().unwrap().iter().map(|hit| text(&hit["page"], "path")).collect()
}

pub struct Fts5(pub Connection);

impl Fts5 {
    /// With Porter stemming, merged into one segment, and a page cache that holds all of it.
    pub fn new(file: &Path, pages: impl Iterator<Item = Page>) -> Self {
        let db = Connection::open(file).unwrap();
        let create =
            "CREATE VIRTUAL TABLE t USING fts5(path UNINDEXED, title, description, body, tokenize='porter unicode61')";
        db.execute_batch(&format!("PRAGMA cache_size = -2000000; {create}; BEGIN")).unwrap();
        for Page { path, title, description, body, format } in pages {
            let body = if format == "HTML" { deckle_render::markup::html_to_text(&body) } else { body };
            db.prepare_cached("INSERT INTO t VALUES (?, ?, ?, ?)")
                .unwrap()
                .execute([path, title, description, body])
                .unwrap();
        }
        db.execute_batch("INSERT INTO t(t) VALUES ('optimize'); COMMIT").unwrap();
        Self(db)
    }

    /// One column of the best ten that hold any of the words.
    pub fn search<T: rusqlite::types::FromSql>(&self, column: &str, query: &str) -> Vec<T> {
        let words = query.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let any = words.map(|word| format!("\"{word}\"")).collect::<Vec<_>>().join(" OR ");
        let mut statement =
            self.0.prepare_cached(&format!("SELECT {column} FROM t WHERE t MATCH ? ORDER BY rank LIMIT 10")).unwrap();
        statement.query_map([any], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }
}
