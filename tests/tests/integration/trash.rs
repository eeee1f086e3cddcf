use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

fn trash(caller: &Caller) -> Value {
    each(&caller.field("trash { nodes { path } }")["nodes"], "path")
}

#[test]
fn a_section_goes_as_one_item_and_comes_back_whole() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/a", "/a/b/x", "/ab"]);
    admin.draft("/a/b/x", json!({"title": "Newer", "contents": [{"name": "body", "source": "text"}]}));
    admin.draft("/a/draft", json!({}));
    admin.act(r#"addRedirect(from: "/old", page: "/a/b/x")"#);
    let state = || {
        admin.field("pages(stage: DRAFT) { nodes { id path revision liveRevision redirects contents { source } section { id } } }")
    };
    let before = state();
    let item = app.editor("eve", "/", "PUBLISH").act(r#"trashSection(section: "/a")"#);
    assert_eq!(admin.paths("stage: DRAFT"), ["/ab"]);
    assert_eq!(admin.section_at("/a/b", "id"), Value::Null);
    assert_eq!(
        admin.field("trash { nodes { id path title isSection pageCount trashedAt trashedBy { name } } }")["nodes"],
        json!([{"id": item, "path": "/a", "title": "a", "isSection": true, "pageCount": 3, "trashedAt": "2030-01-01T00:00:00Z", "trashedBy": {"name": "eve"}}])
    );
    admin.act(&format!("restore(item: {item})"));
    assert_eq!((state(), trash(&admin)), (before, json!([])));
    assert_eq!(admin.try_act(&format!("restore(item: {item})")).code(), "NOT_FOUND");
    assert_eq!(admin.try_act(r#"trashSection(section: "/")"#).invalid_fields(), ["section"]);
}

#[test]
fn a_restore_onto_a_taken_path_is_a_conflict_and_both_stay_intact() {
    let app = TestApp::new();
    let admin = app.admin();
    for (path, discard, rival, to, restored) in [
        ("/a", r#"trashPage(page: "/a")"#, "/A", "/a2", "/a2"),
        ("/b/x", r#"trashSection(section: "/b")"#, "/b/x", "/b2", "/b2/x"),
        ("/c/x", r#"trashSection(section: "/c")"#, "/c", "/c/inner", "/c/inner/x"),
    ] {
        let first = admin.publish(path, json!({"title": "First"}));
        let item = admin.act(discard);
        let second = admin.publish(rival, json!({"title": "Second"}));
        assert_eq!(admin.try_act(&format!("restore(item: {item})")).code(), "CONFLICT");
        admin.act(&format!("restore(item: {item}, to: {to:?})"));
        assert_eq!(app.anonymous().page(restored, "id title"), json!({"id": first, "title": "First"}));
        assert_eq!(app.anonymous().page(rival, "id title"), json!({"id": second, "title": "Second"}));
    }
}

#[test]
fn the_trash_is_paged_latest_first_within_the_callers_keys() {
    let app = TestApp::new();
    let admin = app.admin();
    for path in ["/a/x", "/b/y", "/a/x", "/a/z"] {
        admin.act(&format!("trashPage(page: {})", admin.draft(path, json!({}))));
    }
    assert_eq!(trash(&app.editor("eve", "/a", "READ")), json!(["/a/z", "/a/x", "/a/x"]));
    let cursor = admin.field("trash(first: 2) { pageInfo { endCursor } }")["pageInfo"]["endCursor"].take();
    assert_eq!(
        admin.field(&format!("trash(after: {cursor}) {{ totalCount nodes {{ path }} }}")),
        json!({"totalCount": 4, "nodes": [{"path": "/b/y"}, {"path": "/a/x"}]})
    );
}

#[test]
fn items_return_to_their_section_wherever_that_is_by_now() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/a", "/a/x", "/a/b/y"]);
    let items = [r#"trashPage(page: "/a")"#, r#"trashPage(page: "/a/x")"#, r#"trashSection(section: "/a/b")"#]
        .map(|it| admin.act(it));
    admin.act(r#"moveSection(section: "/a", to: "/moved")"#);
    let outer = admin.act(r#"trashSection(section: "/moved")"#);
    for item in &items {
        assert_eq!(admin.try_act(&format!("restore(item: {item})")).code(), "CONFLICT");
    }
    admin.act(&format!("restore(item: {outer})"));
    assert!(admin.paths("").is_empty());
    let restore =
        |item| admin.ok(&format!("mutation {{ restore(item: {item}) {{ path }} }}"))["restore"]["path"].clone();
    assert_eq!(items.map(restore), ["/moved", "/moved/x", "/moved/b"]);
    assert_eq!(app.anonymous().paths(""), ["/moved", "/moved/b/y", "/moved/x"]);
}

#[test]
fn a_key_to_a_section_restores_it_but_creates_nothing_above_it() {
    let app = TestApp::new();
    app.admin().publish("/a/b/x", json!({}));
    let editor = app.editor("eve", "/a/b", "PUBLISH");
    editor.act(&format!("restore(item: {})", editor.act(r#"trashSection(section: "/a/b")"#)));
    let item = editor.act(r#"trashSection(section: "/a/b")"#);
    app.admin().act(r#"trashSection(section: "/a")"#);
    assert_eq!(editor.try_act(&format!(r#"restore(item: {item}, to: "/a/b")"#)).code(), "FORBIDDEN");
}

#[test]
fn a_purge_leaves_nothing_of_the_item_and_all_of_the_rest() {
    let app = TestApp::new();
    let admin = app.admin();
    for path in ["/kept", "/page", "/old/b/x"] {
        admin.publish(path, json!({"tags": [path], "contents": [{"name": "body", "source": path}]}));
    }
    admin.act(r#"moveSection(section: "/old", to: "/a")"#);
    for discard in [r#"trashPage(page: "/page")"#, r#"trashSection(section: "/a")"#] {
        let item = admin.act(discard);
        admin.act(&format!("purge(item: {item})"));
        assert_eq!(admin.try_act(&format!("restore(item: {item})")).code(), "NOT_FOUND");
    }
    let rows = [
        "path FROM pages",
        "title FROM revisions",
        "source FROM texts",
        "tag_key FROM revision_tags",
        "name FROM sections",
        "path FROM redirects",
    ];
    let rows = rows.map(|query| app.database.texts(&format!("SELECT {query}")));
    assert_eq!(json!(rows), json!([["/kept"], ["kept"], ["/kept"], ["/kept"], [""], []]));
}

#[test]
fn items_outlive_the_purge_of_their_section_without_becoming_readable() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/closed", json!({"access": "MEMBERS"}));
    for section in ["/closed", "/open"] {
        let [page, inner] =
            [format!("{section}/x"), format!("{section}/b/y")].map(|path| admin.publish(&path, json!({})));
        let items = [
            format!("trashPage(page: {page})"),
            format!("trashPage(page: {inner})"),
            format!(r#"trashSection(section: "{section}/b")"#),
        ];
        let items = items.map(|discard| admin.act(&discard));
        admin.act(&format!("purge(item: {})", admin.act(&format!("trashSection(section: {section:?})"))));
        for item in items.iter().rev() {
            admin.act(&format!("restore(item: {item})"));
        }
    }
    assert_eq!(admin.paths(""), ["/closed/b/y", "/closed/x", "/open/b/y", "/open/x"]);
    assert_eq!(app.anonymous().paths(""), ["/open/b/y", "/open/x"]);
}

#[test]
fn what_referred_to_a_purged_page_can_still_be_read_and_saved() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/s/layout", json!({"kind": "TEMPLATE", "sharing": "PUBLIC"}));
    admin.publish("/s/source", json!({}));
    admin.section("/", json!({"template": "/s/layout"}));
    admin.publish(
        "/a",
        json!({"template": "/s/layout", "parent": "/s/source", "translationOf": "/s/source", "locale": "de"}),
    );
    admin.act(&format!("purge(item: {})", admin.act(r#"trashSection(section: "/s")"#)));
    admin.publish("/a", json!({"title": "Still here"}));
    assert_eq!(
        app.anonymous().page("/a", "title template { id } parent { id } translations { id } breadcrumbs { path }"),
        json!({"title": "Still here", "template": null, "parent": null, "translations": [], "breadcrumbs": [{"path": "/"}, {"path": "/a"}]})
    );
}
