use super::*;

#[tokio::test]
async fn include_and_skip_honour_defaults() {
    let query = "query($yes: Boolean = true, $no: Boolean = false) {
        a: number @include(if: $yes) b: number @skip(if: $yes) ... @include(if: $no) { c: number }
        ...F @skip(if: $no) e: number @include(if: true) @skip(if: true) __typename @include(if: $yes) }
        fragment F on Query { d: number }";
    assert_eq!(data(query, json!({})).await, json!({"a": 7, "d": 7, "__typename": "Query"}));
    assert_eq!(data(query, json!({"yes": false, "no": true})).await, json!({"b": 7, "c": 7}));
}

#[tokio::test]
async fn a_repeated_field_runs_once() {
    let query = "mutation { save { title } ...F save { title parent { id } } save @skip(if: true) { closed } }
        fragment F on Mutation { save { id parent { up: id } } }";
    let (response, log) = run(query, json!({})).await;
    assert_eq!(response.to_string(), r#"{"data":{"save":{"title":"Title","id":0,"parent":{"up":1,"id":1}}}}"#);
    assert_eq!(log, ["save", "title"]);
}

#[tokio::test]
async fn fields_merge_and_keep_their_order_for_each_type() {
    let query = "{ slow hits { ... on Page { title } ... on Node { id } ... on Section { name id } __typename ...P }
        nodes { ... on Author { name } id ... on Hit { ... on Page { id } } } }
        fragment P on Page { title id ... on Hit { kind: __typename } }";
    let (response, log) = run(query, json!({})).await;
    let expected = json!({"data": {
        "slow": true,
        "hits": [
            {"title": "Title", "id": 0, "__typename": "Page", "kind": "Page"},
            {"name": "docs", "id": 1, "__typename": "Section"},
            {"id": 9, "__typename": "Author"},
        ],
        "nodes": [{"id": 0}, {"name": "writer", "id": 9}],
    }});
    assert_eq!(response.to_string(), expected.to_string());
    assert_eq!(log, ["title"]);
}

#[tokio::test]
async fn one_key_may_name_different_fields_of_different_types() {
    let query = "{ nodes { ... on Page { label: title } ... on Author { label: name } } }";
    assert_eq!(data(query, json!({})).await, json!({"nodes": [{"label": "Title"}, {"label": "writer"}]}));
}

#[test]
fn conflicting_fields_are_refused() {
    for (query, message) in [
        ("{ a: number a: broken }", "names both \"number\" and \"broken\""),
        ("{ number(n: 1) ... on Query { number(n: 2) } }", "different arguments"),
        ("{ number(n: 1) number @skip(if: true) }", "different arguments"),
        ("{ page { a: id } page { a: closed } }", "names both"),
        ("{ nodes { id ... on Page { id: closed } } }", "names both"),
        ("{ hits { ... on Page { a: id } ... on Section { a: name } } }", "both the types Int! and String!"),
    ] {
        assert_bad_request(query, message);
    }
}

#[test]
fn invalid_queries_are_refused_with_the_reason() {
    for (query, message) in [
        ("", "Syntax error: expected"),
        ("{ number", "Syntax error: expected"),
        ("{ number(n: 1e999) }", "Syntax error: invalid number"),
        ("{ number } { slow }", "must be the only one"),
        ("query A { number } query A { slow }", "operation A is defined twice"),
        ("subscription { number }", "no subscriptions"),
        ("{ page { titel } }", "Type \"Page\" has no field \"titel\" (did you mean \"title\"?)."),
        ("{ hits { id } }", "no field \"id\""),
        ("mutation { __schema { description } }", "no field \"__schema\""),
        ("{ page }", "needs a selection"),
        ("{ number { id } }", "takes no selection"),
        ("{ number(count: 1) }", "count: not an argument of number"),
        ("{ number(n: 1, n: 1) }", "n: given twice"),
        ("{ describe }", "input: a value of type PageInput! is required"),
        ("{ number @skip }", "if: a value of type Boolean! is required"),
        ("{ number @skip(if: true) @skip(if: true) }", "@skip is given twice"),
        ("{ number @deprecated }", "not @deprecated"),
        ("query @skip(if: true) { number }", "takes no directive"),
        ("{ ...F }", "\"F\" is not defined"),
        ("{ number } fragment F on Query { ...F }", "\"F\" is never used"),
        ("{ ...F } fragment F on Query { ...G } fragment G on Query { ...F }", "\"F\" spreads itself"),
        ("{ ... on Stage { id } }", "no object, interface or union called \"Stage\""),
        ("{ page { ... on Section { id } } }", "can never apply"),
        ("{ page { ...F parent { ...F } } } fragment F on Page { nothing }", "no field \"nothing\""),
    ] {
        assert_bad_request(query, message);
    }
}

#[tokio::test]
async fn mutations_run_in_order() {
    let (response, log) = run(r#"mutation { b: note(text: "1", yields: 3) a: note(text: "2") }"#, json!({})).await;
    assert_eq!(response.to_string(), r#"{"data":{"b":"1","a":"2"}}"#);
    assert_eq!(log, ["1", "2"]);
}

#[tokio::test]
async fn mutations_stop_at_the_first_error() {
    for (failing, code) in [("clash", "CONFLICT"), ("save { closed }", "FORBIDDEN")] {
        let query = format!(r#"mutation {{ a: note(text: "before") {failing} b: note(text: "after") }}"#);
        let (response, log) = run(&query, json!({})).await;
        assert_eq!(response.get("data"), Some(&Json::Null));
        assert_eq!(response["errors"][0]["extensions"]["code"], code);
        assert!(log.contains(&"before".into()) && !log.contains(&"after".into()), "{log:?}");
    }
}
