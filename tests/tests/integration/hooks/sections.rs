//! In which sections handlers act.

use deckle::{Builder, Plugin, hooks::RecordTitle};
use deckle_tests::{TestApp, TestDatabase};
use serde_json::json;

#[test]
fn a_restricted_plug_in_acts_only_in_and_below_the_sections_that_enable_it() {
    let declared = r#"per_section(); on("page_url", |request, event| "declared"); tag("mark", |request, tag| "!");"#;
    let configured = r#"field("Page.description", |request, field| "configured");"#;
    let database = TestDatabase::with_scripts(
        "plugins.configured.per_section = true\nplugins.rust.per_section = true",
        &[("declared", declared), ("configured", configured)],
    );
    let rust = Plugin::new("rust").on(async |_, _: RecordTitle| Ok(Some("rust".into())));
    let app = TestApp::on(database, Builder::new().plugin(rust), &[]);
    let admin = app.admin();
    admin.section("/on", json!({"plugins": ["declared", "configured", "rust"]}));
    for (path, expected) in [
        ("/on/a", ["rust", "declared", "configured", "!"]),
        ("/on/below/a", ["rust", "declared", "configured", "!"]),
        ("/only/a", ["Own", "/only/a", "Own", "[mark]"]),
    ] {
        let body = json!({"name": "body", "format": "HTML", "source": "[mark]"});
        admin.publish(path, json!({"title": "Own", "description": "Own", "contents": [body]}));
        let page = app.anonymous().page(path, "title url description contents { html }");
        assert_eq!(super::leaves(&page), expected.join(" "));
    }
}
