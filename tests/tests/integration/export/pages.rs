//! Which files pages become, and what is in them.

use deckle_service::plugin::{
    Plugin,
    hooks::{PageAuthorize, PageUrl},
};
use serde_json::json;

use super::{Site, body, content};

#[test]
fn pages_redirects_and_sitemaps_mirror_the_tree() {
    let site = Site::at_example();
    let admin = site.app.admin();
    admin.section("/shop", json!({"kind": "STANDALONE", "baseUrl": "https://shop.example.com"}));
    admin.publish_all(&["/", "/Über uns", "/docs/a", "/docs/v1.2", "/404.html", "/shop", "/shop/tea"]);
    admin.act(r#"movePage(page: "/docs/a", to: "/docs/b")"#);
    admin.act(r#"addRedirect(from: "/index.html", page: "/shop/tea")"#);
    admin.act(r#"addRedirect(from: "/tea.html", page: "/shop/tea")"#);

    let summary = site.publish();
    assert_eq!(
        summary.to_string(),
        "7 pages, 2 redirects and 0 assets: 11 files written, 0 unchanged, 0 removed, 0 warnings"
    );
    let expected = "404.html docs/a/index.html docs/b/index.html docs/v1.2/index.html index.html shop/index.html \
        shop/sitemap.xml shop/tea/index.html sitemap.xml tea.html Über uns/index.html";
    assert_eq!(site.files().join(" "), expected);
    assert!(site.read("docs/a/index.html").contains(r#"content="0; url=https://example.com/docs/b""#));
    assert!(site.read("tea.html").contains(r#"href="https://shop.example.com/tea""#));
    assert!(site.read("index.html").contains("<h1>Home</h1>"));
    let listed = |name: &str| {
        let text = site.read(name);
        let sitemap = roxmltree::Document::parse(&text).unwrap();
        let places = sitemap.descendants().filter(|node| node.has_tag_name("loc"));
        places.map(|node| node.text().unwrap().replace("example.com", "")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(listed("sitemap.xml"), "https:// https:///%C3%9Cber%20uns https:///docs/b https:///docs/v1.2");
    assert_eq!(listed("shop/sitemap.xml"), "https://shop. https://shop./tea");
}

#[test]
fn a_page_is_a_whole_document_and_a_feed_lies_at_its_own_address() {
    let site = Site::at_example();
    let admin = site.app.admin();
    admin.publish("/bare", json!({"title": "A <b> & c", "locale": "de", "contents": body("*Hi*")["contents"]}));
    admin.publish("/whole", content("layout", "HTML", "<!-- c -->[doctype]<html>[[page.name]]</html>"));
    admin.publish("/part", content("layout", "HTML", "<main>[[page.name]]</main>"));
    admin.publish("/feed", content("layout", "HTML", "<?xml version=\"1.0\"?><rss>[[page.name]]</rss>"));
    admin.publish("/robots.txt", content("layout", "TEXT", "User-agent: *\nDisallow: /a&b"));
    admin.publish("/Node.js", body("A page about it."));
    admin.section("/old", json!({"render": {"pageExtension": "htm"}}));
    admin.publish("/old", body("Old"));
    site.publish();

    let expected =
        "Node.js/index.html bare/index.html feed old/index.htm part/index.html robots.txt sitemap.xml whole/index.html";
    assert_eq!(site.files().join(" "), expected);
    let bare = site.read("bare/index.html");
    assert!(
        bare.starts_with(
            "<!DOCTYPE html>\n<html lang=\"de\">\n<head>\n<meta charset=\"utf-8\">\n<title>A &lt;b&gt; &amp; c</title>"
        ),
        "{bare}"
    );
    assert!(bare.ends_with("<body>\n<h1>A &lt;b&gt; &amp; c</h1>\n<p><em>Hi</em></p>\n</body>\n</html>\n"), "{bare}");
    assert_eq!(site.read("whole/index.html"), "<!-- c --><!DOCTYPE html><html>whole</html>");
    assert!(site.read("part/index.html").contains("<body>\n<main>part</main>\n</body>"));
    assert_eq!(site.read("feed"), "<?xml version=\"1.0\"?><rss>feed</rss>");
    assert_eq!(site.read("robots.txt"), "User-agent: *\nDisallow: /a&b");
    assert!(!site.read("sitemap.xml").contains("feed"));
}

#[test]
fn links_are_spelt_as_a_file_server_needs_them() {
    let site = Site::new();
    let admin = site.app.admin();
    admin.publish_all(&["/About", "/docs/b", "/docs/old"]);
    admin.publish("/docs/a", body("[1](b#top) [2](../about?q) [3](/ABOUT/) [4](old) [5](none) [6](#x) `[7](b)`"));
    admin.act(r#"movePage(page: "/docs/old", to: "/new")"#);
    let summary = site.publish();
    let page = site.read("docs/a/index.html");
    let links: Vec<_> = page.split("<a href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(links, ["/docs/b#top", "/About?q", "/About", "/new", "none", "#x"]);
    assert!(page.contains("<code>[7](b)</code>"));
    assert_eq!(
        summary.warnings,
        ["Search engines need whole addresses in sitemap.xml. Give the root section a baseUrl."]
    );
}

#[test]
fn nothing_closed_is_written_even_if_a_handler_would_open_it() {
    let mut site = Site::at_example();
    let opens = |_, event: PageAuthorize| async move { Ok(Some(event.page.path != "/denied")) };
    site.configure(|options| options.plugins.push(Plugin::new("lax").on(opens)));
    let admin = site.app.admin();
    let secret = |more: serde_json::Value| {
        let mut input = json!({"title": "Hush", "contents": body("Hush")["contents"]});
        input.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        input
    };
    admin.section("/club", json!({"access": "MEMBERS", "title": "Hush"}));
    admin.draft("/draft", secret(json!({})));
    for (path, input) in [
        ("/club/page", json!({})),
        ("/staff", json!({"access": "EDITORS"})),
        ("/denied", json!({})),
        ("/gone", json!({})),
        ("/away/page", json!({})),
        ("/template", json!({"kind": "TEMPLATE"})),
    ] {
        admin.publish(path, secret(input));
        site.attach(path, "hush.txt", b"Hush", true);
        admin.act(&format!(r#"addRedirect(from: "/to{path}", page: "{path}")"#));
    }
    admin.act(r#"trashPage(page: "/gone")"#);
    admin.act(r#"takeSectionOffline(section: "/away")"#);
    admin.publish("/", body("[nav] [foreach/ /][[page.title]][/foreach] [link /staff] [file /club/page/hush.txt]"));
    admin.draft("/", body("Hush"));
    admin.act(r#"addRedirect(from: "/club/hush", page: "/")"#);
    let pasted = admin.page("/staff", r#"asset(name: "hush.txt") { url }"#)["asset"]["url"].clone();
    admin.publish("/pasted", body(&format!("[File]({})", pasted.as_str().unwrap())));
    admin.ok(r#"mutation { removeRedirect(from: "/to/template") }"#);

    site.publish();
    assert_eq!(site.files(), ["index.html", "pasted/index.html", "sitemap.xml"]);
    for name in ["index.html", "sitemap.xml", ".deckle/manifest"] {
        assert!(!site.read(name).contains("Hush"), "{name}");
    }
}

#[test]
fn a_page_lies_where_a_handler_has_its_url() {
    let mut site = Site::at_example();
    let dated = |_, event: PageUrl| async move { Ok(Some(event.url.replace("/post", "/2025/post"))) };
    site.configure(|options| options.plugins.push(Plugin::new("dated").on(dated)));
    site.app.admin().publish_all(&["/post"]);
    site.app.admin().publish("/", body("[Post](post)"));
    site.publish();
    assert_eq!(site.files(), ["2025/post/index.html", "index.html", "sitemap.xml"]);
    assert!(site.read("index.html").contains(r#"href="/2025/post""#));
}

#[test]
fn names_that_collide_or_that_no_file_may_have_are_left_out_with_a_warning() {
    let site = Site::at_example();
    let long = "語".repeat(100);
    site.app.admin().publish_all(&[
        "/a",
        "/a/index.html",
        "/.git/config",
        "/.deckle/manifest",
        &format!("/{long}"),
        "/what?",
    ]);
    site.app.admin().publish("/sitemap.xml", content("layout", "HTML", "<own/>"));
    let warnings = site.publish().warnings;
    assert_eq!(site.files(), ["a/index.html", "sitemap.xml", "what?/index.html"]);
    assert_eq!(site.read("sitemap.xml"), "<own/>");
    assert_eq!(
        warnings,
        [
            ".deckle/manifest/index.html is left out, since it would be a hidden file.",
            ".git/config/index.html is left out, since it would be a hidden file.",
            "a/index.html is left out, since another file of the site needs that name.",
            &format!("{long}/index.html is left out, since its name is too long for a file."),
        ]
    );
}
