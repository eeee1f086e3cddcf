//! Content types.

mod assets;
mod change;
mod define;
mod fields;
mod history;
mod list;
mod plugins;
mod references;

use deckle_tests::{Answer, Caller, TestApp};
use serde_json::{Value, json};

/// `input` is a `ContentTypeInput` without its braces.
fn try_define(caller: &Caller, name: &str, input: &str, force: bool) -> Answer {
    caller
        .ask(&format!("mutation {{ saveContentType(name: {name:?}, input: {{{input}}}, force: {force}) {{ name }} }}"))
}

fn try_fields(app: &TestApp, name: &str, fields: &str) -> Answer {
    try_define(&app.admin(), name, &format!("fields: [{fields}]"), false)
}

#[track_caller]
fn define(app: &TestApp, name: &str, fields: &str) {
    try_fields(app, name, fields).data();
}

#[track_caller]
fn define_group(app: &TestApp, name: &str, fields: &str) {
    try_define(&app.admin(), name, &format!("kind: GROUP, fields: [{fields}]"), false).data();
}

/// A site whose one type is `Item`.
fn site(fields: &str) -> TestApp {
    let app = TestApp::new();
    define(&app, "Item", fields);
    app
}

fn item(data: Value) -> Value {
    json!({"type": "Item", "data": data})
}

/// The selected fields of the live `Item` at the path.
#[track_caller]
fn read(caller: &Caller, path: &str, fields: &str) -> Value {
    caller.page(path, &format!("data {{ ... on Item {{ {fields} }} }}"))["data"].take()
}

/// The names of the pages that `items` gives, which `totalCount` must agree with.
#[track_caller]
fn names(caller: &Caller, arguments: &str) -> String {
    let list = caller.field(&format!("items(first: 100, {arguments}) {{ totalCount nodes {{ page {{ name }} }} }}"));
    let nodes = list["nodes"].as_array().unwrap();
    assert_eq!(list["totalCount"], nodes.len());
    nodes.iter().map(|node| node["page"]["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// Publishes many pages in one request.
fn publish_many(app: &TestApp, pages: impl Iterator<Item = (String, Value)>) {
    let (mut parameters, mut fields, mut variables) = (String::new(), String::new(), serde_json::Map::new());
    for (n, (path, input)) in pages.enumerate() {
        parameters += &format!("$i{n}: PageInput! ");
        fields += &format!("a{n}: savePage(path: {path:?}, input: $i{n}, publish: true) {{ id }} ");
        variables.insert(format!("i{n}"), input);
    }
    app.admin().send(&format!("mutation({parameters}) {{ {fields} }}"), variables.into()).data();
}
