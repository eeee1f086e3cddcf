//! The commands, on the real executable.

mod binary;
mod check;
mod deploy;
mod dump;
mod files;
mod import_hook;
mod languages;
mod operating;
mod publish;
mod sheet;
mod typed;
mod wordpress;

use binary::{Folder, PASSWORD, paths};

const LIVE: &str = "{ pages(first: 100) { nodes { path } } }";
const DRAFTS: &str = "{ pages(first: 100, stage: DRAFT) { nodes { path } } }";
const CHANGES: &str = "{ changes(first: 100) { nodes { action } } }";

mod schema {
    use async_graphql_parser::types::{InputValueDefinition, TypeKind, TypeSystemDefinition};

    use super::*;

    #[test]
    fn is_the_committed_one_and_needs_no_database() {
        let folder = Folder::new();
        let committed = std::fs::read_to_string("../schema/schema.graphql").unwrap();
        let is_current = folder.run(&["schema"]).success() == committed;
        assert!(is_current, "run: cargo run -- schema > schema/schema.graphql");
        assert!(!folder.path("deckle-data").exists());
    }

    #[test]
    fn describes_every_type_field_argument_and_value() {
        let document = async_graphql_parser::parse_schema(Folder::new().run(&["schema"]).success()).unwrap();
        let input = |owner: &str, it: &InputValueDefinition| (format!("{owner}.{}", it.name), it.description.clone());
        let mut all = Vec::new();
        for definition in document.definitions {
            let TypeSystemDefinition::Type(definition) = definition else { continue };
            let owner = definition.node.name.to_string();
            all.push((owner.clone(), definition.node.description));
            let mut fields = Vec::new();
            match definition.node.kind {
                TypeKind::Object(it) => fields = it.fields,
                TypeKind::Interface(it) => fields = it.fields,
                TypeKind::InputObject(it) => all.extend(it.fields.iter().map(|field| input(&owner, &field.node))),
                TypeKind::Enum(it) => all.extend(
                    it.values
                        .into_iter()
                        .map(|value| (format!("{owner}.{}", value.node.value), value.node.description)),
                ),
                TypeKind::Scalar | TypeKind::Union(_) => {}
            }
            for field in fields {
                let name = format!("{owner}.{}", field.node.name);
                all.extend(field.node.arguments.iter().map(|argument| input(&name, &argument.node)));
                all.push((name, field.node.description));
            }
        }
        assert!(all.iter().any(|(name, _)| name == "Query.page.path"));
        all.retain(|(_, description)| description.as_ref().is_none_or(|text| text.node.trim().is_empty()));
        assert_eq!(all.into_iter().map(|(name, _)| name).collect::<Vec<_>>(), [""; 0]);
    }
}

mod user {
    use super::*;

    #[test]
    fn a_random_password_replaces_the_old_one_and_ends_its_sessions() {
        let folder = Folder::new();
        let server = folder.serve(&[]);
        let token = server.log_in("admin", PASSWORD, None).unwrap();
        let said = folder.run(&["user", "admin"]).success();
        let password = said.trim_end().strip_prefix("The password of admin is now ").unwrap();
        assert!(server.log_in("admin", password, None).is_some());
        assert_eq!(server.log_in("admin", PASSWORD, None), None);
        let answer = server.post("{ viewer { login } }", serde_json::json!({}), Some(&token));
        assert_eq!(answer["errors"][0]["extensions"]["code"], "UNAUTHENTICATED");
    }

    #[test]
    fn a_member_gets_a_password_from_standard_input() {
        let folder = Folder::new();
        let server = folder.serve(&[]);
        server.as_admin(
            r#"mutation { saveSection(path: "/club", input: {}) { id } createUser(input:
                { login: "reader", name: "Reader", password: "forgotten", role: MEMBER, section: "/club" }) { id } }"#,
        );
        let arguments = ["user", "reader", "--section", "/club", "--password-stdin"];
        let said = folder.run_with_input(&arguments, "\u{feff} größer als acht\r\n").success();
        assert_eq!(said, "The password of reader has been changed.\n");
        assert!(server.log_in("reader", " größer als acht", Some("/club")).is_some());
    }

    #[test]
    fn a_reset_lets_in_a_user_who_was_locked_out() {
        let folder = Folder::with(&[("deckle.toml", "limits.failed_logins = 1")]);
        let server = folder.serve(&[]);
        assert_eq!((server.log_in("admin", "a wrong one", None), server.log_in("admin", PASSWORD, None)), (None, None));
        folder.run_with_input(&["user", "admin", "--password-stdin"], "a second password").success();
        assert!(server.log_in("admin", "a second password", None).is_some());
    }

    #[test]
    fn a_reset_in_the_wrong_folder_makes_no_new_database() {
        let folder = Folder::new();
        let complaint = folder.run(&["user", "admin"]).failure(1);
        assert!(complaint.starts_with("error: there is no database in deckle-data; "), "{complaint}");
        assert!(!folder.path("deckle-data").exists());
    }

    #[test]
    fn a_refused_reset_keeps_the_password() {
        let folder = Folder::new();
        let server = folder.serve(&[]);
        let short = folder.run_with_input(&["user", "admin", "--password-stdin"], "short\n").failure(1);
        assert!(short.starts_with("error: the password must") && short.contains('8'), "{short}");
        let unknown = folder.run(&["user", "nobody"]).failure(1);
        assert!(unknown.starts_with("error: ") && unknown.contains("nobody"), "{unknown}");
        assert!(server.log_in("admin", PASSWORD, None).is_some());
    }
}

mod import {
    use serde_json::json;

    use super::*;

    fn site() -> Folder {
        Folder::with(&[
            ("site/_index.md", "# Welcome"),
            ("site/docs/setup.md", "---\ntitle: Setup\ntags: [start]\naliases: [/install]\n---\nRun *it*."),
            ("site/docs/later.md", "+++\ndraft = true\n+++\nNot yet."),
            ("site/Gemfile", ""),
        ])
    }

    /// The summary, without the time that the import took.
    #[track_caller]
    fn import(folder: &Folder, flags: &[&str]) -> String {
        let said = folder.run(&[&["import", "site"], flags].concat()).success();
        format!("{}:{}", said.split_once(" in ").unwrap().0, said.split_once(" s:").unwrap().1)
    }

    #[test]
    fn a_running_server_shows_the_pages_at_once() {
        let folder = site();
        let server = folder.serve(&[]);
        let query = r#"{ page(path: "/install") { path title tags content(name: "body") { html } } }"#;
        assert_eq!(server.query(query), json!({ "page": null }));
        assert_eq!(
            import(&folder, &[]),
            "Imported 3 pages into /: 3 created, 0 updated, 0 unchanged.\n\
             2 sections, 1 draft, 1 new redirect, 0 assets, 1 other file skipped, 0 warnings.\n"
        );
        let content = json!({ "html": "<p>Run <em>it</em>.</p>\n" });
        let page = json!({ "path": "/docs/setup", "title": "Setup", "tags": ["start"], "content": content });
        assert_eq!(server.query(query), json!({ "page": page }));
        assert_eq!(paths(&server.query(LIVE)), ["/", "/docs/setup"]);
    }

    #[test]
    fn a_second_run_changes_only_what_was_edited() {
        let folder = site();
        import(&folder, &[]);
        let server = folder.serve(&[]);
        let changes = server.as_admin(CHANGES);
        assert!(import(&folder, &[]).contains("0 created, 0 updated, 3 unchanged.\n2 sections, 1 draft, 0 new"));
        assert_eq!(server.as_admin(CHANGES), changes);
        folder.write("site/docs/later.md", "Now.");
        assert!(import(&folder, &[]).contains("0 created, 1 updated, 2 unchanged."));
        assert_eq!(paths(&server.query(LIVE)), ["/", "/docs/later", "/docs/setup"]);
    }

    #[test]
    fn into_moves_pages_and_aliases() {
        let folder = site();
        import(&folder, &["--into", "old/größe"]);
        let server = folder.serve(&[]);
        assert_eq!(paths(&server.query(LIVE)), ["/old/größe", "/old/größe/docs/setup"]);
        assert_eq!(
            server.query(r#"{ inside: page(path: "/old/größe/install") { title } page(path: "/install") { title } }"#),
            json!({ "inside": { "title": "Setup" }, "page": null })
        );
    }

    #[test]
    fn draft_changes_nothing_for_readers() {
        let folder = site();
        let server = folder.serve(&[]);
        import(&folder, &["--draft"]);
        assert_eq!(paths(&server.query(LIVE)), [""; 0]);
        assert_eq!(paths(&server.as_admin(DRAFTS)), ["/", "/docs/later", "/docs/setup"]);

        import(&folder, &[]);
        folder.write("site/_index.md", "# Changed");
        import(&folder, &["--draft"]);
        let query = r#"{ live: page(path: "/") { title section { title } } page(path: "/", stage: DRAFT) { title } }"#;
        let live = json!({ "title": "Welcome", "section": { "title": "Welcome" } });
        assert_eq!(server.as_admin(query), json!({ "live": live, "page": { "title": "Changed" } }));
    }

    /// The `file:line` of each fault.
    fn places(complaint: &str) -> Vec<String> {
        let faults = complaint.lines().filter(|line| line.starts_with("site"));
        faults.map(|line| line.split_once(": ").unwrap().0.replace('\\', "/")).collect()
    }

    #[test]
    fn every_unreadable_file_is_named_with_its_line() {
        let folder = site();
        folder.write("site/a.md", "---\ntitle: A\ndate: someday\n---\n");
        folder.write("site/docs/b.md", "+++\ntitle = B\n+++\n");
        let complaint = folder.run(&["import", "site"]).failure(1);
        assert_eq!(places(&complaint), ["site/a.md:3", "site/docs/b.md:2"]);
        assert!(complaint.ends_with("error: nothing was imported, because of 2 faults\n"), "{complaint}");
        assert!(!folder.path("deckle-data").exists());
    }

    #[test]
    fn a_fault_in_the_last_page_undoes_the_others() {
        let folder = site();
        let server = folder.serve(&[]);
        let changes = server.as_admin(CHANGES);
        folder.write("site/z.md", &format!("---\nweight: 1\ntitle: {}\n---\n", "long ".repeat(200)));
        assert_eq!(places(&folder.run(&["import", "site"]).failure(1)), ["site/z.md:3"]);
        assert_eq!(paths(&server.as_admin(DRAFTS)), [""; 0]);
        assert_eq!(server.as_admin(CHANGES), changes);
    }
}

mod demo {
    use serde_json::json;

    use super::*;

    #[test]
    fn shows_each_part_of_the_model() {
        let folder = Folder::new();
        let server = folder.serve(&["--demo"]);
        let answer = server.query(
            r#"{ section(path: "/") { menu { path } template { path } }
                moved: page(path: "/our-story", locale: "de") { path content(name: "footer") { format } }
                pages(where: { tag: "paper" }, orderBy: PUBLISHED_AT_DESC) { nodes { publishedAt } } }"#,
        );
        let menu = ["/", "/about", "/blog", "/docs", "/de"].map(|path| json!({ "path": path }));
        let dates = ["2025-09-21T09:00:00Z", "2025-06-02T09:00:00Z"].map(|date| json!({ "publishedAt": date }));
        let expected = json!({
            "section": { "menu": menu, "template": { "path": "/templates/site" } },
            "moved": { "path": "/de/über-uns", "content": { "format": "MARKDOWN" } },
            "pages": { "nodes": dates },
        });
        assert_eq!(answer, expected);

        let (public, all) = (server.query(LIVE), server.as_admin(DRAFTS));
        let hidden: Vec<_> = paths(&all).into_iter().filter(|path| !paths(&public).contains(path)).collect();
        assert_eq!(hidden, ["/blog/nettle-paper", "/members"]);
    }

    #[test]
    fn renders_whole_pages_with_no_broken_link_and_a_feed_that_parses() {
        let folder = Folder::new();
        let server = folder.serve(&["--demo"]);
        let render = |path: &str| {
            let answer = server.query(&format!("{{ render(page: {path:?}) {{ html diagnostics {{ message }} }} }}"));
            assert_eq!(answer["render"]["diagnostics"], json!([]), "{path}");
            answer["render"]["html"].as_str().unwrap().to_owned()
        };
        let live = server.query(LIVE);
        let mut links = std::collections::BTreeSet::new();
        for path in paths(&live).into_iter().filter(|path| *path != "/feed") {
            let html = render(path);
            let parts =
                ["<!DOCTYPE html>", "<title>", r#"<nav class="nav""#, "nav-breadcrumbs\" ", "fictional business"];
            assert!(parts.iter().all(|part| html.contains(part)) && !html.contains('['), "{html}");
            links.extend(html.split(r#"href=""#).skip(1).filter_map(|rest| rest.split('"').next()).map(String::from));
        }
        assert!(links.contains("/docs/making/pulp"));
        assert!(
            links.iter().any(|link| link.ends_with("/paper-guide.pdf")) && render("/de").contains("/cover.jpg 320w")
        );
        for link in links.iter().filter(|link| !link.starts_with("/media/")) {
            assert!(server.query(&format!("{{ page(path: {link:?}) {{ id }} }}"))["page"].is_object(), "{link}");
        }

        let xml = render("/feed");
        let feed = roxmltree::Document::parse(&xml).unwrap();
        let texts =
            |name| feed.descendants().filter(move |node| node.has_tag_name(name)).filter_map(|node| node.text());
        let titles = ["Mill notes", "A heron in the sheet", "Blue from old jeans", "The wheel turns again"];
        assert_eq!(texts("title").collect::<Vec<_>>(), titles);
        assert_eq!(texts("link").nth(1), Some("https://papermill.example/blog/a-heron-in-the-sheet"));
        assert_eq!(texts("pubDate").next(), Some("Sun, 21 Sep 2025 09:00:00 +0000"));
        assert!(texts("description").skip(1).all(|html| html.starts_with("<p>")));
    }

    #[test]
    fn fills_only_an_empty_database() {
        for write in [
            r#"savePage(path: "/mine", input: {}) { id }"#,
            r#"savePage(path: "/mine", input: {}) { id } trashPage(page: "/mine") { id }"#,
            r#"saveSection(path: "/docs", input: { title: "Mine" }) { id }"#,
            r#"saveSection(path: "/", input: { title: "Mine" }) { id }"#,
        ] {
            let folder = Folder::new();
            let server = folder.serve(&[]);
            server.as_admin(&format!("mutation {{ {write} }}"));
            assert_eq!(paths(&folder.serve(&["--demo"]).query(LIVE)), [""; 0], "{write}");
        }
    }
}

mod starting {
    use super::*;

    #[test]
    fn the_data_folder_may_have_any_name() {
        let only_on_unix: &[&str] = if cfg!(unix) { &["what?mode=ro", ":memory:", "file:a\\b"] } else { &[] };
        for name in ["two words/größe 紙", "100%25 #1;a&b'", "mode=memory"].iter().chain(only_on_unix) {
            let folder = Folder::with(&[("site/page.md", "Text")]);
            folder.run(&["import", "site", "--data", name]).success();
            assert!(folder.path(name).join("deckle.sqlite").is_file(), "{name}");
            assert_eq!(paths(&folder.serve(&["--data", name]).query(LIVE)), ["/page"], "{name}");
        }
    }

    #[test]
    fn a_mistake_is_named_and_exits_with_1_or_for_usage_2() {
        let folder = Folder::with(&[
            ("file", "text"),
            ("site/a.md", "Text"),
            ("typo.toml", "\nlisen = 1"),
            ("damaged/deckle.sqlite", &"not a database ".repeat(100)),
        ]);
        let cases: [(&[&str], _, _); 11] = [
            (&[], 2, "Usage: deckle"),
            (&["srve"], 2, "'serve'"),
            (&["import"], 2, "<DIR>"),
            (&["import", "site", "--into", "/a/../b"], 2, "--into"),
            (&["import", "site", "--encoding", "runes"], 2, "not an encoding's name"),
            (&["import", "missing"], 1, "missing: "),
            (&["import", "site", "--data", "file"], 1, "error: cannot use file: "),
            (&["import", "site", "--data", "damaged"], 1, "file is not a database"),
            (&["import", "site", "--database-url", "oracle:x"], 1, "error: database_url: must start with"),
            (&["serve", "--listen", "everywhere"], 1, "error: --listen: `listen` must be"),
            (&["serve", "--config", "typo.toml"], 1, "error: typo.toml, line 2: there is no setting `lisen`"),
        ];
        for (arguments, code, cause) in cases {
            let complaint = folder.run(arguments).failure(code);
            assert!(complaint.contains(cause), "{arguments:?}: {complaint}");
        }
    }

    #[test]
    fn a_mysql_url_must_name_its_database() {
        let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        for url in ["mysql://%", "mysql://%/", "mariadb://%/?ssl-mode=disabled"] {
            let url = url.replace('%', &silent.local_addr().unwrap().to_string());
            let complaint = Folder::new().run(&["user", "admin", "--database-url", &url]).failure(1);
            assert!(complaint.starts_with("error: database_url: must end in the name of a database"), "{complaint}");
        }
    }

    #[test]
    fn a_port_in_use_is_named() {
        let folder = Folder::new();
        let server = folder.serve(&[]);
        let complaint = folder.run(&["serve", "--listen", &server.address]).failure(1);
        assert!(complaint.starts_with(&format!("error: cannot listen on {}: ", server.address)), "{complaint}");
    }
}

#[test]
fn an_import_passes_the_handlers_of_scripts() {
    let script = r#"
        for hook in ["validate", "validate_field", "pre_make_section", "post_make_section", "pre_make_page",
            "post_make_page", "pre_insert", "post_insert", "pre_make_content", "post_make_content", "pre_publish",
            "post_publish"] {
            let key = hook;
            on(hook, |request, event| request.store().set(key, event.page?.path));
        }
        on("pre_make_page", |request, event| { print("making " + event.page.path); #{ tags: ["imported"] } });
        on("pre_publish", |request, event| if event.page.title == "Bad" { refuse("Not that one.") });"#;
    let folder = Folder::with(&[
        ("deckle-data/plugins/house.rhai", script),
        ("good/docs/a.md", "Text"),
        ("bad/b.md", "---\ntitle: Bad\n---\nText"),
    ]);
    let imported = folder.run(&["import", "good"]);
    assert!(imported.code == Some(0) && imported.stderr.contains("making /docs/a"), "{imported:?}");
    assert!(folder.run(&["import", "bad"]).failure(1).contains("Not that one."));

    let query = r#"{
        pages { nodes { path tags } }
        all: storedValues { totalCount }
        last: storedValues(key: "pre_make_page") { nodes { value } }
    }"#;
    let pages = serde_json::json!({"nodes": [{"path": "/docs/a", "tags": ["imported"]}]});
    let expected =
        serde_json::json!({"pages": pages, "all": {"totalCount": 12}, "last": {"nodes": [{"value": "/docs/a"}]}});
    assert_eq!(folder.serve(&[]).as_admin(query), expected);
}

#[test]
fn reindex_works_beside_a_running_server_and_needs_a_database() {
    let folder = Folder::with(&[("site/a.md", "Nettle paper"), ("site/b.md", "Flax")]);
    assert!(folder.run(&["reindex"]).failure(1).contains("no database"));
    let server = folder.serve(&[]);
    let found = || server.query(r#"{ search(query: "nettles") { totalCount } }"#)["search"]["totalCount"].take();
    assert_eq!(found(), 0);
    folder.run(&["import", "site"]).success();
    assert_eq!(found(), 1);
    assert_eq!(folder.run(&["reindex"]).success(), "Pages looked at: 2. Indexed anew: 0.\n");

    folder.write("deckle-data/plugins/hide.rhai", r#"on("can_index", |request, event| event.page.path != "/a");"#);
    assert_eq!(folder.run(&["reindex"]).success(), "Pages looked at: 2. Indexed anew: 1.\n");
    assert_eq!(found(), 0);
}
