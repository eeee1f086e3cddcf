use deckle_tests::TestApp;
use serde_json::json;

/// Checks what each filter matches, and that `not` matches exactly the rest.
#[track_caller]
fn check(app: &TestApp, cases: &[(&str, &[&str])]) {
    let paths = |filter: &str| app.admin().paths(&format!("stage: DRAFT, where: {filter}"));
    let all = paths("{}");
    for (filter, expected) in cases {
        assert_eq!(paths(filter), *expected, "{filter}");
        let rest: Vec<_> = all.iter().filter(|path| !expected.contains(&path.as_str())).cloned().collect();
        assert_eq!(paths(&format!("{{not: {filter}}}")), rest, "not {filter}");
    }
}

fn titled(titles: &[&str]) -> TestApp {
    let app = TestApp::new();
    for (index, title) in titles.iter().enumerate() {
        app.admin().draft(&format!("/{index}"), json!({"title": title, "tags": [title]}));
    }
    app
}

#[test]
fn no_character_has_a_special_meaning() {
    check(
        &titled(&["100%", "1000", "a_b", "axb", "a\\b", "wow!", "it's ? $1"]),
        &[
            (r#"{title: {contains: "100%"}}"#, &["/0"]),
            (r#"{title: {contains: "_"}}"#, &["/2"]),
            (r#"{title: {startsWith: "%"}}"#, &[]),
            (r#"{title: {startsWith: "a\\"}}"#, &["/4"]),
            (r#"{title: {contains: "!"}}"#, &["/5"]),
            (r#"{title: {contains: "'s ? $1"}}"#, &["/6"]),
            (r#"{path: {contains: "_"}}"#, &[]),
            (r#"{tag: "a_b"}"#, &["/2"]),
        ],
    );
}

#[test]
fn equality_is_exact_and_the_other_tests_ignore_only_case() {
    check(
        &titled(&["Über", "über", "Uber", "Über ", "😀", "😁"]),
        &[
            (r#"{title: {eq: "Über"}}"#, &["/0"]),
            (r#"{title: {ne: "Über", contains: "BER"}}"#, &["/1", "/2", "/3"]),
            (r#"{title: {in: ["Über ", "😀"]}}"#, &["/3", "/4"]),
            (r#"{title: {startsWith: "U\u0308B"}}"#, &["/0", "/1", "/3"]),
            (r#"{title: {contains: "😁"}}"#, &["/5"]),
            (r#"{tag: "ÜBER"}"#, &["/0", "/1"]),
        ],
    );
}

#[test]
fn an_empty_choice_matches_nothing_and_an_empty_condition_everything() {
    check(
        &titled(&["a"]),
        &[
            ("{title: {in: []}}", &[]),
            ("{path: {in: []}}", &[]),
            ("{or: []}", &[]),
            ("{and: []}", &["/0"]),
            ("{or: [{}]}", &["/0"]),
            (r#"{title: {eq: null, contains: ""}, path: {}, tag: null, not: null}"#, &["/0"]),
        ],
    );
}

#[test]
fn places_match_whole_names_in_any_spelling() {
    let app = TestApp::new();
    app.admin().publish_all(&["/a", "/a-b", "/a/b/Ü", "/a/x", "/a0", "/old/y"]);
    let id = app.admin().act(r#"moveSection(section: "/old", to: "/ab")"#);
    check(
        &app,
        &[
            (r#"{section: "/A/"}"#, &["/a", "/a/x"]),
            (r#"{under: "/a"}"#, &["/a", "/a/b/Ü", "/a/x"]),
            (r#"{under: "/", section: "/"}"#, &["/a-b", "/a0"]),
            (&format!("{{under: {id}}}"), &["/ab/y"]),
            (r#"{section: "/old"}"#, &["/ab/y"]),
            (r#"{or: [{under: "/none"}, {section: "/none"}]}"#, &[]),
            (r#"{path: {in: ["/A/b/%C3%BC/", "nonsense"]}}"#, &["/a/b/Ü"]),
            (r#"{path: {startsWith: "/A/", ne: "/a/X"}}"#, &["/a/b/Ü"]),
        ],
    );
}

#[test]
fn a_span_includes_its_start_and_no_page_without_a_date() {
    let app = titled(&["undated"]);
    app.admin().draft("/a", json!({"publishedAt": "2020-01-01T00:00:00Z"}));
    app.admin().draft("/b", json!({"publishedAt": "2020-01-01T00:00:00.000001Z"}));
    check(
        &app,
        &[
            (r#"{publishedAt: {gte: "2020-01-01T01:00:00+01:00"}}"#, &["/a", "/b"]),
            (r#"{publishedAt: {gte: "2020-01-01T00:00:00.000001Z"}}"#, &["/b"]),
            (r#"{publishedAt: {lt: "2020-01-01T00:00:00.000001Z"}}"#, &["/a"]),
        ],
    );
}

#[test]
fn conditions_combine_at_any_depth() {
    let deep = format!(r#"{}{{tag: "ab"}}{}"#, r#"{title: {ne: "x"}, not: "#.repeat(34), "}".repeat(34));
    check(
        &titled(&["ab", "ac", "bc"]),
        &[
            (r#"{and: [{title: {contains: "a"}}, {title: {contains: "c"}}]}"#, &["/1"]),
            (r#"{title: {contains: "c"}, or: [{tag: "ab"}, {tag: "bc"}]}"#, &["/2"]),
            (r#"{or: [{tag: "ab"}, {title: {contains: "c"}, not: {tag: "ac"}}]}"#, &["/0", "/2"]),
            (&deep, &["/0"]),
        ],
    );
}

#[test]
fn a_filter_works_up_to_its_limits_and_is_refused_beyond() {
    let app = titled(&["7"]);
    let ask = |filter| {
        app.admin().send(
            r#"query($f: PageFilter) { pages(where: $f, stage: DRAFT, locale: "en") { totalCount } }"#,
            json!({"f": filter}),
        )
    };
    let parts = |count: usize| json!({"or": (0..count).map(|n| json!({"tag": n.to_string(), "under": "/"})).collect::<Vec<_>>()});
    let values = |count: usize| json!({"path": {"in": (0..count).map(|n| format!("/{n}")).collect::<Vec<_>>()}});
    for (most, more) in [(parts(199), parts(200)), (values(5000), values(5001))] {
        assert_eq!(ask(most).data(), json!({"pages": {"totalCount": 1}}));
        assert_eq!(ask(more).code(), "LIMIT_EXCEEDED");
    }
    let bad = json!({"under": "/a//b", "and": [{"tag": "\0"}], "not": {"path": {"contains": "%00"}}});
    assert_eq!(ask(bad).invalid_fields(), ["where.and.0.tag", "where.not.path.contains", "where.under"]);
}
