//! A GraphQL headless CMS in one binary.

pub mod http;
pub mod logging;
pub mod settings;
