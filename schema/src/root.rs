use async_graphql::MergedObject;

use crate::{
    asset, change, content_type, data, handler, link, message, page, plugin_store, preview, release, render, schedule,
    search, section, subscription, task, translation, trash, user, webhook,
};

/// What can be read. Whatever the caller may not read looks exactly like what does not exist.
#[derive(Default, MergedObject)]
pub struct Query(
    // First, so that it is asked last.
    data::Queries,
    page::Queries,
    content_type::Queries,
    section::Queries,
    asset::Queries,
    user::Queries,
    link::Queries,
    message::Queries,
    schedule::Queries,
    release::Queries,
    preview::Queries,
    task::Queries,
    trash::Queries,
    change::Queries,
    subscription::Queries,
    webhook::Queries,
    handler::Queries,
    render::Queries,
    search::Queries,
    translation::Queries,
    plugin_store::Queries,
    crate::deploy::Queries,
    crate::archive::Queries,
    crate::sheet::Queries,
    crate::statistics::Queries,
);

/// One request is one transaction: its mutations run in order, and if one fails, none has happened.
#[derive(Default, MergedObject)]
pub struct Mutation(
    data::Mutations,
    page::Mutations,
    content_type::Mutations,
    section::Mutations,
    asset::Mutations,
    message::Mutations,
    schedule::Mutations,
    release::Mutations,
    preview::Mutations,
    task::Mutations,
    trash::Mutations,
    user::SessionMutations,
    user::Mutations,
    plugin_store::Mutations,
    search::Mutations,
    webhook::Mutations,
    crate::deploy::Mutations,
    crate::sheet::Mutations,
);
