//! Logging in, and managing users.

use serde_json::{Value, json};

use crate::{Answer, Caller};

/// What `login` and `refreshSession` give.
pub struct Tokens {
    pub token: String,
    pub refresh: String,
}

impl Answer {
    /// The tokens in the answer to `try_login` or `try_refresh`.
    #[track_caller]
    pub fn tokens(self) -> Tokens {
        let data = self.data();
        let text = |name: &str| data["session"][name].as_str().unwrap().to_owned();
        Tokens { token: text("token"), refresh: text("refreshToken") }
    }

    /// "ok", or the error's code.
    pub fn outcome(&self) -> String {
        if self.is_ok() { "ok".into() } else { self.code() }
    }
}

impl Caller<'_> {
    pub fn try_login(&self, login: &str, password: &str, section: Option<&str>) -> Answer {
        let query = "mutation($login: String!, $password: String!, $section: Ref) {
            session: login(login: $login, password: $password, section: $section) { token refreshToken }
        }";
        self.send(query, json!({"login": login, "password": password, "section": section}))
    }

    pub fn try_refresh(&self, token: &str) -> Answer {
        let query =
            "mutation($token: String!) { session: refreshSession(refreshToken: $token) { token refreshToken } }";
        self.send(query, json!({"token": token}))
    }

    pub fn try_change_password(&self, current: &str, new: &str) -> Answer {
        let query = "mutation($current: String!, $new: String!) {
            changePassword(currentPassword: $current, newPassword: $new) { login }
        }";
        self.send(query, json!({"current": current, "new": new}))
    }

    pub fn try_update_user(&self, user: &str, input: Value) -> Answer {
        let query = "mutation($user: ID!, $input: UserChange!) { updateUser(user: $user, input: $input) { id } }";
        self.send(query, json!({"user": user, "input": input}))
    }

    /// The caller's login, or the code with which their token is refused.
    pub fn who(&self) -> String {
        let answer = self.ask("{ viewer { login } }");
        if answer.is_ok() {
            answer.data()["viewer"]["login"].as_str().unwrap_or("nobody").into()
        } else {
            answer.code()
        }
    }

    #[track_caller]
    pub fn id(&self) -> String {
        self.ok("{ viewer { id } }")["viewer"]["id"].as_str().unwrap().into()
    }

    /// Creates an API token, and gives its id and its secret.
    #[track_caller]
    pub fn api_token(&self, input: Value) -> (String, String) {
        let query = "mutation($input: ApiTokenInput!) { new: createApiToken(input: $input) { token apiToken { id } } }";
        let new = self.send(query, json!({"input": input})).data()["new"].take();
        (new["apiToken"]["id"].as_str().unwrap().into(), new["token"].as_str().unwrap().into())
    }

    /// Trashes a page or a section with `trashPage(page: …)` or `trashSection(section: …)`, and gives the item's id.
    #[track_caller]
    pub fn throw_away(&self, call: &str) -> String {
        self.ok(&format!("mutation {{ item: {call} {{ id }} }}"))["item"]["id"].as_str().unwrap().into()
    }
}
