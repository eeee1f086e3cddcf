//! Recurring tasks. The clock starts at 2030-01-01T00:00:00Z.

use std::sync::{Arc, Mutex, mpsc};

use deckle::{Builder, Plugin, hooks::Task};
use deckle_tests::{Answer, Caller, TestApp, each};
use serde_json::{Value, json};

/// Tests here move the clock by days.
const LONG_SESSIONS: [(&str, &str); 1] = [("auth.token_seconds", "2500000")];

pub fn try_save(admin: &Caller, name: &str, input: Value) -> Answer {
    let query = "mutation($name: String!, $input: RecurringTaskInput!) { it: saveTask(name: $name, input: $input) { nextRunAt } }";
    admin.send(query, json!({"name": name, "input": input}))
}

/// Latest first, of the first task.
pub fn runs(admin: &Caller, fields: &str) -> Value {
    admin.field(&format!("tasks {{ nodes {{ runs {{ nodes {{ {fields} }} }} }} }}"))["nodes"][0]["runs"]["nodes"].take()
}

#[test]
fn a_task_runs_at_its_times_once_however_many_have_passed_and_each_run_is_recorded() {
    let app = TestApp::with(Builder::new(), &LONG_SESSIONS);
    let admin = app.admin();
    admin.publish_all(&["/old", "/recent"]);
    admin.act(r#"trashPage(page: "/old")"#);
    let input = json!({"kind": "PURGE_TRASH", "olderThanDays": 2, "cron": "30 3 * * *", "timeZone": "Europe/Berlin"});
    assert_eq!(try_save(&admin, "tidy", input.clone()).data()["it"]["nextRunAt"], "2030-01-01T02:30:00Z");
    app.pass_seconds(8999);
    assert_eq!(runs(&admin, "state"), json!([]));
    app.pass_seconds(1);
    app.advance_seconds(3 * 86_400);
    admin.act(r#"trashPage(page: "/recent")"#);
    // A deployment that saves the same task again does not skip the run that is due.
    try_save(&admin, "tidy", input).data();
    app.pass_seconds(0);
    assert_eq!(
        runs(&admin, "state startedAt message"),
        json!([
            {"state": "SUCCEEDED", "startedAt": "2030-01-04T02:30:00Z", "message": "Items purged: 1. Kept by handlers: 0."},
            {"state": "SUCCEEDED", "startedAt": "2030-01-01T02:30:00Z", "message": "Items purged: 0. Kept by handlers: 0."},
        ])
    );
    assert_eq!(each(&admin.field("trash { nodes { path } }")["nodes"], "path"), json!(["/recent"]));
    admin.ok(r#"mutation { deleteTask(name: "tidy") { name } }"#);
    assert_eq!(admin.field("tasks { totalCount }"), json!({"totalCount": 0}));
}

#[test]
fn every_kind_runs_when_asked_to_and_a_failure_is_recorded() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/about", json!({"title": "About the mill"}));
    for (kind, state) in [
        ("PUBLISH_SITE", "SUCCEEDED"),
        ("REINDEX", "SUCCEEDED"),
        ("PURGE_FILES", "SUCCEEDED"),
        ("PURGE_STORE", "SUCCEEDED"),
        ("PLUGIN", "FAILED"),
    ] {
        let saved = try_save(&admin, "job", json!({"kind": kind, "cron": "* * * * *", "enabled": false}));
        assert_eq!(saved.data()["it"]["nextRunAt"], Value::Null);
        admin.ok(r#"mutation { runTask(name: "job") { name } }"#);
        app.pass_seconds(60);
        let run = &runs(&admin, "state message")[0];
        assert_eq!(run["state"], state, "{kind}: {run}");
    }
    app.pass_seconds(60);
    assert_eq!(runs(&admin, "state").as_array().unwrap().len(), 5);
    assert_eq!(runs(&admin, "message")[0]["message"], r#"No plug-in answers to the task "job"."#);
    let page = std::fs::read_to_string(app.database.folder().join("sites/job/about/index.html")).unwrap();
    assert!(page.contains("About the mill"), "{page}");
}

#[test]
fn a_bad_task_is_refused_with_every_fault() {
    let app = TestApp::new();
    let admin = app.admin();
    let input = json!({"kind": "PURGE_TRASH", "cron": "often", "timeZone": "Mars/Olympus", "arguments": 1});
    assert_eq!(
        try_save(&admin, "../up", input).invalid_fields(),
        ["input.arguments", "input.cron", "input.olderThanDays", "input.timeZone", "name"]
    );
    for cron in ["", "* * * * * *", "0 0 30 2 *", "61 * * * *", "*/0 * * * *", "ü * * * *", "1-\0 * * * *"] {
        assert_eq!(
            try_save(&admin, "a", json!({"kind": "REINDEX", "cron": cron})).invalid_fields(),
            ["input.cron"],
            "{cron}"
        );
    }
    let daily = try_save(&admin, "a", json!({"kind": "REINDEX", "cron": "@daily"}));
    assert_eq!(daily.data()["it"]["nextRunAt"], "2030-01-02T00:00:00Z");
}

#[test]
fn a_run_is_one_servers_until_that_server_has_been_silent_for_too_long() {
    let ((started, has_started), (go_on, may_go_on)) = (mpsc::channel(), mpsc::channel());
    let may_go_on = Arc::new(Mutex::new(may_go_on));
    let slow = Plugin::new("slow").on(move |_, task: Task| {
        let (started, may_go_on) = (started.clone(), may_go_on.clone());
        async move {
            started.send(task.arguments).unwrap();
            tokio::task::spawn_blocking(move || may_go_on.lock().unwrap().recv()).await.unwrap().unwrap_or(());
            Ok(Some("Done at last.".to_owned()))
        }
    });
    let app = TestApp::with(Builder::new().plugin(slow), &[]);
    let (admin, other) = (app.admin(), app.second_server());
    try_save(&admin, "job", json!({"kind": "PLUGIN", "cron": "* * * * *", "arguments": {"n": 1}})).data();
    std::thread::scope(|scope| {
        let _ends_the_wait = go_on;
        scope.spawn(|| app.pass_seconds(60));
        assert_eq!(has_started.recv().unwrap(), json!({"n": 1}));
        other.pass_seconds(359);
        assert_eq!(runs(&admin, "state"), json!([{"state": "RUNNING"}]));
        other.pass_seconds(1);
    });
    assert_eq!(
        each(&runs(&admin, "message"), "message"),
        json!([r#"No plug-in answers to the task "job"."#, "Its server stopped before it had finished."])
    );
}
