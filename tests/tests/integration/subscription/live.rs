use deckle::{Builder, Plugin, hooks::PageAuthorize};
use deckle_tests::TestApp;
use serde_json::json;

const LIVE: &str = "liveChanges { action path previousPath }";

#[test]
fn a_visitor_hears_what_readers_would_notice() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    admin.section("/s", json!({}));
    let mut stream = app.anonymous().follow(&server, LIVE);
    let mut hears = |mutation: &str, event: &str| {
        let id = admin.act(mutation);
        admin.publish("/end", json!({"title": format!("{mutation} {id}")}));
        assert_eq!(stream.until("/end").join(", "), event, "{mutation}");
        id
    };
    hears(r#"savePage(path: "/s/a", input: {})"#, "");
    hears(r#"publishPage(page: "/s/a")"#, "PUBLISHED /s/a");
    hears(r#"savePage(path: "/s/a", input: {title: "Draft"})"#, "");
    hears(r#"savePage(path: "/s/a", input: {title: "Live", position: 1}, publish: true)"#, "PUBLISHED /s/a");
    hears(r#"savePage(path: "/s/a", input: {position: 2})"#, "UPDATED /s/a");
    hears(r#"movePage(page: "/s/a", to: "/s/b")"#, "MOVED /s/b /s/a");
    hears(r#"savePage(path: "/s/b", input: {access: EDITORS})"#, "REMOVED /s/b");
    hears(r#"savePage(path: "/s/b", input: {access: PUBLIC})"#, "PUBLISHED /s/b");
    let item = hears(r#"trashPage(page: "/s/b")"#, "REMOVED /s/b");
    hears(&format!("restore(item: {item})"), "PUBLISHED /s/b");
    hears(r#"saveSection(path: "/s", input: {title: "S"})"#, "UPDATED /s");
    hears(r#"moveSection(section: "/s", to: "/t")"#, "MOVED /t /s");
    hears(r#"saveSection(path: "/closed", input: {access: EDITORS})"#, "");
    hears(r#"movePage(page: "/t/b", to: "/closed/secret")"#, "REMOVED /t/b");
    hears(r#"movePage(page: "/closed/secret", to: "/t/c")"#, "PUBLISHED /t/c");
    hears(r#"unpublishPage(page: "/t/c")"#, "REMOVED /t/c");
    hears(r#"saveSection(path: "/t", input: {access: MEMBERS})"#, "REMOVED /t");
    hears(r#"saveSection(path: "/t", input: {access: PUBLIC})"#, "PUBLISHED /t");
    hears(r#"takeSectionOffline(section: "/t")"#, "REMOVED /t");
    hears(r#"putSectionOnline(section: "/t")"#, "PUBLISHED /t");
    let item = hears(r#"trashSection(section: "/t")"#, "REMOVED /t");
    hears(&format!("purge(item: {item})"), "");
}

#[test]
fn what_was_never_open_leaves_no_trace_even_once_it_is() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    let cursor = app.anonymous().field("liveCursor");
    admin.ok(r#"mutation {
        a: savePage(path: "/club/secret", input: {}, publish: true) { id }
        b: saveSection(path: "/club", input: {access: MEMBERS}) { id }
        c: savePage(path: "/brief", input: {}, publish: true) { id }
        d: unpublishPage(page: "/brief") { id }
        e: savePage(path: "/staff", input: {access: EDITORS}, publish: true) { id }
    }"#);
    admin.act(r#"trashPage(page: "/brief")"#);
    admin.act(r#"movePage(page: "/staff", to: "/team")"#);
    admin.act(r#"unpublishPage(page: "/club/secret")"#);
    admin.draft("/team", json!({"access": "PUBLIC"}));
    admin.publish("/end", json!({}));

    let field = format!("liveChanges(after: {cursor}) {{ action path previousPath }}");
    admin.section("/other", json!({"access": "MEMBERS"}));
    for outsider in [app.anonymous(), app.member("anna", "/other"), app.editor("eve", "/other", "PUBLISH")] {
        assert_eq!(outsider.follow(&server, &field).until("/end"), ["PUBLISHED /team"]);
    }
    for insider in [app.member("anna", "/club"), app.editor("ida", "/club", "READ")] {
        let heard = insider.follow(&server, &field).until("/end");
        assert_eq!(heard, ["PUBLISHED /club", "REMOVED /club/secret", "PUBLISHED /team"]);
    }
}

#[test]
fn an_event_carries_the_live_page_and_an_error_stays_in_its_field() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    let field = "liveChanges { __typename cursor isSection page { title } section { path } }";
    let mut stream = app.anonymous().follow(&server, field);
    let mut failing = app.anonymous().follow(&server, "liveChanges { path page { redirects } }");
    admin.ok(r#"mutation {
        a: savePage(path: "/a", input: {title: "Live"}, publish: true) { id }
        b: savePage(path: "/a", input: {title: "Draft"}) { id }
    }"#);
    let event = stream.event();
    assert_eq!(
        event,
        json!({
            "__typename": "LiveChange", "cursor": stream.last_id, "isSection": false,
            "page": {"title": "Live"}, "section": {"path": "/"},
        })
    );
    admin.publish("/b", json!({}));
    for path in ["/a", "/b"] {
        let answer = failing.answer().unwrap();
        assert_eq!(answer.0["data"], json!({"it": {"path": path, "page": null}}));
        assert_eq!(answer.0["errors"][0]["path"], json!(["it", "page", "redirects"]));
    }
    let resumed = app.anonymous().header("last-event-id", &stream.last_id).follow(&server, LIVE).event();
    assert_eq!(resumed["path"], "/b");
}

#[test]
fn a_page_that_a_handler_hides_is_never_named() {
    let plugin = Plugin::new("hide")
        .on(|_, event: PageAuthorize| std::future::ready(Ok((event.page.title == "Yes").then_some(false))));
    let app = TestApp::with(Builder::new().plugin(plugin), &[]);
    let (other, server) = (app.second_server(), app.serve());
    let mut stream = app.anonymous().follow(&server, LIVE);
    other.admin().publish("/hidden", json!({"title": "Yes"}));
    other.admin().draft("/hidden", json!({"position": 1}));
    other.admin().publish_all(&["/open", "/end"]);
    assert_eq!(stream.until("/end"), ["PUBLISHED /open"]);
}

#[test]
fn a_subscription_outlives_a_change_of_types_unless_it_needs_what_went() {
    let app = TestApp::new();
    let (admin, server) = (app.admin(), app.serve());
    let mut plain = app.anonymous().follow(&server, LIVE);
    admin.ok(
        r#"mutation { saveContentType(name: "Event", input: {fields: [{name: "place", type: STRING}]}) { name } }"#,
    );
    let typed = app.anonymous().follow(&server, "liveChanges { page { data { ... on Event { place } } } }");
    admin.ok(r#"mutation { deleteContentType(name: "Event") { name } }"#);
    assert_eq!(typed.failure(), "BAD_REQUEST");
    admin.publish("/a", json!({}));
    assert_eq!(plain.event()["path"], "/a");
}
