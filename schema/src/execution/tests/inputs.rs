use super::*;

#[track_caller]
fn assert_faults(query: &str, variables: Json, code: Code, fields: &[&str]) {
    let error = refusal(query, variables);
    let named: Vec<_> = error.extensions.fields.iter().map(|fault| fault.field.as_str()).collect();
    assert_eq!((error.extensions.code, &named[..]), (code, fields), "{query}: {}", error.message);
}

#[tokio::test]
async fn a_missing_required_variable_is_refused() {
    let (response, _) = run("query($count: Int!) { number(n: $count) }", json!({})).await;
    let message = "the variable $count of type Int! is required";
    let expected = json!({"errors": [{
        "message": format!("n: {message}"),
        "locations": [{"line": 1, "column": 7}],
        "extensions": {"code": "BAD_REQUEST", "fields": [{"field": "n", "message": message}]},
    }]});
    assert_eq!(response, expected);
}

#[tokio::test]
async fn an_omitted_variable_falls_back_to_defaults_and_is_never_null() {
    assert_eq!(data("query($n: Int) { number(n: $n) }", json!({})).await["number"], 7);
    assert_eq!(data("query($n: Int = 3) { number(n: $n) }", json!({})).await["number"], 3);
    let query = "query($t: String, $s: Stage) { describe(input: {title: $t, stage: $s}) }";
    assert_eq!(data(query, json!({})).await["describe"], "Undefined Live None");
    assert_eq!(data(query, json!({"t": null, "s": "DRAFT"})).await["describe"], "Null Draft None");
    assert_faults(query, json!({"s": null}), Code::BadRequest, &["input.stage"]);
}

#[tokio::test]
async fn values_are_coerced_alike_as_literals_and_as_variables() {
    let expected = json!({"echo": ["4", 2.0, ["one"], {"a": [1, null]}], "number": i32::MIN});
    let literals = r#"{ echo(id: 4, ratio: 2, tags: "one", json: {a: [1, null]}) number(n: -2147483648) }"#;
    assert_eq!(data(literals, json!({})).await, expected);
    let query = "query($i: ID, $r: Float, $t: [String!]!, $j: JSON, $n: Int) {
        echo(id: $i, ratio: $r, tags: $t, json: $j) number(n: $n) }";
    let variables = json!({"i": 4, "r": 2, "t": "one", "j": {"a": [1, null]}, "n": -2147483648.0, "extra": 1});
    assert_eq!(data(query, variables).await, expected);
}

#[tokio::test]
async fn json_literals_take_variables() {
    let query = "query($a: Int, $b: String) { echo(json: {a: $a, b: $b, list: [$a, $b], word: plain}) }";
    assert_eq!(data(query, json!({"a": 1})).await["echo"][3], json!({"a": 1, "list": [1, null], "word": "plain"}));
}

#[test]
fn wrong_shapes_name_every_field() {
    let query = "query($page: PageInput!) { describe(input: $page) }";
    let page = json!({"title": 1, "stage": "GONE", "contents": [{"name": null}, {}, 5], "titel": ""});
    let fields = "title stage contents.0.name contents.1.name contents.2 titel".split(' ');
    let fields: Vec<_> = fields.map(|field| format!("input.{field}")).collect();
    let fields: Vec<_> = fields.iter().map(String::as_str).collect();
    assert_faults(query, json!({"page": page}), Code::BadRequest, &fields);
    let literal = r#"{ describe(input: {title: 1, stage: "LIVE", contents: [{name: null}, {}, 5], titel: ""}) }"#;
    assert_faults(literal, json!({}), Code::BadRequest, &fields);
    assert_faults(query, json!({"page": "text"}), Code::BadRequest, &["input"]);
}

#[test]
fn an_int_has_32_bits_and_no_fraction() {
    for number in [json!(2147483648_i64), json!(-2147483649_i64), json!(1.5), json!(1e300), json!("1")] {
        assert_faults(&format!("{{ number(n: {number}) }}"), json!({}), Code::BadRequest, &["n"]);
        assert_faults("query($v: Int) { number(n: $v) }", json!({"v": number}), Code::BadRequest, &["n"]);
    }
    assert_faults("{ number(n: 1.0) echo(id: 1.5) }", json!({}), Code::BadRequest, &["n", "id"]);
}

#[test]
fn a_value_that_a_scalar_refuses_is_invalid() {
    let query = r#"query($y: Year) { describe(input: {contents: [{name: "a", year: $y}]}) }"#;
    let field = ["input.contents.0.year"];
    assert_faults(query, json!({"y": "soon"}), Code::Invalid, &field);
    assert_faults(query, json!({"y": {}}), Code::BadRequest, &field);
    assert_faults(r#"{ describe(input: {contents: [{name: "a", year: "soon"}]}) }"#, json!({}), Code::Invalid, &field);
}

#[tokio::test]
async fn a_one_of_input_takes_exactly_one_value() {
    assert_eq!(data("{ find(by: {id: 3}) }", json!({})).await["find"], "3");
    assert_faults(r#"{ find(by: {id: 3, path: "/"}) }"#, json!({}), Code::BadRequest, &["by"]);
    assert_faults("{ find(by: {id: null}) }", json!({}), Code::BadRequest, &["by.id"]);
    assert_bad_request("query($i: Int) { find(by: {id: $i}) }", "by.id takes Int!");
}

#[test]
fn variables_must_be_defined_used_and_of_a_fitting_type() {
    for (query, message) in [
        ("{ number(n: $n) }", "$n is not defined"),
        ("{ echo(json: {a: [$n]}) }", "$n is not defined"),
        ("query($n: Int) { number }", "$n is never used"),
        ("query($n: Int, $n: Int) { number(n: $n) }", "$n is defined twice"),
        ("query($n: [Nothing] = [1]) { echo(json: {a: $n}) }", "not an input type"),
        ("query($n: Page) { echo(json: {a: $n}) }", "not an input type"),
        ("query($n: String) { number(n: $n) }", "has the type String, but n takes Int!"),
        ("query($t: String) { echo(tags: $t) }", "tags takes [String!]"),
        ("query($t: [String]) { echo(tags: $t) }", "tags takes [String!]"),
        ("query($t: String) { echo(tags: [$t]) }", "tags.0 takes String!"),
        ("query($b: Boolean) { number @skip(if: $b) }", "if takes Boolean!"),
        ("query($n: Int = \"1\") { number(n: $n) }", "n: expected Int, found a string"),
    ] {
        assert_bad_request(query, message);
    }
}

#[tokio::test]
async fn a_block_string_may_escape_its_quotes() {
    let query = r#"{ echo(tags: ["""
        def é():
            \"""C:\new\"""
    """, """plain""", "\\\"\"\""]) }"#;
    let expected = ["def é():\n    \"\"\"C:\\new\"\"\"", "plain", "\\\"\"\""];
    assert_eq!(data(query, json!({})).await["echo"][2], json!(expected));
    assert_eq!(refusal(&query.replace(") }", ") nothing }"), json!({})).locations[0].line, 4);
}
