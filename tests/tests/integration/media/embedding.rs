//! Assets in content, and in lists.

use deckle_tests::{Caller, TestApp, each, picture};
use image::ImageFormat::Png;
use serde_json::{Value, json};

use super::{draft_url, site};

fn body(source: &str) -> Value {
    json!({"contents": [{"name": "body", "format": "MARKDOWN", "source": source}]})
}

/// The HTML of the live page's body, and the warnings.
fn shown(caller: &Caller, path: &str) -> (String, Vec<String>) {
    let answer = caller.ask(&format!(r#"{{ page(path: {path:?}) {{ content(name: "body") {{ html }} }} }}"#));
    let warnings = answer.diagnostics().into_iter().map(Into::into).collect();
    (answer.data()["page"]["content"]["html"].as_str().unwrap().trim().into(), warnings)
}

#[test]
fn an_editors_tags_survive_the_sanitiser_and_alt_text_stays_text() {
    let app = site(&[]);
    let editor = app.editor("e", "/", "PUBLISH");
    let id = editor.upload("/a", "a.png", &picture(8, 4, Png), false);
    editor.act(r#"saveAsset(page: "/a", name: "a.png", input: {alt: "\" onload=\"[b x]"})"#);
    editor.publish("/a", body("[img A.png] [download a.png]"));
    let asset = editor.asset(&id, "url srcset");
    let (url, srcset) = (&asset["url"], &asset["srcset"]);
    let image = format!(r#"<img src={url} srcset={srcset} width="8" height="4" alt="&quot; onload=&quot;[b x]">"#);
    let link = format!(r#"<a href={url} class="download" download="a.png">a.png</a>"#);
    assert_eq!(shown(&app.anonymous(), "/a"), (format!("<p>{image} {link}</p>"), vec![]));
}

#[test]
fn a_name_is_found_in_the_page_then_its_template_then_its_libraries() {
    let app = site(&[]);
    let admin = app.admin();
    admin.publish("/library", json!({"kind": "LIBRARY"}));
    admin.publish("/template", json!({"kind": "TEMPLATE"}));
    admin.publish("/a", json!({"template": "/template"}));
    admin.publish("/a", body("[file x.txt] [file library/x.txt]"));
    for owner in ["/library", "/template", "/a"] {
        let url = admin.asset(&admin.upload(owner, "x.txt", b"x", true), "url")["url"].take();
        let fixed = admin.asset("/library/x.txt", "url")["url"].take();
        assert_eq!(app.anonymous().page("/a", r#"asset(name: "x.txt") { url }"#)["asset"]["url"], url);
        assert_eq!(
            shown(&app.anonymous(), "/a").0,
            format!("<p>{} {}</p>", url.as_str().unwrap(), fixed.as_str().unwrap())
        );
    }
}

#[test]
fn a_draft_a_closed_and_a_missing_asset_look_alike() {
    let app = site(&[]);
    let admin = app.admin();
    admin.publish("/b", body("[img /a/x.png Alt] [download /a/x.png Get] [file /a/x.png]"));
    let missing = shown(&app.anonymous(), "/b");
    assert_eq!((missing.0.as_str(), missing.1.len()), ("<p>Alt Get</p>", 3));
    admin.upload("/a", "x.png", &picture(2, 2, Png), false);
    assert_eq!(shown(&app.anonymous(), "/b"), missing);
    admin.publish("/a", json!({"access": "EDITORS"}));
    assert_eq!(shown(&app.anonymous(), "/b"), missing);
    assert!(shown(&admin, "/b").0.contains("x.png?token="));
}

#[test]
fn a_plain_address_may_name_an_asset_also_in_a_copy() {
    let app = site(&[]);
    let admin = app.admin();
    admin.upload("/a", "a b.pdf", b"%PDF-", false);
    let mut input = body("[x](./a%20b.pdf#page=2) <img src='A b.pdf'> `[x](a%20b.pdf)` [y](none.pdf)");
    input["contents"][0]["expandTags"] = false.into();
    admin.publish("/a", input);
    assert_eq!(each(&admin.field("brokenLinks { nodes { target } }")["nodes"], "target"), json!(["none.pdf"]));
    admin.act(r#"copyPage(page: "/a", to: "/s/copy")"#);
    admin.act(r#"publishPage(page: "/s/copy")"#);
    for page in ["/a", "/s/copy"] {
        let url = draft_url(&admin, &format!("{page}/a b.pdf"));
        let url = url.as_str().unwrap();
        let rest = r#"<code>[x](a%20b.pdf)</code> <a href="none.pdf">y</a>"#;
        assert_eq!(
            shown(&app.anonymous(), page).0,
            format!(r#"<p><a href="{url}#page=2">x</a> <img src='{url}'> {rest}</p>"#)
        );
    }
}

#[test]
fn no_url_reaches_the_search_index() {
    let app = site(&[]);
    app.admin().upload("/a", "a.pdf", b"%PDF-", false);
    app.admin().publish("/a", body("[download a.pdf brochure] [file a.pdf] [code [x](a.pdf)]"));
    let hits = |word| app.anonymous().field(&format!("search(query: {word:?}) {{ totalCount }}"))["totalCount"].take();
    assert_eq!([hits("brochure"), hits("media")], [1, 0]);
}

fn add(app: &TestApp, numbers: std::ops::Range<usize>, mutations: impl Fn(usize) -> String) {
    app.admin().with_file(&numbers.map(mutations).collect::<String>(), "a.png", &picture(2, 2, Png)).data();
}

#[test]
fn a_hundred_pages_with_assets_take_as_many_statements_as_five() {
    let app = TestApp::new();
    app.admin().publish("/library", json!({"kind": "LIBRARY"}));
    add(&app, 0..100, |n| {
        format!(
            r#"p{n}: savePage(path: "/{n}", input: {{contents: [{{name: "body", source: "[img {n}.png] [img l{n}.png] <img src={n}.png>"}}]}}) {{ id }}
            a{n}: saveAsset(page: "/{n}", name: "{n}.png", file: $file, publish: true) {{ id }}
            l{n}: saveAsset(page: "/library", name: "l{n}.png", file: $file, publish: true) {{ id }}"#
        )
    });
    let list = |size| {
        let fields =
            r#"assets { totalCount nodes { url page { path } } } asset(name: "l1.png") { srcset } contents { html }"#;
        app.anonymous().field(&format!("pages(first: {size}) {{ nodes {{ {fields} }} }}"))
    };
    assert_eq!(app.statements(|| list(100)).len(), app.statements(|| list(5)).len());
    assert_eq!(
        list(100).to_string().matches(r#"src=\"/media/"#).count()
            + list(100).to_string().matches("src=/media/").count(),
        300
    );
}

#[test]
fn a_library_too_large_to_load_whole_is_paged_and_searched_alike() {
    let app = site(&[]);
    app.admin().publish("/library", json!({"kind": "LIBRARY"}));
    for start in [0, 550] {
        add(&app, start..start + 550, |n| {
            format!(r#"a{n}: saveAsset(page: "/library", name: "{n:04}", file: $file) {{ id }} "#)
        });
    }
    app.admin().act(r#"deleteAsset(page: "/library", name: "0002", publish: true)"#);
    let part = |after: &Value| {
        let fields =
            format!("assets(first: 2, after: {after}) {{ totalCount nodes {{ name }} pageInfo {{ endCursor }} }}");
        app.anonymous().page("/library", &fields)["assets"].take()
    };
    let second = part(&part(&Value::Null)["pageInfo"]["endCursor"]);
    assert_eq!((each(&second["nodes"], "name"), &second["totalCount"]), (json!(["0003", "0004"]), &json!(1099)));
    let found = app.anonymous().page("/a", r#"a: asset(name: "1099") { name } b: asset(name: "0002") { name }"#);
    assert_eq!(found, json!({"a": {"name": "1099"}, "b": null}));
}
