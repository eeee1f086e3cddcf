//! Counts by year, month and tag, and the filters that list what they count.

use deckle_tests::{Caller, TestApp};
use serde_json::{Value, json};

fn blog() -> TestApp {
    let app = TestApp::new();
    for (path, date, tags) in [
        ("/blog/moon", "1969-12-31T23:59:59Z", json!(["Space"])),
        ("/blog/eve", "2023-12-31T23:59:59.999Z", json!(["Äpfel", "space"])),
        ("/blog/new", "2024-01-01T00:00:00Z", json!(["äpfel", "SPACE"])),
        ("/blog/leap", "2024-03-01T00:30:00+01:00", json!(["apfel"])),
        ("/news/other", "2024-01-15T00:00:00Z", json!([])),
    ] {
        app.admin().publish(path, json!({"publishedAt": date, "tags": tags}));
    }
    app
}

/// As `2024-1:2` and `tag:2`.
fn counts(caller: &Caller, arguments: &str) -> String {
    let archive =
        caller.field(&format!("pageArchive{arguments} {{ months {{ year month count }} tags {{ tag count }} }}"));
    let all = |name: &str| archive[name].as_array().unwrap().clone().into_iter();
    let months = all("months").map(|it| format!("{}-{}:{}", it["year"], it["month"], it["count"]));
    let tags = all("tags").map(|it| format!("{}:{}", it["tag"].as_str().unwrap(), it["count"]));
    months.chain(tags).collect::<Vec<_>>().join(" ")
}

#[test]
fn pages_are_counted_by_year_month_and_tag() {
    let app = blog();
    let anyone = app.anonymous();
    assert_eq!(counts(&anyone, ""), "2024-2:1 2024-1:2 2023-12:1 1969-12:1 Space:3 Äpfel:2 apfel:1");
    assert_eq!(
        counts(&anyone, r#"(where: {under: "/blog", year: 2024})"#),
        "2024-2:1 2024-1:1 apfel:1 SPACE:1 äpfel:1"
    );
    assert_eq!(counts(&anyone, r#"(where: {tag: "ÄPFEL"})"#), "2024-1:1 2023-12:1 space:2 Äpfel:2");
    assert_eq!(counts(&anyone, r#"(where: {under: "/nowhere"})"#), "");
    assert_eq!(
        anyone.field("pageArchive { years { year count months { month } } tags(first: 1, skip: 1) { tag } }"),
        json!({
            "years": [
                {"year": 2024, "count": 3, "months": [{"month": 2}, {"month": 1}]},
                {"year": 2023, "count": 1, "months": [{"month": 12}]},
                {"year": 1969, "count": 1, "months": [{"month": 12}]},
            ],
            "tags": [{"tag": "Äpfel"}],
        })
    );
}

#[test]
fn each_count_is_the_length_of_the_list_with_that_filter() {
    let app = blog();
    let anyone = app.anonymous();
    let archive = anyone.field("pageArchive { years { year count } months { year month count } tags { tag count } }");
    for group in ["years", "months", "tags"].iter().flat_map(|name| archive[name].as_array().unwrap()) {
        let mut filter = group.as_object().unwrap().clone();
        let count = filter.remove("count").unwrap();
        let listed = anyone.send("query($f: PageFilter) { pages(where: $f) { totalCount } }", json!({"f": filter}));
        assert_eq!(listed.data()["pages"]["totalCount"], count, "{group}");
    }
    assert_eq!(anyone.paths("where: {not: {year: 2024}}"), ["/blog/eve", "/blog/moon"]);
}

#[test]
fn only_what_the_caller_may_read_at_the_stage_is_counted() {
    let app = TestApp::new();
    let (admin, dated) = (app.admin(), |tag: &str| json!({"publishedAt": "2020-05-05T00:00:00Z", "tags": [tag]}));
    admin.publish("/a/closed", json!({"publishedAt": "2019-01-01T00:00:00Z", "tags": ["LIVE"], "access": "EDITORS"}));
    admin.publish("/a/live", dated("live"));
    admin.draft("/a/live", dated("newer"));
    admin.draft("/a/undated", json!({"tags": ["undated"]}));
    admin.draft("/b/draft", dated("elsewhere"));
    admin.publish("/b/gone", dated("gone"));
    admin.act(r#"trashPage(page: "/b/gone")"#);
    admin.publish("/b/template", json!({"kind": "TEMPLATE", "tags": ["template"]}));

    assert_eq!(counts(&app.anonymous(), ""), "2020-5:1 live:1");
    assert_eq!(counts(&app.anonymous(), "(stage: DRAFT)"), "");
    let editor = app.editor("reader", "/a", "READ");
    assert_eq!(counts(&editor, ""), "2020-5:1 2019-1:1 LIVE:2");
    assert_eq!(counts(&editor, "(stage: DRAFT)"), "2020-5:1 2019-1:1 LIVE:1 newer:1 undated:1");
}

#[test]
fn under_a_locale_a_page_and_its_translations_count_once() {
    let app = TestApp::new();
    app.admin().publish("/a", json!({"tags": ["one"]}));
    app.admin().publish("/b", json!({"tags": ["eins"], "locale": "de", "translationOf": "/a"}));
    assert_eq!(counts(&app.anonymous(), ""), "2030-1:2 eins:1 one:1");
    assert_eq!(counts(&app.anonymous(), r#"(locale: "de")"#), "2030-1:1 eins:1");
}

#[test]
fn a_date_or_a_size_out_of_range_is_refused() {
    let app = TestApp::new();
    let ask = |query: &str| app.anonymous().send(query, Value::Null);
    let answer = ask("{ pages(where: {year: 10000, month: 13, not: {month: 1}}) { totalCount } }");
    assert_eq!(answer.invalid_fields(), ["where.month", "where.not.month", "where.year"]);
    assert_eq!(ask("{ pageArchive { tags(first: 1001, skip: -1) { tag } } }").invalid_fields(), ["first", "skip"]);
}
