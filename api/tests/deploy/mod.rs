//! `deckle apply` and `deckle pull`.

use std::{
    io::{Read, Write},
    net::TcpListener,
};

use serde_json::{Value, json};

use crate::binary::{Folder, PASSWORD, paths};

const SITE: [(&str, &str); 4] = [
    ("site/a.md", "---\ntitle: A\n---\nOne\nTwo\n"),
    ("site/a.assets/plan.txt", "a plan"),
    ("site/club/_section.yaml", "access: members"),
    ("site/README.md", "Not a page"),
];

#[test]
fn the_plan_and_the_exit_codes_are_the_same_locally_and_on_a_server() {
    for is_remote in [false, true] {
        let folder = Folder::with(&SITE);
        let server = folder.serve(&[]);
        folder.write("token", &format!("{}\r\n", server.log_in("admin", PASSWORD, None).unwrap()));
        let url = format!("http://{}/", server.address);
        let remote = ["--server", &url, "--token-file", "token", "--data", "unused"];
        let run = |arguments: &[&str]| folder.run(&[arguments, if is_remote { &remote } else { &[] }].concat());
        let apply = |flags: &[&str]| run(&[&["apply", "site", "--detailed-exit-code"], flags].concat());

        let plan = apply(&["--dry-run"]);
        let steps = "+ section /club\n    access: \"MEMBERS\"\n+ page /a\n\n";
        assert_eq!(
            (plan.code, plan.stdout),
            (Some(3), format!("{steps}Plan: 2 to create, 0 to update, 0 to trash. Nothing was changed.\n"))
        );
        assert_eq!(run(&["apply", "site"]).success(), format!("{steps}Applied: 2 created, 0 updated, 0 trashed.\n"));
        assert_eq!(apply(&[]).success(), "No changes.\n");

        folder.write("site/a.md", "---\ntitle: B\n---\nOne\n\u{1b}[2J\n");
        let diff = "~ page /a\n    title: \"A\" -> \"B\"\n    body:\n      @@ -1,2 +1,2 @@\n      One\n-     Two\n+     \\u{1b}[2J\n\n";
        assert!(apply(&["--dry-run"]).stdout.starts_with(diff), "{:?}", apply(&["--dry-run"]));
        let plan: Value = serde_json::from_str(&apply(&["--dry-run", "--json"]).stdout).unwrap();
        assert_eq!(plan["changed"], true);
        assert_eq!(plan["steps"][0]["fields"], json!([{"name": "title", "before": "A", "after": "B"}]));

        server.as_admin(r#"mutation { savePage(path: "/a", input: {title: "Theirs"}, publish: true) { id } }"#);
        assert!(
            apply(&[]).failure(1).starts_with("/a has been edited since the last apply\nerror: nothing was applied")
        );
        let failure: Value = serde_json::from_str(&apply(&["--json"]).stdout).unwrap();
        assert_eq!(failure["error"]["code"], "CONFLICT");
        assert_eq!(run(&["pull", "copy"]).success(), "Pulled / into copy: 3 files written, 0 removed.\n");
        assert_eq!(std::fs::read(folder.path("copy/a.assets/plan.txt")).unwrap(), b"a plan");
        assert!(apply(&["--force"]).stdout.starts_with("~ page /a (undoes an edit)\n"));

        folder.write("site/b.md", "---\ndeckle: {template: /lost}\n---\n");
        assert!(apply(&[]).failure(1).starts_with("site/b.md:2: template: There is no page"));
        assert!(!folder.path("unused").exists());
    }
}

fn without_asset_ids(answer: &serde_json::Value) -> String {
    answer.to_string().split("/media/").map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit())).collect()
}

#[test]
fn the_demo_goes_through_a_folder_by_apply_and_by_import() {
    let folder = Folder::new();
    let demo = folder.serve(&["--demo"]);
    folder.run(&["pull", "site"]).success();
    assert_eq!(folder.run(&["apply", "site", "--prune"]).success(), "No changes.\n");
    let all = "{ pages(first: 100) { nodes { path } } }";
    for command in ["apply", "import"] {
        folder.run(&[command, "site", "--data", command]).success();
        assert_eq!(folder.run(&["apply", "site", "--prune", "--data", command]).success(), "No changes.\n");
        let copy = folder.serve(&["--data", command]);
        assert_eq!(copy.query(all), demo.query(all));
        for path in paths(&demo.query(all)) {
            let render = format!("{{ render(page: {path:?}) {{ html }} }}");
            assert_eq!(without_asset_ids(&copy.query(&render)), without_asset_ids(&demo.query(&render)));
        }
    }
    assert!(folder.run(&["import", "site"]).success().contains("0 created, 0 updated"));
}

#[test]
fn mistakes_in_settings_name_their_file_and_key() {
    let folder = Folder::with(&[
        ("site/a.md", "---\ndeckle: {acess: members, inMenu: 3}\n---\n"),
        ("site/b.md", "---\ndeckle: {assets: {lost.png: {alt: x}}, contents: {side: {}}}\n---\n"),
        ("site/_section.yaml", "access: secret"),
        ("site/_types/T.yaml", "fields: [{name: a, type: string, requird: true}]"),
    ]);
    let complaint = folder.run(&["apply", "site"]).failure(1);
    for part in [
        "site/a.md:2: `deckle.acess`: unknown field",
        "site/a.md:2: `deckle.inMenu`: invalid type",
        "site/b.md:2: `deckle.assets.lost.png` has no file",
        "site/b.md:2: `deckle.contents.side` has no file",
        "site/_section.yaml: `access`: unknown variant `SECRET`",
        "site/_types/T.yaml: `fields.0.requird` is not a known key",
    ] {
        assert!(complaint.contains(part), "{part} in {complaint}");
    }
    assert!(!folder.path("deckle-data").exists());
}

#[test]
fn a_server_needs_a_token_and_its_redirects_are_not_followed() {
    let folder = Folder::with(&[("token", "secret")]);
    let [first, second] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [url, elsewhere] = [&first, &second].map(|it| format!("http://{}", it.local_addr().unwrap()));
    assert!(folder.run(&["pull", "site", "--server", &url]).failure(1).contains("DECKLE_TOKEN"));
    let reply =
        format!("HTTP/1.1 307 Moved\r\nLocation: {elsewhere}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
    let mock = std::thread::spawn(move || {
        let (mut stream, _) = first.accept().unwrap();
        stream.read_exact(&mut [0; 4]).unwrap();
        stream.write_all(reply.as_bytes()).unwrap();
        let _ = stream.read_to_end(&mut Vec::new());
    });
    let complaint = folder.run(&["pull", "site", "--server", &url, "--token-file", "token"]).failure(1);
    mock.join().unwrap();
    assert!(complaint.contains(&format!("redirects to {elsewhere}")), "{complaint}");
    second.set_nonblocking(true).unwrap();
    assert!(second.accept().is_err());
}
