use deckle_tests::{TestApp, each, race};
use serde_json::{Value, json};

fn body(source: &str) -> Value {
    json!({"title": source, "contents": [{"name": "body", "source": source}]})
}

#[test]
fn readers_get_a_revision_only_while_it_is_published() {
    let app = TestApp::new();
    let admin = app.admin();
    let read = || app.anonymous().page("/a", "title publishedAt updatedAt");
    admin.draft("/a", body("one"));
    assert_eq!(read(), Value::Null);
    app.advance_seconds(1);
    admin.act(r#"publishPage(page: "/a")"#);
    app.advance_seconds(1);
    admin.draft("/a", body("two"));
    assert_eq!(
        read(),
        json!({"title": "one", "publishedAt": "2030-01-01T00:00:01Z", "updatedAt": "2030-01-01T00:00:00Z"})
    );
    admin.act(r#"unpublishPage(page: "/a")"#);
    assert_eq!(read(), Value::Null);
    admin.act(r#"publishPage(page: "/a")"#);
    assert_eq!(
        read(),
        json!({"title": "two", "publishedAt": "2030-01-01T00:00:01Z", "updatedAt": "2030-01-01T00:00:02Z"})
    );
}

#[test]
fn a_save_that_changes_nothing_writes_nothing() {
    let app = TestApp::new();
    let mut input = json!({
        "title": "T", "tags": ["a", "A"], "attributes": {"x": 0.1, "y": [1.0]}, "position": 1, "locale": "en_gb",
        "publishedAt": "2020-01-01T00:00:00.1234567Z", "contents": [{"name": "a", "source": "1"}, {"name": "b", "source": "2"}],
    });
    app.admin().publish("/a", input.clone());
    input["attributes"] = json!({"y": [1.0], "x": 0.1});
    input["contents"].as_array_mut().unwrap().reverse();
    input["removeContents"] = json!(["absent"]);
    app.advance_seconds(1);
    let mut statements = app.statements(|| app.admin().publish("/a", input));
    statements.retain(|sql| !sql.starts_with("SELECT"));
    assert_eq!(statements, [""; 0]);
}

#[test]
fn only_revised_fields_make_a_revision() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/a", json!({"title": "T"}));
    admin.draft("/a", json!({"position": 2, "inMenu": false, "locale": "de"}));
    assert_eq!(
        app.anonymous().page("/a", "position inMenu locale"),
        json!({"position": 2, "inMenu": false, "locale": "de"})
    );
    let edits = [
        json!({"title": "t"}),
        json!({"title": "t "}),
        json!({"description": ""}),
        json!({"tags": ["x"]}),
        json!({"attributes": {}}),
    ];
    for (input, revision) in edits.into_iter().zip(2..) {
        admin.draft("/a", input);
        assert_eq!(admin.newest("/a", "revision liveRevision"), json!({"revision": revision, "liveRevision": 1}));
    }
}

#[test]
fn a_revert_is_a_new_draft_and_what_is_live_stays_live() {
    let app = TestApp::new();
    let (admin, fields) = (app.admin(), "revision title contents { source }");
    admin.publish("/a", body("one"));
    admin.draft("/a", body("two"));
    admin.draft("/a", body("three"));
    for _ in 0..2 {
        admin.act(r#"revertPage(page: "/a", revision: 2)"#);
        assert_eq!(admin.newest("/a", fields), json!({"revision": 4, "title": "two", "contents": [{"source": "two"}]}));
        assert_eq!(
            app.anonymous().page("/a", fields),
            json!({"revision": 1, "title": "one", "contents": [{"source": "one"}]})
        );
    }
    assert_eq!(admin.try_act(r#"revertPage(page: "/a", revision: 5)"#).code(), "NOT_FOUND");
}

#[test]
fn the_history_is_paged_newest_first_with_each_revisions_own_state() {
    let app = TestApp::new();
    app.admin().draft("/a", body("one"));
    app.advance_seconds(5);
    app.editor("eve", "/", "WRITE").draft("/a", body("two"));
    app.admin().draft("/a", body("one"));
    let first = app.admin().newest("/a", "revisions(first: 1) { totalCount nodes { number } pageInfo { endCursor } }");
    let first = &first["revisions"];
    assert_eq!((&first["totalCount"], each(&first["nodes"], "number")), (&json!(3), json!([3])));
    let next = format!(
        "revisions(first: 1, after: {}) {{ nodes {{ number createdAt author {{ name }} page {{ contents {{ source }} }} }} }}",
        first["pageInfo"]["endCursor"]
    );
    assert_eq!(
        app.admin().newest("/a", &next)["revisions"]["nodes"],
        json!([{"number": 2, "createdAt": "2030-01-01T00:00:05Z", "author": {"name": "eve"}, "page": {"contents": [{"source": "two"}]}}])
    );
    assert_eq!(app.database.texts("SELECT source FROM texts ORDER BY id"), ["one", "two"]);
}

#[test]
fn of_two_saves_that_expect_the_same_revision_one_wins() {
    let app = TestApp::new();
    let other = app.second_server();
    for (expected, rival) in [(0, &other), (1, &other), (2, &app)] {
        let titles = [format!("left {expected}"), format!("right {expected}")];
        let [left, right] = titles.each_ref().map(|title| {
            format!(r#"savePage(path: "/s/a", input: {{title: "{title}"}}, expectedRevision: {expected})"#)
        });
        let answers = race([(&app.admin(), &left), (&rival.admin(), &right)]);
        let winner = usize::from(answers[1].is_ok());
        assert_eq!(answers[1 - winner].code(), "CONFLICT");
        assert_eq!(
            app.admin().newest("/s/a", "revision title"),
            json!({"revision": expected + 1, "title": titles[winner]})
        );
    }
    assert_eq!(app.admin().try_act(r#"savePage(path: "/b", input: {}, expectedRevision: 1)"#).code(), "CONFLICT");
}

#[test]
fn two_stages_in_one_query_each_keep_their_own_all_the_way_down() {
    let app = TestApp::new();
    let admin = app.admin();
    for (title, publish) in [("live", true), ("draft", false)] {
        for (path, mut input) in [
            ("/", json!({})),
            ("/layout", json!({"kind": "TEMPLATE"})),
            ("/parts", json!({"kind": "LIBRARY", "contents": [{"name": "footer", "source": title}]})),
            ("/a", json!({"template": "/layout", "parent": "/"})),
            ("/de", json!({"locale": "de", "translationOf": "/a"})),
        ] {
            input["title"] = json!(title);
            admin.try_save(path, input, publish).data();
        }
    }
    let data = admin.ok(r#"{ live: page(path: "/a") { ...All } draft: page(path: "/a", stage: DRAFT) { ...All } }
        fragment All on Page {
            template { title } parent { title } breadcrumbs { title } content(name: "footer") { source }
            translations { title translations { title } }
        }"#);
    for stage in ["live", "draft"] {
        let it = json!({"title": stage});
        assert_eq!(
            data[stage],
            json!({"template": it, "parent": it, "breadcrumbs": [it, it], "content": {"source": stage}, "translations": [{"title": stage, "translations": [it]}]})
        );
    }
}

#[test]
fn a_diff_names_the_changed_fields_and_patches_the_contents() {
    let app = TestApp::new();
    let admin = app.admin();
    let text = |name: &str, source: &str| json!({"name": name, "source": source});
    admin.draft("/layout", json!({"kind": "TEMPLATE"}));
    admin.draft("/a", json!({"title": "Old", "tags": ["x"], "contents": [text("body", "a\nb\n"), text("same", "s"), text("gone", "g\n")]}));
    admin.draft("/a", json!({"title": "New", "template": "/layout", "removeContents": ["gone"], "contents": [text("body", "a\nc\n"), text("new", "n\n")]}));
    let diff = "diff(from: 1) { from { number } to { number } fields { name before after } contents { before { name } after { name } patch } }";
    assert_eq!(
        admin.newest("/a", diff)["diff"],
        json!({
            "from": {"number": 1}, "to": {"number": 2},
            "fields": [{"name": "title", "before": "Old", "after": "New"}, {"name": "template", "before": null, "after": "/layout"}],
            "contents": [
                {"before": {"name": "body"}, "after": {"name": "body"}, "patch": "--- body@1\n+++ body@2\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n"},
                {"before": {"name": "gone"}, "after": null, "patch": "--- gone@1\n+++ gone@2\n@@ -1 +0,0 @@\n-g\n"},
                {"before": null, "after": {"name": "new"}, "patch": "--- new@1\n+++ new@2\n@@ -0,0 +1 @@\n+n\n"},
            ],
        })
    );
    let same = admin.newest("/a", "diff(from: 1, to: 1) { fields { name } contents { name } }");
    assert_eq!(same, json!({"diff": {"fields": [], "contents": []}}));
    assert_eq!(admin.code(r#"{ page(path: "/a", stage: DRAFT) { diff(from: 3) { to { number } } } }"#), "NOT_FOUND");
}
