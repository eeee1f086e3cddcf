use deckle_tests::TestApp;
use serde_json::json;

#[test]
fn later_mutations_see_the_earlier_ones() {
    let app = TestApp::new();
    let data = app.admin().ok(r#"mutation {
        a: savePage(path: "/docs", input: {title: "Docs 😀", tags: ["One"], contents: [{name: "body", source: "x"}]}) { id }
        b: savePage(path: "/docs/a", input: {}, publish: true) { section { path } }
        c: publishPage(page: "/docs") { name }
        d: moveSection(section: "/docs", to: "/manual/v1") { pages { nodes { path } } }
    }"#);
    assert_eq!(data["c"], json!({"name": "index"}));
    assert_eq!(data["d"], json!({"pages": {"nodes": [{"path": "/manual/v1"}, {"path": "/manual/v1/a"}]}}));
    assert_eq!(
        app.anonymous().page("/docs", r#"id title content(name: "body") { source }"#),
        json!({"id": data["a"]["id"], "title": "Docs 😀", "content": {"source": "x"}})
    );
}
