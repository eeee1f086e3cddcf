//! A Deckle with default settings on a database of its own, for the benchmarks.

use deckle::{Builder, Client, Deckle};
use serde_json::{Map, Value, json};

use crate::{PASSWORD, TestApp, TestDatabase};

pub struct Site {
    deckle: Deckle,
    admin: Client,
    pub database: TestDatabase,
}

impl Site {
    pub async fn new() -> Self {
        let database = tokio::task::spawn_blocking(TestDatabase::default).await.unwrap();
        let settings = TestApp::settings(&database, &[("auth.token_seconds", "86400")]);
        let mut site =
            Self { deckle: Builder::new().open(settings).await.unwrap(), admin: Client::default(), database };
        let login = r#"mutation($password: String!) { login(login: "admin", password: $password) { token } }"#;
        let token = site.ask(login, json!({"password": PASSWORD})).await["login"]["token"].as_str().unwrap().to_owned();
        site.admin = Client::new(String::new(), None, vec![("authorization".into(), format!("Bearer {token}"))]);
        site
    }

    pub async fn ask(&self, query: &str, variables: Value) -> Value {
        data(self.deckle.execute(query, variables, Client::default()).await)
    }

    pub async fn as_admin(&self, query: &str, variables: Value) -> Value {
        data(self.deckle.execute(query, variables, self.admin.clone()).await)
    }

    /// Publishes each path with its `PageInput`, 200 to a request.
    pub async fn publish(&self, mut pages: impl Iterator<Item = (String, Value)>) {
        loop {
            let (mut parameters, mut fields, mut variables) = (String::new(), String::new(), Map::new());
            for (n, (path, input)) in pages.by_ref().take(200).enumerate() {
                parameters += &format!("$p{n}: String! $i{n}: PageInput! ");
                fields += &format!("a{n}: savePage(path: $p{n}, input: $i{n}, publish: true) {{ id }} ");
                variables.extend([(format!("p{n}"), path.into()), (format!("i{n}"), input)]);
            }
            if fields.is_empty() {
                return;
            }
            self.as_admin(&format!("mutation({parameters}) {{ {fields} }}"), variables.into()).await;
        }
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
