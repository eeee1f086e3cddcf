//! Defining types, and the schema that follows.

use deckle_tests::each;

use super::*;

const PRICE: &str = r#"{name: "price", type: FLOAT}"#;

#[test]
fn a_type_is_usable_in_its_own_request_and_served_from_the_next() {
    let app = TestApp::new();
    assert_eq!(app.anonymous().code("{ products { totalCount } }"), "BAD_REQUEST");
    let answer = app.admin().ok(r#"mutation {
        saveContentType(name: "Product", input: {fields: [{name: "price", type: FLOAT, required: true}]}) { listName }
        savePage(path: "/a", input: {type: "Product", data: {price: 2.5}}, publish: true) { type { name } values }
    }"#);
    assert_eq!(answer["savePage"], json!({"type": {"name": "Product"}, "values": {"price": 2.5}}));
    let data = app.anonymous().page("/a", "data { __typename page { path } ... on Product { price } }");
    assert_eq!(data["data"], json!({"__typename": "Product", "page": {"path": "/a"}, "price": 2.5}));
    let saved = app.admin().ok(r#"mutation {
        it: saveProduct(path: "/b", data: {price: 1}, input: {title: "B"}, publish: true) { price page { title } }
    }"#);
    assert_eq!(saved["it"], json!({"price": 1.0, "page": {"title": "B"}}));
    let bad = app.admin().ask(r#"mutation { saveProduct(path: "/c", data: {}, input: {locale: "?"}) { price } }"#);
    assert_eq!(bad.invalid_fields(), ["data.price", "input.locale"]);
    assert_eq!(app.anonymous().paths(r#"where: {type: "Product"}"#), ["/a", "/b"]);
}

#[test]
fn a_request_that_fails_leaves_no_type() {
    let app = TestApp::new();
    let answer = app.admin().ask(&format!(
        r#"mutation {{ saveContentType(name: "Item", input: {{fields: [{PRICE}]}}) {{ name }}
            savePage(path: "/a", input: {{type: "Item", data: {{price: "dear"}}}}) {{ id }} }}"#
    ));
    assert_eq!(answer.invalid_fields(), ["input.data.price"]);
    assert_eq!(app.admin().field("contentTypes { name }"), json!([]));
    assert_eq!(app.admin().code("{ items { totalCount } }"), "BAD_REQUEST");
}

#[test]
fn a_name_that_the_schema_cannot_take_is_refused_and_the_api_serves_on_also_after_a_restart() {
    let app = site(&format!(r#"{PRICE} {{name: "size", type: ENUM, options: ["S"]}}"#));
    let malformed = ["2024-news", "", "item", "__Type", "Größe", "A B"];
    let built_in = ["Query", "Page", "Mutation", "Subscription", "String", "Date", "PageData", "Asset", "IntField"];
    for name in malformed.iter().chain(&built_in).chain(&["ItemFilter", "ItemSize", "Items", "Pages"]) {
        assert_eq!(try_fields(&app, name, PRICE).invalid_fields(), ["name"], "{name}");
    }
    let taken_list = try_define(&app.admin(), "Other", &format!(r#"listName: "pages", fields: [{PRICE}]"#), false);
    assert_eq!(taken_list.invalid_fields(), ["input.listName"]);
    for server in [&app, &app.second_server()] {
        let answer = server.anonymous().ok("{ contentTypes { name } items { totalCount } }");
        assert_eq!(answer, json!({"contentTypes": [{"name": "Item"}], "items": {"totalCount": 0}}));
    }
}

#[test]
fn every_fault_of_a_definition_is_named() {
    let app = TestApp::new();
    let cases = [
        (r#"name: "2x", type: INT"#, "name"),
        (r#"name: "page", type: INT"#, "name"),
        (r#"name: "a", type: INT, pattern: "x""#, "pattern"),
        (r#"name: "a", type: INT"#, "name"),
        (r#"name: "b", type: STRING, pattern: "a)|(b""#, "pattern"),
        (r#"name: "c", type: INT, min: 5, max: 4"#, "max"),
        (r#"name: "d", type: DATE, min: 5"#, "min"),
        (r#"name: "e", type: INT, min: 5, default: 4"#, "default"),
        (r#"name: "f", type: ENUM"#, "options"),
        (r#"name: "g", type: ENUM, options: ["null"]"#, "options.0"),
        (r#"name: "h", type: BLOCKS"#, "groups"),
        (r#"name: "i", type: GROUP, groups: ["Item"]"#, "groups.0"),
        (r#"name: "j", type: REFERENCE, targets: ["None"]"#, "targets.0"),
        (r#"name: "k", type: STRING, list: true, unique: true"#, "unique"),
        (r#"name: "l", type: STRING, maxLength: -1"#, "maxLength"),
    ];
    let fields: String = cases.iter().map(|(field, _)| format!("{{{field}}}")).collect();
    let mut expected: Vec<_> = (0..).zip(cases).map(|(at, (_, key))| format!("input.fields.{at}.{key}")).collect();
    expected.sort();
    assert_eq!(try_fields(&app, "Item", &fields).invalid_fields(), expected);
    assert_eq!(try_fields(&app, "Item", "").invalid_fields(), ["input.fields"]);
    let itself = r#"kind: GROUP, fields: [{name: "inner", type: GROUP, groups: ["Box"]}]"#;
    assert_eq!(try_define(&app.admin(), "Box", itself, false).invalid_fields(), ["input.fields"]);
}

#[test]
fn anyone_reads_a_definition_and_only_admins_write_one() {
    let app = site(
        r#"{name: "code", type: STRING, label: "Code", help: "As \"\"\"printed\"\"\"", default: "AB", required: true,
        minLength: 2, maxLength: 4, pattern: "[A-Z]+"} {name: "like", type: REFERENCE, list: true, maxItems: 3, targets: ["Item"]}"#,
    );
    let form = app.anonymous().field(
        r#"contentType(name: "Item") { kind listName
        fields { name type list label default required minLength maxLength maxItems pattern targets } }"#,
    );
    let fields = json!([
        {"name": "code", "type": "STRING", "list": false, "label": "Code", "default": "AB", "required": true,
         "minLength": 2, "maxLength": 4, "maxItems": null, "pattern": "[A-Z]+", "targets": []},
        {"name": "like", "type": "REFERENCE", "list": true, "label": null, "default": null, "required": false,
         "minLength": null, "maxLength": null, "maxItems": 3, "pattern": null, "targets": ["Item"]},
    ]);
    assert_eq!(form, json!({"kind": "PAGE", "listName": "items", "fields": fields}));
    let served =
        app.anonymous().field(r#"__type(name: "Item") { interfaces { name } fields { description type { kind } } }"#);
    assert_eq!(served["interfaces"], json!([{"name": "PageData"}]));
    assert_eq!(
        served["fields"][1],
        json!({"description": "Code\n\nAs \"\"\"printed\"\"\"", "type": {"kind": "NON_NULL"}})
    );

    let editor = app.editor("ed", "/", "PUBLISH");
    for (caller, code) in [(app.anonymous(), "UNAUTHENTICATED"), (editor, "FORBIDDEN")] {
        assert_eq!(try_define(&caller, "Item", r#"label: "Mine""#, false).code(), code);
        assert_eq!(caller.code(r#"mutation { deleteContentType(name: "Item") { name } }"#), code);
    }
}

#[test]
fn another_server_follows_each_change_even_for_a_query_that_it_has_prepared() {
    let app = TestApp::new();
    let other = app.second_server();
    let query = "{ items { nodes { price } } }";
    assert_eq!(other.anonymous().code(query), "BAD_REQUEST");
    define(&app, "Item", PRICE);
    app.admin().publish("/a", item(json!({"price": 1.5})));
    assert_eq!(other.anonymous().ok(query), json!({"items": {"nodes": [{"price": 1.5}]}}));
    for _ in 0..2 {
        define(&app, "Item", r#"{name: "cost", renamedFrom: "price", type: FLOAT}"#);
    }
    assert_eq!(other.anonymous().code(query), "BAD_REQUEST");
    assert_eq!(read(&other.anonymous(), "/a", "cost"), json!({"cost": 1.5}));
    let log = each(&app.admin().field("changes { nodes { action } }")["nodes"], "action");
    let of_types: Vec<_> =
        log.as_array().unwrap().iter().filter(|it| it.to_string().contains("CONTENT_TYPE")).collect();
    assert_eq!(of_types, ["CONTENT_TYPE_CREATED", "CONTENT_TYPE_UPDATED"]);
}
