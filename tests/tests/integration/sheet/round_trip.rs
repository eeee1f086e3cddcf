//! An export comes back as it was: to the server that wrote it, and to one that has other ids.

use super::*;

const EVERYTHING: &str = "where: {or: [{kind: PAGE}, {kind: TEMPLATE}, {kind: LIBRARY}]}";
const AWKWARD: [&str; 12] =
    ["=1+1", "+49 30", "-x", "@me", "\tx", "'Tis", "'=x", " padded ", "\"a\", b; c", "007", "_x000D_", "[1]"];

fn typed_site() -> TestApp {
    let app = TestApp::new();
    define(&app, "Part", r#"kind: GROUP, fields: [{name: "note", type: RICH_TEXT} {name: "to", type: REFERENCE}]"#);
    let fields = r#"{name: "title", type: STRING} {name: "url", type: URL} {name: "mail", type: EMAIL, label: "Status"}
        {name: "words", type: STRING, list: true, label: "=Words"} {name: "rich", type: RICH_TEXT}
        {name: "count", type: INT, default: 3} {name: "price", type: FLOAT} {name: "prices", type: FLOAT, list: true}
        {name: "flag", type: BOOLEAN} {name: "day", type: DATE} {name: "days", type: DATE, list: true}
        {name: "moment", type: DATE_TIME} {name: "size", type: ENUM, options: ["SMALL", "LARGE"]}
        {name: "any", type: JSON} {name: "next", type: REFERENCE, targets: ["Item"]}
        {name: "all", type: REFERENCE, list: true} {name: "file", type: ASSET}
        {name: "part", type: GROUP, groups: ["Part"]} {name: "blocks", type: BLOCKS, groups: ["Part"]}"#;
    define(&app, "Item", &format!("fields: [{fields}]"));
    app.admin().publish("/files", json!({}));
    app.admin().upload("/files", "a.txt", b"a", true);
    app
}

fn fill(app: &TestApp) {
    let (admin, item) = (app.admin(), |data: Value| json!({"type": "Item", "data": data}));
    admin.publish("/z/layout", json!({"kind": "TEMPLATE", "sharing": "PUBLIC", "contents": body("[content body]")}));
    admin.publish("/z/über, uns", item(json!({"count": null, "any": "-5", "day": "1850-01-02"})));
    let data = json!({
        "title": "=A1", "url": "https://example.com/?a=1", "mail": "a@example.com", "words": AWKWARD,
        "rich": "<script>rich()</script>", "count": -7, "price": 1.234, "prices": [-1.234, 0.30000000000000004, 1e300],
        "flag": false, "day": "2025-04-03", "days": ["2025-04-03", "2025-03-04"], "moment": "2025-04-03T09:30:00.000001Z",
        "size": "LARGE", "any": {"a": [1, null]}, "next": "/z/über, uns", "all": ["/files", "/z/über, uns"],
        "file": "/files/a.txt", "part": {"note": "a\r\nb", "to": "/z/über, uns"}, "blocks": [{"Part": {"to": "/files"}}],
    });
    admin.publish("/a", item(data));
    admin.publish("/z/über, uns", json!({"data": {"next": "/a"}, "locale": "de"}));
    admin.publish("/a", json!({"translationOf": "/z/über, uns", "template": "/z/layout", "parent": "/files"}));
    for (index, text) in AWKWARD.iter().enumerate() {
        admin.publish(&format!("/text/{index}"), json!({"title": text, "description": text, "contents": body(text)}));
    }
    let contents = json!([
        {"name": "body", "source": "<script>a()</script>\r\n\r\nb\rc\n"},
        {"name": "side.bar", "source": format!(" {}\n", "😀 é".repeat(9000)), "format": "MARKDOWN", "expandTags": false},
    ]);
    let settings = json!({
        "tags": ["a, b", "c"], "attributes": {"k": "v"}, "access": "MEMBERS", "position": -2, "inMenu": false,
        "searchable": false, "publishedAt": "2020-02-03T04:05:06Z", "contents": contents,
    });
    admin.publish("/text", settings);
    admin.draft("/draft", json!({"tags": ["one", "two"]}));
}

#[test]
fn export_then_import_changes_nothing() {
    let app = typed_site();
    let admin = app.admin();
    fill(&app);
    admin.publish(
        "/empty",
        json!({"title": "", "description": "", "contents": body(""), "type": "Item", "data": {"title": ""}}),
    );
    admin.publish("/ahead", json!({"title": "Live"}));
    admin.draft("/ahead", json!({"title": "Newer"}));
    admin.publish("/gone", json!({}));
    admin.publish("/left", json!({"type": "Item", "data": {"all": ["/gone", "/a"]}}));
    admin.act(r#"trashPage(page: "/gone")"#);
    let before = changes(&app);
    for (format, labels) in FORMATS.iter().flat_map(|format| [(format, false), (format, true)]) {
        let file = export(&admin, &format!("exportPages({EVERYTHING}, input: {{format: {format}, labels: {labels}}})"));
        assert_eq!(import(&admin, file, ""), [0, 0, 21], "{format}");
        assert_eq!(changes(&app), before, "{format}");
    }
    assert_eq!(app.anonymous().page("/ahead", "title"), json!({"title": "Live"}));
    assert_eq!(app.anonymous().page("/draft", "title"), Value::Null);
}

#[test]
fn an_edited_row_keeps_the_trust_of_the_texts_that_it_leaves_alone() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/a", json!({"title": "Old", "contents": body("<script>a()</script>\r\n")}));
    let (file, html) = (export_text(&admin, "exportPages"), r#"content(name: "body") { html }"#);
    assert_eq!(import(&admin, file.replace("Old", "New").replace("\r\n", "\n").replace('\n', "\r\n"), ""), [0, 1, 0]);
    assert!(admin.page("/a", html).to_string().contains("<script>"));
    assert_eq!(import(&admin, file.replace("a()", "b()"), ""), [0, 1, 0]);
    assert!(!admin.page("/a", html).to_string().contains("<script>"));
}

#[test]
fn on_a_server_with_other_ids_every_reference_has_the_same_target() {
    let source = typed_site();
    fill(&source);
    let fields = "path kind title description tags attributes access sharing locale position inMenu searchable values
        template { path } parent { path } translations { path } contents { name source format expandTags }";
    let filter = r#"where: {or: [{kind: PAGE}, {kind: TEMPLATE}], not: {path: {startsWith: "/other"}}}"#;
    let all = |app: &TestApp| {
        let list =
            |stage| format!("pages({filter}, stage: {stage}, first: 100) {{ nodes {{ publishedAt {fields} }} }}");
        app.admin().ok(&format!("{{ live: {} newest: {} }}", list("PUBLISHED"), list("DRAFT")))
    };
    for format in FORMATS {
        let (target, others) = (typed_site(), (0..20).map(|number| format!("/other/{number}\n")).collect::<String>());
        import(&target.admin(), format!("path\n{others}"), "");
        let others = || export_text(&target.admin(), r#"exportPages(where: {under: "/other"})"#);
        let (before, file) =
            (others(), export(&source.admin(), &format!("exportPages({EVERYTHING}, input: {{format: {format}}})")));
        assert_eq!(import(&target.admin(), &file, "")[0], 17, "{format}");
        assert_eq!(all(&target), all(&source), "{format}");
        assert_eq!(others(), before, "{format}");
        assert_eq!(import(&target.admin(), &file, ""), [0, 0, 18], "{format}");
    }
}
