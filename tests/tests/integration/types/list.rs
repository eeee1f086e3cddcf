//! Typed filters, orders and paging.

use super::*;

#[test]
fn filters_treat_missing_values_and_special_characters_plainly() {
    let app = TestApp::new();
    define_group(&app, "Size", r#"{name: "width", type: FLOAT}"#);
    define(
        &app,
        "Item",
        r#"{name: "n", type: INT} {name: "text", type: STRING} {name: "words", type: STRING, list: true}
        {name: "pick", type: ENUM, options: ["Z", "A"]} {name: "flag", type: BOOLEAN} {name: "time", type: DATE_TIME}
        {name: "size", type: GROUP, groups: ["Size"]}"#,
    );
    let (admin, anyone) = (app.admin(), app.anonymous());
    admin.publish("/a", item(json!({})));
    admin.publish("/b", item(json!({"n": 1, "text": "Äpfel 100%", "words": ["x", "y"], "pick": "A", "flag": false, "size": {"width": -1.5}})));
    admin.publish("/s/c", item(json!({"n": 1, "text": "banana", "words": ["y"], "pick": "Z", "time": "1960-01-01T00:00:00Z", "size": {"width": -0.0}})));
    admin.draft("/draft", item(json!({"n": 1})));
    admin.publish("/closed", json!({"type": "Item", "access": "EDITORS"}));
    admin.publish("/template", json!({"type": "Item", "kind": "TEMPLATE"}));
    admin.publish("/untyped", json!({}));
    for (filter, expected) in [
        ("n: {ne: 1}", "a"),
        ("not: {n: {eq: 1}}", "a"),
        ("n: {eq: null}", "a b c"),
        ("n: {in: []}", ""),
        ("n: {in: [0, 1]}", "b c"),
        ("n: {gt: 0}", "b c"),
        ("n: {gte: 1, lt: 1}", ""),
        ("n: {isNull: true}", "a"),
        (r#"text: {eq: "Banana"}"#, ""),
        (r#"text: {ne: "Banana"}"#, "a b c"),
        (r#"text: {contains: "0%"}"#, "b"),
        (r#"text: {contains: "_"}"#, ""),
        (r#"text: {startsWith: "äPFEL "}"#, "b"),
        (r#"text: {startsWith: "apfel"}"#, ""),
        (r#"words: {in: ["x", "y"]}"#, "b c"),
        (r#"words: {ne: "x"}"#, "a c"),
        ("words: {isNull: true}", "a"),
        ("pick: {eq: Z}", "c"),
        ("flag: {eq: false}", "b"),
        (r#"time: {lt: "1970-01-01T00:00:00Z"}"#, "c"),
        ("size: {width: {lt: 0}}", "b"),
        ("size: {width: {eq: 0}}", "c"),
        ("size: {width: {isNull: true}}", "a"),
        (r#"page: {under: "/s"}"#, "c"),
        ("or: [{pick: {eq: Z}}, {n: {isNull: true}}]", "a c"),
        ("and: [{n: {eq: 1}}, {not: {pick: {eq: Z}}}]", "b"),
        ("or: []", ""),
    ] {
        assert_eq!(names(&anyone, &format!("where: {{{filter}}}")), expected, "{filter}");
        let ordered = names(&anyone, &format!("where: {{{filter}}}, orderBy: n_ASC"));
        let mut found: Vec<_> = ordered.split(' ').collect();
        found.sort_unstable();
        assert_eq!(found.join(" "), expected, "{filter}");
    }
    for (order, expected) in
        [("text_ASC", "b c a"), ("pick_ASC", "c b a"), ("size__width_DESC", "a c b"), ("TITLE_DESC", "c b a")]
    {
        assert_eq!(names(&anyone, &format!("orderBy: {order}")), expected, "{order}");
    }
    let bad = anyone.ask(r#"{ items(where: {text: {eq: "\u0000"}, page: {type: "None"}}) { totalCount } }"#);
    assert_eq!(bad.code(), "INVALID");
    let many = "{n: {eq: 1}}".repeat(100);
    assert_eq!(anyone.code(&format!("{{ items(where: {{or: [{many}]}}) {{ totalCount }} }}")), "LIMIT_EXCEEDED");
}

#[test]
fn paging_gives_each_page_once_through_ties_and_missing_values_both_ways() {
    let app = site(r#"{name: "n", type: INT} {name: "other", type: INT}"#);
    publish_many(&app, (0..23).map(|n| (format!("/p{n}"), item(json!({"n": (n % 3 > 0).then_some(n % 2)})))));
    let anyone = app.anonymous();
    for order in ["n_ASC", "n_DESC", "TITLE_ASC"] {
        for (size, from, end, more) in
            [("first", "after", "endCursor", "hasNextPage"), ("last", "before", "startCursor", "hasPreviousPage")]
        {
            let (mut parts, mut cursor) = (Vec::new(), Value::Null);
            while parts.len() < 3 {
                let part = anyone.field(&format!(
                    "items(orderBy: {order}, {size}: 8, {from}: {cursor}) {{
                    totalCount edges {{ node {{ page {{ name }} }} }} pageInfo {{ {end} {more} }} }}"
                ));
                let edges = part["edges"].as_array().unwrap().iter();
                parts.push(
                    edges.map(|edge| edge["node"]["page"]["name"].as_str().unwrap()).collect::<Vec<_>>().join(" "),
                );
                assert_eq!((&part["totalCount"], &part["pageInfo"][more]), (&json!(23), &json!(parts.len() < 3)));
                cursor = part["pageInfo"][end].clone();
            }
            if size == "last" {
                parts.reverse();
            }
            assert_eq!(parts.join(" "), names(&anyone, &format!("orderBy: {order}")));
            let foreign = anyone.ask(&format!("{{ items(orderBy: other_ASC, after: {cursor}) {{ totalCount }} }}"));
            assert_eq!(foreign.invalid_fields(), ["after"]);
        }
    }
}

/// SQLite plans without statistics, so its plan for three pages is its plan for a million.
#[test]
fn on_sqlite_a_list_looks_up_each_page_its_values_and_its_targets() {
    let app = site(r#"{name: "n", type: INT} {name: "m", type: INT} {name: "many", type: REFERENCE, list: true}"#);
    let Some(file) = app.database.url().strip_prefix("sqlite:") else { return };
    publish_many(&app, (0..40).map(|n| (format!("/t{n}"), json!({}))));
    let targets: Vec<_> = (0..40).map(|n| format!("/t{n}")).collect();
    app.admin().publish("/a", item(json!({"n": 1, "m": 1, "many": targets})));
    let list = "items(where: {n: {gt: 0, lt: 5}, m: {isNull: false, ne: 2}, many: {isNull: false}}, orderBy: n_ASC) { nodes { many { id } } }";
    let statements = app.statements(|| app.anonymous().field(list));
    let (db, mut steps) = (rusqlite::Connection::open(file).unwrap(), Vec::<String>::new());
    for sql in statements.iter().filter(|sql| sql.contains(r#""pages""#)) {
        let mut plan = db.prepare(&format!("EXPLAIN QUERY PLAN {sql}")).unwrap();
        steps.extend(plan.raw_query().mapped(|row| row.get(3)).map(Result::<String, _>::unwrap));
    }
    let reading = |part: &str| steps.iter().filter(|step| step.contains(part)).collect::<Vec<_>>();
    assert!(reading(" pages ").iter().all(|step| step.contains("PRIMARY KEY")), "{steps:#?}");
    assert_eq!((reading(" pages ").len(), reading("field_values_order").len()), (3, 1), "{steps:#?}");
}

/// A list is planned in one way for up to 1000 candidates, and in another for more.
#[test]
fn large_lists_agree_with_the_data_whichever_way_they_are_planned() {
    let app = site(r#"{name: "n", type: INT} {name: "common", type: BOOLEAN}"#);
    let page = |n: i32| (format!("/p{n:04}"), item(json!({"n": -n, "common": n % 100 != 1})));
    for pages in [0..550, 550..1100] {
        publish_many(&app, pages.map(page));
    }
    for (arguments, total, expected) in [
        ("where: {common: {eq: true}}, orderBy: n_DESC", 1089, [0, -2]),
        ("where: {common: {eq: true}, n: {lt: -99}}, orderBy: n_DESC", 990, [-100, -102]),
        ("where: {common: {eq: false}}, orderBy: n_ASC", 11, [-1001, -901]),
        ("where: {common: {eq: true}}, orderBy: PATH, skip: 1", 1089, [-2, -3]),
    ] {
        let list = app.anonymous().field(&format!("items({arguments}, first: 2) {{ totalCount nodes {{ n }} }}"));
        assert_eq!(list, json!({"totalCount": total, "nodes": expected.map(|n| json!({"n": n}))}), "{arguments}");
    }
}
