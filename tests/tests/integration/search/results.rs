//! Filters, counts, paging, snippets and suggestions.

use deckle_tests::{TestApp, each};
use serde_json::{Value, json};

use super::{body, found, ranked, search, suggested};

#[test]
fn paging_gives_each_hit_once_in_rank_order_even_while_scores_shift() {
    let app = TestApp::new();
    for number in 0..23 {
        app.admin().publish(&format!("/{number}"), body(&format!("{} mill", "paper ".repeat(1 + number % 3))));
    }
    let whole = ranked(&app.anonymous(), "paper", "first: 100");
    let (mut paths, mut scores, mut after) = (Vec::new(), Vec::new(), Value::Null);
    for round in 0..5 {
        let fields = "totalCount nodes { url score } pageInfo { hasNextPage hasPreviousPage endCursor }";
        let part = search(&app.anonymous(), "paper", &format!("first: 5, after: {after}"), fields);
        let info = &part["pageInfo"];
        assert_eq!(
            json!([part["totalCount"], info["hasPreviousPage"], info["hasNextPage"]]),
            json!([23, round > 0, round < 4])
        );
        for hit in part["nodes"].as_array().unwrap() {
            paths.push(hit["url"].as_str().unwrap().to_owned());
            scores.extend(hit["score"].as_f64().filter(|_| round == 0));
        }
        after = info["endCursor"].clone();
        app.admin().publish(&format!("/other-{round}"), body("water wheel mill"));
    }
    assert_eq!(paths.join(" "), whole);
    assert!(scores.is_sorted_by(|a, b| a >= b));
    for arguments in
        [r#"after: "nonsense""#, "first: 101", "first: -1", r#"locale: "no such""#, r#"section: "/a/../b""#]
    {
        assert_eq!(
            app.anonymous().code(&format!(r#"{{ search(query: "a", {arguments}) {{ totalCount }} }}"#)),
            "INVALID"
        );
    }
}

#[test]
fn hits_are_filtered_and_counted_by_section_type_and_locale() {
    let app = TestApp::new();
    app.admin().section("/a/es", json!({"locale": "es"}));
    app.admin().section("/mx", json!({"locale": "es-MX"}));
    for path in ["/a/1", "/a/2", "/a/es/3", "/ab/4", "/mx/5"] {
        app.admin().publish(path, body("taco"));
    }
    let anyone = app.anonymous();
    assert_eq!(found(&anyone, "taco", r#"section: "/a""#), "/a/1 /a/2 /a/es/3");
    assert_eq!(found(&anyone, "taco", r#"section: "/none""#), "");
    assert_eq!(found(&anyone, "taco", r#"locale: "es""#), "/a/es/3 /mx/5");
    assert_eq!(found(&anyone, "taco", r#"locale: "es-AR""#), "/a/es/3");
    assert_eq!(found(&anyone, "taco", r#"type: "Page", locale: "en""#), "/a/1 /a/2 /ab/4");
    assert_eq!(found(&anyone, "taco", r#"type: "Video""#), "");
    assert_eq!(
        search(
            &anyone,
            "taco",
            r#"section: "/a", first: 1"#,
            "totalCount types { type count } sections { section { path } count }"
        ),
        json!({
            "totalCount": 3,
            "types": [{"type": "Page", "count": 3}],
            "sections": [{"section": {"path": "/a"}, "count": 2}, {"section": {"path": "/a/es"}, "count": 1}],
        })
    );
}

#[test]
fn snippets_are_escaped_and_mark_the_best_place() {
    let app = TestApp::new();
    let filler = "and so on ".repeat(30);
    app.admin()
        .publish("/a", body(&format!("<p>One fox. {filler}</p><p>Foxes &amp; <b>hounds</b> &lt;run&gt; {filler}</p>")));
    app.admin().publish("/b", json!({"title": "<Flax> & \"hemp\""}));
    app.admin()
        .publish("/c", json!({"description": "Of nettles", "contents": [{"name": "body", "source": "東京都の和紙"}]}));
    let snippet = |query| search(&app.anonymous(), query, "", "nodes { snippet }")["nodes"][0]["snippet"].take();
    assert_eq!(
        snippet("the fox hound"),
        format!(
            "…so on {}<mark>Foxes</mark> &amp; <mark>hounds</mark> &lt;run&gt; {}and so on…",
            "and so on ".repeat(4),
            "and so on ".repeat(12)
        )
    );
    assert_eq!(snippet("flxa"), "&lt;<mark>Flax</mark>&gt; &amp; &quot;hemp&quot;");
    assert_eq!(snippet("nett*"), "Of <mark>nettles</mark>");
    assert_eq!(snippet("東京都"), "<mark>東京都</mark>の和紙");
}

#[test]
fn suggestions_complete_the_last_word_within_the_earlier_ones() {
    let app = TestApp::new();
    for (path, text) in [("/s/a", "paper press there"), ("/s/b", "paper pâté"), ("/c", "pattern paper theory 東京")]
    {
        app.admin().publish(path, body(text));
    }
    let anyone = app.anonymous();
    assert_eq!(suggested(&anyone, "PA", ""), json!(["paper 3", "pâté 1", "pattern 1"]));
    assert_eq!(suggested(&anyone, "pa", "first: 1"), json!(["paper 3"]));
    assert_eq!(suggested(&anyone, "pat", r#"section: "/s""#), json!(["pâté 1"]));
    assert_eq!(suggested(&anyone, "The Presses pa", ""), json!(["The Presses paper 1"]));
    assert_eq!(suggested(&anyone, "the", ""), json!(["theory 1"]));
    assert_eq!(suggested(&anyone, "東", ""), json!(["東 1", "東京 1"]));
    assert_eq!(suggested(&anyone, " ", ""), json!([]));
}

#[test]
fn five_hits_cost_as_many_statements_as_forty() {
    let app = TestApp::new();
    (0..40).for_each(|number| drop(app.admin().publish(&format!("/{}/{number}", number % 4), body("paper"))));
    let fields =
        "totalCount nodes { snippet page { title author { name } section { path } content(name: \"body\") { html } } }";
    let ask = |first: usize| {
        let hits = search(&app.anonymous(), "paper", &format!("first: {first}"), fields);
        assert_eq!(each(&hits["nodes"], "snippet"), json!(vec!["<mark>paper</mark>"; first]));
    };
    ask(1);
    assert_eq!(app.statements(|| ask(5)).len(), app.statements(|| ask(40)).len());
}
