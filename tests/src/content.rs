//! Short ways to say what the tests of sections and pages say most often.

use serde_json::{Value, json};

use crate::{Answer, Caller};

impl Caller<'_> {
    /// Runs one mutation, such as `publishPage(page: "/a")`.
    pub fn try_act(&self, mutation: &str) -> Answer {
        self.ask(&format!("mutation {{ it: {mutation} {{ id }} }}"))
    }

    /// Runs one mutation that must succeed, and gives the id of what it returns.
    #[track_caller]
    pub fn act(&self, mutation: &str) -> String {
        self.try_act(mutation).data()["it"]["id"].as_str().unwrap().into()
    }

    /// The value of one query field, given with its selection.
    #[track_caller]
    pub fn field(&self, field: &str) -> Value {
        self.ok(&format!("{{ it: {field} }}"))["it"].take()
    }

    /// The selected fields of the newest revision of the page at the path, or null.
    #[track_caller]
    pub fn newest(&self, path: &str, fields: &str) -> Value {
        self.field(&format!("page(path: {}, stage: DRAFT) {{ {fields} }}", json!(path)))
    }

    /// The selected fields of the section at the path, or null.
    #[track_caller]
    pub fn section_at(&self, path: &str, fields: &str) -> Value {
        self.field(&format!("section(path: {}) {{ {fields} }}", json!(path)))
    }

    /// The path of the live page that a path leads to, or null.
    #[track_caller]
    pub fn leads_to(&self, path: &str) -> Value {
        self.page(path, "path")["path"].clone()
    }

    /// Publishes a page with nothing on it at each path.
    #[track_caller]
    pub fn publish_all(&self, paths: &[&str]) {
        for path in paths {
            self.publish(path, json!({}));
        }
    }
}

/// One field of each item in a list.
#[track_caller]
pub fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

/// Sends both mutations at the same moment, and gives their answers.
pub fn race(mutations: [(&Caller, &str); 2]) -> [Answer; 2] {
    let start = &std::sync::Barrier::new(2);
    std::thread::scope(|scope| {
        let run = |(caller, mutation): (&Caller, &str)| {
            start.wait();
            caller.try_act(mutation)
        };
        mutations.map(|it| scope.spawn(move || run(it))).map(|thread| thread.join().unwrap())
    })
}
