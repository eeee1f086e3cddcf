use super::*;

#[test]
fn folders_become_sections_with_parents_first() {
    let site = site(&[
        ("_index.md", "# Welcome"),
        ("My Docs/Deep/Cafe\u{301} menu.md", ""),
        ("My Docs/INDEX.md", "---\ntitle: Docs\ndescription: All of them\n---\n"),
        ("x.md", "# X"),
        ("x/y.md", ""),
    ]);
    assert_eq!(section_paths(&site), ["/", "/My Docs", "/My Docs/Deep", "/x"]);
    let titles: Vec<_> = site.sections.iter().map(|section| section.title.as_deref()).collect();
    assert_eq!(titles, [Some("Welcome"), Some("Docs"), None, Some("X")]);
    assert_eq!(site.sections[1].description.as_deref(), Some("All of them"));
    assert_eq!(page_paths(&site), ["/", "/My Docs", "/My Docs/Deep/Café menu", "/x", "/x/y"]);
    assert_eq!(site.pages.iter().map(|page| page.is_index).collect::<Vec<_>>(), [true, true, false, true, false]);
}

#[test]
fn a_draft_index_lends_its_section_nothing() {
    let site = site(&[("a/_index.md", "---\ntitle: Secret\ndraft: yes\n---\n"), ("a/b.md", "")]);
    assert_eq!(site.sections[1].title, None);
    assert_eq!(
        lines(&site.warnings),
        ["a/_index.md:3: this index page is a draft, but its section has pages that are not"]
    );
}

#[test]
fn front_matter_moves_a_page() {
    let site = site(&[
        ("Docs/a.md", "---\nslug: first\n---\n"),
        ("B.md", "---\nurl: /docs/new/second/\nslug: ignored\n---\n"),
        ("c.md", "---\npermalink: /third/index.html\n---\n"),
        ("d/index.md", "---\nslug: fourth\n---\n"),
        ("d/e.md", ""),
        ("f.md", "+++\npath = 'wiki/help:sixth'\n+++\n"),
        ("g.md", "---\nurl: https://example.org/x\n---\n"),
    ]);
    let expected = ["/Docs/first", "/Docs/new/second", "/fourth", "/fourth/e", "/g", "/third", "/wiki/help:sixth"];
    assert_eq!(page_paths(&site), expected);
    assert_eq!(section_paths(&site), ["/", "/Docs", "/Docs/new", "/fourth", "/wiki"]);
    assert_eq!(site.pages[4].attributes["url"], "https://example.org/x");
}

#[test]
fn two_files_on_one_path_are_a_fault_naming_both() {
    let found = faults(&[
        ("Café.md", ""),
        ("caf%C3%A9.html", ""),
        ("x.md", ""),
        ("x/_index.md", ""),
        ("y.md", "---\nslug: X\n---\n"),
    ]);
    let expected = [
        "caf%C3%A9.html: its path /caf%C3%A9 is also that of Café.md",
        "x.md: its path /x is also that of x/_index.md",
        "y.md:2: its path /X is also that of x/_index.md",
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_path_cannot_leave_the_import() {
    for line in ["url: /../x", "url: /%2e%2e/x", "slug: ../x", "slug: a\\b", "slug: \"a\\nb\"", "url: /:weekday/x"] {
        let found = faults(&[("a.md", &format!("---\n{line}\n---\n"))]);
        assert!(found[0].starts_with("a.md:2: ") && !found[0].contains('\n'), "{found:?}");
    }
}

#[test]
fn aliases_become_paths_from_the_root() {
    let source = "---\naliases: [/old/, near, ../up/index.html, /x.html, /docs/index]\nredirect_from: jekyll/\n---\n";
    assert_eq!(page("docs/a.md", source).aliases, ["/old", "/docs/near", "/up", "/x.html", "/docs/index", "/jekyll"]);
}

#[test]
fn aliases_that_collide_are_dropped_with_a_warning() {
    let site = site(&[
        ("a.md", "---\ndraft: true\naliases: /old\n---\n"),
        ("b.md", "---\naliases: [/B/, /c/index.html, /Old, ../x]\n---\n"),
        ("c.md", "---\naliases: /old/\n---\n"),
    ]);
    assert_eq!(site.pages.iter().map(|page| page.aliases.concat()).collect::<Vec<_>>(), ["", "/Old", ""]);
    let expected = [
        "a.md:3: the alias \"/old\" was left out: it is already an alias of b.md",
        "b.md:2: the alias \"../x\" was left out: it leads out of the imported folder",
        "b.md:2: the alias \"/B/\" was left out: it is the page's own path",
        "b.md:2: the alias \"/c/index.html\" was left out: it is the path of c.md",
        "c.md:2: the alias \"/old/\" was left out: it is already an alias of b.md",
    ];
    assert_eq!(lines(&site.warnings), expected);
}
