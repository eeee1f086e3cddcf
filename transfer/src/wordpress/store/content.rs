//! An item's body with its new addresses, and the files that go with it.

use std::{collections::HashMap, sync::LazyLock};

use deckle_render::markup::{self, Format};
use deckle_service::Result;
use regex::{Captures, Regex};

use super::{Import, files::Bundle};
use crate::wordpress::{
    body::{self, Target},
    item::{self, Item},
};

/// With the first address in it.
static SOURCE_SET: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(<img\s[^<>]*?)\s?srcset="\s*([^"\s]+)[^"]*""#).expect("the pattern is valid"));

pub struct Content {
    pub body: String,
    pub bundle: Bundle,
    /// An asset's name, or the old address where the file is missing.
    pub featured_image: Option<String>,
}

impl Import<'_> {
    pub(super) async fn content(&mut self, item: &Item, id: Option<u64>) -> Result<Content> {
        let (html, mut bundle) = (body::html(item, self.export), Bundle::default());
        // Browsers prefer it to `src`, and it would lead them to the old site.
        let html = SOURCE_SET.replace_all(&html, |found: &Captures| {
            let target = self.targets.url(item, &found[2]).and_then(|url| self.targets.find(&url));
            found[usize::from(matches!(target, Some(Target::File(..))))].to_owned()
        });
        let (addresses, mut new) = (markup::addresses(&html, Format::Html), HashMap::new());
        for address in &addresses {
            if !new.contains_key(address.text.as_str()) {
                new.insert(address.text.as_str(), self.readdress(item, &address.text, &mut bundle).await?);
            }
        }
        let body = markup::readdress(&html, &addresses, |old| new.get(old).cloned().flatten());

        let mut featured_image = None;
        if let Some(index) = item.meta("_thumbnail_id").find_map(|id| self.targets.attachment(item::id(id)?)) {
            let name = self.bundle(&mut bundle, self.targets.file_of(index)).await?;
            featured_image = name.or_else(|| Some(self.export.attachments[index].url.clone()));
        }
        let mut others = id.and_then(|id| self.files.by_parent.remove(&id)).unwrap_or_default();
        others.retain(|index| item.is_closed() || !self.export.attachments[*index].is_closed);
        others.extend(body::in_galleries(&html).into_iter().filter_map(|id| self.targets.attachment(id)));
        for index in others {
            self.bundle(&mut bundle, self.targets.file_of(index)).await?;
        }
        Ok(Content { body, bundle, featured_image })
    }

    /// None for an address that leads to nothing in the import.
    async fn readdress(&mut self, item: &Item, address: &str, bundle: &mut Bundle) -> Result<Option<String>> {
        let Some(url) = self.targets.url(item, address) else { return Ok(None) };
        let new = match self.targets.find(&url) {
            Some(Target::Home) => Some(format!("{}/", self.root)),
            Some(Target::Page(index, is_by_id)) => self.plan.paths[index].as_ref().ok().map(|path| {
                let query = url.query().filter(|_| !is_by_id).map(|query| format!("?{query}")).unwrap_or_default();
                format!("{}{}{query}", self.root, path.below(&self.options.into).encoded())
            }),
            file => self.bundle(bundle, file).await?,
        };
        Ok(new.map(|new| new + &url.fragment().map(|fragment| format!("#{fragment}")).unwrap_or_default()))
    }
}
