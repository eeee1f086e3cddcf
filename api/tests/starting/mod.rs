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
        (&["import"], 2, "<SOURCE>"),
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
