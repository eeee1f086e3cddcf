//! What becomes of each item.

use deckle::{
    Plugin,
    hooks::{ImportRecord, Intake},
};
use deckle_tests::{TestApp, each};
use serde_json::{Value, json};

use super::{body, changes, export, import, import_with, into, item, run};

#[test]
fn pages_keep_their_hierarchy_and_other_types_get_a_section_each() {
    let app = TestApp::new();
    let summary = import(
        &app,
        &[
            item("page", 3, "%ce%b3", &[("wp:post_parent", "2")]),
            item("page", 2, "b", &[("wp:post_parent", "1"), ("wp:status", "private"), ("title", "Secret")]),
            item("page", 1, "a", &[("title", "All <em>of</em> A &amp; B")]),
            item("page", 4, "index", &[("wp:post_parent", "1")]),
            item("page", 5, "x", &[("wp:post_parent", "6")]),
            item("page", 6, "y", &[("wp:post_parent", "5")]),
            item("page", 7, "orphan", &[("wp:post_parent", "99")]),
            item("post", 1, "a", &[("wp:post_parent", "1")]),
            item("recipe", 8, "soup", &[]),
        ],
    );
    let anyone = app.anonymous();
    let expected = ["/a", "/a/b/γ", "/a/index-2", "/old/orphan", "/posts/a", "/recipe/soup", "/x", "/x/y"];
    assert_eq!(anyone.paths(""), expected);
    assert_eq!(
        anyone.page("/a", "name section { title }"),
        json!({"name": "index", "section": {"title": "All of A & B"}})
    );
    assert_eq!(app.admin().section_at("/a/b", "title"), json!({"title": "b"}));
    assert_eq!(summary.warnings[0].message, r#"page "x": is its own ancestor, so it gets no parent"#);
}

#[test]
fn every_item_gets_a_path_of_its_own() {
    let app = TestApp::new();
    let summary = import(
        &app,
        &[
            item("post", 1, "", &[("title", "Same"), ("wp:status", "draft")]),
            item("post", 2, "same", &[]),
            item("post", 2, "same", &[]),
            item("post", 2, "SAME", &[]),
            item("post", 0, "", &[("wp:post_id", "")]),
            item("post", 5, "", &[]),
            item("post", 6, "..", &[("title", "It's 100% déjà vu?")]),
            item("post", 7, "a%2Fb%2541%e2%82", &[]),
        ],
    );
    let names = ["5", "a-b-41", "its-100-déjà-vu", "same", "SAME-2", "same-3", "untitled"];
    assert_eq!(app.admin().paths("stage: DRAFT"), names.map(|name| format!("/posts/{name}")));
    assert_eq!(app.anonymous().leads_to("/posts/same-3"), Value::Null);
    assert_eq!(summary.left_out["repeated item"], 1);
}

#[test]
fn the_status_decides_who_reads_an_item_and_when() {
    let app = TestApp::new();
    let with = |id, status| item("post", id, status, &[("wp:status", status)]);
    let summary = import(
        &app,
        &[
            with(1, "publish"),
            with(2, "draft"),
            with(3, "pending"),
            with(4, "inherit"),
            with(5, "private"),
            with(6, "trash"),
            with(7, "auto-draft"),
            with(8, "future"),
            item("post", 9, "later", &[("wp:status", "future"), ("wp:post_date_gmt", "2030-01-01 00:01:00")]),
            item("post", 10, "locked", &[("wp:post_password", "sesame")]),
            item("feedback", 11, "message", &[]),
            item("nav_menu_item", 12, "12", &[("wp:comment", "")]),
        ],
    );
    assert_eq!((summary.created, summary.drafts, summary.scheduled, summary.closed), (9, 3, 1, 3));
    let left_out = [("automatic draft", 1), ("comment", 1), ("menu item", 1), ("trashed item", 1)];
    assert_eq!(summary.left_out, left_out.into());
    assert_eq!(app.anonymous().paths(""), ["/posts/future", "/posts/publish"]);
    let locked = app.admin().page("/posts/locked", "access attributes");
    assert!(locked["access"] == "EDITORS" && !locked.to_string().contains("sesame"));
    app.pass_seconds(60);
    assert_eq!(app.anonymous().leads_to("/old/later"), "/posts/later");
}

#[test]
fn dates_excerpts_terms_fields_and_authors_are_kept() {
    let app = TestApp::new();
    let author = "<wp:author><wp:author_login>ed</wp:author_login>\
        <wp:author_display_name>The Editor</wp:author_display_name></wp:author>";
    let full = [
        ("dc:creator", "ED"),
        ("excerpt:encoded", "In <b>short</b>"),
        ("category post_tag", "R&amp;D"),
        ("category category", "News"),
        ("category category", "Uncategorized"),
        ("category genre", "Jazz"),
        ("meta mood", "calm"),
        ("meta sizes", r#"a:1:{i:0;s:1:"S";}"#),
        ("meta sizes", "M"),
        ("meta categories", "own"),
        ("meta _key", "hidden"),
    ];
    let zero =
        [("wp:post_date_gmt", "0000-00-00 00:00:00"), ("wp:post_date", "2019-05-06 07:08:09"), ("dc:creator", "guest")];
    import(&app, &[author.into(), item("post", 1, "full", &full), item("post", 2, "zero", &zero)]);

    let mut page = app.anonymous().page("/posts/full", "description tags publishedAt author { name } attributes");
    assert_eq!(
        page["attributes"].as_object_mut().unwrap().remove("wordpress").unwrap()["terms"],
        json!({"genre": ["Jazz"]})
    );
    let attributes =
        json!({"mood": "calm", "sizes": [["S"], "M"], "_categories": "own", "categories": ["News", "Uncategorized"]});
    assert_eq!(
        page,
        json!({"description": "In short", "tags": ["R&D", "News"], "publishedAt": "2020-01-02T03:04:05Z",
            "author": {"name": "The Editor"}, "attributes": attributes})
    );
    assert_eq!(
        app.anonymous().page("/posts/zero", "publishedAt author { name }"),
        json!({"publishedAt": "2019-05-06T07:08:09Z", "author": {"name": "guest"}})
    );
    let users = app.admin().field("users(role: EDITOR) { nodes { login disabled } }");
    assert_eq!(users["nodes"], json!([{"login": "ed", "disabled": true}, {"login": "guest", "disabled": true}]));
}

#[test]
fn angle_brackets_in_a_title_stay_unless_they_are_markup() {
    let app = TestApp::new();
    for (stored, shown) in [
        ("List<String> & the <title> tag", "List<String> & the <title> tag"),
        ("If a<b then &lt;i&gt;", "If a<b then <i>"),
        ("One<BR>two", "One two"),
        ("<b>Bold</b>", "Bold"),
    ] {
        import(&app, &[item("post", 1, "a", &[("title", stored)])]);
        assert_eq!(app.anonymous().page("/posts/a", "title"), json!({"title": shown}));
    }
}

#[test]
fn links_are_rewritten_and_old_permalinks_redirect() {
    let app = TestApp::new();
    let links = |addresses: [&str; 7]| addresses.map(|address| format!(r#"<a href="{address}">a</a>"#)).concat();
    let old = [
        "http://www.example.org/old/%C3%A9#top",
        "/?p=2",
        "../before/?a=1",
        "/?page_id=3",
        "/",
        "#here",
        "//example.com/?p=2",
    ];
    let items = [
        item("post", 1, "a", &[("content:encoded", &links(old))]),
        item("post", 2, "%c3%a9", &[("meta _wp_old_slug", "before")]),
        item("page", 3, "about", &[]),
    ];
    import_with(&app, &items, &into("/blog"));
    let new = [
        "/blog/posts/%C3%A9#top",
        "/blog/posts/%C3%A9",
        "/blog/posts/%C3%A9?a=1",
        "/blog/about",
        "/blog/",
        old[5],
        old[6],
    ];
    assert_eq!(body(&app, "/blog/posts/a"), format!("<p>{}</p>", links(new)));
    for path in ["/blog/old/é/", "/blog/old/before"] {
        assert_eq!(app.anonymous().leads_to(path), "/blog/posts/é");
    }
}

#[test]
fn a_permalink_under_an_earlier_date_leads_to_the_post() {
    let app = TestApp::new();
    let redated = |id: u32, slug: &str, link: &str| {
        let more = [("link", link), ("wp:post_date", "2020-01-02 03:04:05"), ("meta _wp_old_date", "2019-05-06")];
        item("post", id, slug, &more)
    };
    let items = [
        redated(1, "a", "https://example.org/2020/01/02/a/"),
        redated(2, "b", "https://example.org/2020/01/b/"),
        redated(3, "c", "https://example.org/c/"),
        item("post", 4, "d", &[("content:encoded", r#"<a href="/2019/05/06/a/">a</a>"#)]),
    ];
    import(&app, &items);
    assert_eq!(app.anonymous().leads_to("/2019/05/06/a"), "/posts/a");
    assert_eq!(app.anonymous().leads_to("/2019/05/b"), "/posts/b");
    assert_eq!(app.admin().page("/posts/c", "redirects"), json!({"redirects": ["/c"]}));
    assert_eq!(body(&app, "/posts/d"), r#"<p><a href="/posts/a">a</a></p>"#);
}

#[test]
fn classic_text_gets_paragraphs_and_blocks_and_shortcodes_stay() {
    let app = TestApp::new();
    let block = "<!-- wp:paragraph -->\n<p>a\n\nb</p>\n<!-- /wp:paragraph -->";
    import(
        &app,
        &[
            item("post", 1, "classic", &[("content:encoded", "[b one]\n\ntwo\nthree<script>x</script>")]),
            item("post", 2, "blocks", &[("content:encoded", r#"<!-- wp:block {"ref":3} /-->"#)]),
            item("wp_block", 3, "pattern", &[("content:encoded", block)]),
        ],
    );
    let html = app.anonymous().page("/posts/classic", "contents { html }")["contents"][0]["html"].take();
    assert_eq!(html.as_str().unwrap().trim(), "<p>[b one]</p>\n<p>two<br>\nthree</p>");
    assert_eq!(body(&app, "/posts/blocks"), block);
}

#[test]
fn every_fault_is_listed_with_its_item_and_nothing_is_stored() {
    let app = TestApp::new();
    let (before, long) = (changes(&app), "x".repeat(10_001));
    let items = [
        item("post", 1, "good", &[("dc:creator", "ed")]),
        item("post", 2, "bad", &[("wp:post_date_gmt", "soon"), ("excerpt:encoded", &long)]),
        item("page", 3, "worse", &[("category post_tag", &long)]),
    ];
    assert_eq!(
        run(&app, export(&items).as_bytes(), &into("/"), Vec::new()).unwrap_err(),
        [
            r#"6: post 2 "bad": date: "soon" is not a date"#,
            r#"6: post 2 "bad": excerpt: must be at most 10000 characters long"#,
            r#"7: page 3 "worse": tags and categories: must be at most 255 characters long"#,
        ]
    );
    assert_eq!(changes(&app), before);
}

#[test]
fn handlers_skip_move_and_hold_back_records() {
    let app = TestApp::new();
    let plugin = || {
        Plugin::new("intake").on(async |_, record: ImportRecord| {
            let mut intake = Intake::default();
            match record.values.get("wp:post_name").and_then(Value::as_str) {
                Some("moved") => intake.path = Some(format!("/new{}", record.target)),
                Some("held") => intake.draft = true,
                _ => intake.skip = true,
            }
            Ok(Some(intake))
        })
    };
    let items =
        [item("post", 1, "moved", &[("dc:creator", "ed")]), item("post", 2, "held", &[]), item("post", 3, "no", &[])];
    let import = || run(&app, export(&items).as_bytes(), &into("/"), vec![plugin()]).unwrap();
    assert_eq!(import().left_out, [("author", 1), ("skipped item", 1)].into());
    assert_eq!(import().unchanged, 2);
    assert_eq!(app.admin().paths("stage: DRAFT"), ["/new/posts/moved", "/posts/held"]);
    assert_eq!(app.anonymous().paths(""), ["/new/posts/moved"]);
    assert_eq!(app.anonymous().leads_to("/posts/moved"), "/new/posts/moved");
    assert_eq!(each(&app.admin().field("users { nodes { login } }")["nodes"], "login"), json!(["admin"]));
}
