//! Applying and pulling folders.

mod apply;
mod edits;
mod pull;
mod types;

use deckle_tests::{Answer, Folder, TestApp};
use serde_json::Value;

const NOTHING: [&str; 0] = [];

const WRITER: &str = "fields:
  - {name: email, type: email, unique: true}
  - {name: favourite, type: reference, targets: [Post], required: true}
  - {name: portrait, type: asset, required: true}
";
const POST: &str = "label: A post
fields:
  - {name: writer, type: reference, targets: [Writer], required: true}
  - {name: rating, type: float, default: 3}
  - {name: teaser, type: rich_text, format: markdown}
  - {name: blocks, type: blocks, groups: [Quote]}
";
const QUOTE: &str = "kind: group\nfields: [{name: text, type: string}, {name: by, type: reference}]";

/// Has some of everything, and required references in a circle.
fn site() -> Folder {
    Folder::with(&[
        ("_types/Writer.yaml", WRITER),
        ("_types/Post.yaml", POST),
        ("_types/Quote.yaml", QUOTE),
        ("_section.yaml", "title: Mill\ntemplate: /parts/site\nrender: {active_class: here}"),
        ("index.md", "# Home"),
        ("about.md", "---\ntitle: About\nweight: 2\naliases: [/story]\ntags: [a]\nmood: calm\n---\nOne\nTwo\n"),
        ("about.contents/sidebar.md", "Beside"),
        ("about.assets/plan.txt", "a plan"),
        ("club/_section.yml", "access: members"),
        ("club/box.md", "---\ndeckle: {parent: /about, inMenu: false, searchable: false}\n---\n"),
        ("de/_section.yaml", "locale: de"),
        ("de/über.md", "---\ndeckle: {translationOf: /about}\n---\nEins"),
        ("idea.md", "---\ndraft: true\n---\nLater"),
        (
            "parts/site.md",
            "---\ndeckle: {kind: template, sharing: public, contents: {body: null, layout: {trusted: true}}}\n---\n",
        ),
        ("parts/site.contents/layout.html", "<html><body><script>1</script>[content body]</body></html>"),
        (
            "anna.md",
            "---\ndeckle:\n  type: Writer\n  data: {favourite: /post, portrait: /anna/me.txt}\n  assets: {me.txt: {alt: Me}}\n---\n",
        ),
        ("anna.assets/me.txt", "me"),
        (
            "post.md",
            "---\ndeckle:\n  type: Post\n  data: {writer: /anna, teaser: '*Hi*', blocks: [{Quote: {text: Q, by: /post}}]}\n---\n",
        ),
    ])
}

fn change_count(app: &TestApp) -> Value {
    app.admin().field("changes { totalCount }")
}

/// The code, and each of `extensions.fields` as one line.
#[track_caller]
fn refusal(answer: &Answer) -> (String, Vec<String>) {
    let fields = answer.0["errors"][0]["extensions"]["fields"].as_array().into_iter().flatten();
    let line = |fault: &Value| format!("{} {}", fault["field"].as_str().unwrap(), fault["message"].as_str().unwrap());
    (answer.code(), fields.map(line).collect())
}
