use std::path::PathBuf;

use deckle_render::markup::Format;
use encoding_rs::{KOI8_R, WINDOWS_1252};

use super::*;

#[test]
fn pages_are_told_from_other_files() {
    let names = ["a.MD", "b.Htm", "c.TXT", "img/x.png", ".git/x.md", ".d.md", "~$a.md", "a.md~"];
    let site = site(&names.map(|name| (name, "")));
    assert_eq!(
        site.pages.iter().map(|page| page.format).collect::<Vec<_>>(),
        [Format::Markdown, Format::Html, Format::Text]
    );
    assert_eq!(site.skipped, ["a.md~"].map(PathBuf::from));
    assert_eq!(site.assets[0].file, PathBuf::from("img/x.png"));
    assert_eq!(section_paths(&site), ["/"]);
}

#[test]
fn progress_counts_page_files() {
    let mut calls = Vec::new();
    let dir = folder(&[("a.md", ""), ("b.md", ""), ("c.png", "")]);
    read(dir.path(), &ReadOptions::default(), &mut |done, total| calls.push((done, total))).unwrap();
    assert_eq!(calls, [(0, 2), (1, 2), (2, 2)]);
}

#[test]
fn a_missing_or_empty_folder_is_a_fault() {
    let dir = folder(&[("logo.png", "")]);
    assert!(read_folder(&dir).unwrap_err()[0].message.contains("holds no Markdown"));
    for name in ["missing", "logo.png"] {
        let faults = read(&dir.path().join(name), &ReadOptions::default(), &mut |_, _| {}).unwrap_err();
        assert!(faults[0].message.starts_with("cannot read the folder"));
    }
}

#[test]
fn of_a_whole_hugo_site_only_the_content_is_read() {
    let site = site(&[("hugo.toml", ""), ("content/a.md", ""), ("layouts/single.html", ""), ("public/a.html", "")]);
    assert_eq!(page_paths(&site), ["/a"]);
    assert_eq!(site.pages[0].file, PathBuf::from("content/a.md"));
    assert_eq!(site.warnings.len(), 1);
}

#[test]
fn a_jekyll_site_gives_its_posts_and_drafts() {
    let site = site(&[
        ("_layouts/post.html", ""),
        ("_site/index.html", ""),
        ("_posts/2020-01-02-news.md", "---\ntags: one two\n---\n"),
        ("_posts/2021-03-04-news.md", "---\npublished: false\n---\n"),
        ("_posts/2021-05-06-old.md", "---\npermalink: /:categories/:year/:title/\n---\n"),
        ("_drafts/idea.md", ""),
    ]);
    assert_eq!(page_paths(&site), ["/2021/old", "/posts/2021-03-04-news", "/posts/idea", "/posts/news"]);
    assert_eq!(site.pages.iter().map(|page| page.draft).collect::<Vec<_>>(), [false, true, true, false]);
    let news = &site.pages[3];
    assert_eq!((news.title.as_str(), news.date), ("news", "2020-01-02T00:00:00Z".parse().ok()));
    assert_eq!(news.tags, ["one", "two"]);
    assert_eq!(site.skipped, ["_layouts", "_site"].map(PathBuf::from));
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let clean = "---\ntitle: Café très serré\n---\nÀ la crème\n";
    let windows = clean.replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{FEFF}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read_folder(&folder(&[("a.md", utf16)])).unwrap(), site(&[("a.md", clean)]));

    let legacy = read_folder(&folder(&[("a.md", WINDOWS_1252.encode(&windows).0)])).unwrap();
    assert_eq!(legacy.pages, [page("a.md", clean)]);
    assert_eq!(
        lines(&legacy.warnings),
        ["a.md:2: not UTF-8, so it was read as windows-1252; if that is wrong, use --encoding"]
    );
}

#[test]
fn a_given_or_declared_encoding_is_not_guessed_at() {
    let dir = folder(&[("a.md", KOI8_R.encode("# Я").0)]);
    let given = read(dir.path(), &ReadOptions { encoding: Some(KOI8_R), skip_readme: false }, &mut |_, _| {}).unwrap();
    let declared = read_folder(&folder(&[("a.html", KOI8_R.encode("<meta charset=koi8-r><h1>Я</h1>").0)])).unwrap();
    for site in [given, declared] {
        assert_eq!((site.pages[0].title.as_str(), site.warnings.len()), ("Я", 0));
    }
}

#[test]
fn an_html_document_gives_its_body_title_and_description() {
    let head = "<!doctype html><html><head><title>R &amp; D</title><meta name=Description content='About us'></head>";
    let whole = page("a.html", &format!("{head}<BODY class=x>\n<p>Hi</p>\n</BODY></html>\n"));
    assert_eq!((&*whole.title, whole.description.as_deref(), &*whole.body), ("R & D", Some("About us"), "<p>Hi</p>"));
    let headed = page("a.html", &format!("{head}<body><h2>Our <b>lab</b></h2></body>More"));
    assert_eq!((&*headed.title, &*headed.body), ("Our lab", "<h2>Our <b>lab</b></h2></body>More"));
    assert_eq!(page("a.html", "<p>Hi</p>\n").body, "<p>Hi</p>\n");
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_to_visible_files_inside() {
    let outside = folder(&[("private.md", "")]);
    let dir = folder(&[("a.md", "Text"), (".env", "")]);
    let private = outside.path().join("private.md");
    let links = [("b.md", "a.md"), ("env.md", ".env"), ("loop", "."), ("self.md", "self.md")];
    for (link, target) in links.into_iter().chain([("out.md", private.to_str().unwrap())]) {
        std::os::unix::fs::symlink(target, dir.path().join(link)).unwrap();
    }
    let site = read_folder(&dir).unwrap();
    assert_eq!(page_paths(&site), ["/a", "/b"]);
    let expected = [
        "env.md: this link was not followed: it leads to something hidden",
        "loop: this link was not followed: it leads to a folder",
        "out.md: this link was not followed: it leads out of the folder",
        "self.md: this link was not followed: it leads nowhere",
    ];
    assert_eq!(lines(&site.warnings), expected);
}
