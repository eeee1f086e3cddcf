//! `deckle completions`.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use deckle_service::Result;

use super::{Cli, say};

#[derive(Args)]
pub struct Flags {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(flags: Flags) -> Result<()> {
    // Into memory, since the generator panics once nothing reads its output.
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut Cli::command(), program(), &mut script);
    say(String::from_utf8_lossy(&script).trim_end());
    Ok(())
}

/// A program that embeds Deckle has a name of its own. It becomes a part of the script, so it must be plain.
fn program() -> String {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let name = path.file_stem().and_then(|name| name.to_str()).filter(|name| name.split(['-', '_']).all(is_word));
    name.unwrap_or("deckle").into()
}
