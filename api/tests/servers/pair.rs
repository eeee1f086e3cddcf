//! The two servers, and their database.

use std::{sync::Barrier, thread, time::Duration};

use deckle_tests::{Answer, Stream, TestDatabase};
use serde_json::{Value, json};

use crate::binary::{Folder, PASSWORD, Server};

pub const USUAL_LAG: Duration = Duration::from_millis(50);
pub const TITLE: &str = r#"{ page(path: "/news") { title } }"#;

/// The data that `TITLE` gives.
pub fn titled(title: &str) -> Value {
    json!({"page": {"title": title}})
}

pub struct Pair {
    // First, so that they stop before their folders and their database go.
    servers: [Server; 2],
    _folders: [Folder; 2],
    database: TestDatabase,
    lag: Duration,
    /// The admin's, from the first server.
    token: String,
}

pub fn on_each_database(lag: Duration, test: impl Fn(&Pair)) {
    for variable in ["DECKLE_TEST_POSTGRES_URL", "DECKLE_TEST_MYSQL_URL"] {
        if std::env::var(variable).is_ok() {
            eprintln!("on the server in {variable}");
            test(&Pair::start(TestDatabase::on_server_in(variable), lag));
        } else {
            eprintln!("skipped: {variable} is not set");
        }
    }
}

/// A test has only a schema to itself on PostgreSQL, so its servers' connections need a name to be told apart by.
fn application_name(database: &TestDatabase) -> Option<String> {
    database.url().starts_with("postgres").then(|| database.texts("SELECT current_schema()::text").remove(0))
}

impl Pair {
    /// Both at the same moment, on an empty database.
    fn start(database: TestDatabase, lag: Duration) -> Self {
        let named = application_name(&database).map(|name| format!("&application_name={name}")).unwrap_or_default();
        let settings = format!(
            "database_url = '{}{named}'\nworkers = 1\nauth.signing_key = '{}'\ncache.lag_milliseconds = {}\n",
            database.url(),
            "the key that both share ".repeat(2).trim_end(),
            lag.as_millis()
        );
        let folders = [(); 2].map(|()| Folder::with(&[("deckle.toml", settings.as_str())]));
        let start = &Barrier::new(2);
        let servers = thread::scope(|scope| {
            let starting = folders.each_ref().map(|folder| {
                scope.spawn(move || {
                    start.wait();
                    folder.serve(&[])
                })
            });
            starting.map(|thread| thread.join().unwrap())
        });
        let token = servers[0].log_in("admin", PASSWORD, None).expect("admin logs in");
        Self { servers, _folders: folders, database, lag, token }
    }

    pub fn nodes(&self) -> [Node<'_>; 2] {
        self.servers.each_ref().map(|server| Node { address: &server.address, token: &self.token })
    }

    /// After this, no server may answer from before what has been acknowledged.
    pub fn wait_out_the_lag(&self) {
        thread::sleep(self.lag);
    }

    /// Ends these two servers' connections and no others, from the database's side.
    pub fn cut_connections(&self) {
        let database = &self.database;
        let cut = if let Some(name) = application_name(database) {
            let own = format!("pg_stat_activity WHERE application_name = '{name}'");
            database.texts(&format!("SELECT pg_terminate_backend(pid)::text FROM {own}")).len()
        } else {
            let own = "information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()";
            let ids = database.texts(&format!("SELECT CAST(id AS CHAR) FROM {own}"));
            // One may have ended by itself meanwhile.
            ids.iter().filter(|id| database.try_execute(&format!("KILL CONNECTION {id}"))).count()
        };
        assert!(cut >= 2, "only {cut} connections were found");
    }
}

/// A client of one of the servers.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    address: &'a str,
    token: &'a str,
}

impl Node<'_> {
    /// Also tells whether the answer was from the cache.
    pub fn send(self, request: &Value, headers: &[(&str, &str)]) -> (Answer, bool) {
        let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent();
        let post = agent.post(format!("http://{}/graphql", self.address)).content_type("application/json");
        let post = headers.iter().fold(post, |post, (name, value)| post.header(*name, *value));
        let mut response = post.send(request.to_string()).unwrap();
        let answer = serde_json::from_str(&response.body_mut().read_to_string().unwrap()).unwrap();
        (Answer(answer), response.headers().contains_key("cache-status"))
    }

    pub fn ask(self, query: &str) -> Answer {
        self.send(&json!({"query": query}), &[]).0
    }

    pub fn as_admin(self, query: &str) -> Answer {
        let authorization = format!("Bearer {}", self.token);
        self.send(&json!({"query": query}), &[("authorization", authorization.as_str())]).0
    }

    /// A visitor's data, which this leaves in the cache.
    #[track_caller]
    pub fn kept(self, query: &str) -> Value {
        let data = self.ask(query).data();
        let (again, is_hit) = self.send(&json!({"query": query}), &[]);
        assert_eq!((&again.data(), is_hit), (&data, true), "{query}");
        data
    }

    /// Publishes `/news` with the title.
    pub fn publish(self, title: &str) -> Answer {
        let save = format!(r#"savePage(path: "/news", input: {{title: "{title}"}}, publish: true)"#);
        self.as_admin(&format!("mutation {{ {save} {{ id }} }}"))
    }

    /// A visitor's subscription, which has begun when this returns.
    pub fn follow(self, field: &str) -> Stream {
        Stream::open(self.address, &[], field)
    }
}
