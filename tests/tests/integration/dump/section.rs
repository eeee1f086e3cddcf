//! One section into a live site.

use deckle_service::Code;

use super::*;

fn origin() -> TestApp {
    let app = TestApp::new();
    site::define_types(&app.admin());
    site::surroundings(&app.admin());
    site::shop(&app);
    app
}

/// A site where the origin's ids all name something else, and so do those of the fields of `Maker`.
fn elsewhere() -> TestApp {
    let app = TestApp::new();
    let admin = app.admin();
    let maker = r#"fields: [{name: "founded", type: INT}, {name: "town", type: STRING}]"#;
    run(&admin, &[&format!(r#"saveContentType(name: "Maker", input: {{{maker}}})"#)]);
    app.create_user("stranger", "EDITOR", None);
    for n in 0..12 {
        admin.publish(&format!("/other/{n}/page"), json!({"contents": markdown("Other")}));
    }
    admin.upload("/other/0/page", "a.txt", b"other a", true);
    admin.upload("/other/0/page", "b.txt", b"other b", true);
    admin.act(r#"trashPage(page: "/other/1/page")"#);
    site::surroundings(&admin);
    admin.publish_all(&["/de/nessel"]);
    app
}

/// All that a reader or an editor can tell about the section, with its path as `TOP` and without files' ids.
fn survey(app: &TestApp, top: &str) -> String {
    let admin = app.admin();
    let page =
        "path url title tags attributes locale access revision liveRevision publishedAt updatedAt position redirects
        author { name } template { path } translations { path } parent { path } type { name }
        assets { nodes { path sha256 } } backlinks { nodes { path } } referencedBy { nodes { path } }
        revisions { nodes { number createdAt author { name } page { title } } }";
    let mut found = Vec::new();
    for path in ["", "/card", "/mill", "/papers/flax", "/papers/nettle", "/papers/ortie", "/trade/prices", "/soon"] {
        found.push(admin.newest(&format!("{top}{path}"), page));
        assert_ne!(found.last(), Some(&Value::Null), "{path}");
    }
    let anyone = app.anonymous();
    let mut nettle = anyone.page("/nettle.html", r#"title values content(name: "body") { html }"#);
    let file = anyone.asset(&format!("{top}/mill/wheel.png"), "url")["url"].take();
    assert_eq!(anyone.get(&file).image().width(), 40);
    nettle["content"] = nettle["content"]["html"].as_str().unwrap().replace(file.as_str().unwrap(), "FILE").into();
    found.extend([
        nettle,
        anyone.leads_to(&format!("{top}/was/お知らせ")),
        anyone.page("/de/nessel", "translations { path }"),
        anyone.section_at(top, "title template { path } siteMap { path children { path children { path } } }"),
        anyone.field("papers(where: {grams: {gt: 100}}) { nodes { maker { data { ... on Maker { town } } } sizes { width seeAlso { path } } } }"),
        anyone.field(r#"search(query: "nettle OR prices") { nodes { page { path } } }"#),
        anyone.field(r#"pages(where: {tag: "über"}) { nodes { path } }"#),
        app.login("anna", Some(&format!("{top}/trade"))).leads_to(&format!("{top}/trade/prices")),
        admin.field("trash(first: 2) { nodes { path isSection pageCount trashedBy { name } } }"),
        admin.field("schedules { nodes { at page { path } author { name } } }"),
    ]);
    serde_json::to_string_pretty(&found).unwrap().replace(top, "TOP")
}

#[test]
fn every_reference_keeps_its_target_on_a_server_with_other_ids() {
    let origin = origin();
    let (file, expected) = (dump(&origin, Some("/shop")), survey(&origin, "/shop"));
    assert!(expected.contains(r#"<img src=\"FILE\""#) && expected.contains(r#""/logos/mark.txt""#), "{expected}");
    for (into, top) in [(None, "/shop"), (Some("/deep/store"), "/deep/store")] {
        let app = elsewhere();
        assert_eq!(app.anonymous().field(r#"search(query: "nettle") { totalCount }"#)["totalCount"], 0);
        assert_eq!(app.database.load(&file, into).unwrap().warnings, [""; 0]);
        assert_eq!(survey(&app, top), expected);

        let admin = app.admin();
        for item in admin.field("trash(first: 2) { nodes { id } }")["nodes"].as_array().unwrap() {
            admin.act(&format!("restore(item: {})", item["id"]));
        }
        admin.act(&format!(r#"revertPage(page: "{top}/papers/nettle", revision: 1)"#));
        admin.publish(&format!("{top}/new/page"), json!({"contents": markdown("New")}));
        admin.upload(&format!("{top}/new/page"), "new.txt", b"new", true);
        admin.act(&format!(r#"trashPage(page: "{top}/mill")"#));
        app.pass_seconds(600);
        for path in ["old/stock", "binned", "soon"].map(|path| format!("{top}/{path}")) {
            assert_eq!(app.anonymous().leads_to(&path), path);
        }
        let login =
            format!(r#"mutation {{ login(login: "edda", password: "{}") {{ token }} }}"#, deckle_tests::PASSWORD);
        assert_eq!(app.anonymous().code(&login), "UNAUTHENTICATED");
    }
}

#[test]
fn a_second_load_makes_no_copies_and_a_trashed_section_gives_way_to_its_dump() {
    let app = origin();
    let (file, before) = (dump(&app, Some("/shop")), changes(&app));
    for (into, message) in [
        (None, "there is content at /shop already"),
        (Some("/about"), "there is content at /about already"),
        (Some("/twin"), "must be unique"),
    ] {
        let refusal = app.database.load(&file, into).unwrap_err();
        assert!(refusal.code == Code::Conflict && refusal.message.contains(message), "{refusal}");
    }
    assert_eq!((changes(&app), app.admin().section_at("/twin", "id")), (before, Value::Null));

    let expected = app.anonymous().page("/nettle.html", "path values translations { path }");
    app.admin().act(r#"trashSection(section: "/shop")"#);
    assert_eq!(app.database.load(&file, None).unwrap().warnings, [""; 0]);
    assert_eq!(app.anonymous().page("/nettle.html", "path values translations { path }"), expected);
}

#[test]
fn the_log_tells_of_what_arrived() {
    let (origin, app) = (TestApp::new(), TestApp::new());
    origin.admin().publish_all(&["/a/b/live"]);
    origin.admin().draft("/a/draft", json!({}));
    app.database.load(&dump(&origin, Some("/a")), None).unwrap();
    let log = app.admin().field("changes { nodes { action path } }")["nodes"].take();
    let line = |change: &Value| Some(format!("{} {}", change["action"].as_str()?, change["path"].as_str()?));
    let mut lines: Vec<_> = log.as_array().unwrap().iter().filter_map(line).collect();
    lines.sort();
    let sections = ["SECTION_CREATED /", "SECTION_CREATED /a", "SECTION_CREATED /a/b"];
    assert_eq!(
        lines,
        [["PAGE_CREATED /a/b/live", "PAGE_CREATED /a/draft", "PAGE_PUBLISHED /a/b/live"], sections].concat()
    );
}

#[test]
fn targets_that_are_missing_here_are_named_and_nothing_takes_their_place() {
    let (origin, app) = (origin(), TestApp::new());
    app.admin().publish_all(&["/1", "/2", "/3", "/frame", "/logos", "/nettle.html"]);
    let mut warnings = app.database.load(&dump(&origin, Some("/shop")), None).unwrap().warnings;
    warnings.sort();
    assert_eq!(
        warnings,
        [
            r#""/nettle.html" is in use here, so it does not redirect."#,
            r#"There is no library "/logos" here, so nothing refers to it."#,
            r#"There is no page "/about" here, so nothing refers to it."#,
            r#"There is no page "/de/nessel" here, so nothing refers to it."#,
            r#"There is no template "/frame" here, so nothing refers to it."#,
        ]
    );
    let values = app.anonymous().page("/shop/papers/nettle", "values")["values"].take();
    assert_eq!([&values["like"], &values["photos"]], [&json!(["/shop/papers/flax"]), &json!(["/shop/mill/wheel.png"])]);
}

#[test]
fn types_that_cannot_hold_the_values_are_all_listed() {
    let (origin, app) = (origin(), TestApp::new());
    run(
        &app.admin(),
        &[
            r#"saveContentType(name: "Maker", input: {fields: [{name: "town", type: INT}, {name: "tax", type: INT, required: true}]})"#,
            r#"saveContentType(name: "Size", input: {kind: GROUP, fields: [{name: "width", type: FLOAT}]})"#,
        ],
    );
    let refusal = app.database.load(&dump(&origin, Some("/shop")), None).unwrap_err();
    assert_eq!(
        Vec::from_iter(refusal.message.lines().skip(1).map(str::trim)),
        [
            "Size.seeAlso is missing here",
            "Maker.town is INT here, and STRING in the archive",
            "Maker.tax is required here, and not in the archive",
        ]
    );
    assert_eq!(each(&app.admin().field("contentTypes { name }"), "name"), json!(["Maker", "Size"]));
    assert_eq!(app.stored_files("").len(), 0);
}

#[test]
fn a_section_keeps_the_access_locale_and_template_that_it_inherited() {
    let (origin, app) = (TestApp::new(), TestApp::new());
    site::surroundings(&origin.admin());
    site::surroundings(&app.admin());
    origin.admin().section("/club", json!({"access": "MEMBERS", "locale": "sv", "template": "/frame"}));
    origin.admin().publish_all(&["/club/notes/a"]);
    app.admin().section("/gym", json!({"access": "MEMBERS"}));
    let (file, member) = (dump(&origin, Some("/club/notes")), app.member("bo", "/gym"));
    for top in ["/notes", "/gym/notes"] {
        app.database.load(&file, Some(top)).unwrap();
        let expected = json!({"access": "MEMBERS", "locale": "sv", "template": {"path": "/frame"}});
        assert_eq!(app.admin().page(&format!("{top}/a"), "access locale template { path }"), expected);
        assert_eq!(member.leads_to(&format!("{top}/a")), Value::Null);
    }
}

#[test]
fn a_whole_site_becomes_a_section_and_a_section_a_whole_site() {
    let (origin, app, alone) = (TestApp::new(), TestApp::new(), TestApp::new());
    let source = "[link /a/c] [c](/a/c/) [[site.url]] [far](https://far.example/a/c)";
    origin.admin().publish("/a/b", json!({"contents": markdown(source)}));
    origin.admin().publish_all(&["/", "/a/c"]);
    origin.create_user("boss", "ADMIN", None);
    let source_at =
        |app: &TestApp, path| app.anonymous().page(path, "contents { source }")["contents"][0]["source"].take();

    app.database.load(&dump(&origin, None), Some("/old")).unwrap();
    assert_eq!(app.anonymous().paths(""), ["/old", "/old/a/b", "/old/a/c"]);
    assert_eq!(
        source_at(&app, "/old/a/b"),
        "[link /old/a/c] [c](/old/a/c/) [[site.url]] [far](https://far.example/a/c)"
    );
    assert_eq!(each(&app.admin().field("users { nodes { login } }")["nodes"], "login"), json!(["admin"]));

    alone.database.load(&dump(&origin, Some("/a")), Some("/")).unwrap();
    assert_eq!(source_at(&alone, "/b"), "[link /c] [c](/c/) [[site.url]] [far](https://far.example/a/c)");
}

#[test]
fn a_copy_of_a_site_leaves_the_base_url_to_the_original() {
    let app = TestApp::new();
    app.admin().section("/a", json!({"kind": "STANDALONE", "baseUrl": "https://a.example"}));
    app.admin().publish("/a/x", json!({"contents": markdown("[x](/x)")}));
    let warnings = app.database.load(&dump(&app, Some("/a")), Some("/b")).unwrap().warnings;
    assert_eq!(warnings, ["/b is NATIVE here, since another section has the base URL https://a.example."]);
    let expected = json!({"url": "/b/x", "contents": [{"source": "[x](/b/x)"}]});
    assert_eq!(app.anonymous().page("/b/x", "url contents { source }"), expected);
}
