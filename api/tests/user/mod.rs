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
