use super::*;

fn site() -> TestApp {
    let app = TestApp::new();
    app.admin().publish("/docs/a", body("first"));
    app.admin().publish("/docs/b", body("second"));
    assert_clean(&app);
    app
}

#[test]
fn gaps_in_the_change_log_and_a_counter_that_lags_are_found() {
    let app = site();
    app.database.execute("UPDATE state SET last_change = last_change - 1");
    assert_eq!(
        found(&app),
        ["error (integrity): column state.last_change: It is 6, but the log goes on to 7, so no write can succeed."]
    );
    follow_remedies(&app);
    app.database.execute("UPDATE state SET last_message_change = 99");
    assert_eq!(
        found(&app),
        ["error (integrity): column state.last_message_change: It names change 99, which has not happened."]
    );
    follow_remedies(&app);
    app.database.execute("DELETE FROM changes WHERE number IN (1, 3, 4, 7)");
    assert_eq!(
        found(&app),
        [
            "error (integrity): table changes: Change 1 is missing from the log.",
            "error (integrity): table changes: Changes 3 to 4 are missing from the log.",
            "error (integrity): table changes: Change 7 is missing from the log.",
        ]
    );
}

#[test]
fn rows_that_point_at_nothing_are_counted_and_the_remedy_removes_them() {
    let app = site();
    app.database.execute(
        "INSERT INTO redirects (path_key, path, target, target_id) VALUES ('/x', '/x', 0, 77), ('/y', '/y', 0, 78)",
    );
    let unchecked = for_dialect(
        &app.database,
        "PRAGMA foreign_keys = OFF",
        "SET session_replication_role = replica",
        "SET foreign_key_checks = 0",
    );
    app.database.execute(&format!("{unchecked}; INSERT INTO revision_tags (revision_id, tag_key) VALUES (99, 'lost')"));
    assert_eq!(
        found(&app),
        [
            "error (integrity): column revision_tags.revision_id: 1 row names the id 99, which the table revisions lacks.",
            "error (integrity): column redirects.target_id: 2 rows name ids that the table pages lacks, such as 77.",
        ]
    );
    follow_remedies(&app);
    assert_clean(&app);
}

#[test]
fn each_damage_to_pages_sections_and_users_is_found_and_the_check_goes_on() {
    for (damage, finding) in [
        ("DELETE FROM revisions WHERE id = 1", "column pages.live_revision_id: 1 row names the id 1"),
        ("UPDATE pages SET section_id = 9 WHERE id = 1", "column pages.section_id: 1 row names the id 9"),
        ("UPDATE pages SET trash_id = 5 WHERE id = 1", "column pages.trash_id: 1 row names the id 5"),
        ("UPDATE pages SET path_key = '/c' WHERE id = 1", "/docs/a: Its section and name put it at /docs/a, but"),
        ("UPDATE pages SET live_number = 4 WHERE id = 1", "/docs/a: Its live revision belongs to another page, or"),
        ("UPDATE pages SET access = 9 WHERE id = 1", "/docs/a: It cannot be read: "),
        ("UPDATE revisions SET tags = '[' WHERE id = 1", "/docs/a, revision 1: Its column tags cannot be read."),
        ("UPDATE texts SET source = 'other' WHERE id = 1", "/docs/a: Row 1 of the table texts is not what was saved."),
        (
            "UPDATE sections SET parent_id = 2 WHERE id = 2",
            "section 2 (\"docs\"): Its parents do not lead to the root.",
        ),
        ("UPDATE sections SET parent_id = NULL", "table sections: 2 sections have no parent"),
        ("UPDATE users SET password_hash = NULL", "table users: No admin can log in."),
    ] {
        let app = site();
        app.database.execute(damage);
        let all = found(&app);
        assert!(
            all.iter().any(|line| line.starts_with(&format!("error (integrity): {finding}"))),
            "{damage}: {all:#?}"
        );
        assert!(check(&app).1.complete, "{damage}");
    }
}

#[test]
fn a_lost_state_row_ends_the_check_with_a_finding() {
    let app = site();
    app.database.execute("DELETE FROM state");
    let (findings, summary) = check(&app);
    assert_eq!(findings[0].message, "No request can begin: the table `state` has lost its row.");
    assert_eq!((summary.errors, summary.complete), (1, false));
}

#[test]
fn lost_texts_are_found_in_old_revisions_and_the_trash_and_hide_no_other_fault() {
    let app = site();
    let admin = app.admin();
    admin.publish("/docs/a", body("newer"));
    admin.ok(r#"mutation { trashPage(page: "/docs/b") { id } }"#);
    admin.publish("/c", body("third"));
    admin.publish("/d", body("[link /nowhere]"));
    app.database.execute("DELETE FROM texts WHERE source IN ('first', 'second', 'third')");
    assert_eq!(
        found(&app),
        [
            r#"error (missing-content): /docs/a, revision 1: The text of "body" is lost."#,
            r#"error (missing-content): /docs/b (in the trash), revision 1: The text of "body" is lost."#,
            r#"error (missing-content): /c, revision 1: The text of "body" is lost."#,
            r#"error (broken-link): /d, content "body", line 1: The link to "/nowhere" leads to no page."#,
        ]
    );
}

#[test]
fn a_stale_search_index_is_found_whichever_table_is_wrong_and_reindexing_mends_it() {
    let app = site();
    for (damage, finding) in [
        ("DELETE FROM search_documents WHERE page_id = 2", "/docs/b: The search index does not match it."),
        ("UPDATE search_terms SET terms = 'x:1' WHERE page_id = 1", "/docs/a: The search index does not match it."),
        (
            "UPDATE search_documents SET live_text = 'old'",
            "/docs/a: The search index does not match it. The same goes for 1 other page.",
        ),
    ] {
        app.database.execute(damage);
        assert_eq!(found(&app), [format!("error (stale-index): {finding}")]);
        app.admin().ok("mutation { reindex { __typename } }");
        assert_clean(&app);
    }
}
