//! The beginnings and ends of plug-ins, requests and renders.

use serde_json::Value;

use crate::{
    Code,
    plugin::{hook::hooks, records::Page},
};

hooks! {
    /// Says at start-up whether the plug-in that has this handler is used. A refusal stops Deckle.
    Load = "load" -> bool {}

    /// Says whether a GraphQL request is served. It runs before the caller is known.
    Init = "init" -> bool { mutation: bool }

    /// A GraphQL request has been answered, and its changes committed or undone. The answer goes to the client as
    /// `extensions.site`.
    Close = "close" -> Value { failed: bool }

    /// A request or a render has failed. The answer is shown in place of the message; the code stays.
    Aborting = "aborting" -> String {
        code: Code,
        message: String,
        /// Whether it was a render, which ends early without failing its request.
        render: bool,
    }

    /// Says whether `[bind]` switches a plug-in's tags on.
    Bind = "bind" -> bool { plugin: String, page: Option<Page> }

    /// Says whether `[unbind]` switches a plug-in's tags off.
    Unbind = "unbind" -> bool { plugin: String, page: Option<Page> }

    /// Does a run of a task of the kind `PLUGIN`. The answer is recorded as the run's message.
    Task = "task" -> String { name: String, arguments: Value }
}
