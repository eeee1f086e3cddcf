//! The enumerations in the tables. Their numbers are stored, so new values go at the end.

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};

/// Who may read, from open to strict.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Access {
    Public = 0,
    Members = 1,
    Editors = 2,
}

/// Which sections a template or library serves, from narrow to wide.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Sharing {
    Private = 0,
    SemiPrivate = 1,
    Public = 2,
}

/// Where a section's URL comes from.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum SectionKind {
    Native = 0,
    Standalone = 1,
}

/// What a page is for.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum PageKind {
    Page = 0,
    Template = 1,
    Library = 2,
}

/// What sort of user it is.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Role {
    Member = 0,
    Editor = 1,
    Admin = 2,
}

/// What a key allows. Each includes the ones before it.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Permission {
    Read = 0,
    Write = 1,
    Publish = 2,
}

/// What a redirect or a trash item stands for.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Target {
    Page = 0,
    Section = 1,
}

/// What a change did.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize,
)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Action {
    SectionCreated = 0,
    SectionUpdated = 1,
    SectionMoved = 2,
    SectionTrashed = 3,
    SectionRestored = 4,
    SectionPurged = 5,
    PageCreated = 6,
    PageRevised = 7,
    PageUpdated = 8,
    PagePublished = 9,
    PageUnpublished = 10,
    PageMoved = 11,
    PageTrashed = 12,
    PageRestored = 13,
    PagePurged = 14,
    RedirectAdded = 15,
    RedirectRemoved = 16,
    UserCreated = 17,
    UserUpdated = 18,
    UserDeleted = 19,
    PasswordChanged = 20,
    KeyGranted = 21,
    KeyRevoked = 22,
    ApiTokenCreated = 23,
    ApiTokenRevoked = 24,
    MessageSaved = 25,
    MessageDeleted = 26,
    SearchReindexed = 27,
    ContentTypeCreated = 28,
    ContentTypeUpdated = 29,
    ContentTypeDeleted = 30,
    AssetAdded = 32,
    AssetChanged = 33,
    AssetDeleted = 34,
    FilesPurged = 35,
    ScheduleSet = 38,
    ScheduleCancelled = 39,
    ScheduleFailed = 40,
    ReleaseSaved = 41,
    ReleasePublished = 42,
    ReleaseRolledBack = 43,
    ReleaseDeleted = 44,
    PreviewTokenCreated = 45,
    PreviewTokenRevoked = 46,
    TaskSaved = 47,
    TaskDeleted = 48,
    WebhookCreated = 49,
    WebhookUpdated = 50,
    WebhookDeleted = 51,
    WebhookReplayed = 52,
    SectionTakenOffline = 53,
    SectionPutOnline = 54,
}

/// What readers notice of a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum LiveAction {
    Published = 0,
    Updated = 1,
    Moved = 2,
    Removed = 3,
}

/// How a content refers to something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "i16", db_type = "SmallInteger")]
pub enum LinkKind {
    Path = 0,
    CrossReference = 1,
    Name = 2,
    /// A Markdown or HTML link.
    Address = 3,
    Include = 4,
    Tag = 5,
}
