//! Requests that write at the same time share a commit, and must not notice.

use std::{sync::Barrier, thread};

use deckle_tests::{Answer, Caller, each};
use serde_json::{Value, json};

use super::site;

const CLIENTS: usize = 6;
const TURNS: usize = 6;

/// Revises `/a` and publishes a page of its own. One that `fails` also makes a section before it does.
fn write(admin: &Caller, name: &str, fails: bool) -> Answer {
    let failure =
        format!(r#"c: saveSection(path: "/{name}-s", input: {{}}) {{ id }} trashPage(page: "/none") {{ id }}"#);
    let ending = if fails { failure.as_str() } else { "" };
    admin.ask(&format!(
        r#"mutation {{
            a: savePage(path: "/a", input: {{title: "{name}"}}) {{ id }}
            b: savePage(path: "/{name}", input: {{title: "walrus"}}, publish: true) {{ id }}
            {ending}
        }}"#
    ))
}

#[test]
fn those_that_fail_leave_nothing_and_the_others_all_stay_in_an_unbroken_log() {
    let app = site(&[]);
    let (admin, start) = (app.admin(), Barrier::new(CLIENTS));
    let before = admin.field("changes { totalCount }")["totalCount"].as_u64().unwrap();
    let client = |client: usize| {
        start.wait();
        let mut stored = Vec::new();
        for turn in 0..TURNS {
            let (name, fails) = (format!("c{client}t{turn}"), (client + turn).is_multiple_of(3));
            let answer = write(&admin, &name, fails);
            assert_eq!(answer.outcome(), if fails { "NOT_FOUND" } else { "ok" }, "{}", answer.0);
            assert_eq!(app.anonymous().page(&format!("/{name}"), "id").is_null(), fails, "{name}");
            if !fails {
                stored.push((answer.0["extensions"]["change"].as_u64().unwrap(), name));
            }
        }
        stored
    };
    let mut stored: Vec<(u64, String)> = thread::scope(|scope| {
        let client = &client;
        let clients: [_; CLIENTS] = std::array::from_fn(|number| scope.spawn(move || client(number)));
        clients.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    stored.sort();

    // Each request's changes lie together, and end at the number that it was told.
    let changes_of = |(last, name): &(u64, String)| {
        [
            json!({"number": last - 2, "action": "PAGE_REVISED", "path": "/a"}),
            json!({"number": last - 1, "action": "PAGE_CREATED", "path": format!("/{name}")}),
            json!({"number": last, "action": "PAGE_PUBLISHED", "path": format!("/{name}")}),
        ]
    };
    // Through another server, which knows only what is in the database.
    let other = app.second_server();
    let admin = other.admin();
    let log = admin.field(&format!(r#"changes(first: 100, after: "{before}") {{ nodes {{ number action path }} }}"#));
    assert_eq!(log["nodes"], stored.iter().flat_map(changes_of).collect::<Value>());
    assert_eq!(each(&log["nodes"], "number"), (before + 1..=before + 3 * stored.len() as u64).collect::<Value>());

    let last = &stored.last().unwrap().1;
    assert_eq!(admin.newest("/a", "title revision"), json!({"title": last, "revision": stored.len() + 1}));
    for admin in [admin, app.admin()] {
        assert_eq!(admin.field("pages(stage: DRAFT) { totalCount }")["totalCount"], stored.len() + 1);
        assert_eq!(admin.field(r#"search(query: "walrus") { totalCount }"#)["totalCount"], stored.len());
        assert_eq!(admin.section_at("/", "children { totalCount }")["children"]["totalCount"], 0);
    }
}
