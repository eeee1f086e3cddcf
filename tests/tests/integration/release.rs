use std::sync::atomic::{AtomicBool, Ordering};

use deckle_tests::{Answer, Caller, TestApp, each};
use serde_json::{Value, json};

pub fn try_on(caller: &Caller, mutation: &str, arguments: &str) -> Answer {
    caller.ask(&format!(r#"mutation {{ it: {mutation}(release: "Spring" {arguments}) {{ state }} }}"#))
}

#[track_caller]
pub fn on(caller: &Caller, mutation: &str, arguments: &str) -> Value {
    try_on(caller, mutation, arguments).data()["it"]["state"].take()
}

pub fn titles(caller: &Caller) -> Value {
    each(&caller.field("pages(orderBy: TITLE_ASC) { nodes { title } }")["nodes"], "title")
}

/// A release that changes one page, adds one and takes one down. The changed page has a later draft.
pub fn spring(admin: &Caller) {
    admin.publish("/changed", json!({"title": "Winter"}));
    admin.publish("/gone", json!({"title": "Gone"}));
    admin.publish("/kept", json!({"title": "Kept"}));
    admin.draft("/changed", json!({"title": "April"}));
    admin.draft("/new", json!({"title": "New"}));
    admin.ok(r#"mutation {
        createRelease(name: "spring") { name }
        a: addToRelease(release: "spring", page: "/changed") { name }
        b: addToRelease(release: "spring", page: "/new") { name }
        c: addToRelease(release: "spring", page: "/gone", unpublish: true) { name }
    }"#);
    admin.draft("/changed", json!({"title": "Summer"}));
    admin.draft("/kept", json!({"title": "Unreleased"}));
}

#[test]
fn a_release_goes_live_and_is_rolled_back_as_one() {
    let app = TestApp::new();
    let (admin, visitor) = (app.admin(), app.anonymous());
    spring(&admin);
    assert_eq!(
        admin.field(r#"release(name: "SPRING") { name items { nodes { page { path } revision previousRevision } } }"#),
        json!({"name": "spring", "items": {"nodes": [
            {"page": {"path": "/changed"}, "revision": 2, "previousRevision": 1},
            {"page": {"path": "/gone"}, "revision": null, "previousRevision": 1},
            {"page": {"path": "/new"}, "revision": 1, "previousRevision": null},
        ]}})
    );
    assert_eq!(try_on(&admin, "rollBackRelease", "").code(), "CONFLICT");
    for _ in 0..2 {
        assert_eq!(titles(&visitor), json!(["Gone", "Kept", "Winter"]));
        assert_eq!(on(&admin, "publishRelease", ""), "PUBLISHED");
        assert_eq!(titles(&visitor), json!(["April", "Kept", "New"]));
        assert_eq!(try_on(&admin, "publishRelease", "").code(), "CONFLICT");
        assert_eq!(try_on(&admin, "addToRelease", r#"page: "/kept""#).code(), "CONFLICT");
        assert_eq!(on(&admin, "rollBackRelease", ""), "ROLLED_BACK");
    }
    assert_eq!(
        visitor.field(r#"search(query: "winter april") { nodes { title } }"#)["nodes"],
        json!([{"title": "Winter"}])
    );
    assert_eq!(admin.newest("/changed", "title revision"), json!({"title": "Summer", "revision": 3}));
    on(&admin, "deleteRelease", "");
    assert_eq!(admin.field("releases { totalCount }"), json!({"totalCount": 0}));
}

#[test]
fn a_reader_never_sees_half_a_release() {
    let app = TestApp::new();
    let (admin, other) = (app.admin(), app.second_server());
    admin.ok(r#"mutation { createRelease(name: "spring") { name } }"#);
    let paths: Vec<_> = (0..8).map(|number| format!("/p{number}")).collect();
    for path in &paths {
        admin.publish(path, json!({"title": "Old"}));
        admin.draft(path, json!({"title": "New"}));
        on(&admin, "addToRelease", &format!(r#"page: "{path}""#));
    }
    // A statement for each page, so that only the request's snapshot keeps them together.
    let query: String =
        paths.iter().map(|path| format!(r#"{}: page(path: "{path}") {{ title }} "#, &path[1..])).collect();
    let (writing, seen) = (AtomicBool::new(true), std::sync::Mutex::new(std::collections::BTreeSet::new()));
    let read = |server: &TestApp| {
        let pages = server.anonymous().ok(&format!("{{ {query} }}"));
        let titles: String = pages.as_object().unwrap().values().map(|page| page["title"].as_str().unwrap()).collect();
        seen.lock().unwrap().insert(titles);
    };
    std::thread::scope(|scope| {
        for server in [&app, &other] {
            scope.spawn(|| {
                while writing.load(Ordering::Relaxed) {
                    read(server);
                }
            });
        }
        let flips = ["publishRelease", "rollBackRelease"].repeat(8).into_iter().map(|mutation| {
            let answer = try_on(&admin, mutation, "");
            read(&other);
            answer
        });
        let failures: Vec<_> = flips.filter(|answer| !answer.is_ok()).collect();
        writing.store(false, Ordering::Relaxed);
        assert_eq!(failures, []);
    });
    assert_eq!(Vec::from_iter(seen.into_inner().unwrap()), ["New".repeat(8), "Old".repeat(8)]);
}

#[test]
fn a_release_undoes_nobodys_work_unless_forced() {
    let app = TestApp::new();
    let (admin, visitor) = (app.admin(), app.anonymous());
    spring(&admin);
    admin.act(r#"publishPage(page: "/changed")"#);
    let refusal = try_on(&admin, "publishRelease", "");
    assert_eq!(refusal.code(), "CONFLICT");
    assert!(refusal.message().starts_with("/changed has revision 3 live, which is newer than 2."), "{refusal:?}");
    assert_eq!(titles(&visitor), json!(["Gone", "Kept", "Summer"]));
    on(&admin, "publishRelease", "force: true");

    admin.publish("/new", json!({"title": "Newer"}));
    assert!(
        try_on(&admin, "rollBackRelease", "").message().starts_with("/new has been published or taken down since.")
    );
    on(&admin, "rollBackRelease", "force: true");
    assert_eq!(titles(&visitor), json!(["Gone", "Kept", "Summer"]));

    // An older revision that is added knowingly needs no force.
    on(&admin, "addToRelease", r#"page: "/changed", revision: 1"#);
    let id = admin.newest("/new", "id")["id"].take();
    admin.act(r#"trashPage(page: "/new")"#);
    assert!(try_on(&admin, "publishRelease", "force: true").message().starts_with("/new is in the trash."));
    on(&admin, "removeFromRelease", &format!("page: {id}"));
    on(&admin, "publishRelease", "");
    assert_eq!(titles(&visitor), json!(["Kept", "Winter"]));
}

#[test]
fn a_scheduled_release_is_closed_to_those_who_may_not_publish_and_goes_live_once() {
    let app = TestApp::new();
    let (admin, writer) = (app.admin(), app.editor("writer", "/", "WRITE"));
    spring(&admin);
    on(&writer, "addToRelease", r#"page: "/new""#);
    assert_eq!(on(&admin, "publishRelease", r#"at: "2030-01-01T00:01:00Z""#), "OPEN");
    assert_eq!(writer.field(r#"release(name: "spring") { scheduledAt }"#)["scheduledAt"], "2030-01-01T00:01:00Z");
    for (mutation, arguments) in
        [("addToRelease", r#"page: "/kept""#), ("removeFromRelease", r#"page: "/new""#), ("deleteRelease", "")]
    {
        assert_eq!(try_on(&writer, mutation, arguments).code(), "FORBIDDEN");
    }
    app.pass_seconds(60);
    assert_eq!(titles(&app.anonymous()), json!(["April", "Kept", "New"]));

    on(&admin, "rollBackRelease", "");
    on(&admin, "publishRelease", r#"at: "2030-01-01T00:02:00Z""#);
    on(&admin, "publishRelease", "");
    on(&admin, "rollBackRelease", "");
    app.pass_seconds(60);
    assert_eq!(titles(&app.anonymous()), json!(["Gone", "Kept", "Winter"]));
}

#[test]
fn a_release_stays_within_its_section_and_its_publishers_keys() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.draft("/shop/a", json!({}));
    admin.draft("/outside", json!({}));
    let editor = app.editor("eve", "/shop", "PUBLISH");
    editor.ok(r#"mutation { createRelease(name: "spring", section: "/shop") { name } }"#);
    assert_eq!(admin.code(r#"mutation { createRelease(name: " Spring ") { name } }"#), "CONFLICT");
    assert_eq!(admin.ask(r#"mutation { createRelease(name: "a\u0000") { name } }"#).invalid_fields(), ["name"]);
    assert_eq!(try_on(&admin, "addToRelease", r#"page: "/outside""#).invalid_fields(), ["page"]);
    assert_eq!(try_on(&editor, "addToRelease", r#"page: "/shop/a", revision: 7"#).code(), "NOT_FOUND");
    on(&editor, "addToRelease", r#"page: "/shop/a""#);
    admin.act(r#"movePage(page: "/shop/a", to: "/secret")"#);
    let refusal = try_on(&editor, "publishRelease", "");
    assert!(refusal.code() == "FORBIDDEN" && !refusal.message().contains("secret"), "{refusal:?}");
    let items = editor.field(r#"release(name: "spring") { items { nodes { page { path } } } }"#);
    assert_eq!(items, json!({"items": {"nodes": [{"page": null}]}}));
}
