//! Pages and users as CSV, TSV, xlsx and JSON Lines.

mod authors;
mod export;
mod files;
mod import;
mod round_trip;
mod users;
mod workbook;

use deckle_tests::{Answer, Caller, TestApp};
use serde_json::{Value, json};

const FORMATS: [&str; 4] = ["CSV", "TSV", "XLSX", "JSONL"];

/// `input` is a `SheetImportInput` without its braces.
fn try_import(caller: &Caller, file: impl AsRef<[u8]>, input: &str) -> Answer {
    let mutation = format!("it: importSheet(file: $file, input: {{{input}}}) {{ created updated unchanged warnings }}");
    caller.with_file(&mutation, "sheet", file.as_ref())
}

/// How many rows were created, updated and unchanged.
#[track_caller]
fn import(caller: &Caller, file: impl AsRef<[u8]>, input: &str) -> [u64; 3] {
    let summary = try_import(caller, file, input).data()["it"].take();
    ["created", "updated", "unchanged"].map(|count| summary[count].as_u64().unwrap())
}

#[track_caller]
fn warnings(caller: &Caller, file: &str) -> Value {
    try_import(caller, file, "").data()["it"]["warnings"].take()
}

/// Each fault as its field and its message.
#[track_caller]
fn faults(answer: &Answer) -> Vec<String> {
    let fields = answer.0["errors"][0]["extensions"]["fields"].as_array().unwrap_or_else(|| panic!("{}", answer.0));
    fields.iter().map(|it| format!("{}: {}", it["field"].as_str().unwrap(), it["message"].as_str().unwrap())).collect()
}

/// The file that a query such as `exportPages(input: {format: XLSX})` gives.
#[track_caller]
fn export(caller: &Caller, query: &str) -> Vec<u8> {
    const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let file = caller.field(&format!("{query} {{ base64 }}"));
    let digits: Vec<_> = file["base64"].as_str().unwrap().chars().filter_map(|digit| DIGITS.find(digit)).collect();
    let bytes = |four: &[usize]| {
        let bits = four.iter().fold(0, |bits, digit| (bits << 6) | *digit as u32) << (6 * (4 - four.len()));
        bits.to_be_bytes()[1..four.len()].to_vec()
    };
    digits.chunks(4).flat_map(bytes).collect()
}

#[track_caller]
fn export_text(caller: &Caller, query: &str) -> String {
    caller.field(&format!("{query} {{ text }}"))["text"].as_str().unwrap().into()
}

#[track_caller]
fn define(app: &TestApp, name: &str, input: &str) {
    app.admin().ok(&format!("mutation {{ saveContentType(name: {name:?}, input: {{{input}}}) {{ name }} }}"));
}

fn shop() -> TestApp {
    let app = TestApp::new();
    let fields = r#"{name: "price", type: FLOAT, label: "Unit price", min: 0} {name: "since", type: DATE}
        {name: "inStock", type: BOOLEAN} {name: "sku", type: STRING} {name: "next", type: REFERENCE}"#;
    define(&app, "Product", &format!("fields: [{fields}]"));
    app
}

#[track_caller]
fn value(app: &TestApp, path: &str, field: &str) -> Value {
    app.admin().newest(path, "values")["values"][field].clone()
}

fn changes(app: &TestApp) -> Value {
    app.admin().field("changes { totalCount }")["totalCount"].clone()
}

fn body(source: &str) -> Value {
    json!([{"name": "body", "source": source}])
}
