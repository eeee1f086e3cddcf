//! Makes a part of the tree match a folder, and writes such a folder.
//!
//! Both go through one description, `state`, which a file and a stored page can each be turned into. Equal states
//! mean that there is nothing to do, and the plan is the difference between the states before and after.

mod apply;
pub mod archive;
mod data;
mod export;
mod file_names;
mod manifest;
mod merge;
mod page_files;
mod plan;
mod snapshot;
mod state;
mod store;
mod top;

pub use apply::{Options, apply};
pub use export::{Entry, Export, File, export};
pub use merge::{Merge, Merged};
pub use plan::{FieldChange, Patch, Plan, Step, Subject, Verb};
pub(crate) use store::import::Extended;

use crate::{
    folder::{self, Fault, ReadOptions, Site},
    text::Encoding,
};

/// Reads a folder that is kept for `apply` and `pull`.
pub fn read(dir: &std::path::Path, encoding: Option<&'static Encoding>) -> Result<Folder, Vec<Fault>> {
    let mut site = folder::read(dir, &ReadOptions { encoding, skip_readme: true }, &mut |_, _| {})?;
    let files = site.files();
    site.shelve_assets();
    Ok(Folder { site, files, pulled: manifest::Manifest::read(dir).map_err(|fault| vec![fault])? })
}

pub struct Folder {
    site: Site,
    files: std::collections::BTreeSet<std::path::PathBuf>,
    pulled: manifest::Manifest,
}
