//! The variables that come from a page, its section and its site.

use chrono::SecondsFormat;
use deckle_render::host::descend;
use serde_json::Value;

use super::{Site, site::Held};
use crate::{Result, Time, section::Section};

impl Site<'_> {
    pub async fn value(&self, held: Option<&Held>, section: &Section, name: &str) -> Result<Option<Value>> {
        match (name.split_once('.'), held) {
            (Some(("site", field)), _) => {
                let site = self.ctx.section(section.site_id)?;
                match field {
                    // Without a final slash, so that a path can follow it.
                    "url" => Ok(Some(site.url().trim_end_matches('/').into())),
                    _ => self.of_section(&site, field).await,
                }
            }
            (Some(("section", field)), _) => self.of_section(section, field).await,
            (Some(("page", field)), Some(held)) => self.of_page(held, field).await,
            (_, Some(held)) => attribute(held, name),
            (_, None) => Ok(None),
        }
    }

    async fn of_page(&self, held: &Held, field: &str) -> Result<Option<Value>> {
        let (ctx, page) = (self.ctx, &held.page);
        let written = |time: Time| time.to_rfc3339_opts(SecondsFormat::Secs, true);
        Ok(Some(match field {
            "id" => page.id().to_string().into(),
            "name" => page.name().into(),
            "path" => page.path().into(),
            "url" => page.shown_url(ctx).await?.into(),
            "title" => page.shown_title(ctx).await?.into(),
            "description" => page.description().into(),
            "locale" => page.locale().into(),
            "tags" => page.tags()?.into(),
            "author" => page.author(ctx).await?.into(),
            "publishedAt" => page.published_at().map(written).into(),
            "updatedAt" => written(page.updated_at()).into(),
            _ => match field.split_once('.') {
                Some(("section", field)) => return self.of_section(page.section(), field).await,
                Some(("data", path)) if page.content_type().is_some() => {
                    let values = Box::pin(crate::page::data::values(ctx, page)).await?.unwrap_or_default();
                    return Ok(descend(&values, path).cloned());
                }
                Some(("attributes", path)) => return attribute(held, path),
                _ => return attribute(held, field),
            },
        }))
    }

    async fn of_section(&self, section: &Section, field: &str) -> Result<Option<Value>> {
        if !self.ctx.caller().sees(section) {
            return Ok(None);
        }
        Ok(Some(match field {
            "name" => section.name().into(),
            "path" => section.path().as_str().into(),
            "url" => section.url().into(),
            "title" => section.shown_title(self.ctx).await?.into(),
            "description" => section.description().into(),
            "locale" => section.locale().into(),
            _ => return Ok(None),
        }))
    }
}

fn attribute(held: &Held, path: &str) -> Result<Option<Value>> {
    let attributes = match held.attributes.get() {
        Some(parsed) => parsed,
        None => held.page.attributes().map(|parsed| held.attributes.get_or_init(|| parsed.unwrap_or_default()))?,
    };
    Ok(descend(attributes, path).cloned())
}
