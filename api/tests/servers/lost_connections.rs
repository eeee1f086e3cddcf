//! A server that has lost its connections may fail for a moment. It may not be stale, or stay that way.

use std::{
    thread,
    time::{Duration, Instant},
};

use deckle_tests::Answer;
use serde_json::{Value, json};

use crate::pair::{TITLE, USUAL_LAG, on_each_database, titled};

/// The data of the first try that does not fail for want of a connection.
#[track_caller]
fn once_connected(mut request: impl FnMut() -> Answer) -> Value {
    let start = Instant::now();
    loop {
        let answer = request();
        if answer.outcome() != "INTERNAL" || start.elapsed() > Duration::from_secs(60) {
            return answer.data();
        }
        thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn the_cache_follows_what_was_written_meanwhile() {
    on_each_database(USUAL_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        writer.publish("Old").data();
        pair.wait_out_the_lag();
        assert_eq!(reader.kept(TITLE), titled("Old"));
        // Cut before the write, and then between the write and the read.
        pair.cut_connections();
        once_connected(|| writer.publish("New"));
        pair.wait_out_the_lag();
        assert_eq!(once_connected(|| reader.ask(TITLE)), titled("New"));

        once_connected(|| writer.publish("Newer"));
        pair.cut_connections();
        pair.wait_out_the_lag();
        assert_eq!(once_connected(|| reader.ask(TITLE)), titled("Newer"));
    });
}

#[test]
fn the_schema_follows() {
    on_each_database(USUAL_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        let fields = r#"{ __type(name: "Product") { name } }"#;
        assert_eq!(reader.ask(fields).data(), json!({"__type": null}));
        pair.cut_connections();
        let define =
            r#"mutation { saveContentType(name: "Product", input: {fields: [{name: "n", type: INT}]}) { name } }"#;
        once_connected(|| writer.as_admin(define));
        pair.wait_out_the_lag();
        assert_eq!(once_connected(|| reader.ask(fields)), json!({"__type": {"name": "Product"}}));
    });
}

#[test]
fn a_subscriber_misses_nothing() {
    on_each_database(USUAL_LAG, |pair| {
        let [writer, reader] = pair.nodes();
        let cursor = reader.ask("{ liveCursor }").data()["liveCursor"].take();
        let field = format!("liveChanges(after: {cursor}) {{ path page {{ title }} }}");
        let mut stream = reader.follow(&field);
        pair.cut_connections();
        once_connected(|| writer.publish("New"));
        let event = stream.answer().expect("the stream has ended").data();
        assert_eq!(event["it"], json!({"path": "/news", "page": {"title": "New"}}));
    });
}
