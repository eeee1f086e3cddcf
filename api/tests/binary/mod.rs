//! Runs the `deckle` executable in a folder of its own.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const PASSWORD: &str = "the first password";

pub struct Folder(TempDir);

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// What a command printed, which must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The complaint of a command, which must have failed with `code` and printed nothing else.
    #[track_caller]
    pub fn failure(self, code: i32) -> String {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), ""), "{}", self.stderr);
        self.stderr
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn serve(&self, arguments: &[&str]) -> Server {
        let mut command = self.command(&["serve", "--listen", "127.0.0.1:0"]);
        let child = command.args(arguments).env("DECKLE_LOG_LEVEL", "error").spawn().unwrap();
        let mut server = Server { child, address: String::new() };
        let mut lines = BufReader::new(server.child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let address = lines.find_map(|line| Some(line.strip_prefix("Deckle is listening on http://")?.to_owned()));
        server.address = address.expect("the server starts");
        server
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_deckle"));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("DECKLE_")) {
            command.env_remove(name);
        }
        command.args(arguments).current_dir(&self.0).env("DECKLE_ADMIN_PASSWORD", PASSWORD).stdout(Stdio::piped());
        command
    }
}

pub struct Server {
    child: Child,
    pub address: String,
}

impl Server {
    /// The data that anyone gets.
    #[track_caller]
    pub fn query(&self, query: &str) -> Value {
        data(self.post(query, json!({}), None))
    }

    #[track_caller]
    pub fn as_admin(&self, query: &str) -> Value {
        let token = self.log_in("admin", PASSWORD, None).expect("admin logs in");
        data(self.post(query, json!({}), Some(&token)))
    }

    pub fn log_in(&self, login: &str, password: &str, section: Option<&str>) -> Option<String> {
        let query = "mutation ($login: String!, $password: String!, $section: Ref) {
            login(login: $login, password: $password, section: $section) { token } }";
        let answer = self.post(query, json!({ "login": login, "password": password, "section": section }), None);
        answer["data"]["login"]["token"].as_str().map(Into::into)
    }

    pub fn post(&self, query: &str, variables: Value, token: Option<&str>) -> Value {
        let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
        let mut request = agent.post(format!("http://{}/graphql", self.address)).content_type("application/json");
        if let Some(token) = token {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        let mut response = request.send(json!({ "query": query, "variables": variables }).to_string()).unwrap();
        serde_json::from_str(&response.body_mut().read_to_string().unwrap()).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[track_caller]
fn data(mut answer: Value) -> Value {
    assert_eq!(answer["errors"], Value::Null);
    answer["data"].take()
}

/// The paths in the answer to a query for `pages { nodes { path } }`.
pub fn paths(data: &Value) -> Vec<&str> {
    data["pages"]["nodes"].as_array().unwrap().iter().map(|page| page["path"].as_str().unwrap()).collect()
}
