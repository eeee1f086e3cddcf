//! Runs the example as its users would.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use jsonwebtoken::{EncodingKey, Header};
use serde_json::{Value, json};

const KEY: &str = "a key that the sign-on service shares";

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn token(key: &str, sections: &[&str]) -> String {
    let claims = json!({"sub": "admin", "name": "Night editor", "sections": sections, "exp": u32::MAX});
    jsonwebtoken::encode(&Header::default(), &claims, &EncodingKey::from_secret(key.as_bytes()).unwrap()).unwrap()
}

#[test]
fn a_signed_token_makes_an_editor_of_its_sections() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_deckle-with-sso"));
    command.args(["serve", "--demo", "--listen", "127.0.0.1:0"]).current_dir(&folder).env_clear();
    command.env("SSO_KEY", KEY).env("DECKLE_LOG_LEVEL", "error").stdout(Stdio::piped());
    let mut server = Running(command.spawn().unwrap());
    let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = lines.find_map(|line| Some(line.strip_prefix("Deckle is listening on ")?.to_owned())).unwrap();

    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let save = |token: String, path: &str| -> Value {
        let query = format!(r#"mutation {{ savePage(path: "{path}", input: {{}}) {{ author {{ name }} }} }}"#);
        let request = agent.post(format!("{address}/graphql")).header("x-sso-token", token);
        let response = request.content_type("application/json").send(json!({"query": query}).to_string());
        serde_json::from_reader(response.unwrap().into_body().into_reader()).unwrap()
    };
    let code = |answer: Value| answer["errors"][0]["extensions"]["code"].clone();

    let saved = json!({"savePage": {"author": {"name": "Night editor"}}});
    assert_eq!(save(token(KEY, &["/blog"]), "/blog/new")["data"], saved);
    assert_eq!(code(save(token(KEY, &["/blog"]), "/docs/new")), "FORBIDDEN");
    assert_eq!(save(token(KEY, &["/docs"]), "/docs/new")["data"], saved);
    assert_eq!(code(save(token("a key that somebody has only guessed", &["/"]), "/new")), "UNAUTHENTICATED");
}
