use std::thread;

use deckle::Builder;
use deckle_tests::{Receiver, TestApp};
use serde_json::json;

use super::{OK, SETTINGS, app, deliveries, hook, sent};

fn second_server(app: &TestApp) -> TestApp {
    TestApp::on(app.database.clone(), Builder::new(), &SETTINGS)
}

#[test]
fn a_receiver_that_queries_at_once_sees_the_new_value_on_every_server_and_can_write() {
    let (app, receiver) = (app(&[]), Receiver::silent());
    let other = second_server(&app);
    hook(&app, &receiver, json!({"actions": ["PAGE_PUBLISHED"]}));
    let _server = app.serve();
    for (title, writer) in [("One", &app), ("Two", &other), ("Three", &app)] {
        thread::scope(|scope| {
            scope.spawn(|| writer.admin().publish("/news", json!({"title": title})));
            let (request, answer) = receiver.hold();
            assert_eq!(request.changes(), ["PAGE_PUBLISHED /news"]);
            for server in [&app, &other] {
                assert_eq!(server.anonymous().page("/news", "title"), json!({"title": title}));
            }
            other.admin().draft("/receipt", json!({"title": title}));
            answer(OK);
        });
    }
}

#[test]
fn a_slow_receiver_delays_no_other() {
    let (app, slow, quick) = (app(&[("webhooks.timeout_seconds", "600")]), Receiver::silent(), Receiver::answering(OK));
    for receiver in [&slow, &quick] {
        hook(&app, receiver, json!({"actions": ["PAGE_CREATED"]}));
    }
    let _server = app.serve();
    app.admin().draft("/a", json!({}));
    let (_, answer) = slow.hold();
    assert_eq!(quick.hold().0.changes(), ["PAGE_CREATED /a"]);
    for path in ["/b", "/c"] {
        app.admin().draft(path, json!({}));
        assert_eq!(quick.hold().0.changes(), [format!("PAGE_CREATED {path}")]);
    }
    answer(OK);
    assert_eq!(slow.hold().0.changes(), ["PAGE_CREATED /b", "PAGE_CREATED /c"]);
}

#[test]
fn servers_that_race_send_a_change_once() {
    let (app, receiver) = (app(&[]), Receiver::answering(OK));
    let other = second_server(&app);
    hook(&app, &receiver, json!({}));
    for number in 0..5 {
        app.admin().draft(&format!("/p{number}"), json!({}));
        thread::scope(|scope| {
            scope.spawn(|| other.pass_seconds(0));
            app.pass_seconds(0);
        });
        assert_eq!(sent(&app, &receiver), [[format!("PAGE_CREATED /p{number}")]]);
    }
}

#[test]
fn what_a_server_was_sending_when_it_died_is_sent_again() {
    let (app, receiver) = (app(&[("webhooks.timeout_seconds", "600")]), Receiver::silent());
    hook(&app, &receiver, json!({}));
    let server = app.serve();
    app.admin().draft("/a", json!({}));
    let (lost, _unanswered) = receiver.hold();
    drop(server);

    receiver.answer_with(OK);
    let other = second_server(&app);
    other.pass_seconds(629);
    assert!(receiver.take().is_empty());
    other.pass_seconds(1);
    assert_eq!(receiver.take()[0].headers["webhook-id"], lost.headers["webhook-id"]);
    assert_eq!(deliveries(&other, "state"), json!([{"state": "DELIVERED"}]));
}
