//! References, both ways.

use deckle_tests::each;

use super::*;

const FIELDS: &str = r#"{name: "n", type: INT} {name: "one", type: REFERENCE, targets: ["Item"]} {name: "many", type: REFERENCE, list: true}"#;

#[test]
fn a_target_that_the_caller_may_not_read_leaves_no_trace() {
    let app = site(FIELDS);
    let (admin, anyone) = (app.admin(), app.anonymous());
    admin.draft("/draft", json!({"title": "Secret", "type": "Item", "data": {"n": 1}}));
    admin.publish("/closed", json!({"title": "Secret", "type": "Item", "data": {"n": 1}, "access": "EDITORS"}));
    for target in ["/draft", "/closed"] {
        admin.publish("/s/a", item(json!({"one": target, "many": [target]})));
        assert_eq!(read(&anyone, "/s/a", "one { title } many { title }"), json!({"one": null, "many": []}));
        assert_eq!(anyone.page("/s/a", "values")["values"], json!({"n": null, "one": null, "many": []}));
        let by_path = format!("eq: {target:?}");
        for test in [r#"page: {title: {eq: "Secret"}}"#, "asItem: {n: {eq: 1}}", "isNull: false", &by_path] {
            for locale in ["null", r#""de""#] {
                assert_eq!(names(&anyone, &format!("locale: {locale}, where: {{one: {{{test}}}}}")), "", "{test}");
                assert_eq!(
                    names(&anyone, &format!("locale: {locale}, where: {{not: {{one: {{{test}}}}}}}")),
                    "a",
                    "{test}"
                );
                assert_eq!(
                    names(&admin, &format!("locale: {locale}, stage: DRAFT, where: {{one: {{{test}}}}}")),
                    "a",
                    "{test}"
                );
            }
        }
    }
    for source in ["/draft", "/closed"] {
        admin.draft(source, json!({"data": {"one": "/s/a"}}));
    }
    admin.act(r#"publishPage(page: "/closed")"#);
    assert_eq!(anyone.page("/s/a", "referencedBy { totalCount }")["referencedBy"]["totalCount"], 0);
    assert_eq!(admin.newest("/s/a", "referencedBy { totalCount }")["referencedBy"]["totalCount"], 2);

    let editor = app.editor("ed", "/s", "PUBLISH");
    let refusal = |target| editor.try_save("/s/b", item(json!({"one": target})), false).message().replace(target, "");
    assert_eq!(refusal("/draft"), refusal("/none"));
    editor.publish("/s/a", json!({"data": {"n": 2}}));
    assert_eq!(read(&admin, "/s/a", "one { path }"), json!({"one": {"path": "/closed"}}));
}

#[test]
fn references_keep_their_order_and_follow_their_targets() {
    let app = site(FIELDS);
    let admin = app.admin();
    let c = admin.draft("/c", json!({}));
    admin.draft("/b", json!({}));
    admin.draft("/a", item(json!({"many": ["/b", c]})));
    let after = |mutation: &str| {
        admin.act(mutation);
        each(&read(&app.anonymous(), "/a", "many { path }")["many"], "path")
    };
    assert_eq!(after(r#"publishPage(page: "/a")"#), json!([]));
    assert_eq!(after(r#"publishPage(page: "/c")"#), json!(["/c"]));
    assert_eq!(after(r#"publishPage(page: "/b")"#), json!(["/b", "/c"]));
    assert_eq!(after(r#"movePage(page: "/b", to: "/z")"#), json!(["/z", "/c"]));
    let trashed = admin.throw_away(r#"trashPage(page: "/z")"#);
    assert_eq!(after(r#"publishPage(page: "/a")"#), json!(["/c"]));
    assert_eq!(after(&format!("restore(item: {trashed})")), json!(["/z", "/c"]));
    assert!(admin.try_save("/a", item(json!({"one": "/c"})), false).message().contains("of the type Item"));
}

#[test]
fn aliases_keep_their_own_locale_and_stage_all_the_way_down() {
    let app = site(FIELDS);
    let admin = app.admin();
    admin.publish("/c", item(json!({"n": 1})));
    admin.publish("/b", item(json!({"one": "/c"})));
    admin.publish("/a", item(json!({"one": "/b"})));
    admin.draft("/c", item(json!({"n": 2})));
    let german = |of: &str, data| json!({"type": "Item", "data": data, "locale": "de", "translationOf": of});
    admin.publish("/c-de", german("/c", json!({"n": 3})));
    admin.draft("/c-de", item(json!({"n": 4})));
    admin.publish("/a-de", german("/a", json!({"one": "/b"})));

    let views = [("en", "PUBLISHED", 1), ("en", "DRAFT", 2), ("de-AT", "PUBLISHED", 3), ("de-AT", "DRAFT", 4)];
    let down = "page { name } one { data { ... on Item { one { data { ... on Item { n } } referencedBy { nodes { name
        referencedBy { nodes { name } } } } } } } }";
    let lists = views.map(|(locale, stage, n)| {
        let filter = format!("{{one: {{asItem: {{one: {{asItem: {{n: {{eq: {n}}}}}}}}}}}}}");
        format!("v{n}: items(locale: {locale:?}, stage: {stage}, where: {filter}) {{ nodes {{ {down} }} }}")
    });
    let answer = admin.ok(&format!("{{ {} }}", lists.concat()));
    for (locale, _, n) in views {
        let a = json!({"name": if locale == "en" { "a" } else { "a-de" }});
        let c = json!({"data": {"n": n}, "referencedBy": {"nodes": [{"name": "b", "referencedBy": {"nodes": [a]}}]}});
        assert_eq!(answer[format!("v{n}")]["nodes"], json!([{"page": a, "one": {"data": {"one": c}}}]));
    }
    assert_eq!(names(&admin, r#"locale: "de", where: {one: {asItem: {n: {eq: 1}}}}"#), "");
    assert_eq!(names(&admin, r#"locale: "de", where: {one: {eq: "/c-de"}}"#), "b");
    assert_eq!(names(&admin, r#"where: {one: {eq: "/c-de"}}"#), "");
    assert_eq!(names(&admin, r#"locale: "de", orderBy: n_ASC"#), "c-de b a-de");
}

#[test]
fn referrers_are_paged_and_chosen_by_type_and_field_also_inside_blocks() {
    let app = site(FIELDS);
    define_group(&app, "Teaser", r#"{name: "page", type: REFERENCE}"#);
    define(&app, "Landing", r#"{name: "blocks", type: BLOCKS, groups: ["Teaser"]}"#);
    let admin = app.admin();
    admin.publish("/target", item(json!({})));
    admin.publish("/c", item(json!({"one": "/target", "many": ["/target", "/target"]})));
    admin.publish("/b", item(json!({"many": ["/target"]})));
    admin.publish("/a", json!({"type": "Landing", "data": {"blocks": [{"Teaser": {"page": "/target"}}]}}));
    let referrers = |arguments: &str| {
        let fields =
            format!("it: referencedBy({arguments}) {{ totalCount nodes {{ name }} pageInfo {{ endCursor }} }}");
        let it = app.anonymous().page("/target", &fields)["it"].take();
        (json!([it["totalCount"], each(&it["nodes"], "name")]), format!("after: {}", it["pageInfo"]["endCursor"]))
    };
    let (first, after) = referrers("first: 2");
    let (second, end) = referrers(&after);
    assert_eq!([first, second, referrers(&end).0], [json!([3, ["a", "b"]]), json!([3, ["c"]]), json!([3, []])]);
    assert_eq!(referrers(r#"type: "Item", field: "one""#).0, json!([1, ["c"]]));
    assert_eq!(referrers(r#"type: "Landing", field: "blocks""#).0, json!([1, ["a"]]));
}

#[test]
fn a_hundred_pages_with_references_take_as_many_statements_as_five() {
    let app = site(&format!(r#"{FIELDS} {{name: "rich", type: RICH_TEXT}}"#));
    publish_many(&app, (0..100).map(|n| (format!("/t/{n}"), item(json!({"n": n})))));
    let source = |n| {
        item(json!({"one": format!("/t/{n}"), "many": [format!("/t/{n}"), "/t/0"], "rich": format!("[link /t/{n}]")}))
    };
    publish_many(&app, (0..100).map(|n| (format!("/s/{n}"), source(n))));
    let admin = app.admin();
    for view in ["stage: PUBLISHED", r#"stage: DRAFT, locale: "de""#] {
        let list = |size| {
            admin.field(&format!(r#"items(first: {size}, {view}, where: {{one: {{isNull: false}}}}) {{ nodes {{
                page {{ name values section {{ path }} author {{ name }} }} rich {{ html }} many {{ title }}
                one {{ name data {{ ... on Item {{ n }} }} referencedBy(first: 1, type: "Item", field: "one") {{ totalCount nodes {{ name }} }} }} }} }}"#))
        };
        assert_eq!(app.statements(|| list(100)).len(), app.statements(|| list(5)).len());
        for node in list(100)["nodes"].as_array().unwrap() {
            assert_eq!(
                [&node["one"]["name"], &node["one"]["referencedBy"]["nodes"][0]["name"]],
                [&node["page"]["name"]; 2]
            );
            assert!(node["rich"]["html"].as_str().unwrap().contains("href=\"/t/"), "{node}");
        }
    }
}

#[test]
fn the_deepest_and_the_widest_filters_allowed_are_answered() {
    let app = TestApp::with(deckle::Builder::new(), &[("limits.nesting", "64")]);
    define(&app, "Item", FIELDS);
    app.admin().publish("/a", item(json!({})));
    app.admin().publish("/a", item(json!({"n": 1, "one": "/a"})));
    let wrap = |times, inner: String, around: fn(String) -> String| (0..times).fold(inner, |inner, _| around(inner));
    let through = |times, inner| wrap(times, inner, |inner| format!("{{one: {{asItem: {inner}}}}}"));
    let deep = wrap(52, "{n: {eq: 1}}".into(), |inner| format!("{{not: {inner}}}"));
    let wide = format!("{{and: [{}]}}", "{n: {gte: 1, ne: 2}}".repeat(26));
    for filter in [deep, wide] {
        assert_eq!(names(&app.anonymous(), &format!(r#"locale: "de-AT", where: {}"#, through(3, filter))), "a");
    }
    let too_far = format!("{{ items(where: {}) {{ totalCount }} }}", through(4, "{}".into()));
    assert_eq!(app.anonymous().code(&too_far), "LIMIT_EXCEEDED");
}

#[test]
fn references_that_multiply_are_stopped() {
    let app = site(FIELDS);
    app.admin().publish("/a", item(json!({})));
    app.admin().publish("/a", item(json!({"many": vec!["/a"; 400]})));
    let query = r#"{ page(path: "/a") { data { ... on Item { many { data { ... on Item { many { id } } } } } } } }"#;
    assert_eq!(app.anonymous().code(query), "LIMIT_EXCEEDED");
}
