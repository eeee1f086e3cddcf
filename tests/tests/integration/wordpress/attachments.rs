//! Attachments, from a copy of the uploads folder.

use deckle_tests::{Folder, TestApp, each, picture};
use deckle_transfer::wordpress::Options;
use image::ImageFormat;
use serde_json::{Value, json};

use super::{body, import, import_with, into, item};

const UPLOADS: &str = "https://example.org/wp-content/uploads";

fn attachment(id: u32, file: &str, more: &[(&str, &str)]) -> String {
    let url = format!("{UPLOADS}/{file}");
    let usual = [("wp:attachment_url", url.as_str()), ("wp:status", "inherit"), ("meta _wp_attached_file", file)];
    item("attachment", id, &format!("file-{id}"), &[&usual, more].concat())
}

fn from(folder: &Folder) -> Options {
    Options { uploads: Some(folder.path().join("uploads")), ..into("/") }
}

fn assets(app: &TestApp, path: &str) -> Value {
    each(&app.admin().newest(path, "assets { nodes { name } }")["assets"]["nodes"], "name")
}

#[test]
fn a_page_gets_the_files_that_it_uses_and_the_rest_go_to_a_library() {
    let (app, folder) = (TestApp::new(), Folder::with(&[("uploads/plan.txt", "plan"), ("uploads/loose.txt", "loose")]));
    for (width, name) in (1..).zip(["2020/a.png", "2020/a-150x150.png", "2021/a.png", "top.png", "gallery.png"]) {
        folder.write(&format!("uploads/{name}"), picture(width, 4, ImageFormat::Png));
    }
    let text = format!(
        r#"<img src="{UPLOADS}/2020/a-300x200.png?w=9" srcset="{UPLOADS}/2020/a.png 2x"><img src="{UPLOADS}/2020/a-150x150.png">
<a href="/old/file-12/">b</a><img src="{UPLOADS}/gone.png">[gallery ids="14"]"#
    );
    let items = [
        item("post", 1, "a", &[("content:encoded", &text), ("meta _thumbnail_id", "13")]),
        item("post", 2, "draft", &[("wp:status", "draft")]),
        attachment(11, "2020/a.png", &[("meta _wp_attachment_image_alt", "An A")]),
        attachment(12, "2021/a.png", &[]),
        attachment(13, "top.png", &[]),
        attachment(14, "gallery.png", &[]),
        attachment(15, "plan.txt", &[("wp:post_parent", "2")]),
        attachment(16, "loose.txt", &[]),
        attachment(17, "gone.png", &[]),
    ];
    assert_eq!(import(&app, &items).left_out["attachment"], 7);
    assert!(body(&app, "/posts/a").contains("a-300x200.png"));

    let summary = import_with(&app, &items, &from(&folder));
    assert_eq!((summary.assets, summary.left_out["attachment"], summary.warnings.len()), (7, 1, 1));
    let expected = format!(
        r#"<p><img src="a.png"><img src="a-150x150.png"><br>
<a href="2-a.png">b</a><img src="{UPLOADS}/gone.png">[gallery ids="14"]</p>"#
    );
    assert_eq!(body(&app, "/posts/a"), expected);
    assert_eq!(assets(&app, "/posts/a"), json!(["2-a.png", "a-150x150.png", "a.png", "gallery.png", "top.png"]));
    let page = app.anonymous().page("/posts/a", r#"attributes asset(name: "a.png") { alt width }"#);
    assert_eq!(
        (&page["attributes"]["featuredImage"], &page["asset"]),
        (&json!("top.png"), &json!({"alt": "An A", "width": 1}))
    );
    assert_eq!([assets(&app, "/posts/draft"), assets(&app, "/assets")], [json!(["plan.txt"]), json!(["loose.txt"])]);
}

#[test]
fn no_file_is_taken_from_outside_the_folder() {
    let files = [("secret.txt", "secret"), ("uploads/.htaccess", "hidden"), ("uploads/index.php", "script")];
    let (app, folder) = (TestApp::new(), Folder::with(&files));
    let outside = folder.path().join("secret.txt");
    #[cfg(unix)]
    std::os::unix::fs::symlink(&outside, folder.path().join("uploads/link.txt")).unwrap();
    let names = [
        "../secret.txt",
        "..%2Fsecret.txt",
        "..\\secret.txt",
        outside.to_str().unwrap(),
        "link.txt",
        ".htaccess",
        "index.php",
    ];
    let text = names.map(|name| format!(r#"<a href="{UPLOADS}/{name}">a</a>"#)).concat();
    let mut items = vec![item("post", 1, "a", &[("content:encoded", &text)])];
    items.extend((2..).zip(names).map(|(id, name)| attachment(id, name, &[])));
    let summary = import_with(&app, &items, &from(&folder));
    assert_eq!((summary.assets, summary.warnings.len()), (0, names.len()));
}
