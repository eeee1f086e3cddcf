//! What admins can find out about handlers.

use async_graphql::{Context, Enum, Object, SimpleObject};
use deckle_service::{Result, plugin};

use crate::{engine::cms, enums::Severity, node::Node, scalars::DateTime};

#[derive(Default)]
pub struct Queries;

#[Object(name = "HandlerQueries")]
impl Queries {
    /// What plug-ins have registered, in the order that it runs. For admins.
    async fn handlers(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those on this hook, field or tag.")] on: Option<String>,
    ) -> Result<Vec<Node<Handler>>> {
        plugin::registrations(cms(ctx), on.as_deref()).map(Node::all)
    }

    /// This server's latest errors, warnings and notes since it started, newest first: up to 200 of each. For admins.
    async fn diagnostics(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those of this severity.")] severity: Option<Severity>,
        #[graphql(desc = "Only those from this plug-in.")] plugin: Option<String>,
    ) -> Result<Vec<Node<LoggedDiagnostic>>> {
        plugin::recent_diagnostics(cms(ctx), severity.map(Into::into), plugin.as_deref()).map(Node::all)
    }
}

/// What a handler is registered on.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "plugin::HandlerKind")]
enum HandlerKind {
    /// A hook, such as `pre_publish`.
    Hook,
    /// A GraphQL field, as `Type.field` or `Type.*`.
    Field,
    /// A tag in content.
    Tag,
}

/// Something that a plug-in has registered.
#[derive(SimpleObject)]
struct Handler {
    /// What sort of thing `on` names.
    kind: HandlerKind,
    /// The hook, field or tag.
    on: String,
    /// The plug-in's name.
    plugin: String,
    /// Whether the plug-in acts only in the sections that enable it.
    per_section: bool,
}

impl From<plugin::Registration> for Handler {
    fn from(plugin::Registration { kind, on, plugin, per_section }: plugin::Registration) -> Self {
        Self { kind: kind.into(), on, plugin, per_section }
    }
}

/// An error, warning or note from an earlier request.
#[derive(SimpleObject)]
struct LoggedDiagnostic {
    /// How much it matters.
    severity: Severity,
    /// What happened. For a plug-in's failure, this is the cause that its caller was not shown.
    message: String,
    /// The plug-in that it came from; null for Deckle itself.
    plugin: Option<String>,
    /// When it was reported.
    at: DateTime,
    /// The request that it belongs to, as the log names it.
    request_id: String,
}

impl From<plugin::Logged> for LoggedDiagnostic {
    fn from(plugin::Logged { diagnostic, at, request_id }: plugin::Logged) -> Self {
        let deckle_service::Diagnostic { severity, message, plugin, .. } = diagnostic;
        Self { severity: severity.into(), message, plugin, at: DateTime(at), request_id }
    }
}
