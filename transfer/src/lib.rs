//! File formats in and out of Deckle.

pub mod folder;
pub mod import;
mod languages;
pub mod text;
pub mod toml_depth;
