//! A Deckle with default settings, and an FTS5 table, that hold the same pages.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
};

use deckle::{Builder, Client, Deckle};
use deckle_tests::{PASSWORD, TestApp, TestDatabase};
use rusqlite::Connection;
use serde_json::{Map, Value, json};

pub struct Page {
    pub path: String,
    pub title: String,
    pub description: String,
    pub body: String,
    pub format: &'static str,
}

pub struct Site {
    deckle: Deckle,
    admin: Client,
    pub database: TestDatabase,
}

pub fn json_lines(file: &Path) -> impl Iterator<Item = Value> + use<> {
    let file = File::open(file).unwrap_or_else(|error| panic!("cannot read {}: {error}", file.display()));
    BufReader::new(file).lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap())
}

pub fn text(record: &Value, field: &str) -> String {
    record[field].as_str().unwrap_or_default().into()
}

impl Site {
    pub async fn new() -> Self {
        let database = tokio::task::spawn_blocking(TestDatabase::default).await.unwrap();
        let settings = TestApp::settings(&database, &[("auth.token_seconds", "86400")]);
        let mut site =
            Self { deckle: Builder::new().open(settings).await.unwrap(), admin: Client::default(), database };
        let login = r#"mutation($password: String!) { login(login: "admin", password: $password) { token } }"#;
        let token = text(&site.ask(login, json!({"password": PASSWORD})).await["login"], "token");
        site.admin = Client::new(String::new(), None, vec![("authorization".into(), format!("Bearer {token}"))]);
        site
    }

    pub async fn ask(&self, query: &str, variables: Value) -> Value {
        data(self.deckle.execute(query, variables, Client::default()).await)
    }

    pub async fn as_admin(&self, query: &str, variables: Value) -> Value {
        data(self.deckle.execute(query, variables, self.admin.clone()).await)
    }

    /// Publishes the pages, 200 to a request.
    pub async fn load(&self, mut pages: impl Iterator<Item = Page>) {
        loop {
            let (mut parameters, mut fields, mut variables) = (String::new(), String::new(), Map::new());
            for (n, Page { path, title, description, body, format }) in pages.by_ref().take(200).enumerate() {
                parameters += &format!("$p{n}: String! $i{n}: PageInput! ");
                fields += &format!("a{n}: savePage(path: $p{n}, input: $i{n}, publish: true) {{ id }} ");
                let contents = json!([{"name": "body", "source": body, "format": format}]);
                variables.insert(format!("p{n}"), path.into());
                variables
                    .insert(format!("i{n}"), json!({"title": title, "description": description, "contents": contents}));
            }
            if fields.is_empty() {
                return;
            }
            self.as_admin(&format!("mutation({parameters}) {{ {fields} }}"), variables.into()).await;
        }
    }

    /// The paths of the best ten.
    pub async fn search(&self, query: &str) -> Vec<String> {
        let search = "query($query: String!) { search(query: $query, first: 10) { nodes { page { path title } } } }";
        let data = self.ask(search, json!({"query": query})).await;
        data["search"]["nodes"].as_array().unwrap().iter().map(|hit| text(&hit["page"], "path")).collect()
    }

    pub async fn close(self) {
        let Self { deckle, database, .. } = self;
        deckle.close().await;
        tokio::task::spawn_blocking(|| drop(database)).await.unwrap();
    }
}

fn data(mut answer: Value) -> Value {
    assert!(answer.get("errors").is_none(), "{answer}");
    answer["data"].take()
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
