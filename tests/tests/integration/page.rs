use deckle_tests::TestApp;
use serde_json::{Value, json};

const FIELDS: &str = "title description tags attributes access locale position inMenu publishedAt
    template { path } parent { path } contents { name source format expandTags }";

/// Saves `/a` with every field set, and gives what it reads as.
fn full_page(app: &TestApp) -> Value {
    let admin = app.admin();
    admin.publish("/layout", json!({"kind": "TEMPLATE"}));
    admin.publish("/above", json!({}));
    let mut page = json!({
        "title": "T", "description": "D", "tags": ["b", "a"], "attributes": {"z": [1, 2.5, null], "a-b": {"": true}},
        "access": "MEMBERS", "locale": "de", "position": -3, "inMenu": false, "publishedAt": "2020-02-03T04:05:06Z",
        "template": "/layout", "parent": "/above",
        "contents": [{"name": "body", "source": "*x*", "format": "MARKDOWN", "expandTags": false}],
    });
    admin.draft("/a", page.clone());
    page["template"] = json!({"path": "/layout"});
    page["parent"] = json!({"path": "/above"});
    page
}

#[test]
fn a_field_left_out_keeps_its_value_also_where_its_variable_is_omitted() {
    let app = TestApp::new();
    let page = full_page(&app);
    app.admin().draft("/a", json!({}));
    let omitted = r#"mutation($s: String, $tags: [String!], $json: JSON, $access: Access, $ref: Ref, $n: Int, $b: Boolean,
        $at: DateTime, $format: ContentFormat) {
        savePage(path: "/a", expectedRevision: $n, input: {
            title: $s, description: $s, locale: $s, tags: $tags, attributes: $json, access: $access, template: $ref,
            parent: $ref, position: $n, inMenu: $b, publishedAt: $at, removeContents: $tags,
            contents: [{name: "body", source: "*x*", format: $format, expandTags: $b}]
        }) { revision }
    }"#;
    assert_eq!(app.admin().send(omitted, json!({})).data(), json!({"savePage": {"revision": 1}}));
    assert_eq!(app.admin().newest("/a", FIELDS), page);
}

#[test]
fn null_clears_that_field_and_no_other() {
    let app = TestApp::new();
    let mut page = full_page(&app);
    let cleared = json!({
        "title": "a", "description": null, "tags": [], "attributes": null, "access": "PUBLIC", "locale": "en",
        "position": null, "inMenu": true, "publishedAt": null, "template": null, "parent": null, "contents": [],
    });
    for (field, value) in cleared.as_object().unwrap() {
        app.admin().draft("/a", json!({field: null}));
        page[field] = value.clone();
        assert_eq!(app.admin().newest("/a", FIELDS), page, "{field}");
    }
}

#[test]
fn every_bad_field_is_named_and_nothing_is_stored() {
    let app = TestApp::new();
    let admin = app.admin();
    let bad = json!({
        "title": "x".repeat(501), "description": "a\0", "tags": ["fine", " "], "locale": "english!", "sharing": "PUBLIC",
        "template": "/none", "parent": "/a//b", "translationOf": "999",
        "contents": [{"name": "", "source": "\0"}, {"name": "b", "source": ""}, {"name": "b", "source": ""}],
    });
    let fields = "contents.0.name contents.0.source contents.2.name description locale parent sharing tags.1 template title translationOf";
    let fields: Vec<_> = fields.split(' ').map(|field| format!("input.{field}")).collect();
    assert_eq!(admin.try_save("/new/page", bad, true).invalid_fields(), fields);
    assert_eq!(admin.try_save("page", json!({"title": "\0"}), true).invalid_fields(), ["input.title", "path"]);
    let stale = admin.try_act(r#"savePage(path: "/new/page", input: {locale: "?"}, expectedRevision: -1)"#);
    assert_eq!(stale.invalid_fields(), ["expectedRevision", "input.locale"]);
    assert_eq!(admin.section_at("/new", "id"), Value::Null);
    assert!(admin.paths("stage: DRAFT").is_empty());
}

#[test]
fn malformed_paths_are_refused() {
    let app = TestApp::new();
    let (long_name, long_path) = (format!("/{}", "x".repeat(256)), "/abcd".repeat(100) + "e");
    for path in [
        "", "a", "//", "/a//b", "/ ", "/.", "/a/../b", "/%2e%2e", "/a\\b", "/a\n", "/%00", "/%ff", "/%2541",
        &long_name, &long_path,
    ] {
        assert_eq!(app.admin().try_save(path, json!({}), true).invalid_fields(), ["path"], "{path}");
        let lookup = app.anonymous().ask(&format!("{{ page(path: {}) {{ id }} }}", json!(path)));
        assert_eq!(lookup.invalid_fields(), ["path"], "{path}");
    }
}

#[test]
fn every_spelling_of_a_path_is_the_same_page() {
    let app = TestApp::new();
    for spellings in [
        &["/über-uns", "/%C3%BCber-uns", "/%c3%bcber-uns/", "/u\u{308}ber-uns", "/ÜBER-UNS", "/U%CC%88ber-uns/"][..],
        &["/お知らせ", "/%E3%81%8A%E7%9F%A5%E3%82%89%E3%81%9B", "/お知らせ/"],
        &["/ガイド/Οδός", "/カ\u{3099}イト\u{3099}/ΟΔΌΣ"],
    ] {
        let id = app.admin().publish(spellings[0], json!({}));
        for path in spellings {
            assert_eq!(app.anonymous().page(path, "id path"), json!({"id": id, "path": spellings[0]}));
            assert_eq!(app.admin().publish(path, json!({})), id);
        }
    }
}

#[test]
fn paths_that_differ_by_an_accent_an_emoji_or_a_space_are_different_pages() {
    let app = TestApp::new();
    let paths = ["/a", "/a ", "/ss", "/ß", "/ä", "/😀", "/😁"];
    app.admin().publish_all(&paths);
    assert_eq!(app.anonymous().paths(""), paths);
    paths.iter().for_each(|path| assert_eq!(app.anonymous().leads_to(path), *path));
}

#[test]
fn a_page_is_found_only_by_its_whole_path_or_its_id() {
    let app = TestApp::new();
    let id = app.admin().publish("/news/test", json!({}));
    app.admin().section("/blog", json!({}));
    let reader = app.anonymous();
    for path in
        ["/blog/test", "/test", "/news", "/news/tes", "/news/test/more", "/x/news/test", "/news/t_st", "/news/%"]
    {
        assert_eq!(reader.leads_to(path), Value::Null, "{path}");
    }
    assert_eq!(reader.field(&format!("page(id: {id}) {{ path }}")), json!({"path": "/news/test"}));
    for unknown in [&format!("0{id}"), "abc", "99999999999999999999", ""] {
        assert_eq!(reader.field(&format!("page(id: {unknown:?}) {{ path }}")), Value::Null);
    }
    assert_eq!([reader.code("{ page { id } }"), reader.code(r#"{ page(id: 1, path: "/") { id } }"#)], ["INVALID"; 2]);
}

#[test]
fn texts_at_their_limits_come_back_unchanged() {
    let app = TestApp::new();
    let emoji = |count: u32| (0..count).map(|n| char::from_u32(0x1F300 + n * 37 % 700).unwrap()).collect::<String>();
    let path = format!("/{}/{}", emoji(243), emoji(255));
    let page = json!({
        "title": emoji(500), "description": emoji(10_000), "tags": [emoji(255), "a", "a ", "ä"],
        "attributes": {"text": "\0'\\", "large": u64::MAX, "small": 1e-300},
        "contents": [{"name": emoji(255), "source": format!("\u{feff} '\\\r\n{}  ", emoji(100_000))}],
    });
    app.admin().publish(&path, page.clone());
    assert_eq!(app.anonymous().page(&path, "title description tags attributes contents { name source }"), page);
}

#[test]
fn times_are_kept_to_the_microsecond_in_utc() {
    let app = TestApp::new();
    for (given, kept) in [
        ("2024-02-29T23:30:00.123456789-05:00", "2024-03-01T04:30:00.123456Z"),
        ("1969-12-31T23:59:59.999999Z", "1969-12-31T23:59:59.999999Z"),
        ("0001-01-01T00:00:00Z", "0001-01-01T00:00:00Z"),
        ("9999-12-31T23:59:59Z", "9999-12-31T23:59:59Z"),
    ] {
        app.admin().publish("/a", json!({"publishedAt": given}));
        assert_eq!(app.anonymous().page("/a", "publishedAt"), json!({"publishedAt": kept}));
    }
}

#[test]
fn a_save_to_a_sections_path_is_its_index_page() {
    let app = TestApp::new();
    app.admin().section("/docs", json!({"title": "Manual"}));
    let id = app.admin().publish("/docs", json!({}));
    assert_eq!(app.admin().publish("/docs/Index", json!({})), id);
    assert_eq!(
        app.anonymous().page("/docs/index", "id name path url title section { path }"),
        json!({"id": id, "name": "index", "path": "/docs", "url": "/docs", "title": "Manual", "section": {"path": "/docs"}})
    );
}

#[test]
fn a_page_becomes_the_index_of_whatever_is_put_below_it() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish_all(&["/loose", "/folder/x"]);
    for (path, mutation) in [
        ("/A", r#"savePage(path: "/a/deep/x", input: {})"#),
        ("/B", r#"saveSection(path: "/b", input: {})"#),
        ("/C", r#"copyPage(page: "/c", to: "/c/x")"#),
        ("/D", r#"movePage(page: "/loose", to: "/d/x")"#),
        ("/E", r#"moveSection(section: "/folder", to: "/e/x")"#),
        ("/F", r#"movePage(page: "/f", to: "/F/index")"#),
    ] {
        let id = admin.publish(path, json!({}));
        admin.act(mutation);
        assert_eq!(
            app.anonymous().page(path, "id name path revision section { path }"),
            json!({"id": id, "name": "index", "path": path, "revision": 1, "section": {"path": path}})
        );
    }
}

#[test]
fn a_page_can_move_into_an_index_out_of_it_and_below_itself() {
    let app = TestApp::new();
    let id = app.admin().publish("/a", json!({}));
    app.admin().section("/docs", json!({}));
    for (to, name, section) in [("/docs", "index", "/docs"), ("/b", "b", "/"), ("/b/c", "c", "/b"), ("/", "index", "/")]
    {
        app.admin().act(&format!("movePage(page: {id}, to: {to:?})"));
        assert_eq!(
            app.anonymous().page("/a", "id path name section { path }"),
            json!({"id": id, "path": to, "name": name, "section": {"path": section}})
        );
    }
}

#[test]
fn a_move_or_a_copy_never_replaces_a_page() {
    let app = TestApp::new();
    app.admin().publish_all(&["/a", "/docs/index"]);
    app.admin().draft("/b", json!({}));
    for mutation in ["movePage", "copyPage"] {
        for to in ["/B", "/docs", "/docs/index"] {
            assert_eq!(app.admin().try_act(&format!(r#"{mutation}(page: "/a", to: {to:?})"#)).code(), "CONFLICT");
        }
    }
    assert_eq!(app.admin().paths("stage: DRAFT"), ["/a", "/b", "/docs"]);
}

#[test]
fn a_copy_is_a_draft_that_outlives_its_original() {
    let app = TestApp::new();
    let (admin, mut page) = (app.admin(), full_page(&app));
    admin.act(r#"publishPage(page: "/a")"#);
    admin.draft("/a", json!({"title": "Newer"}));
    admin.act(r#"copyPage(page: "/a", to: "/b")"#);
    admin.act(&format!("purge(item: {})", admin.act(r#"trashPage(page: "/a")"#)));
    page["title"] = json!("Newer");
    ["position", "parent", "publishedAt"].iter().for_each(|field| page[field] = Value::Null);
    assert_eq!(admin.newest("/b", FIELDS), page);
    assert_eq!(admin.newest("/b", "revision liveRevision"), json!({"revision": 1, "liveRevision": null}));
}

#[test]
fn a_copy_shows_no_more_than_its_original_did() {
    let app = TestApp::new();
    let admin = app.admin();
    admin.publish("/open", json!({"title": "Live"}));
    admin.draft("/open", json!({"title": "Secret"}));
    admin.section("/mine", json!({}));
    let editor = app.editor("eve", "/mine", "WRITE");
    editor.act(r#"copyPage(page: "/open", to: "/mine/copy")"#);
    assert_eq!(
        editor.newest("/mine/copy", "title author { name }"),
        json!({"title": "Live", "author": {"name": "eve"}})
    );
    admin.section("/mine", json!({"access": "EDITORS"}));
    admin.act(r#"copyPage(page: "/mine/copy", to: "/out")"#);
    assert_eq!(admin.newest("/out", "access"), json!({"access": "EDITORS"}));
}

#[test]
fn an_error_in_a_nullable_field_nulls_only_that_field() {
    let app = TestApp::new();
    app.admin().publish("/a", json!({}));
    let answer = app.anonymous().ask(
        r#"{
        bad: page(path: "a") { id }
        pages { nodes { title diff(from: 1) { fields { name } } } }
        history: page(path: "/a") { title revisions { totalCount } }
    }"#,
    );
    assert_eq!(
        answer.0["data"],
        json!({"bad": null, "pages": {"nodes": [{"title": "a", "diff": null}]}, "history": null})
    );
    let mut paths: Vec<_> = answer.0["errors"].as_array().unwrap().iter().map(|it| it["path"].to_string()).collect();
    paths.sort();
    assert_eq!(paths, [r#"["bad"]"#, r#"["history","revisions"]"#, r#"["pages","nodes",0,"diff"]"#]);
}
