//! Sections and pages that start from a model.

mod links;
mod templates;

use deckle_tests::{Caller, TestApp};
use serde_json::{Value, json};

use crate::export::{Site, body, content};

const COPY: &str = r#"copySection(section: "/model", to: "/copy")"#;
const COPY_LIVE: &str = r#"copySection(section: "/model", to: "/copy", publish: true)"#;

fn source(caller: &Caller, path: &str) -> Value {
    caller.newest(path, r#"content(name: "body") { source }"#)["content"]["source"].clone()
}

fn shared(kind: &str, name: &str, source: &str) -> Value {
    json!({"kind": kind, "sharing": "SEMI_PRIVATE", "contents": content(name, "HTML", source)["contents"]})
}

#[test]
fn a_copy_stands_on_its_own_once_the_model_is_gone() {
    let site = Site::new();
    let admin = site.app.admin();
    admin.publish("/model/frame", shared("TEMPLATE", "layout", "<main>[content body] [content footer]</main>"));
    admin.publish("/model/slim", shared("TEMPLATE", "layout", "<i>[content body]</i>"));
    admin.publish("/model/common", shared("LIBRARY", "footer", "[link /model Top] [download a.txt]"));
    site.attach("/model/common", "a.txt", b"A", true);
    admin.section("/model", json!({"title": "Model", "description": "Kept", "template": "/model/frame"}));
    admin.section("/model/de", json!({"locale": "de"}));
    admin.publish("/model", content("body", "HTML", "<script>1</script>"));
    admin.publish(
        "/model/a",
        json!({"template": "/model/slim", "position": 2, "tags": ["t"], "contents": body("A")["contents"]}),
    );
    admin.publish("/model/b", json!({}));
    admin.publish("/model/a", json!({"parent": "/model/b"}));
    admin.publish("/model/de/a", json!({"translationOf": "/model/a"}));

    admin.act(r#"copySection(section: "/model", to: "/sites/new", input: {title: "New"}, publish: true)"#);
    let item = admin.throw_away(r#"trashSection(section: "/model")"#);
    admin.act(&format!(r#"purge(item: "{item}")"#));

    let anyone = site.app.anonymous();
    assert_eq!(anyone.paths("orderBy: PATH"), ["/sites/new", "/sites/new/a", "/sites/new/b", "/sites/new/de/a"]);
    assert_eq!(
        anyone.section_at("/sites/new", "title description template { path }"),
        json!({"title": "New", "description": "Kept", "template": {"path": "/sites/new/frame"}})
    );
    assert_eq!(
        anyone.page(
            "/sites/new/a",
            "revision position tags template { path } parent { path } translations { path locale }"
        ),
        json!({"revision": 1, "position": 2, "tags": ["t"], "template": {"path": "/sites/new/slim"},
            "parent": {"path": "/sites/new/b"}, "translations": [{"path": "/sites/new/de/a", "locale": "de"}]})
    );
    let file = anyone.page("/sites/new/common", r#"asset(name: "a.txt") { url }"#)["asset"]["url"].clone();
    assert_eq!(
        anyone.field(r#"render(page: "/sites/new") { html }"#)["html"],
        format!(
            r#"<main><script>1</script> <a href="/sites/new" class="active">Top</a> <a href={file} class="download" download="a.txt">a.txt</a></main>"#
        )
    );
}

#[test]
fn drafts_stay_drafts_and_closed_things_closed() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/model/club", json!({"access": "MEMBERS"}));
    admin.publish("/model/open", body("Live"));
    admin.draft("/model/open", body("Draft"));
    admin.publish("/model/staff", json!({"access": "EDITORS"}));
    admin.publish_all(&["/model/club/inner/page", "/model/away/page"]);
    admin.draft("/model/draft", json!({}));
    admin.act(r#"takeSectionOffline(section: "/model/away")"#);
    let public = |under: &str| app.anonymous().paths(&format!(r#"where: {{under: "{under}"}}"#));
    let all = |under: &str| admin.paths(&format!(r#"where: {{under: "{under}"}}, stage: DRAFT"#));

    admin.act(COPY_LIVE);
    assert_eq!(
        (public("/copy"), all("/copy").len(), source(&admin, "/copy/open")),
        (vec!["/copy/open".into()], 5, json!("Live"))
    );
    admin.act(r#"copySection(section: "/model", to: "/drafts")"#);
    assert_eq!((public("/drafts").len(), source(&admin, "/drafts/open")), (0, json!("Draft")));
    admin.act(r#"copySection(section: "/model/club/inner", to: "/inner", publish: true)"#);
    admin.act(r#"copySection(section: "/model/away", to: "/away", publish: true)"#);
    assert_eq!(admin.section_at("/inner", "ownAccess")["ownAccess"], "MEMBERS");
    assert_eq!(admin.section_at("/away", "isOffline ownAccess"), json!({"isOffline": true, "ownAccess": "PUBLIC"}));
    admin.act(r#"copySection(section: "/model/club", to: "/opened", input: {access: PUBLIC}, publish: true)"#);
    assert_eq!(public("/opened"), ["/opened/inner/page"]);

    admin.section("/mine", json!({}));
    app.editor("eve", "/mine", "WRITE").act(r#"copySection(section: "/model", to: "/mine/copy")"#);
    assert_eq!((all("/mine"), source(&admin, "/mine/copy/open")), (vec!["/mine/copy/open".into()], json!("Live")));
    assert_eq!(admin.section_at("/mine/copy", "children { totalCount }")["children"]["totalCount"], 0);
}

#[test]
fn typed_references_and_assets_lead_to_the_copies() {
    let site = Site::new();
    let admin = site.app.admin();
    admin.ok(r#"mutation {
        a: saveContentType(name: "Box", input: {kind: GROUP, fields: [{name: "file", type: ASSET}]}) { name }
        b: saveContentType(name: "Note", input: {fields: [
            {name: "see", type: REFERENCE, list: true}, {name: "box", type: GROUP, groups: ["Box"]},
            {name: "text", type: RICH_TEXT, format: MARKDOWN}
        ]}) { name }
        c: saveContentType(name: "Item", input: {fields: [{name: "code", type: STRING, unique: true, required: true}]}) { name }
    }"#);
    admin.publish_all(&["/outside", "/model/a", "/model/b"]);
    site.attach("/model/a", "a.txt", b"A", true);
    let note = |see: Value| json!({"type": "Note", "data": {"see": see, "box": {"file": "/model/a/a.txt"}, "text": "[B](/model/b)"}});
    admin.publish("/model/a", note(json!(["/model/b", "/outside"])));
    admin.publish("/model/b", note(json!(["/model/a"])));
    admin.publish("/model/item", json!({"type": "Item", "data": {"code": "x"}}));
    let answer = admin.try_act(COPY_LIVE);
    assert_eq!(
        answer.diagnostics(),
        [
            "The copy has no code, since that must be unique.",
            "/copy/item stays a draft, because of input.data.code: is required."
        ]
    );
    admin.act(r#"copyPage(page: "/model/a", to: "/single")"#);

    let held = |path: &str| {
        let data =
            &admin.newest(path, "data { ... on Note { see { path } box { file { path } } text { source } } }")["data"];
        json!([deckle_tests::each(&data["see"], "path"), data["box"]["file"]["path"], data["text"]["source"]])
    };
    assert_eq!(held("/copy/a"), json!([["/copy/b", "/outside"], "/copy/a/a.txt", "[B](/copy/b)"]));
    assert_eq!(held("/copy/b"), json!([["/copy/a"], "/copy/a/a.txt", "[B](/copy/b)"]));
    assert_eq!(held("/single"), json!([["/model/b", "/outside"], "/single/a.txt", "[B](/model/b)"]));
}

#[test]
fn a_copy_that_cannot_be_made_leaves_nothing() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/taken", &format!("/model/{}", "n".repeat(250))]);
    let before = admin.field("changes { totalCount }");
    for (to, more, code) in [
        ("/taken", "", "CONFLICT"),
        ("/MODEL", "", "CONFLICT"),
        ("/model/inner", "", "INVALID"),
        (&format!("/{}", "t".repeat(250)), "", "INVALID"),
        ("/new", ", input: {kind: STANDALONE}", "INVALID"),
        ("/new", r#", input: {template: "/none"}"#, "INVALID"),
    ] {
        assert_eq!(
            admin.try_act(&format!(r#"copySection(section: "/model", to: "{to}"{more})"#)).code(),
            code,
            "{to}{more}"
        );
    }
    assert_eq!(admin.field("changes { totalCount }"), before);
}

#[test]
fn handlers_see_each_copy_as_a_new_page() {
    let script = r#"on("page_authorize", |request, event| if event.page.path == "/model/denied" && event.page.live { false });
        on("pre_publish", |request, event| event.page.path != "/refused/a");"#;
    let app = TestApp::scripted("", &[("rules", script)]);
    let admin = app.admin();
    admin.publish_all(&["/model/a", "/model/denied"]);
    admin.act(COPY_LIVE);
    assert_eq!(admin.paths(r#"where: {under: "/copy"}, stage: DRAFT"#), ["/copy/a"]);
    assert_eq!(admin.try_act(r#"copySection(section: "/model", to: "/refused", publish: true)"#).code(), "FORBIDDEN");
}

#[test]
fn a_model_body_starts_a_page() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/s/models", shared("LIBRARY", "recipe", "<h2>Ingredients</h2><script>1</script>"));
    admin.draft("/s/models", content("review", "MARKDOWN", "## Verdict"));
    admin.publish("/s/page", body("No library"));
    let editor = app.editor("eve", "/", "WRITE");
    let start = |path: &str, library: &str, model: &str| {
        editor.try_act(&format!(
            r#"startPage(path: "{path}", library: "{library}", model: "{model}", input: {{title: "Mine"}})"#
        ))
    };
    start("/s/in/soup", "/s/models", "recipe").data();
    start("/s/film", "/s/models", "review").data();
    admin.publish("/s/models", content("recipe", "HTML", "Changed"));
    let page = |path| admin.newest(path, "title revision liveRevision contents { name format html }");
    let expected = |format, html| json!({"title": "Mine", "revision": 1, "liveRevision": null, "contents": [{"name": "body", "format": format, "html": html}]});
    assert_eq!(page("/s/in/soup"), expected("HTML", "<h2>Ingredients</h2><script>1</script>"));
    assert_eq!(page("/s/film"), expected("MARKDOWN", "<h2 id=\"verdict\">Verdict</h2>\n"));

    assert_eq!(start("/s/film", "/s/models", "recipe").code(), "CONFLICT");
    assert_eq!(start("/s/new", "/s/models", "none").message(), "/s/models has no content \"none\".");
    assert_eq!(start("/s/new", "/s/page", "body").message(), "library: /s/page is not a library");
    assert_eq!(start("/new", "/s/models", "recipe").message(), "library: /s/models is not shared with the section /");
}
