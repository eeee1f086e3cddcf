use std::net::IpAddr;

use deckle::Client;
use serde_json::{Value, json};

use crate::TestApp;

/// Somebody who sends requests.
#[derive(Clone)]
pub struct Caller<'a> {
    pub(crate) app: &'a TestApp,
    address: IpAddr,
    pub(crate) headers: Vec<(String, String)>,
}

impl<'a> Caller<'a> {
    pub(crate) fn new(app: &'a TestApp) -> Self {
        Self { app, address: [192, 0, 2, 1].into(), headers: Vec::new() }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// Only what Deckle is told: nothing is sent over a network.
    pub fn at_address(self, address: &str) -> Self {
        Self { address: address.parse().unwrap(), ..self }
    }

    pub fn send(&self, query: &str, variables: Value) -> Answer {
        let client = Client::new("test".into(), Some(self.address), self.headers.clone());
        let query = format!("{query}{}", self.app.query_ending.lock().unwrap());
        Answer(self.app.runtime.block_on(self.app.deckle().execute(&query, variables, client)))
    }

    pub fn ask(&self, query: &str) -> Answer {
        self.send(query, Value::Null)
    }

    /// The data of a request that must succeed.
    #[track_caller]
    pub fn ok(&self, query: &str) -> Value {
        self.ask(query).data()
    }

    /// The code of a request that must fail.
    #[track_caller]
    pub fn code(&self, query: &str) -> String {
        self.ask(query).code()
    }

    pub fn try_save(&self, path: &str, input: Value, publish: bool) -> Answer {
        let query = "mutation($path: String!, $input: PageInput!, $publish: Boolean!) {
            savePage(path: $path, input: $input, publish: $publish) { id }
        }";
        self.send(query, json!({"path": path, "input": input, "publish": publish}))
    }

    /// Saves a draft, and gives the page's id.
    #[track_caller]
    pub fn draft(&self, path: &str, input: Value) -> String {
        self.try_save(path, input, false).data()["savePage"]["id"].as_str().unwrap().into()
    }

    /// Saves and publishes, and gives the page's id.
    #[track_caller]
    pub fn publish(&self, path: &str, input: Value) -> String {
        self.try_save(path, input, true).data()["savePage"]["id"].as_str().unwrap().into()
    }

    pub fn try_section(&self, path: &str, input: Value) -> Answer {
        let query =
            "mutation($path: String!, $input: SectionInput!) { saveSection(path: $path, input: $input) { id } }";
        self.send(query, json!({"path": path, "input": input}))
    }

    /// Saves a section, and gives its id.
    #[track_caller]
    pub fn section(&self, path: &str, input: Value) -> String {
        self.try_section(path, input).data()["saveSection"]["id"].as_str().unwrap().into()
    }

    /// The selected fields of the live page at the path, or null.
    #[track_caller]
    pub fn page(&self, path: &str, fields: &str) -> Value {
        let query = format!("query($path: String) {{ page(path: $path) {{ {fields} }} }}");
        self.send(&query, json!({"path": path})).data()["page"].take()
    }

    /// The paths that `pages` gives for these arguments.
    #[track_caller]
    pub fn paths(&self, arguments: &str) -> Vec<String> {
        let arguments = if arguments.is_empty() { "first: 100" } else { arguments };
        let data = self.ok(&format!("{{ pages({arguments}) {{ nodes {{ path }} }} }}"));
        data["pages"]["nodes"].as_array().unwrap().iter().map(|node| node["path"].as_str().unwrap().into()).collect()
    }
}

/// A whole GraphQL response.
#[derive(Debug, PartialEq)]
pub struct Answer(pub Value);

impl Answer {
    pub fn is_ok(&self) -> bool {
        self.0.get("errors").is_none()
    }

    #[track_caller]
    pub fn data(mut self) -> Value {
        assert!(self.is_ok(), "the request failed: {}", self.0);
        self.0["data"].take()
    }

    #[track_caller]
    fn error(&self) -> &Value {
        assert!(!self.is_ok(), "the request should have failed: {}", self.0);
        &self.0["errors"][0]
    }

    #[track_caller]
    pub fn code(&self) -> String {
        self.error()["extensions"]["code"].as_str().unwrap().into()
    }

    #[track_caller]
    pub fn message(&self) -> &str {
        self.error()["message"].as_str().unwrap()
    }

    /// The fields that an INVALID error names, in alphabetical order.
    #[track_caller]
    pub fn invalid_fields(&self) -> Vec<&str> {
        assert_eq!(self.code(), "INVALID", "{}", self.0);
        let fields = self.error()["extensions"]["fields"].as_array().unwrap();
        let mut fields: Vec<_> = fields.iter().map(|fault| fault["field"].as_str().unwrap()).collect();
        fields.sort_unstable();
        fields
    }

    /// The messages in `extensions.diagnostics`.
    pub fn diagnostics(&self) -> Vec<&str> {
        let all = self.0["extensions"]["diagnostics"].as_array().into_iter().flatten();
        all.map(|diagnostic| diagnostic["message"].as_str().unwrap()).collect()
    }
}
