use deckle_tests::{Caller, TestApp, each};
use serde_json::{Value, json};

use crate::release::{on, spring, titles};

/// The token's id, and somebody who sends it.
fn preview<'a>(app: &'a TestApp, author: &Caller, input: &str) -> (Value, Caller<'a>) {
    let mut made = author
        .ok(&format!("mutation {{ it: createPreviewToken(input: {{{input}}}) {{ token previewToken {{ id }} }} }}"));
    (made["it"]["previewToken"]["id"].take(), app.with_token(made["it"]["token"].as_str().unwrap()))
}

fn found(caller: &Caller, query: &str) -> Value {
    each(&caller.field(&format!(r#"search(query: "{query}") {{ nodes {{ snippet }} }}"#))["nodes"], "snippet")
}

#[test]
fn a_pages_token_shows_its_draft_to_the_same_queries_and_nothing_else() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    for path in ["/a", "/b", "/club/c", "/club/d"] {
        admin.publish(path, json!({"title": format!("Live {path}"), "description": "seal"}));
        admin.draft(path, json!({"title": format!("Draft {path}"), "description": "walrus"}));
    }
    let (_, guest) = preview(&app, &admin, r#"page: "/b""#);
    assert_eq!(titles(&guest), json!(["Draft /b", "Live /a"]));
    assert_eq!([guest.page("/b", "title"), guest.newest("/b", "title")], [0; 2].map(|_| json!({"title": "Draft /b"})));
    assert_eq!(guest.newest("/a", "title"), json!({"title": "Live /a"}));
    assert_eq!(each(&guest.section_at("/", "menu { title }")["menu"], "title"), json!(["Live /a", "Draft /b"]));
    assert_eq!(
        [found(&guest, "walrus"), found(&guest, "seal")],
        [json!(["<mark>walrus</mark>"]), json!(["<mark>seal</mark>"])]
    );
    assert_eq!(guest.field("viewer { id }"), Value::Null);
    for request in [
        r#"{ page(path: "/b") { revisions { totalCount } } }"#,
        "{ changes { totalCount } }",
        r#"mutation { publishPage(page: "/b") { id } }"#,
    ] {
        assert_eq!(guest.code(request), "UNAUTHENTICATED");
    }

    let (_, guest) = preview(&app, &admin, r#"page: "/club/c""#);
    admin.draft("/club/c", json!({"title": "Edited since"}));
    assert_eq!(titles(&guest), json!(["Edited since", "Live /a", "Live /b"]));
    assert_eq!(found(&guest, "walrus"), json!(["<mark>walrus</mark>"]));
    assert_eq!(titles(&app.anonymous()), json!(["Live /a", "Live /b"]));
}

#[test]
fn a_sections_token_shows_the_drafts_below_it_that_are_no_more_closed() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    admin.section("/club/board", json!({"access": "EDITORS"}));
    admin.publish("/club/live", json!({"title": "Live", "description": "walrus"}));
    for (path, access) in
        [("/club/in/new", "PUBLIC"), ("/club/staff", "EDITORS"), ("/club/board/x", "PUBLIC"), ("/clubs", "PUBLIC")]
    {
        admin.draft(path, json!({"access": access, "description": "walrus"}));
    }
    let (_, guest) = preview(&app, &admin, r#"section: "/club""#);
    assert_eq!(titles(&guest), json!(["Live", "new"]));
    assert_eq!(found(&guest, "walrus").as_array().unwrap().len(), 2);
    assert_eq!(guest.section_at("/club/board", "id"), Value::Null);
    admin.act(r#"movePage(page: "/club/in/new", to: "/new")"#);
    assert_eq!(titles(&guest), json!(["Live"]));
    admin.act(r#"takeSectionOffline(section: "/club")"#);
    assert_eq!(titles(&guest), json!(["Live"]));
    admin.section("/club", json!({"access": "EDITORS"}));
    assert_eq!(titles(&guest), json!([]));
}

#[test]
fn a_releases_token_shows_the_site_exactly_as_the_release_will_leave_it() {
    let app = TestApp::new();
    let admin = app.admin();
    admin
        .ok(r#"mutation { saveContentType(name: "Product", input: {fields: [{name: "price", type: INT}]}) { name } }"#);
    spring(&admin);
    let priced = |price: i32, body: &str| json!({"type": "Product", "data": {"price": price}, "contents": [{"name": "body", "source": body}]});
    admin.publish("/pen", priced(1, ""));
    admin.publish("/ink", priced(5, ""));
    admin.draft("/pen", priced(7, "[link /new]"));
    on(&admin, "addToRelease", r#"page: "/pen""#);
    admin.draft("/pen", priced(3, ""));
    admin.ok(r#"mutation { saveContentType(name: "Product", input: {fields: [{name: "price", type: FLOAT}, {name: "size", type: INT}]}) { name } }"#);
    let (_, guest) = preview(&app, &admin, r#"release: "spring""#);

    let site = |caller: &Caller| {
        let mut answers = vec![caller.ok(r#"{
            products(where: {price: {gt: 4}}, orderBy: price_DESC) { nodes { price } }
            bySize: products(orderBy: size_ASC) { totalCount }
            section(path: "/") { menu { title } }
            page(path: "/new") { backlinks { nodes { content(name: "body") { html } } } }
            gone: page(path: "/gone") { id }
            search(query: "gone summer unreleased new") { nodes { title } }
        }"#)];
        for order in ["TITLE_ASC", "TITLE_DESC", "UPDATED_AT_DESC"] {
            let mut after = Value::Null;
            for _ in 0..3 {
                let part = caller.field(&format!(
                    "pages(orderBy: {order}, first: 2, after: {after}) {{ nodes {{ title }} pageInfo {{ endCursor }} }}"
                ));
                after = part["pageInfo"]["endCursor"].clone();
                answers.push(part);
            }
        }
        answers
    };
    let (before, previewed) = (site(&app.anonymous()), site(&guest));
    assert_eq!(previewed[0]["products"]["nodes"], json!([{"price": 7.0}, {"price": 5.0}]));
    on(&admin, "publishRelease", "");
    assert_eq!(site(&app.anonymous()), previewed);
    on(&admin, "rollBackRelease", "");
    assert_eq!(site(&app.anonymous()), before);
}

#[test]
fn a_drafts_file_has_a_signed_url_in_a_preview() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/a", json!({}));
    admin.upload("/a", "notes.txt", b"Not yet", false);
    let (_, guest) = preview(&app, &admin, r#"page: "/a""#);
    let url = |caller: &Caller| caller.page("/a", r#"asset(name: "notes.txt") { url }"#)["asset"]["url"].take();
    assert!(url(&guest).as_str().unwrap().contains("?token="));
    assert_eq!(url(&app.anonymous()), Value::Null);
}

#[test]
fn a_token_ends_with_its_time_its_revocation_and_its_authors_key() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.draft("/desk/a", json!({}));
    let editor = app.editor("eve", "/desk", "WRITE");
    let (script_id, script) = admin.api_token(json!({"name": "CI", "section": "/desk", "permission": "WRITE"}));
    let page = r#"page: "/desk/a""#;
    let (_, expiring) = preview(&app, &admin, &format!(r#"{page}, expiresAt: "2030-01-01T00:01:00Z""#));
    let (id, revoked) = preview(&app, &admin, page);
    let (_, eves) = preview(&app, &editor, page);
    let (_, scripts) = preview(&app, &app.with_token(&script), r#"section: "/desk""#);
    let endings: [(&Caller, &dyn Fn()); 4] = [
        (&expiring, &|| app.advance_seconds(60)),
        (&revoked, &|| drop(editor.act(&format!("revokePreviewToken(id: {id})")))),
        (&eves, &|| drop(admin.act(&format!(r#"revokeKey(user: "{}", section: "/desk")"#, editor.id())))),
        (&scripts, &|| drop(admin.act(&format!(r#"revokeApiToken(id: "{script_id}")"#)))),
    ];
    for (guest, end) in endings {
        assert_eq!(guest.paths(""), ["/desk/a"]);
        end();
        assert_eq!(guest.code("{ pages { totalCount } }"), "UNAUTHENTICATED");
    }
    assert_eq!(admin.field("previewTokens { totalCount }"), json!({"totalCount": 3}));
    for (input, field) in [
        ("", "input"),
        (r#"page: "/desk/a", section: "/""#, "input"),
        (r#"section: "/", expiresAt: "2040-01-01T00:00:00Z""#, "input.expiresAt"),
    ] {
        assert_eq!(
            admin.ask(&format!("mutation {{ createPreviewToken(input: {{{input}}}) {{ token }} }}")).invalid_fields(),
            [field]
        );
    }
}
