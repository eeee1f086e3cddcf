//! What a change means to readers, and webhooks.

use crate::{Step, Table, Type::*};

pub fn steps() -> Vec<Step> {
    let effects = [("live_action", Enum), ("live_path", Text), ("readers_before", BigInt), ("readers_after", BigInt)];
    let webhooks = Table::new("webhooks")
        .required(Id, &["id"])
        .required(Chars(255), &["name"])
        .required(Text, &["url", "secret"])
        .required(BigInt, &["old_secret_until", "position", "busy_until", "created_at"])
        .required(Bool, &["paused"])
        .nullable(BigInt, &["section_id"])
        .nullable(Text, &["old_secret", "section_path", "actions"]);
    let deliveries = Table::new("webhook_deliveries")
        .required(Id, &["id"])
        .required(BigInt, &["webhook_id", "due_at", "created_at"])
        .required(Chars(64), &["message_id"])
        .required(Text, &["body", "attempts"])
        .required(Enum, &["state"])
        .owned_by("webhook_id", "webhooks")
        .index("webhook", &["webhook_id", "id"])
        .index("due", &["state", "webhook_id", "due_at"]);
    let columns = effects.into_iter().map(|(name, kind)| Step::add_column("changes", name, kind, None));
    columns.chain([webhooks, deliveries].map(Step::Create)).collect()
}
