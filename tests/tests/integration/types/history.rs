//! Typed data in revisions, copies, the trash and search.

use deckle_tests::each;

use super::*;

#[test]
fn data_is_revised_published_compared_and_reverted_with_its_page() {
    let app = site(r#"{name: "n", type: INT} {name: "same", type: INT}"#);
    let (admin, anyone) = (app.admin(), app.anonymous());
    admin.publish("/a", item(json!({"n": 1, "same": 0})));
    admin.draft("/a", json!({"data": {"n": 2}}));
    let found = |caller, stage| [1, 2].map(|n| names(caller, &format!("stage: {stage}, where: {{n: {{eq: {n}}}}}")));
    assert_eq!(found(&anyone, "PUBLISHED"), ["a", ""]);
    assert_eq!(found(&anyone, "DRAFT"), ["", ""]);
    assert_eq!(found(&admin, "DRAFT"), ["", "a"]);
    let diff = admin.newest("/a", "diff(from: 1) { fields { name before after } }");
    assert_eq!(diff["diff"]["fields"], json!([{"name": "data.n", "before": 1, "after": 2}]));

    admin.act(r#"publishPage(page: "/a")"#);
    admin.act(r#"revertPage(page: "/a", revision: 1)"#);
    assert_eq!(found(&anyone, "PUBLISHED"), ["", "a"]);
    assert_eq!(found(&admin, "DRAFT"), ["a", ""]);
    let trashed = admin.throw_away(r#"trashPage(page: "/a")"#);
    assert_eq!(found(&anyone, "PUBLISHED"), ["", ""]);
    admin.act(&format!("restore(item: {trashed})"));
    assert_eq!(found(&anyone, "PUBLISHED"), ["", "a"]);
    admin.act(&format!("purge(item: {})", admin.throw_away(r#"trashPage(page: "/a")"#)));
    admin.ok(r#"mutation { deleteContentType(name: "Item") { name } }"#);
}

#[test]
fn a_copy_has_all_but_the_unique_values_and_goes_live_only_when_valid() {
    let app = site(r#"{name: "sku", type: STRING, unique: true, required: true} {name: "n", type: INT}"#);
    let admin = app.admin();
    admin.publish("/a", item(json!({"sku": "a", "n": 1})));
    let copied = admin.try_act(r#"copyPage(page: "/a", to: "/b")"#);
    assert_eq!(copied.diagnostics(), ["The copy has no sku, since that must be unique."]);
    assert_eq!(admin.newest("/b", "values")["values"], json!({"sku": null, "n": 1}));
    assert_eq!(admin.try_act(r#"publishPage(page: "/b")"#).invalid_fields(), ["input.data.sku"]);
    admin.publish("/b", json!({"data": {"sku": "b"}}));
}

#[test]
fn search_finds_texts_in_the_data_and_follows_changes_to_the_type() {
    let app = TestApp::new();
    define_group(&app, "Prose", r#"{name: "text", type: RICH_TEXT}"#);
    let blocks = r#"{name: "blocks", type: BLOCKS, groups: ["Prose"]}"#;
    define(&app, "Item", &format!(r#"{{name: "word", type: STRING}} {blocks}"#));
    app.admin().publish(
        "/a",
        item(json!({"word": "heron", "blocks": [{"Prose": {"text": "<strong>[b/]otter[/b]</strong>"}}]})),
    );
    app.admin().draft("/a", json!({"data": {"word": "badger"}}));
    let types = |word: &str| {
        each(&app.anonymous().field(&format!("search(query: {word:?}) {{ types {{ type }} }}"))["types"], "type")
    };
    assert_eq!(
        ["heron", "otter", "strong", "badger"].map(types),
        [json!(["Item"]), json!(["Item"]), json!([]), json!([])]
    );
    try_define(&app.admin(), "Thing", &format!(r#"renamedFrom: "Item", fields: [{blocks}]"#), true).data();
    assert_eq!(["heron", "otter"].map(types), [json!([]), json!(["Thing"])]);
}
