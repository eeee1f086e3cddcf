use std::sync::{Arc, Mutex, OnceLock};

use deckle::{Builder, Deckle, Server, settings::Settings};
use serde_json::json;
use tokio::runtime::Runtime;

use crate::{Caller, TestDatabase, clock::TestClock};

/// Every test user's password, the admin's too.
pub const PASSWORD: &str = "correct horse battery";

const BACKGROUND: &str = "background";

pub struct TestApp {
    deckle: Option<Deckle>,
    pub(crate) runtime: Runtime,
    /// For what a server does by itself, whose statements are nobody's request's.
    background: OnceLock<Runtime>,
    clock: Arc<TestClock>,
    statements: Arc<Mutex<Vec<String>>>,
    pub(crate) query_ending: Mutex<String>,
    admin_token: OnceLock<String>,
    server: OnceLock<Server>,
    pub database: Arc<TestDatabase>,
}

impl Default for TestApp {
    fn default() -> Self {
        Self::new()
    }
}

impl TestApp {
    pub fn new() -> Self {
        Self::with(Builder::new(), &[])
    }

    /// `settings` are keys and values such as `("limits.failed_logins", "3")`.
    pub fn with(builder: Builder, settings: &[(&str, &str)]) -> Self {
        Self::on(Arc::default(), builder, settings)
    }

    /// Another server on the same database, with a clock of its own.
    pub fn second_server(&self) -> Self {
        Self::on(self.database.clone(), Builder::new(), &[])
    }

    pub fn on(database: Arc<TestDatabase>, builder: Builder, settings: &[(&str, &str)]) -> Self {
        let (clock, statements) = (Arc::new(TestClock::default()), Arc::new(Mutex::new(Vec::new())));
        let seen = statements.clone();
        let builder = builder.clock(clock.clone()).on_statement(move |sql| {
            if std::thread::current().name() != Some(BACKGROUND) {
                seen.lock().unwrap().push(sql.to_owned());
            }
        });
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap();
        let deckle = runtime.block_on(builder.open(Self::settings(&database, settings))).unwrap();
        Self {
            deckle: Some(deckle),
            runtime,
            background: OnceLock::new(),
            clock,
            statements,
            query_ending: Mutex::default(),
            admin_token: OnceLock::new(),
            server: OnceLock::new(),
            database,
        }
    }

    pub fn settings(database: &TestDatabase, changes: &[(&str, &str)]) -> Settings {
        let file = database.folder().join("deckle.toml");
        std::fs::OpenOptions::new().create(true).append(true).open(&file).unwrap();
        let defaults = [
            ("data", database.folder().to_str().unwrap()),
            ("database_url", database.url()),
            ("admin_password", PASSWORD),
            ("listen", "127.0.0.1:0"),
            ("workers", "1"),
            // Tests never wait, and some write through a second server.
            ("cache.lag_milliseconds", "0"),
        ];
        let flags: Vec<_> = defaults.iter().chain(changes).map(|(key, value)| (*key, value.to_string())).collect();
        Settings::load(Some(&file), [], &flags).unwrap()
    }

    pub(crate) fn deckle(&self) -> &Deckle {
        self.deckle.as_ref().unwrap()
    }

    /// Serves HTTP on a free loopback port until the result is dropped.
    pub fn serve(&self) -> Server {
        let mut threads = tokio::runtime::Builder::new_multi_thread();
        let start = || threads.worker_threads(1).thread_name(BACKGROUND).enable_all().build().unwrap();
        let _runtime = self.background.get_or_init(start).enter();
        self.deckle().serve().unwrap()
    }

    /// That of a server which starts when it is first needed, and lasts as long as the app.
    pub fn address(&self) -> std::net::SocketAddr {
        self.server.get_or_init(|| self.serve()).address()
    }

    pub fn advance_seconds(&self, seconds: i64) {
        self.clock.advance(seconds);
    }

    /// Moves the clock, and does what has fallen due.
    pub fn pass_seconds(&self, seconds: i64) {
        self.advance_seconds(seconds);
        self.runtime.block_on(self.deckle().run_due()).unwrap();
    }

    /// The SQL statements that `action` causes. Its queries get a text of their own, so that none is a cached one.
    pub fn statements<T>(&self, action: impl FnOnce() -> T) -> Vec<String> {
        self.statements.lock().unwrap().clear();
        self.query_ending.lock().unwrap().push_str("\n#");
        action();
        std::mem::take(&mut self.statements.lock().unwrap())
    }

    pub fn anonymous(&self) -> Caller<'_> {
        Caller::new(self)
    }

    pub fn with_token(&self, token: &str) -> Caller<'_> {
        self.anonymous().header("authorization", &format!("Bearer {token}"))
    }

    /// Its token is made once, and expires like any other when the clock is moved.
    pub fn admin(&self) -> Caller<'_> {
        self.with_token(self.admin_token.get_or_init(|| self.token("admin", None)))
    }

    pub fn login(&self, login: &str, section: Option<&str>) -> Caller<'_> {
        self.with_token(&self.token(login, section))
    }

    fn token(&self, login: &str, section: Option<&str>) -> String {
        let query = "mutation($login: String!, $password: String!, $section: Ref) {
            login(login: $login, password: $password, section: $section) { token }
        }";
        let data =
            self.anonymous().send(query, json!({"login": login, "password": PASSWORD, "section": section})).data();
        data["login"]["token"].as_str().unwrap().into()
    }

    /// Creates a user whose name is their login, and gives their id.
    pub fn create_user(&self, login: &str, role: &str, section: Option<&str>) -> String {
        let input = json!({"login": login, "password": PASSWORD, "name": login, "role": role, "section": section});
        let query = "mutation($input: UserInput!) { createUser(input: $input) { id } }";
        self.admin().send(query, json!({"input": input})).data()["createUser"]["id"].as_str().unwrap().into()
    }

    /// A new member of the section, logged in.
    pub fn member(&self, login: &str, section: &str) -> Caller<'_> {
        self.create_user(login, "MEMBER", Some(section));
        self.login(login, Some(section))
    }

    /// A new editor with one key, logged in.
    pub fn editor(&self, login: &str, section: &str, permission: &str) -> Caller<'_> {
        let user = self.create_user(login, "EDITOR", None);
        let query = "mutation($user: ID!, $section: Ref!, $permission: Permission!) {
            grantKey(user: $user, section: $section, permission: $permission) { id }
        }";
        self.admin().send(query, json!({"user": user, "section": section, "permission": permission})).data();
        self.login(login, None)
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        // First, while the server's thread still runs the connections that were opened on it.
        if let Some(deckle) = self.deckle.take() {
            self.runtime.block_on(deckle.close());
        }
        self.server.take();
    }
}
