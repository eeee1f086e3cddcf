//! Text that is shown and not acted on.

use super::prelude::*;
use crate::{Format, fragment::Kind, output::escape};

pub fn tags() -> Family {
    vec![named("raw", Raw), named("code", Code), named("xml", Xml)]
}

struct Raw;

#[async_trait]
impl Tag for Raw {
    async fn expand(&self, _: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        out.push(Kind::Source, call.typed(call.text()));
        Ok(())
    }
}

struct Code;

#[async_trait]
impl Tag for Code {
    async fn expand(&self, _: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let typed = call.typed(call.text());
        let code = escape::text(typed.trim_matches(['\r', '\n']));
        let (before, after) = if typed.contains('\n') { ("<pre>", "</pre>") } else { ("", "") };
        out.markup(&format!("{before}<code>{code}</code>{after}"));
        Ok(())
    }
}

struct Xml;

#[async_trait]
impl Tag for Xml {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let text = render.fragment(call.unit, call.text()).await?;
        // Values among markup are escaped as HTML first, or a feed reader would take them for markup too.
        if has_markup(&text) {
            out.value(&render.finish(call.unit, text, Format::Html, true).await?.html);
        } else {
            out.value(&text.plain());
        }
        Ok(())
    }
}

fn has_markup(text: &Fragment) -> bool {
    text.pieces().any(|piece| match piece.kind {
        Kind::Value => false,
        Kind::Source => piece.text.contains('<'),
        Kind::Markup | Kind::Element | Kind::Included { .. } => true,
    })
}
