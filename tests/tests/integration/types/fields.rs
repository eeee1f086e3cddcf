//! Saving and reading each type of field.

use super::*;

fn of_every_type() -> TestApp {
    let app = TestApp::new();
    define_group(
        &app,
        "Size",
        r#"{name: "width", type: INT, required: true} {name: "unit", type: STRING, default: "mm"}"#,
    );
    define_group(&app, "Row", r#"{name: "cells", type: BLOCKS, groups: ["Size", "Row"]}"#);
    define(
        &app,
        "Item",
        r#"
        {name: "text", type: STRING, maxLength: 5, pattern: "\\w+"} {name: "rich", type: RICH_TEXT, format: MARKDOWN}
        {name: "int", type: INT, min: -1, max: 9} {name: "float", type: FLOAT} {name: "flag", type: BOOLEAN, default: true}
        {name: "day", type: DATE, min: "2000-01-01"} {name: "time", type: DATE_TIME} {name: "mail", type: EMAIL}
        {name: "url", type: URL} {name: "pick", type: ENUM, options: ["A", "B"]} {name: "json", type: JSON}
        {name: "link", type: REFERENCE} {name: "file", type: ASSET} {name: "size", type: GROUP, groups: ["Size"]}
        {name: "ints", type: INT, list: true, maxItems: 2} {name: "blocks", type: BLOCKS, groups: ["Size", "Row"]}"#,
    );
    app
}

#[test]
fn every_type_of_value_reads_back_typed_and_can_be_sent_again_unchanged() {
    let app = of_every_type();
    let admin = app.admin();
    admin.publish("/other", json!({"title": "Other"}));
    admin.ok(r#"mutation { saveItem(path: "/a", publish: true, data: {
        text: "Größe", rich: "*[[page.data.size.width]]*", int: 9, float: 0.1, day: "2024-02-29", time: "2030-01-31T10:00:00+01:00",
        mail: "a@b.example", url: "https://b.example/?a=1", pick: B, json: {a: [1, null]}, link: "/OTHER/", size: {width: 3},
        ints: [2, 1], blocks: [{Row: {cells: [{Size: {width: 1, unit: null}}]}}, {Size: {width: 2}}]
    }) { int } }"#);
    let fields = "text rich { html } int float flag day time mail url pick json link { title } file { id } size { width unit } ints
        blocks { __typename ... on Size { width } ... on Row { cells { ... on Size { width unit } } } }";
    let mut typed = read(&app.anonymous(), "/a", fields);
    assert_eq!(typed["rich"].take()["html"].as_str().unwrap().trim(), "<p><em>3</em></p>");
    let expected = json!({
        "text": "Größe", "rich": null, "int": 9, "float": 0.1, "flag": true, "day": "2024-02-29", "time": "2030-01-31T09:00:00Z",
        "mail": "a@b.example", "url": "https://b.example/?a=1", "pick": "B", "json": {"a": [1, null]},
        "link": {"title": "Other"}, "file": null, "size": {"width": 3, "unit": "mm"}, "ints": [2, 1],
        "blocks": [{"__typename": "Row", "cells": [{"width": 1, "unit": null}]}, {"__typename": "Size", "width": 2}],
    });
    assert_eq!(typed, expected);

    admin.draft("/a", item(admin.page("/a", "values")["values"].take()));
    assert_eq!(admin.newest("/a", "revision")["revision"], 1);
    admin.publish("/a", json!({"data": {"int": null, "ints": null}}));
    assert_eq!(read(&admin, "/a", "int ints text"), json!({"int": null, "ints": [], "text": "Größe"}));
    admin.publish("/a", json!({"type": null}));
    assert_eq!(
        admin.page("/a", "type { name } values data { __typename }"),
        json!({"type": null, "values": null, "data": null})
    );
}

#[test]
fn every_bad_value_is_named_at_once() {
    let app = of_every_type();
    let data = json!({
        "text": "a b", "rich": "\u{0}", "int": 10, "float": "1", "flag": 1, "day": "2023-02-29", "time": "2030-01-31", "mail": "a@b",
        "url": "javascript:alert(1)", "pick": "C", "link": "/none", "file": "/none/a.png", "size": {}, "ints": [1, 1.5, 3], "typo": 1,
        "blocks": [{"Item": {}}, {"Row": {"cells": [{"Size": {"width": null}}]}}],
    });
    let expected = "blocks.0 blocks.1.Row.cells.0.Size.width day file flag float int ints ints.1 link mail pick rich size.width text time typo url";
    let expected: Vec<_> = expected.split(' ').map(|field| format!("input.data.{field}")).collect();
    assert_eq!(app.admin().try_save("/a", item(data), false).invalid_fields(), expected);
    let deep = (0..12).fold(json!([]), |cells, _| json!([{"Row": {"cells": cells}}]));
    for (input, field) in [
        (json!({"type": "Size"}), "input.type"),
        (json!({"type": "item"}), "input.type"),
        (json!({"data": {}}), "input.data"),
        (item(json!([])), "input.data"),
        (item(json!({"day": "1999-12-31"})), "input.data.day"),
        (item(json!({"ints": 1})), "input.data.ints"),
        (item(json!({"rich": "x".repeat(5 << 20)})), "input.data"),
    ] {
        assert_eq!(app.admin().try_save("/a", input, false).invalid_fields(), [field]);
    }
    app.admin().publish("/deep", item(json!({"blocks": deep})));
    assert_eq!(app.admin().paths("stage: DRAFT"), ["/deep"]);
}

/// Runs again in a process of its own, since a time zone is the whole process's.
#[test]
fn a_date_survives_other_saves_on_a_server_west_of_utc() {
    const ZONE: &str = "WEST8";
    if std::env::var("TZ").as_deref() != Ok(ZONE) {
        let name = "types::fields::a_date_survives_other_saves_on_a_server_west_of_utc";
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output = String::from_utf8(again.args(["--exact", name]).env("TZ", ZONE).output().unwrap().stdout).unwrap();
        return assert!(output.contains("ok. 1 passed"), "{output}");
    }
    let app = site(r#"{name: "day", type: DATE} {name: "time", type: DATE_TIME} {name: "n", type: INT}"#);
    let dates = json!({"day": "2024-03-01", "time": "2024-03-01T00:00:00Z"});
    app.admin().publish("/a", item(dates.clone()));
    for n in 0..2 {
        app.admin().publish("/a", json!({"data": {"n": n}}));
        assert_eq!(read(&app.anonymous(), "/a", "day time"), dates);
        assert_eq!(names(&app.anonymous(), r#"where: {day: {eq: "2024-03-01"}}"#), "a");
    }
}

#[test]
fn rich_text_is_sanitised_unless_an_admin_wrote_it_and_its_links_count() {
    let app = site(r#"{name: "rich", type: RICH_TEXT} {name: "n", type: INT}"#);
    let editor = app.editor("ed", "/", "PUBLISH");
    let has_script = |path| read(&app.anonymous(), path, "rich { html }").to_string().contains("<script>");
    let data = json!({"rich": r#"<script>1</script><a href="/b">B</a>"#});
    editor.publish("/b", item(data.clone()));
    app.admin().publish("/b", item(json!({"rich": data["rich"], "n": 1})));
    app.admin().publish("/a", item(data));
    assert_eq!([has_script("/a"), has_script("/b")], [true, false]);
    assert_eq!(editor.page("/b", "backlinks { nodes { path } }")["backlinks"]["nodes"], json!([{"path": "/a"}]));
}

#[test]
fn a_unique_value_belongs_to_one_page_and_its_translations() {
    let app = site(r#"{name: "sku", type: STRING, unique: true}"#);
    let (admin, sku) = (app.admin(), |sku: &str| item(json!({"sku": sku})));
    let twice = admin.ask(r#"mutation { a: saveItem(path: "/a", data: {sku: "x"}) { sku } b: saveItem(path: "/b", data: {sku: "x"}) { sku } }"#);
    assert_eq!(twice.invalid_fields(), ["data.sku"]);

    admin.publish("/s/a", sku("live"));
    admin.draft("/s/a", sku("draft"));
    admin.draft("/t/b", sku("LIVE"));
    let editor = app.editor("ed", "/t", "WRITE");
    for taken in ["live", "draft"] {
        assert!(admin.try_save("/t/b", sku(taken), false).message().contains("/s/a has"));
        assert!(editor.try_save("/t/b", sku(taken), false).message().contains("another page has"));
    }
    admin.act(r#"publishPage(page: "/s/a")"#);
    admin.draft("/t/b", sku("live"));
    admin.draft("/s/de", json!({"type": "Item", "data": {"sku": "draft"}, "locale": "de", "translationOf": "/s/a"}));
    assert_eq!(admin.try_save("/s/de", json!({"translationOf": null}), false).invalid_fields(), ["input.data.sku"]);
    assert_eq!(admin.try_act(r#"revertPage(page: "/s/a", revision: 1)"#).invalid_fields(), ["input.data.sku"]);

    for (trash, value) in [(r#"trashPage(page: "/t/b")"#, "live"), (r#"trashSection(section: "/s")"#, "draft")] {
        let restore = format!("restore(item: {})", admin.throw_away(trash));
        admin.draft("/c", sku(value));
        assert_eq!(admin.try_act(&restore).code(), "CONFLICT");
        admin.draft("/c", sku("other"));
        admin.act(&restore);
    }
}
