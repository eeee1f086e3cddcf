//! `deckle dump` and `deckle load`.

use std::fs;

use crate::binary::{Folder, paths};

const PAGES: &str = "{ pages { nodes { path } } }";

fn site() -> Folder {
    let pages =
        [("site/about.md", "About"), ("site/docs/pulp.md", "[The plan](plan.csv)"), ("site/docs/plan.csv", "Plan")];
    let folder = Folder::with(&pages);
    folder.run(&["import", "site"]).success();
    folder
}

#[test]
fn a_dump_beside_a_server_is_private_and_loads_into_a_new_data_folder_with_its_passwords() {
    let folder = site();
    folder.run_with_input(&["user", "admin", "--password-stdin"], "the dumped password\n").success();
    let server = folder.serve(&[]);
    let said = folder.run(&["dump", "site.dump"]).success();
    assert!(said.starts_with("Dumped the site to site.dump in ") && said.contains("2 pages"), "{said}");
    assert!(said.contains("It holds secrets (password hashes"), "{said}");
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(folder.path("site.dump")).unwrap()) & 0o777, 0o600);

    let load = |more: &[&str]| folder.run(&[&["load", "site.dump", "--data", "new"], more].concat());
    assert!(load(&["--dry-run"]).success().starts_with("Would load the site of "));
    assert!(!folder.path("new").exists());
    let said = load(&[]).success();
    assert!(said.starts_with("Loaded the site of ") && said.contains("1 file."), "{said}");
    assert!(load(&[]).failure(1).contains("in use already"));

    let copy = folder.serve(&["--data", "new"]);
    let query = "{ pages { nodes { id path contents { html } } } }";
    assert_eq!(copy.query(query), server.query(query));
    assert!(copy.log_in("admin", "the dumped password", None).is_some());
    assert!(copy.log_in("admin", crate::binary::PASSWORD, None).is_none());
}

#[test]
fn a_section_loads_beside_a_running_server() {
    let folder = site();
    let server = folder.serve(&[]);
    assert!(!folder.run(&["dump", "docs.dump", "--section", "/docs"]).success().contains("secrets"));
    assert!(folder.run(&["load", "docs.dump"]).failure(1).contains("there is content at /docs already"));
    folder.run(&["load", "docs.dump", "--into", "/manual", "--dry-run"]).success();
    assert_eq!(paths(&server.query(PAGES)), ["/about", "/docs/pulp"]);
    folder.run(&["load", "docs.dump", "--into", "/manual"]).success();
    assert_eq!(paths(&server.query(PAGES)), ["/about", "/docs/pulp", "/manual/pulp"]);
}

#[test]
fn what_is_refused_leaves_nothing_behind() {
    let folder = site();
    folder.run(&["dump", "site.dump"]).success();
    let whole = fs::read(folder.path("site.dump")).unwrap();
    fs::write(folder.path("cut.dump"), &whole[..whole.len() / 2]).unwrap();
    for (arguments, message) in [
        (&["load", "cut.dump", "--data", "new"][..], "cannot load cut.dump: it is cut short or has been altered"),
        (&["load", "site/about.md", "--data", "new"], "it is not an archive from `deckle dump`"),
        (&["load", "site", "--data", "new"], "it is not a plain file"),
        (&["load", "none.dump", "--data", "new"], "cannot load none.dump"),
        (&["load", "site.dump", "--into", "old"], "--into: must start with a slash"),
        (&["dump", "other.dump", "--data", "new"], "there is no database in new"),
        (&["dump", "other.dump", "--section", "/about"], "there is no section at /about"),
        (&["dump", "-"], "a dump cannot go to standard output"),
        (&["dump", "new/other.dump"], "cannot write new/other.dump"),
        (&["dump", "deckle-data/deckle.sqlite"], "exists and is not a dump"),
    ] {
        let complaint = folder.run(arguments).failure(1);
        assert!(complaint.contains(message), "{complaint}");
    }
    let mut left: Vec<_> = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(left, ["cut.dump", "deckle-data", "site", "site.dump"]);
}
