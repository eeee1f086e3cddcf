use deckle::Builder;
use deckle_tests::{PASSWORD, TestApp, Tokens};
use serde_json::json;

const REFUSED: &str = "UNAUTHENTICATED";
const DAY: i64 = 86_400;

fn log_in(app: &TestApp, login: &str) -> Tokens {
    app.anonymous().try_login(login, PASSWORD, None).tokens()
}

#[track_caller]
fn assert_ended(app: &TestApp, session: &Tokens) {
    assert_eq!(app.with_token(&session.token).who(), REFUSED);
    assert_eq!(app.anonymous().try_refresh(&session.refresh).code(), REFUSED);
}

#[test]
fn a_login_tells_who_it_is_and_for_how_long() {
    let app = TestApp::new();
    app.editor("Émile", "/", "WRITE");
    let query = r#"mutation($password: String!) {
        login(login: " éMILE ", password: $password) { expiresAt user { login role keys { section { path } permission } } }
    }"#;
    assert_eq!(
        app.anonymous().send(query, json!({"password": PASSWORD})).data(),
        json!({"login": {
            "expiresAt": "2030-01-01T00:15:00Z",
            "user": {"login": "Émile", "role": "EDITOR", "keys": [{"section": {"path": "/"}, "permission": "WRITE"}]},
        }})
    );
}

#[test]
fn every_failed_login_gets_the_same_answer() {
    let app = TestApp::new();
    app.admin().section("/club", json!({"access": "MEMBERS"}));
    app.create_user("anna", "MEMBER", Some("/club"));
    app.admin().try_update_user(&app.create_user("off", "EDITOR", None), json!({"disabled": true})).data();
    app.admin().try_update_user(&app.create_user("none", "EDITOR", None), json!({"password": null})).data();
    let wrong = app.anonymous().try_login("admin", "wrong", None);
    assert_eq!((wrong.code().as_str(), wrong.message()), (REFUSED, "The login or the password is wrong."));
    let long = "x".repeat(100_000);
    for login in ["nobody", "off", "none", "anna", "ädmin", "adm%", "", "admin\0", &long] {
        assert_eq!(app.anonymous().try_login(login, PASSWORD, None), wrong);
    }
    for section in ["/club", "/missing", "/..", "/\0", "0", "-1", "", &long] {
        assert_eq!(app.anonymous().try_login("admin", PASSWORD, Some(section)), wrong);
    }
    for password in ["", "\0", &PASSWORD.to_uppercase(), &format!("{PASSWORD} "), &long] {
        assert_eq!(app.anonymous().try_login("admin", password, None), wrong);
    }
}

#[test]
fn logins_are_per_section() {
    let app = TestApp::new();
    let (_, tennis) = (app.admin().section("/chess", json!({})), app.admin().section("/tennis", json!({})));
    app.create_user("anna", "EDITOR", None);
    app.member("anna", "/chess").try_change_password(PASSWORD, "only for chess").data();
    app.create_user("anna", "MEMBER", Some("/tennis"));
    let section_of = |password, section| {
        let session = app.anonymous().try_login("anna", password, section).tokens();
        app.with_token(&session.token).ok("{ viewer { section { path } } }")["viewer"]["section"].take()
    };
    assert_eq!(section_of(PASSWORD, None), json!(null));
    assert_eq!(section_of(PASSWORD, Some(tennis.as_str())), json!({"path": "/tennis"}));
    assert_eq!(section_of("only for chess", Some("/Chess/")), json!({"path": "/chess"}));
    assert_eq!(app.anonymous().try_login("anna", PASSWORD, Some("/chess")).code(), REFUSED);
}

#[test]
fn a_token_expires_by_the_clock_and_can_still_be_sent_along_to_renew_it() {
    let app = TestApp::with(Builder::new(), &[("auth.token_seconds", "60")]);
    let session = log_in(&app, "admin");
    let caller = app.with_token(&session.token);
    app.advance_seconds(59);
    assert_eq!(caller.who(), "admin");
    app.advance_seconds(1);
    let answer = caller.ask("{ pages { totalCount } }");
    assert_eq!(answer.code(), REFUSED);
    assert_eq!(answer.message(), "The token has expired. Renew it with refreshSession, or log in again.");
    for renewed in [caller.try_refresh(&session.refresh), caller.try_login("admin", PASSWORD, None)] {
        assert_eq!(app.with_token(&renewed.tokens().token).who(), "admin");
    }
}

#[test]
fn a_bad_token_fails_the_request() {
    let (app, elsewhere) = (TestApp::new(), TestApp::new());
    let (session, foreign) = (log_in(&app, "admin"), log_in(&elsewhere, "admin").token);
    let (signed, _) = session.token.rsplit_once('.').unwrap();
    let missigned = format!("{signed}.{}", foreign.rsplit_once('.').unwrap().1);
    // The header is {"alg":"none"}.
    let unsigned = format!("eyJhbGciOiJub25lIn0.{}.", signed.split_once('.').unwrap().1);
    for token in ["", "nonsense", "deckle_", "é\0", &foreign, &missigned, &unsigned, &session.refresh] {
        assert_eq!(app.with_token(token).who(), REFUSED, "{token}");
        assert_eq!(app.with_token(token).try_save("/a", json!({}), true).code(), REFUSED, "{token}");
    }
    let with_header = |value: &str| app.anonymous().header("Authorization", value).who();
    assert_eq!(with_header(&format!("Basic {}", session.token)), REFUSED);
    assert_eq!(with_header(&format!("bearer  {}", session.token)), "admin");
    assert_eq!(with_header(""), "nobody");
}

#[test]
fn using_a_refresh_token_twice_ends_that_session_alone() {
    let app = TestApp::new();
    let (first, other) = (log_in(&app, "admin"), log_in(&app, "admin"));
    let second = app.anonymous().try_refresh(&first.refresh).tokens();
    let third = app.anonymous().try_refresh(&second.refresh).tokens();
    assert_eq!(app.with_token(&third.token).who(), "admin");
    assert_eq!(app.anonymous().try_refresh(&first.refresh).code(), REFUSED);
    assert_ended(&app, &third);
    assert_eq!(app.with_token(&other.token).who(), "admin");
}

#[test]
fn what_is_not_a_refresh_token_is_refused_and_ends_nothing() {
    let app = TestApp::new();
    let session = log_in(&app, "admin");
    for token in ["", ".", "a.b", "\0.\0", &session.token] {
        assert_eq!(app.anonymous().try_refresh(token).code(), REFUSED);
    }
    assert_eq!(app.anonymous().try_refresh(&session.refresh).outcome(), "ok");
}

#[test]
fn a_session_lasts_thirty_days_from_its_latest_refresh() {
    let app = TestApp::new();
    let mut session = log_in(&app, "admin");
    for _ in 0..2 {
        app.advance_seconds(30 * DAY - 1);
        session = app.anonymous().try_refresh(&session.refresh).tokens();
    }
    app.advance_seconds(30 * DAY);
    assert_ended(&app, &session);
    log_in(&app, "admin");
    assert_eq!(app.database.texts("SELECT family FROM sessions").len(), 1);
}

#[test]
fn logout_ends_one_session_or_all_of_the_users() {
    let app = TestApp::new();
    app.create_user("eve", "EDITOR", None);
    let [first, second, third] = ["eve"; 3].map(|login| log_in(&app, login));
    assert_eq!(app.with_token(&first.token).ok("mutation { logout }"), json!({"logout": true}));
    assert_ended(&app, &first);
    assert_eq!(app.with_token(&third.token).who(), "eve");
    app.with_token(&second.token).ok("mutation { logout(everywhere: true) }");
    assert_ended(&app, &second);
    assert_ended(&app, &third);
    assert_eq!(app.admin().who(), "admin");
}

#[test]
fn changing_the_password_ends_the_other_sessions() {
    let app = TestApp::new();
    let (admin, other) = (app.admin(), log_in(&app, "admin"));
    assert_eq!(admin.try_change_password("wrong", "short").invalid_fields(), ["currentPassword", "newPassword"]);
    assert_eq!(admin.try_change_password(PASSWORD, "short").invalid_fields(), ["newPassword"]);
    assert_eq!(app.with_token(&other.token).who(), "admin");
    admin.try_change_password(PASSWORD, "caf\u{e9} au lait").data();
    assert_ended(&app, &other);
    assert_eq!(admin.who(), "admin");
    assert_eq!(app.anonymous().try_login("admin", PASSWORD, None).code(), REFUSED);
    assert_eq!(app.anonymous().try_login("admin", "cafe\u{301} au lait", None).outcome(), "ok");
}

#[test]
fn an_admin_ends_sessions_for_good_by_disabling_or_by_setting_a_password() {
    let app = TestApp::new();
    let user = app.create_user("eve", "EDITOR", None);
    for change in [json!({"disabled": true}), json!({"password": "another one"}), json!({"password": null})] {
        let session = log_in(&app, "eve");
        app.admin().try_update_user(&user, change).data();
        assert_eq!(app.anonymous().try_login("eve", PASSWORD, None).code(), REFUSED);
        app.admin().try_update_user(&user, json!({"disabled": false})).data();
        assert_ended(&app, &session);
        app.admin().try_update_user(&user, json!({"password": PASSWORD})).data();
    }
}

#[test]
fn members_follow_their_section_through_a_move_the_trash_and_a_purge() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.section("/club", json!({"access": "MEMBERS"}));
    let member = app.member("anna", "/club");
    admin.ok(r#"mutation { moveSection(section: "/club", to: "/society") { id } }"#);
    assert_eq!([member.who(), app.login("anna", Some("/society")).who()], ["anna"; 2]);
    let item = admin.throw_away(r#"trashSection(section: "/society")"#);
    assert_eq!([member.who(), app.anonymous().try_login("anna", PASSWORD, Some("/society")).code()], [REFUSED; 2]);
    admin.ok(&format!("mutation {{ restore(item: {item:?}) {{ id }} }}"));
    assert_eq!(member.who(), "anna");
    let item = admin.throw_away(r#"trashSection(section: "/society")"#);
    admin.ok(&format!("mutation {{ purge(item: {item:?}) {{ id }} }}"));
    admin.section("/society", json!({"access": "MEMBERS"}));
    assert_eq!(member.who(), REFUSED);
    assert_eq!(admin.ok("{ users(role: MEMBER) { totalCount } }"), json!({"users": {"totalCount": 0}}));
}

#[test]
fn the_database_holds_no_password_and_no_token() {
    let app = TestApp::new();
    app.create_user("eve", "EDITOR", None);
    let hashes = app.database.texts("SELECT password_hash FROM users");
    assert!(hashes.iter().all(|hash| hash.starts_with("$argon2id$")) && hashes[0] != hashes[1], "{hashes:?}");
    let refresh = log_in(&app, "eve").refresh;
    let stored = app.database.texts("SELECT CONCAT(family, secret) FROM sessions").concat();
    assert!(!stored.is_empty() && refresh.split('.').all(|part| !stored.contains(part)));
}
