//! `deckle apply` and `deckle pull`, on the local database or on a server.

pub mod apply;
mod plan_text;
pub mod pull;
mod remote;

use std::path::PathBuf;

use clap::Args;
use deckle_service::Result;

use remote::Credentials;
pub(super) use remote::Remote;

/// No flag takes the token itself, since other users of a machine can read its commands' arguments.
pub const TOKEN_VARIABLE: &str = "DECKLE_TOKEN";

#[derive(Args)]
pub(super) struct ServerFlags {
    /// Work through the API of the Deckle at this address, with the token in DECKLE_TOKEN
    #[arg(long, value_name = "URL")]
    server: Option<String>,
    /// A file that holds the token, in place of DECKLE_TOKEN
    #[arg(long, value_name = "FILE", requires = "server")]
    token_file: Option<PathBuf>,
}

impl ServerFlags {
    fn remote(&self) -> Result<Option<Remote>> {
        self.connect(self.token_file.as_deref().map_or(Credentials::Variable, Credentials::File))
    }

    /// For a command that also works without a token.
    pub fn remote_for_anyone(&self, is_anonymous: bool) -> Result<Option<Remote>> {
        // An empty variable counts as given, since that is how a secret looks that a CI job did not get.
        let has_token = self.token_file.is_some() || std::env::var_os(TOKEN_VARIABLE).is_some();
        if has_token && !is_anonymous { self.remote() } else { self.connect(Credentials::None) }
    }

    fn connect(&self, credentials: Credentials) -> Result<Option<Remote>> {
        self.server.as_deref().map(|url| Remote::new(url, credentials)).transpose()
    }
}

/// Names and texts come from files and from the server, and must not steer the terminal or start a line of their own.
pub(super) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\t' { c.escape_default().to_string() } else { c.into() }).collect()
}
