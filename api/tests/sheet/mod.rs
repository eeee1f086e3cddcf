//! `deckle import` of sheets, and `deckle export`.

use std::fs;

use crate::binary::Folder;

const PAGES: &str =
    "path,title,tags,position,status\n/a,One,red,1,\n/docs/b,Two,\"red, blue\",20,\n/docs/c,Three,,3,draft\n";

fn site() -> Folder {
    let folder = Folder::with(&[("pages.csv", PAGES)]);
    let summary = folder.run(&["import", "pages.csv"]).success();
    assert!(summary.contains("3 created, 0 updated, 0 unchanged.\n1 draft, 0 rows skipped"), "{summary}");
    folder
}

#[test]
fn a_dry_run_makes_no_data_folder_and_faults_name_the_file_the_row_and_the_flag() {
    let folder = Folder::with(&[("pages.csv", "path;publishedAt;position\n/a;03/04/2025;\n/b;;\u{1B}[2J\n")]);
    let complaint = folder.run(&["import", "pages.csv", "--dry-run"]).failure(1);
    assert!(complaint.contains("pages.csv: row 2, publishedAt: ") && complaint.contains("--date-order"), "{complaint}");
    assert!(complaint.contains("pages.csv: row 3, position: ") && !complaint.contains('\u{1B}'), "{complaint}");
    let summary = folder.run(&["import", "pages.csv", "--dry-run", "--date-order", "dmy", "--ignore", "position"]);
    assert!(summary.success().starts_with("Would import 2 pages into /"));
    assert!(!folder.path("deckle-data").exists());
}

#[test]
fn each_format_is_written_by_its_name_and_read_by_its_content() {
    let folder = site();
    for (name, start) in [("a.csv", "id,"), ("a.tsv", "id\t"), ("a.xlsx", "PK"), ("a.jsonl", "{")] {
        assert_eq!(folder.run(&["export", "--out", name]).success(), format!("Exported 3 pages to {name}.\n"));
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start.as_bytes()));
        fs::rename(folder.path(name), folder.path("download")).unwrap();
        assert!(folder.run(&["import", "download"]).success().contains("0 created, 0 updated, 3 unchanged"));
    }
}

#[test]
fn filters_choose_the_rows() {
    let folder = site();
    let titles = |filter: &[&str]| folder.run(&[&["export", "--columns", "title"], filter].concat()).success();
    assert_eq!(titles(&["--section", "/docs"]), "title\nTwo\nThree\n");
    assert_eq!(titles(&["--tag", "RED", "--labels", "--bom"]), "\u{FEFF}Title\nOne\nTwo\n");
    assert_eq!(titles(&["--where", "position>=3", "--where", "status!=draft"]), "title\nTwo\n");
    assert_eq!(titles(&["--where", "tags=", "--where", "title~HRE"]), "title\nThree\n");
    assert_eq!(titles(&["--where", "publishedAt>2020-01-01", "--where", "tags=blue"]), "title\nTwo\n");
    assert!(folder.run(&["export", "--columns", "path"]).stderr.contains("without the column status"));
}

#[test]
fn a_type_is_named_as_in_an_import() {
    let folder = Folder::new();
    let _server = folder.serve(&["--demo"]);
    let export = |name: &str| folder.run(&["export", "--columns", "path", "--type", name]);
    for name in ["Maker", "maker", "Workshop"] {
        assert_eq!(export(name).success(), "path\n/makers/drying-loft\n/makers/vat-room\n");
    }
    assert!(export("Baker").failure(1).contains("There is no content type"));
}

#[test]
fn a_dash_is_standard_output() {
    let folder = site();
    assert_eq!(folder.run(&["export", "--out", "-"]).success(), folder.run(&["export"]).success());
    assert!(!folder.path("-").exists());
}

#[test]
fn a_failed_export_leaves_the_earlier_file() {
    let folder = site();
    let complaint = folder.run(&["export", "--section", "/none", "--out", "pages.csv"]).failure(1);
    assert_eq!(complaint, "error: there is no section /none\n");
    assert_eq!(fs::read_to_string(folder.path("pages.csv")).unwrap(), PAGES);
}

#[test]
fn users_go_in_and_out() {
    let folder = Folder::with(&[("staff.txt", "Login\tName\nwriter\tA Writer\n")]);
    assert!(folder.run(&["import", "staff.txt"]).success().contains("Imported 1 user in"));
    let sheet = folder.run(&["export", "--users", "--columns", "login,name", "--where", "role=editor"]).success();
    assert_eq!(sheet, "login,name\nwriter,A Writer\n");
}

#[test]
fn a_date_in_a_filter_is_its_whole_day_and_a_bound_needs_a_value() {
    let folder = Folder::with(&[("pages.csv", "path,publishedAt\n/a,2025-04-13 09:30\n/b,2025-04-14\n")]);
    folder.run(&["import", "pages.csv"]).success();
    let paths = |test: &str| folder.run(&["export", "--columns", "path", "--where", test]).success();
    assert_eq!(paths("publishedAt=2025-04-13"), "path\n/a\n");
    assert_eq!(paths("publishedAt<=2025-04-13"), "path\n/a\n");
    assert_eq!(paths("publishedAt>2025-04-13"), "path\n/b\n");
    assert!(folder.run(&["export", "--where", "position<"]).failure(2).contains("needs a value"));
}

#[test]
fn a_filter_refuses_a_value_that_its_column_cannot_have() {
    let folder = site();
    let complaint = |test: &str| folder.run(&["export", "--where", test]).failure(1);
    assert!(complaint("status=drafts").contains("is not one of published, draft, changed"));
    assert!(complaint("status!=live").contains("is not one of published, draft, changed"));
    assert!(complaint("access=member").contains("is not one of PUBLIC, MEMBERS, EDITORS"));
    assert!(complaint("type=Product").contains("is unknown"));
    let titles = |test: &str| folder.run(&["export", "--columns", "title", "--where", test]).success();
    assert_eq!(titles("status=Published"), titles("status!=draft"));
}

#[test]
fn an_ending_that_names_no_format_gets_a_warning() {
    let folder = site();
    let warning = folder.run(&["export", "--out", "pages.xls"]).stderr;
    assert!(warning.contains("the file holds CSV, since xls is not one of csv, tsv, xlsx, jsonl"), "{warning}");
    assert!(!folder.run(&["export", "--out", "pages.xls", "--format", "csv"]).stderr.contains("warning"));
    assert!(!folder.run(&["export", "--out", "pages"]).stderr.contains("warning"));
}
