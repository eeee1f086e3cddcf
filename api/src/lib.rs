//! A GraphQL headless CMS in one binary.

pub mod logging;
pub mod settings;
