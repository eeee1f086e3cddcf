use deckle_tests::TestApp;
use serde_json::{Value, json};

fn input(section: &str, permission: &str) -> Value {
    json!({"name": "CI", "section": section, "permission": permission})
}

#[test]
fn a_token_is_limited_to_its_section_and_permission() {
    let app = TestApp::new();
    app.admin().draft("/docs/deep/draft", json!({}));
    app.admin().draft("/docs-old/draft", json!({}));
    for (permission, expected) in [
        ("READ", ["FORBIDDEN", "FORBIDDEN", "FORBIDDEN"]),
        ("WRITE", ["ok", "FORBIDDEN", "FORBIDDEN"]),
        ("PUBLISH", ["ok", "ok", "FORBIDDEN"]),
    ] {
        let script = app.with_token(&app.admin().api_token(input("/docs", permission)).1);
        assert_eq!(script.paths("stage: DRAFT"), ["/docs/deep/draft"]);
        let saves = [("/docs/deep/draft", false), ("/docs/deep/draft", true), ("/docs-old/draft", false)];
        assert_eq!(saves.map(|(path, publish)| script.try_save(path, json!({}), publish).outcome()), expected);
    }
}

#[test]
fn a_token_is_an_author_but_no_user() {
    let app = TestApp::new();
    let (_, secret) = app.admin().api_token(input("/", "PUBLISH"));
    let script = app.with_token(&secret);
    script.publish("/a", json!({}));
    assert_eq!(app.anonymous().page("/a", "author { name }"), json!({"author": {"name": "CI"}}));
    let refusals = [
        script.ask("{ users { totalCount } }"),
        script.ask("mutation { logout }"),
        script.try_change_password("", "a new one"),
    ];
    assert_eq!(refusals.map(|answer| answer.code()), ["FORBIDDEN"; 3]);
    assert_eq!(app.anonymous().try_login("CI", &secret, None).code(), "UNAUTHENTICATED");
    assert_eq!(app.admin().try_update_user(&script.id(), json!({"role": "ADMIN"})).code(), "NOT_FOUND");
    assert_eq!(app.admin().ok("{ users { nodes { login } } }"), json!({"users": {"nodes": [{"login": "admin"}]}}));
}

#[test]
fn only_a_digest_is_stored_and_that_is_no_token() {
    let app = TestApp::new();
    let (_, secret) = app.admin().api_token(input("/", "READ"));
    let digest = app.database.texts("SELECT digest FROM api_tokens").remove(0);
    assert!(!digest.contains(secret.strip_prefix("deckle_").unwrap()));
    assert_eq!(app.with_token(&format!("deckle_{digest}")).who(), "UNAUTHENTICATED");
    assert_eq!(app.with_token(&secret).who(), "CI");
}

#[test]
fn a_revoked_token_stops_at_once_and_stays_listed() {
    let app = TestApp::new();
    let [(id, revoked), (_, kept)] = ["WRITE", "READ"].map(|permission| app.admin().api_token(input("/", permission)));
    for _ in 0..2 {
        app.advance_seconds(60);
        app.admin().ok(&format!("mutation {{ revokeApiToken(id: {id:?}) {{ id }} }}"));
    }
    assert_eq!([app.with_token(&revoked).who(), app.with_token(&kept).who()], ["UNAUTHENTICATED", "CI"]);
    assert_eq!(
        app.admin().ok("{ apiTokens { nodes { permission section { path } revokedAt } } }")["apiTokens"]["nodes"],
        json!([
            {"permission": "READ", "section": {"path": "/"}, "revokedAt": null},
            {"permission": "WRITE", "section": {"path": "/"}, "revokedAt": "2030-01-01T00:01:00Z"},
        ])
    );
    assert_eq!(app.admin().code(r#"mutation { revokeApiToken(id: "999") { id } }"#), "NOT_FOUND");
}

#[test]
fn a_token_expires_only_if_it_was_given_a_time() {
    let app = TestApp::new();
    let mut expiring = input("/", "READ");
    expiring["expiresAt"] = "2031-01-01T01:00:00+01:00".into();
    let scripts = [expiring, input("/", "READ")].map(|input| app.with_token(&app.admin().api_token(input).1));
    app.advance_seconds(365 * 86_400 - 1);
    assert_eq!(scripts.each_ref().map(|script| script.who()), ["CI", "CI"]);
    app.advance_seconds(1);
    assert_eq!(scripts.each_ref().map(|script| script.who()), ["UNAUTHENTICATED", "CI"]);
}

#[test]
fn every_bad_field_of_a_token_is_named() {
    let app = TestApp::new();
    let answer = app.admin().ask(
        r#"mutation {
            createApiToken(input: {name: " ", section: "/x", permission: READ, expiresAt: "2030-01-01T00:00:00Z"}) { token }
        }"#,
    );
    assert_eq!(answer.invalid_fields(), ["input.expiresAt", "input.name", "input.section"]);
}

#[test]
fn a_token_stays_with_its_section_and_not_with_the_path() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/docs", json!({}));
    let script = app.with_token(&admin.api_token(input("/docs", "WRITE")).1);
    admin.ok(r#"mutation { moveSection(section: "/docs", to: "/manual") { id } }"#);
    assert_eq!(
        ["/manual/a", "/docs/a"].map(|path| script.try_save(path, json!({}), false).outcome()),
        ["ok", "FORBIDDEN"]
    );
    let item = admin.throw_away(r#"trashSection(section: "/manual")"#);
    assert_eq!(script.try_save("/manual/a", json!({}), false).code(), "FORBIDDEN");
    assert_eq!(
        admin.ok("{ apiTokens { nodes { section { id } } } }"),
        json!({"apiTokens": {"nodes": [{"section": null}]}})
    );
    admin.ok(&format!("mutation {{ purge(item: {item:?}) {{ id }} }}"));
    assert_eq!(script.who(), "UNAUTHENTICATED");
}
