//! Tags that stand for HTML elements.

use super::prelude::*;
use crate::{Format, fragment::Kind};

pub fn tags() -> Family {
    let names = ["i", "b", "em", "sub", "sup", "ul", "ol", "li"];
    let mut tags = Family::from(names.map(|name| named(name, Around(format!("<{name}>"), format!("</{name}>")))));
    tags.extend([
        named("br", Fixed("<br>")),
        named("doctype", Fixed("<!DOCTYPE html>")),
        named("opentag", Spelled("<")),
        named("closetag", Spelled("</")),
    ]);
    tags
}

struct Around(String, String);

#[async_trait]
impl Tag for Around {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        out.markup(&self.0);
        render.expand(call.unit, call.text(), out).await?;
        out.markup(&self.1);
        Ok(())
    }
}

struct Fixed(&'static str);

#[async_trait]
impl Tag for Fixed {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.is_bare()
    }

    async fn expand(&self, _: &mut Render<'_>, _: &Call<'_>, out: &mut Fragment) -> Result<()> {
        out.markup(self.0);
        Ok(())
    }
}

/// A start or an end tag, from how it opens.
struct Spelled(&'static str);

#[async_trait]
impl Tag for Spelled {
    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let mut tag = Fragment::default();
        tag.push(Kind::Source, self.0);
        render.expand(call.unit, call.text(), &mut tag).await?;
        tag.push(Kind::Source, ">");
        // It is sanitised with the content around it.
        out.push(Kind::Element, &render.finish(call.unit, tag, Format::Html, true).await?.html);
        Ok(())
    }
}
