//! What is kept, under what, and for how long.

use deckle_tests::{Caller, each};
use serde_json::{Value, json};

use super::{TITLE, get, is_hit, kept, post, site, titled};

const PATHS: &str = "{ pages { nodes { path } } }";

#[track_caller]
fn kept_paths(caller: &Caller) -> Value {
    each(&kept(caller, PATHS)["pages"]["nodes"], "path")
}

#[test]
fn a_null_answer_lasts_only_until_the_page_is_published() {
    let app = site(&[]);
    let (admin, visitor) = (app.admin(), app.anonymous());
    // Beside another page, in a section that comes with it, and as a section's index.
    for path in ["/b", "/new/b", "/new"] {
        let query = format!("{{ page(path: {path:?}) {{ title }} }}");
        assert_eq!(kept(&visitor, &query), json!({"page": null}));
        let id = admin.draft(path, json!({"title": "Here"}));
        assert_eq!(kept(&visitor, &query), json!({"page": null}));
        admin.act(&format!("publishPage(page: {id:?})"));
        assert_eq!(kept(&visitor, &query), titled("Here"));
    }
}

#[test]
fn one_text_with_other_variables_or_another_operation_has_its_own_answer() {
    let app = site(&[]);
    app.admin().publish("/b", json!({"title": "Other"}));
    let query = r#"query Title($path: String = "/a") { page(path: $path) { it: title } }
        query Name($path: String = "/a") { page(path: $path) { it: name } }"#;
    let cases = [
        ("Title", json!({}), json!("Old")),
        ("Title", json!({"path": "/b"}), json!("Other")),
        ("Title", json!({"path": "/none"}), json!(null)),
        ("Name", json!({}), json!("a")),
        ("Name", json!({"path": "/b"}), json!("b")),
    ];
    for is_repeated in [false, true] {
        for (name, variables, expected) in &cases {
            let reply = post(&app.anonymous(), &json!({"query": query, "operationName": name, "variables": variables}));
            assert_eq!(reply.answer().data()["page"]["it"], *expected, "{name} with {variables}");
            assert_eq!(is_hit(&reply), is_repeated, "{name} with {variables}");
        }
    }
}

#[test]
fn each_caller_has_their_own_answer() {
    let app = site(&[]);
    let admin = app.admin();
    for (section, access) in [("/chess", "MEMBERS"), ("/choir", "MEMBERS"), ("/staff", "EDITORS")] {
        admin.section(section, json!({"access": access}));
        admin.publish(&format!("{section}/p"), json!({}));
    }
    let callers = [
        (admin, json!("admin"), json!(["/a", "/chess/p", "/choir/p", "/staff/p"])),
        (app.editor("eve", "/staff", "READ"), json!("eve"), json!(["/a", "/staff/p"])),
        (app.member("anna", "/chess"), json!("anna"), json!(["/a", "/chess/p"])),
        (app.member("anna", "/choir"), json!("anna"), json!(["/a", "/choir/p"])),
        (app.member("ben", "/choir"), json!("ben"), json!(["/a", "/choir/p"])),
        (app.anonymous(), json!(null), json!(["/a"])),
    ];
    for (caller, login, paths) in callers.iter().chain(callers.iter().rev()) {
        assert_eq!(kept_paths(caller), *paths, "{login}");
        assert_eq!(get(caller, "{ viewer { login } }").answer().data()["viewer"]["login"], *login);
    }
}

#[test]
fn an_answer_is_kept_under_the_rights_of_its_moment() {
    let app = site(&[]);
    let admin = app.admin();
    for section in ["/one", "/two"] {
        admin.section(section, json!({"access": "EDITORS"}));
        admin.publish(&format!("{section}/p"), json!({}));
    }
    let editor = app.editor("eve", "/one", "READ");
    let id = editor.id();
    assert_eq!(kept_paths(&editor), json!(["/a", "/one/p"]));
    for (mutation, arguments, paths) in [
        ("grantKey", r#"section: "/two""#, json!(["/a", "/one/p", "/two/p"])),
        ("revokeKey", r#"section: "/one""#, json!(["/a", "/two/p"])),
        ("updateUser", "input: {role: ADMIN}", json!(["/a", "/one/p", "/two/p"])),
        ("updateUser", "input: {role: EDITOR}", json!(["/a"])),
    ] {
        admin.act(&format!("{mutation}(user: {id:?}, {arguments})"));
        assert_eq!(kept_paths(&editor), paths, "{mutation} {arguments}");
    }
    editor.ok("mutation { logout }");
    assert_eq!(get(&editor, PATHS).answer().code(), "UNAUTHENTICATED");
}

#[test]
fn one_edit_drops_only_the_answers_that_show_it() {
    let app = site(&[]);
    let (admin, visitor) = (app.admin(), app.anonymous());
    for path in ["/news/edited", "/news/beside", "/docs/far"] {
        admin.publish(path, json!({"title": "Old"}));
    }
    let queries = [
        (r#"{ page(path: "/news/edited") { title } }"#, true),
        (r#"{ section(path: "/news") { pages { nodes { title } } } }"#, true),
        (r#"{ section(path: "/news") { menu { title } } }"#, true),
        (r#"{ pages(where: {under: "/news"}) { nodes { title } } }"#, true),
        ("{ pages { nodes { title } } }", true),
        (r#"{ page(path: "/news/beside") { title } }"#, false),
        (r#"{ page(path: "/none") { title } }"#, false),
        (r#"{ section(path: "/docs") { pages { nodes { title } } } }"#, false),
        (r#"{ pages(where: {under: "/docs"}) { nodes { title } } }"#, false),
    ];
    for (query, _) in queries {
        kept(&visitor, query);
    }
    admin.publish("/news/edited", json!({"title": "New"}));
    for (query, shows_it) in queries {
        let reply = get(&visitor, query);
        assert_eq!(reply.answer().data().to_string().contains("New"), shows_it, "{query}");
        assert_eq!(is_hit(&reply), !shows_it, "{query}");
    }
}

#[test]
fn a_draft_drops_only_the_answers_of_those_who_hold_a_key() {
    let app = site(&[]);
    let (admin, visitor) = (app.admin(), app.anonymous());
    let newest = r#"{ page(path: "/a", stage: DRAFT) { title } }"#;
    assert_eq!([kept(&visitor, TITLE), kept(&admin, newest)], [titled("Old"), titled("Old")]);
    admin.draft("/a", json!({"title": "Draft"}));
    assert!(is_hit(&get(&visitor, TITLE)));
    assert_eq!(get(&admin, newest).answer().data(), titled("Draft"));
}

#[test]
fn a_request_that_fails_leaves_the_cache_as_it_was() {
    let app = site(&[]);
    kept(&app.anonymous(), TITLE);
    let undone = r#"mutation {
        savePage(path: "/a", input: {title: "Undone"}, publish: true) { title }
        trashPage(page: "/none") { id }
    }"#;
    assert_eq!(app.admin().code(undone), "NOT_FOUND");
    let reply = get(&app.anonymous(), TITLE);
    assert_eq!((reply.answer().data(), is_hit(&reply)), (titled("Old"), true));
}

/// Names are kept even with the caches off, so comparing with such a server would not show this.
#[test]
fn an_authors_name_follows_the_user() {
    let app = site(&[]);
    let editor = app.editor("eve", "/", "PUBLISH");
    editor.publish("/b", json!({}));
    let id = editor.id();
    let author = || kept(&app.anonymous(), r#"{ page(path: "/b") { author { name } } }"#)["page"]["author"].take();
    assert_eq!(author(), json!({"name": "eve"}));
    app.admin().try_update_user(&id, json!({"name": "Eva"})).data();
    assert_eq!(author(), json!({"name": "Eva"}));
    app.admin().act(&format!("deleteUser(user: {id:?})"));
    assert_eq!(author(), Value::Null);
}

#[test]
fn the_cache_keeps_to_its_size() {
    let app = site(&[("cache.response_bytes", "65536")]);
    let visitor = app.anonymous();
    for (path, bytes) in [("/small", 4000), ("/large", 9000)] {
        app.admin().publish(path, json!({"contents": [{"name": "body", "source": "x".repeat(bytes)}]}));
    }
    let body =
        |path: &str, n: usize| format!(r#"{{ p{n}: page(path: "{path}") {{ content(name: "body") {{ source }} }} }}"#);
    kept(&visitor, &body("/small", 0));
    // Over an eighth of it.
    let replies = [(); 2].map(|()| get(&visitor, &body("/large", 0)));
    assert!(replies.iter().all(|reply| reply.answer().is_ok() && !is_hit(reply)));

    // There is room for 14. It evicts after every few dozen insertions, so more may be found.
    let hits = || (0..300).filter(|n| is_hit(&get(&visitor, &body("/small", *n)))).count();
    hits();
    let found = hits();
    assert!(found < 100, "{found} answers of 4,000 bytes were kept");
}

#[test]
fn a_size_of_nothing_turns_it_off() {
    let app = site(&[("cache.response_bytes", "0")]);
    for _ in 0..2 {
        let reply = get(&app.anonymous(), TITLE);
        assert_eq!((reply.answer().data(), is_hit(&reply)), (titled("Old"), false));
    }
}
