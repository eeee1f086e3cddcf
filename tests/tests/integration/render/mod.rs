//! The `render` query, and tags in `Content.html`.

mod bounds;
mod content;
mod links;
mod plugins;
mod reference;
mod safety;
mod settings;

use deckle_tests::{Answer, Caller};
use serde_json::{Value, json};

/// `arguments` are those of `render`.
fn try_render(caller: &Caller, arguments: Value) -> Answer {
    let query = "query($source: String, $format: ContentFormat! = HTML, $page: Ref, $locale: String, $variables: JSON,
        $stage: Stage! = PUBLISHED) {
        render(source: $source, format: $format, page: $page, locale: $locale, variables: $variables, stage: $stage) {
            html text diagnostics { severity message line column }
        }
    }";
    caller.send(query, arguments)
}

/// The HTML, and each diagnostic as `line:column message`.
#[track_caller]
fn render(caller: &Caller, arguments: Value) -> (String, Vec<String>) {
    let rendered = try_render(caller, arguments).data()["render"].take();
    let line = |it: &Value| format!("{}:{} {}", it["line"], it["column"], it["message"].as_str().unwrap());
    (rendered["html"].as_str().unwrap().into(), rendered["diagnostics"].as_array().unwrap().iter().map(line).collect())
}

/// The HTML of a render that must have no diagnostics.
#[track_caller]
fn html(caller: &Caller, arguments: Value) -> String {
    let (html, diagnostics) = render(caller, arguments);
    assert_eq!(diagnostics, [""; 0], "{html}");
    html
}

/// The input of a page with these HTML contents, by name.
fn holding(contents: &[(&str, &str)]) -> Value {
    let content = |(name, source): &(&str, &str)| json!({"name": name, "source": source, "format": "HTML"});
    json!({"contents": contents.iter().map(content).collect::<Value>()})
}

fn with(mut input: Value, more: Value) -> Value {
    input.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    input
}
