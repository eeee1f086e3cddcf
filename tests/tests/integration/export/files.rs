//! Assets in an export.

use std::fs;

use serde_json::json;

use super::{Site, body, content, png};

/// The addresses of files in a page.
fn addresses(page: &str) -> Vec<&str> {
    page.split(['"', ' ', ',']).filter(|word| word.contains("/media/")).collect()
}

#[test]
fn every_file_that_a_page_links_to_is_in_its_sites_folder() {
    let mut site = Site::at_example();
    site.configure(|options| options.media.base_url = "https://cms.example.com".into());
    let admin = site.app.admin();
    admin.section("/shop", json!({"kind": "STANDALONE", "baseUrl": "https://shop.example.com/en"}));
    admin.publish("/files", json!({"kind": "LIBRARY", "sharing": "PUBLIC"}));
    for (name, bytes) in [("wide.png", png(700)), ("Preise ü.csv", b"a,b".into()), ("unused.txt", b"u".into())] {
        site.attach("/files", name, &bytes, true);
    }
    admin.publish("/a", body("[img wide.png] [download \"Preise ü.csv\"]"));
    admin.publish("/shop/b", body("![](wide.png)"));
    site.attach("/a", "own.txt", b"Own", true);
    site.attach("/a", "draft.txt", b"Draft", false);
    assert_eq!(site.publish().warnings, [""; 0]);

    let (a, b) = (site.read("a/index.html"), site.read("shop/b/index.html"));
    let mut linked: Vec<_> = addresses(&a).iter().map(|url| url.replace("https://example.com/", "")).collect();
    linked.extend(addresses(&b).iter().map(|url| url.replace("https://shop.example.com/en/", "shop/")));
    let mut linked: Vec<_> = linked.iter().map(|name| name.replace("%20%C3%BC", " ü")).collect();
    linked.sort();
    let (own, files): (Vec<_>, Vec<_>) =
        site.files().into_iter().filter(|name| name.contains("media/")).partition(|name| name.ends_with("own.txt"));
    assert_eq!((own.len(), &files), (1, &linked));
    let resized = files.iter().find(|name| name.contains("/320x")).unwrap();
    assert_eq!(image::open(site.path(resized)).unwrap().width(), 320);
    assert_eq!(fs::read(site.path(files.last().unwrap())).unwrap(), png(700));

    // What is there already is not fetched again.
    fs::remove_dir_all(site.app.database.folder().join("files")).unwrap();
    admin.ok(r#"mutation { deleteAsset(page: "/a", name: "draft.txt") { id } }"#);
    admin.publish("/a", body("Without them"));
    site.publish();
    let names = Vec::from_iter(site.files().iter().map(|name| name.rsplit('/').next().unwrap().to_owned()));
    assert_eq!(names, ["index.html", "own.txt", "index.html", "wide.png", "sitemap.xml", "sitemap.xml"]);
}

#[test]
fn a_file_is_found_in_an_attribute_of_any_kind_and_never_becomes_a_page() {
    let site = Site::at_example();
    let admin = site.app.admin();
    admin.publish("/files", json!({"kind": "LIBRARY", "sharing": "PUBLIC"}));
    for name in ["a.txt", "b.txt", "c.txt", "page.html"] {
        site.attach("/files", name, name.as_bytes(), true);
    }
    let url = admin.page("/files", r#"asset(name: "a.txt") { url }"#)["asset"]["url"].as_str().unwrap().to_owned();
    let source = format!(
        r#"<a href="{url}">A</a> <a href="{}">Forged</a> <p style="background: url([file b.txt])"></p>
        <a href=[file c.txt]>C</a> [download page.html]"#,
        url.replace("a.txt", "a.php")
    );
    admin.publish("/", content("body", "HTML", &source));
    let warnings = site.publish().warnings;
    let files = site.files();
    let names =
        Vec::from_iter(files.iter().filter(|it| it.starts_with("media")).map(|it| it.rsplit('/').next().unwrap()));
    assert_eq!(names, ["a.txt", "b.txt", "c.txt", "page_html.bin"]);
    assert!(site.read("index.html").contains(r#"/page_html.bin" class="download" download="page.html""#));
    assert_eq!(warnings, [format!("/: It links to {}, which is no public file.", url[1..].replace("a.txt", "a.php"))]);
}
