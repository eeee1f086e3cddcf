//! `[foreach]`.

use super::prelude::*;
use crate::{
    Cost,
    engine::quote,
    host::{Order, Selection},
    syntax::Span,
};

pub const OPTIONS: [&str; 3] = ["order=", "tag=", "limit="];
const ORDERS: [(&str, Order); 7] = [
    ("POSITION", Order::Position),
    ("PATH", Order::Path),
    ("TITLE_ASC", Order::TitleAsc),
    ("TITLE_DESC", Order::TitleDesc),
    ("PUBLISHED_AT_ASC", Order::PublishedAtAsc),
    ("PUBLISHED_AT_DESC", Order::PublishedAtDesc),
    ("UPDATED_AT_DESC", Order::UpdatedAtDesc),
];

pub fn tags() -> Family {
    vec![named("foreach", Loop)]
}

struct Loop;

#[async_trait]
impl Tag for Loop {
    fn accepts(&self, call: &Call<'_>) -> bool {
        call.is_block()
    }

    async fn expand(&self, render: &mut Render<'_>, call: &Call<'_>, out: &mut Fragment) -> Result<()> {
        let (Some(selection), Some(body)) = (selection(render, call).await?, call.node.body) else { return Ok(()) };
        let Some(pages) = render.job.host.pages(render.place(), &selection).await? else {
            render.miss(call, "section", selection.section.as_deref().unwrap_or("."));
            return Ok(());
        };
        for page in pages {
            if render.has_halted() {
                break;
            }
            render.job.meter.spend(Cost::Turns, 1)?;
            render.job.meter.spend(Cost::Bytes, body.range().len())?;
            let outer = std::mem::replace(&mut render.scope.place, page);
            render.expand(call.unit, body, out).await?;
            render.scope.place = outer;
        }
        Ok(())
    }
}

/// The words are parted before they are expanded, so that a value cannot add an option.
async fn selection(render: &mut Render<'_>, call: &Call<'_>) -> Result<Option<Selection>> {
    let mut selection = Selection { limit: render.job.meter.bounds().turns + 1, ..Selection::default() };
    let mut rest = call.node.argument;
    while !rest.is_empty() {
        let option = OPTIONS.into_iter().find(|option| call.typed(rest).starts_with(option)).unwrap_or_default();
        let (word, after) = call.unit.document.split_word(Span::new(rest.start() + option.len(), rest.end()));
        let value = render.plain(call.unit, word).await?;
        if let Err(rule) = set(&mut selection, option, &value) {
            render.warn(call, format!("{} is not {rule}.", quote(&value)));
            return Ok(None);
        }
        rest = after;
    }
    Ok(Some(selection))
}

fn set(selection: &mut Selection, option: &str, value: &str) -> std::result::Result<(), String> {
    match option {
        "order=" => {
            let found = ORDERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(value));
            selection.order = found.ok_or_else(|| format!("one of {}", ORDERS.map(|(name, _)| name).join(", ")))?.1;
        }
        "tag=" => selection.tag = Some(value.to_owned()).filter(|tag| !tag.is_empty()),
        "limit=" => selection.limit = value.parse::<usize>().map_err(|_| "a number of pages")?.min(selection.limit),
        _ if selection.section.is_none() => selection.section = Some(value.into()),
        _ => return Err("an option: those are order=, tag= and limit=".into()),
    }
    Ok(())
}
