use std::thread;

use deckle::Builder;
use deckle_tests::{Caller, PASSWORD, TestApp};
use serde_json::json;

const WRONG: &str = "UNAUTHENTICATED";
const LIMITED: &str = "RATE_LIMITED";

fn allowing(failures: &str) -> TestApp {
    TestApp::with(Builder::new(), &[("limits.failed_logins", failures), ("limits.failed_login_seconds", "60")])
}

fn as_admin(caller: &Caller, password: &str) -> String {
    caller.try_login("admin", password, None).outcome()
}

#[test]
fn too_many_wrong_passwords_stop_even_the_right_one_until_the_period_ends() {
    let app = allowing("2");
    let caller = app.anonymous();
    assert_eq!(["admin", " ADMIN"].map(|login| caller.try_login(login, "wrong", None).code()), [WRONG; 2]);
    app.advance_seconds(15);
    assert_eq!(
        caller.try_login("admin", PASSWORD, None).message(),
        "Too many wrong passwords. Try again in 45 seconds."
    );
    app.advance_seconds(44);
    assert_eq!(as_admin(&caller, PASSWORD), LIMITED);
    app.advance_seconds(1);
    assert_eq!(["wrong", PASSWORD].map(|password| as_admin(&caller, password)), [WRONG, "ok"]);
}

#[test]
fn an_unknown_login_or_section_is_throttled_like_a_known_one() {
    let app = allowing("2");
    let answers = |login, section| ["wrong"; 3].map(|password| app.anonymous().try_login(login, password, section));
    let known = answers("admin", None);
    assert_eq!(known.each_ref().map(|answer| answer.code()), [WRONG, WRONG, LIMITED]);
    for (login, section) in [("nobody", None), ("admin", Some("/")), ("admin", Some("/missing")), ("admin", Some("99"))]
    {
        assert_eq!(answers(login, section), known);
    }
}

#[test]
fn a_right_password_starts_the_count_again() {
    let app = allowing("2");
    let outcomes = ["a", PASSWORD, "b", "c", "d"].map(|password| as_admin(&app.anonymous(), password));
    assert_eq!(outcomes, [WRONG, "ok", WRONG, WRONG, LIMITED]);
}

#[test]
fn an_address_is_stopped_alone_until_ten_have_failed() {
    let app = allowing("1");
    let from = |address: &str, password| as_admin(&app.anonymous().at_address(address), password);
    assert_eq!([from("192.0.2.1", "wrong"), from("2001:db8::1", "wrong")], [WRONG; 2]);
    let addresses = ["::ffff:192.0.2.1", "2001:db8::2", "192.0.2.2", "2001:db8:0:1::1"];
    assert_eq!(addresses.map(|address| from(address, PASSWORD)), [LIMITED, LIMITED, "ok", "ok"]);
    for host in 3..=10 {
        assert_eq!(from(&format!("192.0.2.{host}"), "wrong"), WRONG);
    }
    assert_eq!(from("192.0.2.99", PASSWORD), LIMITED);
}

#[test]
fn guesses_sent_at_once_get_no_more_tries() {
    let app = allowing("2");
    let mut outcomes = thread::scope(|scope| {
        let caller = app.anonymous();
        let threads = ["a", "b", "c", "d", "e"].map(|guess| {
            let caller = caller.clone();
            scope.spawn(move || as_admin(&caller, guess))
        });
        threads.map(|thread| thread.join().unwrap())
    });
    outcomes.sort();
    assert_eq!(outcomes, [LIMITED, LIMITED, LIMITED, WRONG, WRONG]);
}

#[test]
fn a_guess_counts_however_the_request_is_written() {
    let app = allowing("1");
    let requests = [
        r#"mutation { a: login(login: "admin", password: "x") { token } b: login(login: "admin", password: $right) { token } }"#,
        r#"mutation { ...guess } fragment guess on Mutation { login(login: "admin", password: "x") { token } }"#,
        r#"mutation($guess: String! = "x") { login(login: "admin", password: $guess) { token } }"#,
        r#"mutation { a: login(login: "admin", password: $right) { token } b: login(login: "admin", password: "x") { token } }"#,
    ];
    for request in requests {
        assert_eq!(app.anonymous().code(&request.replace("$right", &format!("{PASSWORD:?}"))), WRONG, "{request}");
        assert_eq!(as_admin(&app.anonymous(), PASSWORD), LIMITED, "{request}");
        app.advance_seconds(60);
    }
}

#[test]
fn a_password_made_wrong_earlier_in_the_request_counts_after_the_roll_back() {
    let app = allowing("1");
    let request = r#"mutation($old: String!) {
        changePassword(currentPassword: $old, newPassword: "another one") { id }
        login(login: "admin", password: $old) { token }
    }"#;
    assert_eq!(app.admin().send(request, json!({"old": PASSWORD})).code(), WRONG);
    assert_eq!(as_admin(&app.anonymous(), PASSWORD), LIMITED);
}

#[test]
fn change_password_shares_the_count_and_a_new_password_from_an_admin_clears_it() {
    let app = allowing("1");
    let editor = app.editor("eve", "/", "READ");
    assert_eq!(editor.try_change_password("wrong", "another one").invalid_fields(), ["currentPassword"]);
    assert_eq!(editor.try_change_password(PASSWORD, "another one").code(), LIMITED);
    assert_eq!(app.anonymous().try_login("eve", PASSWORD, None).code(), LIMITED);
    app.admin().try_update_user(&editor.id(), json!({"password": "another one"})).data();
    assert_eq!(app.anonymous().try_login("eve", "another one", None).outcome(), "ok");
}

#[test]
fn servers_share_the_count_of_ten() {
    let app = TestApp::new();
    let second = app.second_server();
    for _ in 0..5 {
        assert_eq!([&app, &second].map(|server| as_admin(&server.anonymous(), "wrong")), [WRONG; 2]);
    }
    assert_eq!(as_admin(&app.anonymous(), PASSWORD), LIMITED);
}
