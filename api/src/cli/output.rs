//! What commands print.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

// `println!` would panic once nothing reads the output, as after `| head`.
pub fn say(line: impl std::fmt::Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

pub fn complain(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A bar on a terminal, and a line every few hundred records in a log.
pub struct Progress {
    verb: &'static str,
    unit: &'static str,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// As in "Storing 10/20 pages".
    pub fn new(verb: &'static str, unit: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} {msg}").ok();
        let bar = style.filter(|_| io::stderr().is_terminal()).map(|style| ProgressBar::new(0).with_style(style));
        Self { verb, unit, bar: bar.map(|bar| bar.with_prefix(verb).with_message(unit)) }
    }

    pub fn show(&self, done: usize, total: usize) {
        if let Some(bar) = &self.bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        } else if done > 0 && (done == total || done.is_multiple_of((total / 10).max(250))) {
            complain(format_args!("{} {done}/{total} {}", self.verb, self.unit));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
