mod access;
mod index;
mod query;
mod results;

use deckle_tests::{Caller, each};
use serde_json::{Value, json};

/// A page's input with this body.
fn body(source: &str) -> Value {
    json!({"title": "Untitled", "contents": [{"name": "body", "source": source}]})
}

/// The selected fields of a search. `arguments` follow the query.
#[track_caller]
fn search(caller: &Caller, query: &str, arguments: &str, fields: &str) -> Value {
    let text = format!("query($query: String!) {{ search(query: $query {arguments}) {{ {fields} }} }}");
    caller.send(&text, json!({"query": query})).data()["search"].take()
}

/// The paths of the hits, best first and separated by spaces.
#[track_caller]
fn ranked(caller: &Caller, query: &str, arguments: &str) -> String {
    let hits = search(caller, query, arguments, "nodes { url }");
    each(&hits["nodes"], "url")
        .as_array()
        .unwrap()
        .iter()
        .map(|url| url.as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

/// The same in alphabetical order.
#[track_caller]
fn found(caller: &Caller, query: &str, arguments: &str) -> String {
    let ranked = ranked(caller, query, arguments);
    let mut paths: Vec<_> = ranked.split(' ').collect();
    paths.sort_unstable();
    paths.join(" ")
}

#[track_caller]
fn suggested(caller: &Caller, query: &str, arguments: &str) -> Value {
    let text = format!("query($query: String!) {{ suggest(query: $query {arguments}) {{ text count }} }}");
    let suggestions = caller.send(&text, json!({"query": query})).data()["suggest"].take();
    suggestions
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["text"].as_str().unwrap(), it["count"]))
        .collect()
}

/// A seeded stream of choices.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}
