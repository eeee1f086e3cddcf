//! A GraphQL headless CMS in one binary, which can also be part of yours.
//!
//! The whole of the `deckle` executable is:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     deckle::Builder::new().run()
//! }
//! ```

mod allow_list;
mod app;
mod background;
mod cli;
mod data_folder;
mod demo;
mod http;
mod logging;
mod plugins;
mod script;
pub mod settings;
mod signing_keys;

pub use app::{Builder, Deckle};
pub use deckle_service::{
    Access, Client, Clock, Code, Error, FieldError, PageKind, Permission, Result, Role, Severity,
    page::Format,
    plugin::{Field, Hook, Plugin, Request, Resolution, Store, TagCall, TagOutput, hooks, records},
};
pub use http::Server;
