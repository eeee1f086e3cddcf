//! The header `Idempotency-Key`.

use deckle::Builder;
use deckle_tests::{Answer, Caller, PASSWORD, TestApp, race};
use serde_json::{Value, json};

/// It fails when it acts a second time.
const CREATE: &str = r#"savePage(path: "/a", input: {}, expectedRevision: 0)"#;

fn keyed<'a>(caller: &Caller<'a>, key: &str) -> Caller<'a> {
    caller.clone().header("Idempotency-Key", key)
}

fn is_replay(answer: &Answer) -> bool {
    answer.0["extensions"]["replayed"] == true
}

#[test]
fn a_repeat_gets_the_first_answer_on_any_server_until_the_key_expires() {
    let app = TestApp::with(Builder::new(), &[("auth.token_seconds", "1000000")]);
    let (other, caller) = (app.second_server(), keyed(&app.admin(), "k"));
    let first = caller.try_act(CREATE);
    assert!(first.is_ok() && !is_replay(&first));
    app.advance_seconds(24 * 3600 - 1);
    for again in [caller.try_act(CREATE), keyed(&other.admin(), "k").try_act(CREATE)] {
        assert!(is_replay(&again));
        assert_eq!(again.data(), first.0["data"]);
    }
    app.advance_seconds(1);
    assert!(caller.try_act(CREATE).message().contains("exists already"));
    caller.act(r#"publishPage(page: "/a")"#);
    assert_eq!(app.database.texts("SELECT name FROM kept_answers").len(), 1);
}

#[test]
fn repeats_at_the_same_moment_act_once() {
    let app = TestApp::new();
    let other = app.second_server();
    for round in 0..5 {
        let (key, mutation) = (round.to_string(), CREATE.replace("/a", &format!("/{round}")));
        let [one, two] = race([(&keyed(&app.admin(), &key), &mutation), (&keyed(&other.admin(), &key), &mutation)]);
        assert_ne!(is_replay(&one), is_replay(&two));
        assert_eq!(one.data(), two.data());
    }
}

#[test]
fn a_key_is_one_callers_and_for_one_request() {
    let app = TestApp::new();
    let (admin, eve) = (keyed(&app.admin(), "k"), keyed(&app.editor("eve", "/", "WRITE"), "k"));
    admin.try_save("/a", json!({"title": "A", "description": "B"}), false).data();
    assert!(is_replay(&admin.try_save("/a", json!({"description": "B", "title": "A"}), false)));
    assert_eq!(admin.try_save("/a", json!({"title": "Other"}), false).code(), "CONFLICT");
    assert_eq!(admin.newest("/a", "title")["title"], "A");
    assert!(!is_replay(&eve.try_save("/a", json!({"title": "Other"}), false)));
    assert_eq!(admin.newest("/a", "title")["title"], "Other");

    let uploader = keyed(&app.admin(), "file");
    uploader.upload("/a", "a.txt", b"one", false);
    assert!(is_replay(&uploader.try_upload("/a", "a.txt", b"one", false)));
    assert_eq!(uploader.try_upload("/a", "a.txt", b"two", false).code(), "CONFLICT");
    assert_eq!(uploader.try_upload("/a", "b.txt", b"one", false).code(), "CONFLICT");
    for key in [" ", &"k".repeat(256)] {
        assert_eq!(keyed(&app.admin(), key).try_act(CREATE).code(), "BAD_REQUEST");
    }
}

#[test]
fn a_failure_or_a_dry_run_does_not_use_up_the_key() {
    let app = TestApp::new();
    let (caller, publish) = (keyed(&app.admin(), "k"), r#"mutation { publishPage(page: "/a") { id } }"#);
    assert_eq!(caller.code(publish), "NOT_FOUND");
    app.admin().act(CREATE);
    caller.dry_run(publish).data();
    assert!(!is_replay(&caller.ask(publish)));
    assert_eq!(app.anonymous().paths(""), ["/a"]);
}

#[test]
fn each_request_of_a_batch_is_kept_by_itself() {
    let app = TestApp::new();
    let request = |mutation: &str| json!({"query": format!("mutation {{ {mutation} {{ id }} }}")});
    let (caller, batch) = (keyed(&app.admin(), "k"), json!([request(CREATE), request(r#"publishPage(page: "/b")"#)]));
    let first = caller.post(&batch).0;
    assert_eq!(Answer(first[1].clone()).code(), "NOT_FOUND");
    app.admin().draft("/b", json!({}));
    let second = caller.post(&batch).0;
    assert_eq!(second[0], json!({"data": first[0]["data"], "extensions": {"replayed": true, "change": 4}}));
    assert_eq!(
        (&second[1]["extensions"]["replayed"], app.anonymous().paths("")),
        (&Value::Null, vec!["/b".to_owned()])
    );
}

#[test]
fn secrets_are_replayed_and_never_stored_as_they_are() {
    let app = TestApp::with(Builder::new(), &[("limits.failed_logins", "1")]);
    let caller = keyed(&app.anonymous(), "k");
    let refresh = caller.try_login("admin", PASSWORD, None).tokens().refresh;
    assert_eq!(caller.try_login("admin", PASSWORD, None).tokens().refresh, refresh);
    assert_ne!(caller.clone().at_address("192.0.2.9").try_login("admin", PASSWORD, None).tokens().refresh, refresh);
    // Without the key, the second use would count as a theft.
    let renew = format!(r#"mutation {{ refreshSession(refreshToken: "{refresh}") {{ refreshToken }} }}"#);
    assert_eq!(caller.ok(&renew), caller.ok(&renew));
    let stored = app.database.texts("SELECT answer FROM kept_answers").concat();
    assert!(!stored.is_empty() && !stored.contains(&refresh) && !stored.contains("refreshToken"));

    let change = format!(r#"changePassword(currentPassword: "{PASSWORD}", newPassword: "the second")"#);
    let admin = keyed(&app.admin(), "k");
    assert_eq!(admin.act(&change), admin.act(&change));
    assert!(app.database.texts("SELECT subject FROM login_failures").is_empty());
    assert_eq!(caller.try_login("admin", "wrong", None).code(), "UNAUTHENTICATED");
}

#[test]
fn browsers_may_send_it() {
    let app = TestApp::new();
    let asking =
        app.anonymous().header("origin", "https://example.org").header("access-control-request-method", "POST");
    let reply = asking.header("access-control-request-headers", "idempotency-key").http("OPTIONS", "/graphql", &[]);
    assert_eq!(reply.header("access-control-allow-headers"), "idempotency-key");
}
