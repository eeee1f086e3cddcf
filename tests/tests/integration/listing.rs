use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

const ORDERS: [&str; 7] =
    ["POSITION", "PATH", "TITLE_ASC", "TITLE_DESC", "PUBLISHED_AT_ASC", "PUBLISHED_AT_DESC", "UPDATED_AT_DESC"];

fn list(caller: &Caller, arguments: &str) -> Value {
    let fields =
        "totalCount nodes { name } edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }";
    caller.field(&format!("pages({arguments}) {{ {fields} }}"))
}

/// The names in the whole list, fetched `size` at a time.
fn walk(caller: &Caller, arguments: &str, size: usize, forwards: bool) -> Value {
    let [count, from, cursor, more] = if forwards {
        ["first", "after", "endCursor", "hasNextPage"]
    } else {
        ["last", "before", "startCursor", "hasPreviousPage"]
    };
    let (mut names, mut at) = (Vec::new(), Value::Null);
    for _ in 0..30 {
        let part = list(caller, &format!("{arguments}, {count}: {size}, {from}: {at}"));
        let place = if forwards { names.len() } else { 0 };
        names.splice(place..place, part["nodes"].as_array().unwrap().iter().map(|node| node["name"].clone()));
        if part["pageInfo"][more] == false {
            return names.into();
        }
        at = part["pageInfo"][cursor].clone();
    }
    panic!("the list does not end: {names:?}");
}

#[test]
fn paging_through_equal_values_gives_each_page_once() {
    let app = TestApp::new();
    let names: Vec<_> = (0..23).map(|n| format!("{n:02}")).collect();
    for name in &names {
        app.admin().publish(&format!("/{name}"), json!({"title": "Same", "position": 1}));
    }
    for order in ORDERS {
        let expected: Value =
            if order.ends_with("DESC") { names.iter().rev().cloned().collect() } else { json!(names) };
        for (stage, forwards) in [("PUBLISHED", true), ("PUBLISHED", false), ("DRAFT", true), ("DRAFT", false)] {
            assert_eq!(
                walk(&app.admin(), &format!("orderBy: {order}, stage: {stage}"), 8, forwards),
                expected,
                "{order}"
            );
        }
    }
    assert_eq!(each(&list(&app.anonymous(), "skip: 0")["nodes"], "name"), json!(names[..20]));
}

#[test]
fn each_order_sorts_as_it_is_described() {
    let app = TestApp::new();
    for (path, title, position, year) in [
        ("/c", "apple", Some(10), Some(2001)),
        ("/é", "Zebra", Some(-1), Some(1960)),
        ("/a", "Äpfel", None, Some(2020)),
        ("/B", "😀", Some(2), None),
        ("/a-z", "Banana", None, Some(2010)),
    ] {
        let date = year.map(|year| format!("{year}-01-01T00:00:00Z"));
        app.admin().draft(path, json!({"title": title, "position": position, "publishedAt": date}));
        app.advance_seconds(1);
    }
    app.admin().draft("/é", json!({"description": "revised"}));
    let expected =
        ["é B c a a-z", "a a-z B c é", "a c a-z é B", "B é a-z c a", "é c a-z a B", "B a a-z c é", "é a-z B a c"];
    for (order, names) in ORDERS.into_iter().zip(expected) {
        for forwards in [true, false] {
            let found = walk(&app.admin(), &format!("orderBy: {order}, stage: DRAFT"), 2, forwards);
            assert_eq!(found, names.split(' ').collect::<Value>(), "{order}");
        }
    }
}

#[test]
fn a_draft_has_no_bearing_on_what_readers_sort_and_filter_by() {
    let app = TestApp::new();
    app.admin().publish_all(&["/a", "/b"]);
    app.advance_seconds(1);
    app.admin().draft("/a", json!({"title": "z", "tags": ["new"]}));
    for (arguments, live, draft) in [
        ("orderBy: TITLE_ASC", &["/a", "/b"][..], &["/b", "/a"][..]),
        ("orderBy: UPDATED_AT_DESC", &["/b", "/a"], &["/a", "/b"]),
        (r#"where: {or: [{tag: "new"}, {title: {eq: "z"}}]}"#, &[], &["/a"]),
    ] {
        assert_eq!(app.anonymous().paths(arguments), live);
        assert_eq!(app.admin().paths(&format!("{arguments}, stage: DRAFT")), draft);
    }
}

#[test]
fn a_part_is_filled_with_readable_pages_and_only_those_are_counted() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/closed", json!({"access": "EDITORS"}));
    for n in 10..22 {
        admin.publish(&format!("/{n}"), json!({}));
        match n % 4 {
            0 => admin.draft(&format!("/{n}-draft"), json!({})),
            1 => admin.publish(&format!("/{n}-members"), json!({"access": "MEMBERS"})),
            2 => admin.publish(&format!("/{n}-editors"), json!({"access": "EDITORS"})),
            _ => admin.publish(&format!("/closed/{n}"), json!({})),
        };
    }
    let part = list(&app.anonymous(), "first: 10");
    assert_eq!(each(&part["nodes"], "name"), (10..20).map(|n| n.to_string()).collect::<Value>());
    let total = |caller: &Caller| list(caller, "first: 10")["totalCount"].clone();
    assert_eq!([&app.anonymous(), &app.member("mia", "/"), &admin].map(total), [12, 15, 21]);
    assert_eq!(
        app.anonymous().section_at("/", "pages(first: 10) { totalCount }"),
        json!({"pages": {"totalCount": 12}})
    );
    assert_eq!(list(&app.anonymous(), "stage: DRAFT")["totalCount"], 0);
}

#[test]
fn skip_and_cursors_choose_a_part_and_say_what_lies_around_it() {
    let app = TestApp::new();
    app.admin().publish_all(&["/a", "/b", "/c", "/d", "/e"]);
    let cursors = each(&list(&app.anonymous(), "first: 5")["edges"], "cursor");
    for (arguments, names, previous, next) in [
        ("first: 5", "abcde", false, false),
        ("first: 0", "", false, true),
        ("first: 2, skip: 2", "cd", true, true),
        ("skip: 4", "e", true, false),
        ("skip: 2147483647", "", true, false),
        ("last: 2", "de", true, false),
        ("last: 2, skip: 1", "cd", true, true),
        (&format!("after: {}, skip: 1", cursors[1]), "de", true, false),
        (&format!("after: {}, before: {}", cursors[0], cursors[3]), "bc", true, true),
    ] {
        let part = list(&app.anonymous(), arguments);
        let info = &part["pageInfo"];
        assert_eq!(
            json!([each(&part["nodes"], "name"), info["hasPreviousPage"], info["hasNextPage"], part["totalCount"]]),
            json!([names.chars().collect::<Vec<_>>(), previous, next, 5]),
            "{arguments}"
        );
    }
}

#[test]
fn a_cursor_keeps_its_place_when_pages_come_and_go() {
    let app = TestApp::new();
    app.admin().publish_all(&["/b", "/c", "/d"]);
    let cursor = list(&app.anonymous(), "first: 2")["pageInfo"]["endCursor"].take();
    app.admin().act(r#"trashPage(page: "/c")"#);
    app.admin().publish_all(&["/a", "/a2"]);
    assert_eq!(app.anonymous().paths(&format!("after: {cursor}")), ["/d"]);
}

#[test]
fn bad_sizes_and_cursors_are_named() {
    let app = TestApp::new();
    app.admin().publish("/a", json!({}));
    let by_title = list(&app.anonymous(), "orderBy: TITLE_ASC")["pageInfo"]["endCursor"].take();
    for (arguments, fields) in [
        ("first: 101", &["first"][..]),
        ("last: -1, skip: -1", &["last", "skip"]),
        ("first: 1, last: 1", &["last"]),
        (r#"after: "", before: "😀""#, &["after", "before"]),
        (&format!("orderBy: TITLE_DESC, after: {by_title}"), &["after"]),
        // ["path",[1]] and ["path",["\u0000"]]
        (r#"after: "WyJwYXRoIixbMV1d", before: "WyJwYXRoIixbIlx1MDAwMCJdXQ""#, &["after", "before"]),
    ] {
        let answer = app.anonymous().ask(&format!("{{ pages({arguments}) {{ __typename }} }}"));
        assert_eq!(answer.invalid_fields(), fields);
    }
}
