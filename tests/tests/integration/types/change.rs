//! Changing a type that pages have.

use super::*;

#[test]
fn an_added_field_lists_every_page_and_a_required_one_needs_a_default() {
    let a = r#"{name: "a", type: INT}"#;
    let app = site(a);
    let admin = app.admin();
    admin.publish("/old", item(json!({"a": 1})));
    let b = format!(r#"{a} {{name: "b", type: INT}}"#);
    let statements = app.statements(|| define(&app, "Item", &b));
    assert!(!statements.iter().any(|sql| sql.contains("revisions")), "{statements:?}");
    admin.publish("/new", item(json!({"b": 1})));
    assert_eq!(names(&admin, "orderBy: b_ASC"), "new old");

    let refused = try_fields(&app, "Item", &format!(r#"{b} {{name: "c", type: INT, required: true}}"#));
    assert!(refused.message().contains("2 pages: /old (c is required), /new (c is required)"), "{refused:?}");
    let with_default =
        |c: i32| try_fields(&app, "Item", &format!(r#"{b} {{name: "c", type: INT, required: true, default: {c}}}"#));
    with_default(7).data();
    assert_eq!(read(&admin, "/old", "c"), json!({"c": 7}));
    assert_eq!(names(&admin, "where: {c: {eq: 7}}"), "new old");
    assert!(with_default(8).message().contains("/old (c changes)"));
}

#[test]
fn a_rename_carries_the_data_in_every_revision() {
    let app = site(r#"{name: "a", type: INT} {name: "b", type: INT}"#);
    let admin = app.admin();
    admin.publish("/x", item(json!({"a": 1, "b": 2})));
    admin.publish("/x", item(json!({"a": 3})));
    define(
        &app,
        "Item",
        r#"{name: "b", renamedFrom: "a", type: INT} {name: "c", renamedFrom: "b", type: INT} {name: "a", type: INT}"#,
    );
    assert_eq!(names(&admin, "where: {b: {eq: 3}, c: {eq: 2}, a: {isNull: true}}"), "x");
    try_define(&admin, "Category", r#"renamedFrom: "Item""#, false).data();
    let list = admin
        .field("categories { nodes { page { revisions { nodes { page { data { ... on Category { a b c } } } } } } } }");
    let revisions = [3, 1].map(|b| json!({"page": {"data": {"a": null, "b": b, "c": 2}}}));
    assert_eq!(list["nodes"][0]["page"]["revisions"]["nodes"], json!(revisions));
}

#[test]
fn a_change_is_refused_exactly_where_a_value_would_suffer() {
    let app = site(r#"{name: "keep", type: INT}"#);
    let admin = app.admin();
    admin.publish("/plain", json!({}));
    let cases = [
        ("type: INT", json!(5), "type: FLOAT", Ok(json!(5.0))),
        ("type: INT", json!(5), "type: STRING, list: true", Ok(json!(["5"]))),
        ("type: STRING", json!("A"), r#"type: ENUM, options: ["A"]"#, Ok(json!("A"))),
        ("type: STRING", json!("2024-01-31"), "type: DATE", Ok(json!("2024-01-31"))),
        ("type: STRING, list: true", json!(["a"]), "type: RICH_TEXT", Ok(json!("a"))),
        ("type: FLOAT", json!(5.5), "type: INT", Err("x is lost")),
        ("type: STRING", json!("a"), "type: URL", Err("x is lost")),
        ("type: INT, list: true", json!([1, 2]), "type: INT", Err("x is lost")),
        (r#"type: ENUM, options: ["A", "B"]"#, json!("B"), r#"type: ENUM, options: ["A"]"#, Err("x is lost")),
        ("type: INT", json!(5), "type: INT, max: 4", Err("x must be at most 4")),
        ("type: STRING", json!("a"), r#"type: STRING, pattern: "b""#, Err("x must match the pattern b")),
        ("type: STRING", json!("a"), "type: STRING, unique: true", Err("x is not unique")),
        (
            "type: REFERENCE",
            json!("/plain"),
            r#"type: REFERENCE, targets: ["Item"]"#,
            Err("x must be a page of the type Item"),
        ),
    ];
    for (before, value, after, expected) in cases {
        try_define(&admin, "Item", r#"fields: [{name: "keep", type: INT}]"#, true).data();
        define(&app, "Item", &format!(r#"{{name: "x", {before}}}"#));
        let pages = ["/a", "/b"].map(|path| (path.into(), item(json!({"x": value}))));
        publish_many(&app, pages.into_iter());
        let answer = try_fields(&app, "Item", &format!(r#"{{name: "x", {after}}}"#));
        match &expected {
            Ok(_) => assert!(answer.is_ok(), "{answer:?}"),
            Err(what) => assert!(answer.message().contains(&format!("2 pages: /a ({what})")), "{answer:?}"),
        }
        assert_eq!(admin.page("/a", "values")["values"]["x"], expected.unwrap_or(value), "{after}");
    }
}

#[test]
fn live_revisions_drafts_and_the_trash_all_count_and_a_forced_change_leaves_everything_readable() {
    let app = TestApp::new();
    define_group(&app, "Box", r#"{name: "n", type: INT} {name: "gone", type: STRING}"#);
    define(&app, "Item", r#"{name: "boxes", type: GROUP, list: true, groups: ["Box"]}"#);
    let (admin, full) = (app.admin(), item(json!({"boxes": [{"n": 1, "gone": "x"}]})));
    publish_many(&app, (0..7).map(|n| (format!("/p{n}"), full.clone())));
    admin.draft("/p0", item(json!({"boxes": []})));
    admin.publish("/p1", item(json!({"boxes": []})));
    admin.throw_away(r#"trashPage(page: "/p2")"#);
    admin.draft("/draft", full);

    let change = r#"fields: [{name: "n", type: INT} {name: "new", type: STRING, required: true}]"#;
    let refused = try_define(&admin, "Box", change, false);
    assert_eq!(refused.code(), "CONFLICT");
    assert!(
        refused.message().contains("7 pages: /p0 (gone is lost), /p2 (") && refused.message().contains("and 2 more")
    );
    assert!(try_define(&admin, "Box", change, true).diagnostics()[0].contains("7 pages"));
    let history = admin.newest("/p1", "revisions { nodes { page { data { ... on Item { boxes { n new } } } } } }");
    assert_eq!(history["revisions"]["nodes"][1]["page"]["data"]["boxes"], json!([{"n": 1, "new": null}]));
    admin.draft("/draft", json!({"title": "Still saves"}));
    assert_eq!(admin.try_act(r#"publishPage(page: "/draft")"#).invalid_fields(), ["input.data.boxes.0.new"]);
}

#[test]
fn a_type_is_deleted_only_when_unused_or_by_force_and_its_name_brings_nothing_back() {
    let app = TestApp::new();
    define_group(&app, "Box", r#"{name: "n", type: INT}"#);
    let fields = r#"{name: "box", type: GROUP, groups: ["Box"]}"#;
    define(&app, "Item", fields);
    let admin = app.admin();
    admin.publish("/a", item(json!({"box": {"n": 1}})));
    let delete = |name, force| {
        admin.ask(&format!("mutation {{ deleteContentType(name: {name:?}, force: {force}) {{ name }} }}"))
    };
    assert!(delete("Box", true).message().contains("Item.box"));
    assert!(delete("Item", false).message().contains("1 page: /a"));
    delete("Item", true).data();
    define(&app, "Item", fields);
    assert_eq!(admin.page("/a", "title type { name } values"), json!({"title": "a", "type": null, "values": null}));
    assert_eq!(names(&admin, ""), "");
}
