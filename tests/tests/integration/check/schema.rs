use super::*;

#[test]
fn a_new_database_is_clean_and_no_admin_or_table_is_made_for_the_check() {
    let database = TestDatabase::default();
    create_file(&database);
    database.execute("CREATE TABLE other (id integer)");
    let (findings, summary) = try_check(&database, Vec::new(), &Kind::ALL).unwrap();
    assert!(findings[0].message.starts_with("These migrations are pending: m0001_content, "), "{findings:?}");
    assert_eq!(summary, Summary { pages: 0, errors: 1, warnings: 0, complete: false });

    database.execute("DROP TABLE other");
    assert_eq!(block_on(check::Migrations::apply(database.url())).unwrap()[0], "m0001_content");
    let (_, summary) = try_check(&database, Vec::new(), &[]).unwrap();
    assert_eq!(summary, Summary { pages: 0, errors: 0, warnings: 0, complete: true });
    assert_eq!(database.texts("SELECT login FROM users"), [""; 0]);
}

#[test]
fn a_missing_table_or_column_is_named_and_ends_the_check() {
    let app = TestApp::new();
    app.database.execute("DROP TABLE messages");
    app.database.execute("ALTER TABLE sections RENAME COLUMN title TO heading");
    assert_eq!(
        found(&app),
        [
            "error (schema): column sections.title: It is missing.",
            "error (schema): table messages: It is missing.",
            "warning (schema): column sections.heading: No migration makes it.",
        ]
    );
    assert!(!check(&app).1.complete);
}

#[test]
fn a_table_that_was_rebuilt_differently_has_each_difference_named() {
    let app = TestApp::new();
    app.database.execute("DROP TABLE revision_tags");
    app.database.execute("CREATE TABLE revision_tags (revision_id bigint, tag_key varchar(20) NOT NULL)");
    app.database.execute("CREATE INDEX revision_tags_tag ON revision_tags (revision_id, tag_key)");
    let number = for_dialect(&app.database, "integer", "bigint", "bigint");
    let texts = for_dialect(
        &app.database,
        "varchar(20) not null, and should be varchar(255)",
        "character varying(20) not null, and should be character varying(255) collate C",
        "varchar(20) collate latin1_swedish_ci not null, and should be varchar(255)",
    );
    assert_eq!(
        found(&app),
        [
            &format!(
                "error (schema): column revision_tags.revision_id: It is {number}, and should be {number} not null."
            ),
            &format!("error (schema): column revision_tags.tag_key: It is {texts} not null."),
            "error (schema): table revision_tags: Its primary key should be (revision_id, tag_key).",
            "error (schema): table revision_tags: It lacks the foreign key from revision_id to revisions, with ON DELETE CASCADE.",
            "error (schema): index revision_tags_tag: It is not as its migration made it.",
        ]
    );
}

#[test]
fn a_missing_index_comes_with_its_sql_and_additions_are_warnings() {
    let app = TestApp::new();
    let on_table = for_dialect(&app.database, "", "", " ON pages");
    app.database.execute(&format!("DROP INDEX pages_path{on_table}"));
    assert_eq!(found(&app), ["error (schema): index pages_path: It is missing."]);
    follow_remedies(&app);
    app.database.execute("CREATE INDEX by_author ON pages (author_id)");
    assert_clean(&app);

    app.database.execute("CREATE UNIQUE INDEX one_name ON pages (name)");
    app.database.execute("CREATE TABLE notes (id integer)");
    assert_eq!(
        found(&app),
        [
            "warning (schema): unique index one_name: No migration makes it.",
            "warning (schema): table notes: No migration makes it.",
        ]
    );
}
