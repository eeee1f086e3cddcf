//! One render: the walk through a source, and what it has met so far.

mod call;
mod include;
mod scope;

use std::{collections::HashMap, sync::Arc};

use serde_json::{Map, Value};

use crate::{
    Cost, Format, Host, Meter, Registry, Result, Stop, Tag,
    bounds::MOST_NESTING,
    fragment::{Fragment, Kind},
    host::{Origin, Place, Source},
    syntax::{Document, Span},
    tags::Variable,
};
pub use call::{Call, Unit};
pub use scope::{Base, Scope};

const MOST_WARNINGS: usize = 100;

/// What a render works with.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub host: &'a dyn Host,
    pub registry: &'a Registry,
    pub meter: &'a Meter<'a>,
    pub variables: &'a Map<String, Value>,
    /// In place of each page's own.
    pub locale: Option<&'a str>,
}

#[derive(Debug)]
pub struct Output {
    pub html: String,
    pub warnings: Vec<Fault>,
    /// The bound after which no tag was expanded.
    pub bound: Option<Fault>,
    pub has_tags: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub message: String,
    pub origin: Option<Origin>,
    /// The line and the column, from 1.
    pub position: Option<(u32, u32)>,
}

impl Job<'_> {
    /// Fails only if the host does.
    pub async fn render(self, source: Source, place: Arc<Place>) -> Result<Output> {
        let mut render = Render {
            job: self,
            scope: Scope::at(place),
            is_testing: false,
            open_quotes: 0,
            depth: 0,
            including: Vec::new(),
            documents: HashMap::new(),
            warned: Vec::new(),
            output: Output { html: String::new(), warnings: Vec::new(), bound: None, has_tags: false },
        };
        let origin = source.origin.clone();
        match render.content(source).await {
            // Lines of tags that give nothing may stand before an XML declaration, which must come first.
            Ok(written) if render.output.has_tags && written.html.trim_start().starts_with("<?xml") => {
                render.output.html = written.html.trim_start().into();
            }
            Ok(written) => render.output.html = written.html,
            Err(Stop::Bound(message)) => {
                render.output.bound.get_or_insert(Fault { message, origin, position: None });
            }
            Err(failure) => return Err(failure),
        }
        Ok(render.output)
    }
}

pub struct Render<'a> {
    pub(crate) job: Job<'a>,
    pub(crate) scope: Scope,
    /// Within the test of `[nz]` or `[z]`, where a missing thing is an answer and no fault.
    pub(crate) is_testing: bool,
    pub(crate) open_quotes: usize,
    depth: usize,
    /// The name of each content that is being rendered, with its page's path.
    including: Vec<(String, String)>,
    /// By the address of their text, which they keep alive.
    documents: HashMap<(usize, Format), Arc<Document>>,
    /// The document and offset of each warning, so that a loop gives it once.
    warned: Vec<(usize, Option<usize>)>,
    output: Output,
}

impl<'a> Render<'a> {
    pub(crate) fn place(&self) -> &Place {
        &self.scope.place
    }

    pub(crate) fn locale(&self) -> &str {
        self.job.locale.unwrap_or(&self.place().locale)
    }

    pub(crate) fn has_halted(&self) -> bool {
        self.output.bound.is_some()
    }

    pub(crate) async fn translate(&self, text: &str) -> Result<String> {
        self.job.host.translate(self.locale(), text).await
    }

    pub(crate) fn warn(&mut self, call: &Call<'_>, message: impl Into<String>) {
        self.warn_at(call.unit, Some(call.node.whole.start()), message.into());
    }

    /// Warns that there is no `what` called `name`.
    pub(crate) fn miss(&mut self, call: &Call<'_>, what: &str, name: &str) {
        if !self.is_testing {
            self.warn(call, format!("There is no {what} {}.", quote(name)));
        }
    }

    fn warn_at(&mut self, unit: &Unit, offset: Option<usize>, message: String) {
        let key = (unit.document.source.as_ptr().addr(), offset);
        if self.warned.len() < MOST_WARNINGS && !self.warned.contains(&key) {
            self.warned.push(key);
            self.output.warnings.push(unit.fault(offset, message));
        }
    }

    /// Appends the span with its tags expanded.
    pub(crate) async fn expand(&mut self, unit: &Unit, span: Span, out: &mut Fragment) -> Result<()> {
        let document = &*unit.document;
        let mut written = span.start();
        for node in document.starting_in(span) {
            if node.whole.start() < written || node.whole.end() > span.end() {
                continue;
            }
            let call = Call::new(unit, node);
            let Some(tag) = self.tag_for(&call) else { continue };
            out.push(Kind::Source, &document.source[written..node.whole.start()]);
            written = node.whole.end();
            if self.has_halted() {
                continue;
            }
            match self.run(tag, &call, out).await {
                Err(Stop::Bound(message)) if !self.has_halted() => {
                    self.output.bound = Some(unit.fault(Some(node.whole.start()), message));
                }
                Ok(()) | Err(Stop::Bound(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        out.push(Kind::Source, &document.source[written..span.end()]);
        Ok(())
    }

    pub(crate) async fn fragment(&mut self, unit: &Unit, span: Span) -> Result<Fragment> {
        let mut fragment = Fragment::default();
        self.expand(unit, span, &mut fragment).await.map(|()| fragment)
    }

    /// The span as plain text, with its tags expanded.
    pub(crate) async fn plain(&mut self, unit: &Unit, span: Span) -> Result<String> {
        Ok(self.fragment(unit, span).await?.plain().trim().into())
    }

    fn tag_for(&self, call: &Call<'_>) -> Option<&'a dyn Tag> {
        if call.node.is_variable {
            return Some(&Variable);
        }
        self.job.registry.find(call.name, |plugin| self.scope.is_on(plugin)).filter(|tag| tag.accepts(call))
    }

    async fn run(&mut self, tag: &dyn Tag, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        self.output.has_tags = true;
        if self.depth == MOST_NESTING {
            return Err(Stop::Bound(format!("Tags and includes may nest at most {MOST_NESTING} deep.")));
        }
        self.job.meter.spend(Cost::Tags, 1)?;
        let before = out.len();
        self.depth += 1;
        let outcome = tag.expand(self, call, out).await;
        self.depth -= 1;
        outcome?;
        out.attribute(before, call.node.whole.start());
        if out.has_overflowed() {
            return Err(Stop::too_large());
        }
        self.job.meter.spend(Cost::Bytes, out.len() - before)
    }
}

/// The start of an author's text, in quotes, for a message.
pub fn quote(text: &str) -> String {
    let start = &text[..text.floor_char_boundary(120)];
    format!("\"{}{}\"", start.replace(char::is_control, " "), if start.len() < text.len() { "…" } else { "" })
}
