//! A GraphQL headless CMS in one binary.
