use super::*;
use crate::folder::SourceAsset;

fn at<'a>(site: &'a Site, path: &str) -> &'a SourcePage {
    site.pages.iter().find(|page| page.path == path).unwrap()
}

fn listed(assets: &[SourceAsset]) -> Vec<String> {
    assets.iter().map(|asset| format!("{} {}", asset.name, asset.file.display())).collect()
}

#[test]
fn links_lead_to_the_paths_that_pages_get() {
    for (written, expected) in [
        ("c.md#top", "/old/a/see#top"),
        ("./C.HTML?x=1", "/old/a/see?x=1"),
        ("../see/", "/old/a/see"),
        ("see", "/old/a/see"),
        ("_index.md", "/old/a"),
        ("../index.md", "/old/"),
        ("../My%20Page.md", "/old/My%20Page"),
        ("@/a/c.md", "/old/a/see"),
        ("/a/c.md", "/old/a/see"),
        ("/a/see/#x", "/old/a/see/#x"),
        ("/earlier", "/old/earlier"),
        ("missing.md", "missing.md"),
        ("/elsewhere", "/elsewhere"),
        ("../../../a/c.md", "../../../a/c.md"),
        ("#top", "#top"),
        ("//a/c.md", "//a/c.md"),
        ("mailto:c.md", "mailto:c.md"),
    ] {
        let site = site(&[
            ("index.md", ""),
            ("My Page.md", ""),
            ("a/_index.md", ""),
            ("a/b.md", &format!("[x]({written}) `[x]({written})`")),
            ("a/c.md", "---\nslug: see\naliases: [/earlier]\n---\n"),
        ]);
        assert_eq!(at(&site, "/a/b").body_below("/old"), format!("[x]({expected}) `[x]({written})`"));
    }
}

#[test]
fn a_page_gets_the_files_that_it_names_however_it_spells_them() {
    let body = "---\ncover: ../img/c.jpg\n---\n![](../img/a.png) ![](a.png) <img src='..\\img\\Gru\u{308}n 1.PNG?v=2'> [x](/d.zip#p)";
    let others = ["img/a.png", "img/c.jpg", "img/grün 1.png", "p/a.png", "d.zip"].map(|name| (name, ""));
    let site = site(&[&[("p/q.md", body)], &others[..]].concat());
    let page = at(&site, "/p/q");
    assert_eq!(page.body_below("").trim(), "![](img-a.png) ![](a.png) <img src='gr%C3%BCn%201.png'> [x](d.zip#p)");
    let expected =
        ["d.zip d.zip", "img-a.png img/a.png", "c.jpg img/c.jpg", "grün 1.png img/grün 1.png", "a.png p/a.png"];
    assert_eq!(listed(&page.assets), expected);
    assert_eq!((site.assets.len(), site.skipped.len()), (0, 0));
}

#[test]
fn media_that_nothing_names_go_to_their_bundle_or_to_no_page() {
    let names = ["post/index.md", "post/more/a.jpg", "post/keys.yml", "docs/x.md", "docs/b.pdf", "logo.svg"];
    let site = site(&names.map(|name| (name, "")));
    assert_eq!(listed(&at(&site, "/post").assets), ["a.jpg post/more/a.jpg"]);
    assert_eq!(listed(&site.assets), ["b.pdf docs/b.pdf", "logo.svg logo.svg"]);
    assert_eq!(site.skipped, [std::path::PathBuf::from("post/keys.yml")]);
}

#[test]
fn of_a_whole_sites_static_files_only_those_that_are_named_come_along() {
    let body = "![](/img/a.png) [b](../hugo.toml) [c](.env)";
    let others = ["hugo.toml", "content/.env", "static/img/a.png", "static/b.png"].map(|name| (name, ""));
    let site = site(&[&[("content/p.md", body)], &others[..]].concat());
    assert_eq!(listed(&at(&site, "/p").assets), ["a.png static/img/a.png"]);
    assert_eq!(site.assets, []);
}
