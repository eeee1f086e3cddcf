use super::*;

#[tokio::test]
async fn a_service_error_keeps_its_code_path_and_location() {
    let (response, _) = run("{ number page { shut: closed } }", json!({})).await;
    let error = json!({
        "message": "Closed.",
        "locations": [{"line": 1, "column": 17}],
        "path": ["page", "shut"],
        "extensions": {"code": "FORBIDDEN"},
    });
    assert_eq!(response, json!({"data": {"number": 7, "page": null}, "errors": [error]}));
}

#[tokio::test]
async fn a_path_goes_on_through_a_list() {
    for (selection, path) in [
        ("children { id closed }", json!(["page", "children", 0, "closed"])),
        ("children { parent { closed } }", json!(["page", "children", 0, "parent", "closed"])),
        ("children { pages { nodes { closed } } }", json!(["page", "children", 0, "pages", "nodes"])),
    ] {
        let (response, _) = run(&format!("{{ page {{ {selection} }} }}"), json!({})).await;
        assert_eq!(response["errors"][0]["path"], path);
    }
}

#[tokio::test]
async fn internal_causes_and_panics_show_only_the_request_id() {
    for query in ["{ broken }", "{ broken(foreign: true) }", "{ number panics }"] {
        let (response, _) = run(query, json!({})).await;
        assert_eq!(response.get("data"), Some(&Json::Null));
        assert_eq!(response["errors"][0]["extensions"], json!({"code": "INTERNAL", "requestId": "r1"}));
        assert!(!response.to_string().contains(" text"), "{response}");
    }
}

#[tokio::test]
async fn an_argument_refused_while_running_is_named() {
    for (value, code, message) in [("\"this\"", "INVALID", "this will not do"), ("5", "BAD_REQUEST", "Picky")] {
        let (response, _) = run(&format!("{{ picky(word: {value}) }}"), json!({})).await;
        let details = &response["errors"][0]["extensions"];
        assert_eq!((&details["code"], &details["fields"][0]["field"]), (&json!(code), &json!("word")));
        assert!(details["fields"][0]["message"].as_str().unwrap().contains(message), "{response}");
    }
}

#[tokio::test]
async fn no_error_repeats_a_secret() {
    for (query, variables) in [
        (r#"{ picky(token: "hunter2") }"#, json!({})),
        (r#"{ picky(token: ["hunter2"]) }"#, json!({})),
        (r#"{ picky(token: "hunter2" }"#, json!({})),
        (r#"{ number(password: "hunter2") }"#, json!({})),
        ("query($p: Picky) { picky(token: $p) }", json!({"p": "hunter2"})),
        ("query($p: PageInput!) { describe(input: $p) }", json!({"p": {"and": {"newPassword": "hunter2"}}})),
        ("query($p: PageInput!) { describe(input: $p) }", json!({"p": [{"newPassword": "hunter2"}]})),
    ] {
        let (response, _) = run(query, variables).await;
        assert!(response["errors"].is_array() && !response.to_string().contains("hunter2"), "{response}");
    }
}
