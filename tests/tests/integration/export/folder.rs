//! What else may be in the folder, and what may befall an export.

use std::{fs, sync::Mutex};

use deckle_service::Code;
use deckle_transfer::site::publish;
use serde_json::{Value, json};

use super::{Site, body, content};

#[test]
fn other_files_are_neither_replaced_nor_removed() {
    let site = Site::at_example();
    let admin = site.app.admin();
    admin.publish_all(&["/a", "/b", "/c/d"]);
    for name in ["CNAME", "a/notes.txt", "b/index.html", "c"] {
        site.write(name, "Mine");
    }
    let blocked = ["b", "c/d"]
        .map(|it| format!("{it}/index.html is left out, since something that no export wrote is in its way."));
    assert_eq!(site.publish().warnings, blocked);
    fs::remove_file(site.path("c")).unwrap();
    assert_eq!(site.work(), [3, 2, 0]);

    admin.act(r#"takeSectionOffline(section: "/")"#);
    site.publish();
    assert_eq!(site.files(), ["CNAME", "a/notes.txt", "b/index.html"]);
    assert_eq!(site.read("b/index.html"), "Mine");
}

#[test]
fn an_exported_file_stays_the_exports_when_a_tool_has_changed_it() {
    let site = Site::at_example();
    site.app.admin().publish_all(&["/a", "/b"]);
    site.publish();
    let written = site.read("a/index.html");
    site.write("a/index.html", "Minified");
    site.write("b/index.html", "Minified");
    site.app.admin().act(r#"unpublishPage(page: "/b")"#);
    site.publish();
    assert_eq!((site.files().join(" "), site.read("a/index.html")), ("a/index.html sitemap.xml".into(), written));
}

#[cfg(unix)]
#[test]
fn no_link_is_followed() {
    use std::os::unix::fs::symlink;
    let site = Site::at_example();
    site.app.admin().publish_all(&["/a", "/b", "/c"]);
    site.publish();
    let outside = site.around.path().join("outside");
    fs::rename(site.path("a"), &outside).unwrap();
    let before = fs::read(outside.join("index.html")).unwrap();
    for (link, target) in [("a", &outside), ("d", &outside), ("b/index.html", &outside.join("index.html"))] {
        fs::remove_file(site.path(link)).ok();
        symlink(target, site.path(link)).unwrap();
    }
    symlink(outside.join("index.html"), site.path(".deckle/file.part")).unwrap();
    site.app.admin().act(r#"unpublishPage(page: "/a")"#);
    for path in ["/b", "/c", "/d/e"] {
        site.app.admin().publish(path, body("New"));
    }
    assert_eq!(site.publish().warnings.len(), 2);
    assert!(site.read("c/index.html").contains("New"));

    fs::remove_dir_all(site.path(".deckle")).unwrap();
    symlink(&outside, site.path(".deckle")).unwrap();
    assert!(site.try_publish(None).0.unwrap_err().message.contains("is a symbolic link"));
    assert_eq!((fs::read_dir(&outside).unwrap().count(), fs::read(outside.join("index.html")).unwrap()), (1, before));
}

#[test]
fn an_altered_manifest_costs_no_file() {
    let site = Site::at_example();
    site.app.admin().publish_all(&["/a"]);
    site.publish();
    let manifest = site.read(".deckle/manifest");
    let outside = site.around.path().join("outside");
    fs::copy(site.path("a/index.html"), &outside).unwrap();
    site.write("notes.txt", "Mine");
    let line = |name: &str| {
        let mut entry: Value = serde_json::from_str(manifest.lines().next().unwrap()).unwrap();
        entry["name"] = json!(name);
        entry.to_string()
    };
    let added = ["../outside", outside.to_str().unwrap(), "a/../../outside", "notes.txt"].map(line).join("\n");
    site.write(".deckle/manifest", &format!("{added}\n[1]\n{{\"name\n{manifest}"));
    assert_eq!(site.publish().warnings, ["notes.txt is not removed, since it is not what an export wrote."]);
    assert!(outside.exists());
    assert_eq!(site.files(), ["a/index.html", "notes.txt", "sitemap.xml"]);

    fs::remove_file(site.path(".deckle/manifest")).unwrap();
    assert_eq!([site.work(), site.work()], [[1, 0, 0], [0, 0, 0]]);
}

#[test]
fn a_file_and_a_folder_can_take_each_others_place() {
    let site = Site::at_example();
    let admin = site.app.admin();
    admin.publish_all(&["/Feed"]);
    site.publish();
    admin.act(r#"movePage(page: "/Feed", to: "/feed")"#);
    site.publish();
    assert_eq!(site.files(), ["feed/index.html", "sitemap.xml"]);
    admin.publish("/feed", content("layout", "HTML", "<?xml version=\"1.0\"?><rss/>"));
    site.publish();
    assert_eq!(site.files(), ["feed"]);
    admin.publish_all(&["/feed/more"]);
    assert_eq!(site.publish().warnings, [""; 0]);
    assert_eq!(site.files(), ["feed/index.xml", "feed/more/index.html", "sitemap.xml"]);
}

#[test]
fn a_second_export_is_refused_while_the_first_keeps_to_its_moment() {
    let site = Site::at_example();
    site.app.admin().publish_all(&["/a", "/b"]);
    let second = Mutex::new(None);
    let meddle = || {
        site.app.admin().publish("/b", body("Later"));
        site.try_publish(None).0.unwrap_err().code
    };
    let progress = |done: usize, _: usize| {
        if done == 1 {
            *second.lock().unwrap() = Some(std::thread::scope(|scope| scope.spawn(meddle).join().unwrap()));
        }
    };
    site.runtime.block_on(publish(&site.cms, &site.path(""), None, progress)).unwrap();
    assert_eq!(second.into_inner().unwrap(), Some(Code::Conflict));
    assert!(!site.read("b/index.html").contains("Later"));
    assert_eq!(site.work(), [2, 1, 0]);
}

#[test]
fn the_files_of_an_export_that_broke_off_are_known_to_the_next() {
    let site = Site::at_example();
    site.app.admin().publish_all(&["/a", "/b", "/c"]);
    let (cms, out) = (site.cms.clone(), site.path(""));
    let crash = |done: usize, _: usize| assert!(done < 2, "the export breaks off here");
    assert!(site.runtime.block_on(site.runtime.spawn(async move { publish(&cms, &out, None, crash).await })).is_err());
    assert_eq!(site.files(), ["a/index.html", "b/index.html"]);

    site.app.admin().publish("/a", json!({"access": "EDITORS"}));
    site.app.admin().publish("/b", body("New"));
    assert_eq!(site.work(), [2, 3, 1]);
    assert_eq!(site.files(), ["b/index.html", "c/index.html", "sitemap.xml"]);
}
