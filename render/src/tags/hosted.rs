//! The tags of plug-ins, whose code the host runs.

use super::prelude::*;
use crate::{
    Cost, Format,
    host::{HostedCall, HostedOutput},
};

/// It may run a script.
const WEIGHT: usize = 20;

/// A tag that [`Host::call`](crate::Host::call) expands. The numbers are the host's own.
#[derive(Clone, Copy)]
pub struct Hosted {
    pub plugin: usize,
    pub tag: usize,
}

#[async_trait]
impl Tag for Hosted {
    fn accepts(&self, _: &Call<'_>) -> bool {
        true
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        render.job.meter.spend(Cost::Tags, WEIGHT)?;
        let argument = render.plain(call.unit, call.node.argument).await?;
        let mut body = None;
        if let Some(span) = call.node.body {
            let (fragment, format) = (render.fragment(call.unit, span).await?, call.unit.source.format);
            let html = render.finish(call.unit, fragment, format, true).await?.html;
            let is_phrase = format != Format::Html && !call.typed(span).contains('\n');
            body = Some(if is_phrase { without_paragraph(html) } else { html });
        }
        if render.has_halted() {
            return Ok(());
        }
        let given =
            HostedCall { modifier: call.modifier.map(Into::into), argument, body, locale: render.locale().into() };
        match render.job.host.call(render.place(), *self, given).await? {
            HostedOutput::Text(text) => out.value(&text),
            HostedOutput::Html(html) => out.markup(&html),
        }
        Ok(())
    }
}

fn without_paragraph(html: String) -> String {
    let inner = html.trim_end().strip_prefix("<p>").and_then(|rest| rest.strip_suffix("</p>"));
    inner.filter(|inner| !inner.contains("<p>")).map(str::to_owned).unwrap_or(html)
}
