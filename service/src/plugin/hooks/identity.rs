//! Who is asking, and what they may do.

use serde::Deserialize;

use crate::{
    Permission, Role,
    plugin::{
        hook::hooks,
        records::{Page, Section, User},
    },
};

hooks! {
    /// Names the user that a request comes from, in place of its Authorization header.
    Identify = "identify" -> UserName {}

    /// Says which account a login stands for. One that Deckle does not have is created, without a password.
    Lookup = "lookup" -> Account {
        login: String,
        /// The path of a member's section.
        section: Option<String>,
    }

    /// Says whether a password is right, in place of the stored hash. Failures are still throttled.
    Authenticate = "authenticate" -> bool {
        login: String,
        password: String,
        /// The path of a member's section.
        section: Option<String>,
    }

    /// Says whether a user whose password was right gets a session.
    Login = "login" -> bool { user: User }

    /// A session has begun.
    PostLogin = "post_login" -> () { user: User }

    /// Gives a user's role and keys for this request, in place of the stored ones.
    Authorize = "authorize" -> Rights { user: User }

    /// Says whether the caller, who may be anonymous, reads the MEMBERS pages that belong to a section.
    IsMember = "is_member" -> bool { section: Section }

    /// Says whether the caller may read a page, wherever it would appear.
    PageAuthorize = "page_authorize" -> bool {
        page: Page,
        /// What the built-in rules say.
        allowed: bool,
    }

    /// Names the author of a new page, in place of the caller.
    FindOwner = "find_owner" -> UserName { page: Page }

    /// Says whether a user may make a change that needs a key.
    Approve = "approve" -> bool {
        /// The key that the built-in rule asks for.
        permission: Permission,
        /// Of the page or section that would change.
        path: String,
        /// Who created the page at that path.
        owner: Option<User>,
        /// What the built-in rule says.
        allowed: bool,
    }

    /// Gives a secret key of at least 32 bytes at start-up, in place of the configured or generated one.
    CryptKey = "crypt_key" -> String {
        /// `signing` for the key that signs tokens.
        purpose: String,
    }
}

/// Names a user.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct UserName {
    pub login: String,
    /// The path of a member's section.
    pub section: Option<String>,
}

impl UserName {
    /// An editor or an admin.
    pub fn staff(login: impl Into<String>) -> Self {
        Self { login: login.into(), section: None }
    }

    pub fn member(login: impl Into<String>, section: impl Into<String>) -> Self {
        Self { login: login.into(), section: Some(section.into()) }
    }
}

/// A user as another system knows them. `name` and `role` are used when the user is created.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Account {
    pub login: String,
    pub name: String,
    /// MEMBER exactly when the lookup names a section.
    pub role: Role,
}

impl Account {
    pub fn new(login: impl Into<String>, name: impl Into<String>, role: Role) -> Self {
        Self { login: login.into(), name: name.into(), role }
    }
}

/// What a user may do.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rights {
    pub role: Role,
    /// By the section's path. A path that has no section gives nothing.
    #[serde(default)]
    pub keys: std::collections::BTreeMap<String, Permission>,
}

impl Rights {
    pub fn new(role: Role) -> Self {
        Self { role, keys: Default::default() }
    }

    #[must_use]
    pub fn key(mut self, section: impl Into<String>, permission: Permission) -> Self {
        self.keys.insert(section.into(), permission);
        self
    }
}
