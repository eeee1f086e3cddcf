//! Dumps and loads.

mod archive;
mod section;
mod site;
mod whole;

use std::{path::PathBuf, sync::Arc};

use deckle::Builder;
use deckle_tests::{Caller, TestApp, TestDatabase, each};
use serde_json::{Value, json};

/// In the app's data folder, so that it lasts as long.
#[track_caller]
fn dump(app: &TestApp, section: Option<&str>) -> PathBuf {
    let file = app.database.folder().join("site.dump");
    app.database.dump(&file, section).unwrap();
    file
}

/// Runs mutations whose answers do not matter.
#[track_caller]
fn run(caller: &Caller, mutations: &[&str]) {
    for mutation in mutations {
        caller.ok(&format!("mutation {{ {mutation} {{ __typename }} }}"));
    }
}

fn markdown(source: &str) -> Value {
    json!([{"name": "body", "format": "MARKDOWN", "source": source}])
}

fn changes(app: &TestApp) -> Value {
    app.admin().field("changes { totalCount }")["totalCount"].take()
}
