use deckle_tests::{Receiver, each};
use serde_json::json;

use super::{OK, app, deliveries, hook, sent};

#[test]
fn a_failure_is_retried_ever_later_up_to_the_ceiling_and_can_then_be_replayed() {
    let (app, receiver) = (app(&[("webhooks.attempts", "8")]), Receiver::answering("500 Broken"));
    hook(&app, &receiver, json!({"actions": ["PAGE_CREATED"]}));
    app.admin().draft("/a", json!({}));
    app.pass_seconds(0);
    let first = receiver.take().remove(0);
    for pause in [5, 20, 80, 320, 1280, 3600, 3600] {
        app.pass_seconds(pause - 1);
        assert!(receiver.take().is_empty(), "before {pause} s");
        app.pass_seconds(1);
        let [again] = &receiver.take()[..] else { panic!("not one request after {pause} s") };
        assert_eq!((&again.headers["webhook-id"], &again.body), (&first.headers["webhook-id"], &first.body));
        assert_ne!(again.headers["webhook-signature"], first.headers["webhook-signature"]);
    }
    app.pass_seconds(86_400);
    assert!(receiver.take().is_empty());
    let attempts = vec![json!({"status": 500, "error": "said"}); 8];
    assert_eq!(deliveries(&app, "state attempts { status error }"), json!([{"state": "FAILED", "attempts": attempts}]));

    receiver.answer_with(OK);
    app.admin().act("replayWebhookDelivery(delivery: 1)");
    app.pass_seconds(0);
    assert_eq!(receiver.take()[0].headers["webhook-id"], first.headers["webhook-id"]);
    assert_eq!(each(&deliveries(&app, "state"), "state"), json!(["DELIVERED", "FAILED"]));
    assert_eq!(app.admin().field("webhookDeliveries(webhook: 1, state: FAILED) { totalCount }")["totalCount"], 1);
}

#[test]
fn a_waiting_delivery_holds_back_no_later_one_and_can_be_hurried() {
    let (app, receiver) = (app(&[]), Receiver::answering("429 Later\r\nretry-after: 600"));
    hook(&app, &receiver, json!({"actions": ["PAGE_CREATED"]}));
    app.admin().draft("/a", json!({}));
    assert_eq!(sent(&app, &receiver), [["PAGE_CREATED /a"]]);
    assert_eq!(deliveries(&app, "nextAttemptAt"), json!([{"nextAttemptAt": "2030-01-01T00:10:00Z"}]));
    receiver.answer_with(OK);
    app.admin().draft("/b", json!({}));
    assert_eq!(sent(&app, &receiver), [["PAGE_CREATED /b"]]);
    assert_eq!(app.admin().act("replayWebhookDelivery(delivery: 1)"), "1");
    assert_eq!(sent(&app, &receiver), [["PAGE_CREATED /a"]]);
}

#[test]
fn a_redirect_is_a_failure_and_410_pauses() {
    let (app, elsewhere) = (app(&[]), Receiver::answering(OK));
    let receiver = Receiver::answering(&format!("307 There\r\nlocation: {}", elsewhere.url()));
    hook(&app, &receiver, json!({}));
    app.admin().draft("/a", json!({}));
    assert!(sent(&app, &elsewhere).is_empty());
    let attempts = json!([{"status": 307, "error": "redirects are not followed"}]);
    assert_eq!(
        deliveries(&app, "state attempts { status error }"),
        json!([{"state": "PENDING", "attempts": attempts}])
    );

    receiver.answer_with("410 Gone");
    app.pass_seconds(5);
    app.pass_seconds(3600);
    assert_eq!(receiver.take().len(), 2);
    assert_eq!(app.admin().field("webhooks { nodes { paused } }")["nodes"], json!([{"paused": true}]));
}

#[test]
fn a_receiver_that_never_answers_is_given_up() {
    let (app, receiver) = (app(&[("webhooks.timeout_seconds", "1")]), Receiver::silent());
    hook(&app, &receiver, json!({}));
    app.admin().draft("/a", json!({}));
    app.pass_seconds(0);
    let attempts = json!([{"status": null, "error": "no answer came within webhooks.timeout_seconds"}]);
    assert_eq!(deliveries(&app, "attempts { status error }"), json!([{"attempts": attempts}]));
}

#[test]
fn the_log_and_the_queue_are_bounded_and_nothing_is_lost() {
    let (app, receiver) = (app(&[("webhooks.log_entries", "3")]), Receiver::answering("503 Down"));
    hook(&app, &receiver, json!({}));
    for number in 0..103 {
        app.admin().draft(&format!("/p{number}"), json!({}));
        app.pass_seconds(0);
    }
    assert_eq!(receiver.take().len(), 100);
    receiver.answer_with(OK);
    app.advance_seconds(5);
    let expected: Vec<_> = (0..103).map(|number| format!("PAGE_CREATED /p{number}")).collect();
    assert_eq!(sent(&app, &receiver).concat(), expected);
    assert_eq!(each(&deliveries(&app, "id"), "id"), json!(["101", "100", "99"]));
}
