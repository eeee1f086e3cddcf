//! A whole site into an empty database.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::SystemTime,
};

use deckle_service::{
    Code,
    dump::Selection,
    media::{Bucket, Storage},
};
use deckle_tests::Receiver;

use super::*;

fn restored(file: &std::path::Path) -> TestApp {
    let database = Arc::new(TestDatabase::default());
    database.load(file, None).unwrap();
    site::open(database)
}

#[test]
fn a_site_goes_from_sqlite_to_postgresql_to_mariadb_and_back_and_answers_the_same() {
    let receiver = Receiver::answering("200 OK");
    let mut app = site::open(Arc::new(TestDatabase::sqlite()));
    let credentials = site::build(&app, &receiver);
    let expected = site::answers(&app, &credentials);
    assert!(!receiver.take().is_empty());
    let servers = ["DECKLE_TEST_POSTGRES_URL", "DECKLE_TEST_MYSQL_URL"].map(TestDatabase::on_server_in);
    for next in servers.into_iter().chain([TestDatabase::sqlite()]) {
        next.load(&dump(&app, None), None).unwrap();
        app = site::open(Arc::new(next));
        for (found, expected) in site::answers(&app, &credentials).iter().zip(&expected) {
            assert_eq!(found, expected, "on {}", app.database.url());
        }
    }

    let refresh = format!("refreshSession(refreshToken: {:?})", credentials.refresh_token);
    run(&app.anonymous(), &[&refresh]);
    app.pass_seconds(0);
    assert!(receiver.take().is_empty());
    app.pass_seconds(600);
    let sent: Vec<_> = receiver.take().iter().flat_map(|request| request.changes()).collect();
    assert_eq!(sent, ["PAGE_PUBLISHED /shop/soon"]);
}

#[test]
fn ids_go_on_after_those_that_were_purged() {
    let app = TestApp::new();
    let create = |app: &TestApp| {
        let admin = app.admin();
        let (section, page) = (admin.section("/a", json!({})), admin.publish("/a/b", json!({})));
        let asset = admin.upload("/a/b", "c.txt", b"c", true);
        let user = app.create_user("anna", "MEMBER", Some("/a"));
        let item = admin.act(r#"trashSection(section: "/a")"#);
        admin.act(&format!("purge(item: {item:?})"));
        [section, page, asset, user, item].map(|id| id.parse::<i64>().unwrap())
    };
    let first = create(&app);
    assert_eq!(create(&restored(&dump(&app, None))), first.map(|id| id + 1));
}

#[test]
fn a_database_in_use_is_refused_untouched() {
    let (app, other) = (TestApp::new(), TestApp::new());
    app.admin().publish_all(&["/theirs"]);
    app.admin().upload("/theirs", "a.txt", b"a", true);
    other.admin().publish_all(&["/ours"]);
    let (file, before) = (dump(&app, None), changes(&other));
    for target in [&other, &app] {
        let refusal = target.database.load(&file, None).unwrap_err();
        assert_eq!((refusal.code, refusal.message.contains("in use already")), (Code::Conflict, true));
    }
    assert_eq!(other.anonymous().paths(""), ["/ours"]);
    assert_eq!((changes(&other), other.stored_files("").len()), (before, 0));
}

#[test]
fn a_server_that_runs_on_the_empty_database_follows_the_load() {
    let (app, waiting) = (TestApp::new(), TestApp::new());
    let admin = app.admin();
    site::define_types(&admin);
    admin.publish("/mills/a", json!({"title": "Waterwheel", "type": "Maker", "data": {"town": "Åmål"}}));
    run(&admin, &[r#"saveMessage(locale: "de", text: "Next", translation: "Weiter")"#]);
    let cached = r#"{ search(query: "waterwheel") { totalCount } section(path: "/mills") { id }
        render(source: "[msg Next]", locale: "de") { html } }"#;
    assert_eq!(waiting.anonymous().ok(cached)["section"], Value::Null);

    waiting.database.load(&dump(&app, None), None).unwrap();
    for query in [cached, "{ makers { nodes { town } } }"] {
        assert_eq!(waiting.anonymous().ok(query), app.anonymous().ok(query));
    }
    waiting.admin().publish_all(&["/mills/b"]);
    assert_eq!(waiting.anonymous().paths(""), ["/mills/a", "/mills/b"]);
}

#[test]
fn a_dump_beside_a_writer_is_from_one_moment() {
    let (app, is_done) = (TestApp::new(), AtomicBool::new(false));
    let admin = app.admin();
    let write = |n: usize| {
        let input = format!(r#"input: {{title: "{n}", contents: [{{name: "body", source: "{n}"}}]}}, publish: true"#);
        run(&admin, &[&format!(r#"a: savePage(path: "/a", {input}) {{ id }} savePage(path: "/b/{n}", {input})"#)]);
    };
    write(1);
    let file = std::thread::scope(|scope| {
        scope.spawn(|| (2..90).take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(write));
        let file = dump(&app, None);
        is_done.store(true, Ordering::Relaxed);
        file
    });
    let copy = restored(&file);
    let written = (copy.anonymous().paths("").len() - 1).to_string();
    let page = copy.anonymous().page("/a", "title contents { source }");
    assert_eq!(page, json!({"title": written, "contents": [{"source": written}]}));
}

#[test]
fn more_rows_and_bytes_than_one_statement_takes_all_arrive() {
    let app = TestApp::new();
    let admin = app.admin();
    let tags = |page: usize| Vec::from_iter((0..400).map(|tag| format!("{page}-{tag}")));
    let source = |page: usize| format!("<!-- {page}{} -->", "'".repeat(3 << 20));
    for page in 0..6 {
        let contents = json!([{"name": "body", "expandTags": false, "source": source(page)}]);
        admin.publish(&format!("/{page}"), json!({"tags": tags(page), "contents": contents}));
    }
    let copy = restored(&dump(&app, None));
    for page in 0..6 {
        assert!(
            copy.anonymous().page(&format!("/{page}"), "contents { source }")["contents"][0]["source"] == source(page)
        );
    }
    let keys = |app: &TestApp| app.database.texts("SELECT tag_key FROM revision_tags ORDER BY tag_key");
    assert_eq!((keys(&copy).len(), keys(&copy)), (2400, keys(&app)));
}

#[test]
fn a_lost_or_damaged_file_stops_the_dump_and_leaves_the_earlier_one() {
    let app = TestApp::new();
    app.admin().publish_all(&["/a"]);
    app.admin().upload("/a", "b.txt", b"right", true);
    let (file, stored) = (dump(&app, None), app.stored_files("originals").remove(0));
    let earlier = std::fs::read(&file).unwrap();
    std::fs::write(&stored, "wrong").unwrap();
    assert!(app.database.dump(&file, None).unwrap_err().message.contains("is damaged"));
    std::fs::remove_file(&stored).unwrap();
    assert!(app.database.dump(&file, None).unwrap_err().message.starts_with(r#"the file "b.txt" of /a"#));
    assert!(std::fs::read(&file).unwrap() == earlier);

    let selection = Selection { allow_missing_files: true, ..Selection::default() };
    let summary = app.database.dump_from(app.database.storage(), &file, &selection).unwrap();
    assert_eq!((summary.files, summary.warnings.len()), (0, 1));
    assert_eq!(restored(&file).anonymous().paths(""), ["/a"]);
}

#[test]
fn a_webhook_that_was_sealed_with_another_key_is_named_on_both_ways() {
    let (app, receiver) = (site::open(Arc::default()), Receiver::silent());
    run(&app.admin(), &[&format!(r#"createWebhook(input: {{name: "Build", url: "{}"}})"#, receiver.url())]);
    std::fs::remove_file(app.database.folder().join("signing.key")).unwrap();
    let file = app.database.folder().join("site.dump");
    let (dumped, loaded) =
        (app.database.dump(&file, None).unwrap(), TestDatabase::default().load(&file, None).unwrap());
    assert!(dumped.warnings[0].starts_with(r#"The webhook "Build" is sealed with another signing key."#));
    assert!(loaded.warnings[0].ends_with("a new secret with rotateWebhookSecret."));
}

#[test]
fn files_go_into_a_bucket_and_out_again() {
    let Ok(endpoint) = std::env::var("DECKLE_TEST_S3_URL") else {
        return eprintln!("skipped: DECKLE_TEST_S3_URL is not set");
    };
    let name = format!("deckle-dump-{}", SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos());
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    agent.put(format!("{endpoint}/{name}")).send_empty().unwrap();
    let [region, prefix, access_key_id, secret_access_key] = ["us-east-1", "site", "id", "secret"].map(String::from);
    let bucket =
        Storage::S3(Bucket { name, region, endpoint: Some(endpoint), prefix, access_key_id, secret_access_key });

    let (app, between) = (TestApp::new(), TestDatabase::default());
    // Large enough to be stored in parts.
    let large: Vec<u8> = (0..11_000_000_u32).map(|n| (n % 251) as u8).collect();
    app.admin().publish_all(&["/a"]);
    app.admin().upload("/a", "large", &large, true);
    app.admin().upload("/a", "empty", b"", true);
    let file = dump(&app, None);
    between.load_to(bucket.clone(), &file, None).unwrap();
    assert!(!between.folder().join("files").exists());
    assert_eq!(between.dump_from(bucket, &file, &Selection::default()).unwrap().files, 2);
    let copy = restored(&file);
    assert!(copy.anonymous().get(&copy.anonymous().asset("/a/large", "url")["url"]).body == large);
}
