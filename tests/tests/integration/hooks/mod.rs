//! Every hook, from Rust and from scripts.

mod access;
mod sections;
mod table;

use std::sync::Arc;

use deckle::{Builder, Error, Hook, Plugin, Request, Severity, TagOutput};
use deckle_service::plugin::{HookVisitor, Installed};
use deckle_tests::{Caller, TestApp, TestDatabase};
use serde_json::{Value, json};

/// The plug-ins of a probed app, in the order that they run.
const PROBES: [&str; 2] = ["first", "second"];

/// A probe's handler on the hook `HOOK`. It takes its orders from the request's headers or, where there is no request,
/// from its settings. It reports the event, and then passes, refuses, fails or gives the answer that it is told to.
const SCRIPT: &str = r#"
on("HOOK", |request, event| {
    let told = |name| request.header(name) ?? request.settings()[name];
    if told.call("hook") != "HOOK" { return; }
    request.report("INFO", event.to_json());
    switch told.call("NAME") {
        "pass" => (),
        "refuse" => refuse("No."),
        "fail" => throw "broken",
        _ => answer(parse_json(told.call("NAME"))),
    }
});"#;

/// The same in Rust.
fn probe<H: Hook>(name: &str, request: &Request, event: &H) -> deckle::Result<Option<H::Answer>> {
    let told = |name: &str| request.header(name).or_else(|| request.settings().get(name)?.as_str());
    if told("hook") != Some(H::NAME) {
        return Ok(None);
    }
    request.report(Severity::Info, json!(event).to_string());
    match told(name).unwrap() {
        "pass" => Ok(None),
        "refuse" => Err(Error::forbidden("No.")),
        "fail" => Err(Error::internal("broken")),
        answer => Ok(Some(serde_json::from_str(answer).unwrap())),
    }
}

/// A plug-in with a probe on every hook and a tag of its own name, in both languages.
struct Probe {
    name: &'static str,
    rust: Plugin,
    script: String,
    hooks: Vec<&'static str>,
}

impl Probe {
    fn new(name: &'static str) -> Self {
        let rust = Plugin::new(name).tag(name, async |_, _| Ok(TagOutput::Text("tag".into())));
        let script = format!(r#"tag("{name}", |request, tag| "tag");"#);
        let mut probe = Self { name, rust, script, hooks: Vec::new() };
        Installed::visit_hooks(&mut probe);
        probe
    }
}

impl HookVisitor for Probe {
    fn visit<H: Hook>(&mut self) {
        let name = self.name;
        self.rust = self.rust.clone().on(move |request, event: H| std::future::ready(probe(name, &request, &event)));
        self.script += &SCRIPT.replace("HOOK", H::NAME).replace("NAME", name);
        self.hooks.push(H::NAME);
    }
}

#[derive(Clone, Copy, Debug)]
enum Language {
    Rust,
    Script,
}

impl Language {
    fn probes(self, settings: &str) -> (Arc<TestDatabase>, Builder) {
        let (mut builder, mut scripts) = (Builder::new(), Vec::new());
        for probe in PROBES.map(Probe::new) {
            match self {
                Self::Rust => builder = builder.plugin(probe.rust),
                Self::Script => scripts.push((probe.name, probe.script)),
            }
        }
        (TestDatabase::with_scripts(settings, &scripts), builder)
    }

    fn app(self, settings: &str) -> TestApp {
        let (database, builder) = self.probes(settings);
        TestApp::on(database, builder, &[])
    }
}

/// The caller, with orders for the two probes on one hook.
fn ordering<'a>(caller: &Caller<'a>, hook: &str, [first, second]: [&str; 2]) -> Caller<'a> {
    caller.clone().header("hook", hook).header("first", first).header("second", second)
}

/// The scalars in a value, in their order.
fn leaves(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(leaves).collect::<Vec<_>>().join(" "),
        Value::Object(map) => map.values().map(leaves).collect::<Vec<_>>().join(" "),
        scalar => scalar.to_string(),
    }
}
