//! Shows a folder's pages to the `import_record` handlers, before any is stored.

use std::borrow::Cow;

use deckle_service::{
    Code, Context, Error, Path,
    import::{self, Source},
    page::{PageInput, Save},
};
use serde_json::{Map, Value, json};

use super::{Failure, Options};
use crate::{
    failure::faults_of,
    folder::{Site, SourcePage},
};

/// The site as the handlers want it.
pub(super) async fn site<'a>(ctx: &Context, site: &'a Site, options: &Options) -> Result<Cow<'a, Site>, Failure> {
    if !import::is_screened(ctx) {
        return Ok(Cow::Borrowed(site));
    }
    let (mut screened, mut faults) = (site.clone(), Vec::new());
    for mut source in std::mem::take(&mut screened.pages) {
        match page(ctx, &mut source, &options.into).await {
            Ok(is_kept) => screened.pages.extend(is_kept.then_some(source)),
            Err(error) if error.code == Code::Internal => return Err(error.into()),
            Err(error) => faults.extend(faults_of(error, &source.file, Some(&source))),
        }
    }
    if faults.is_empty() { Ok(Cow::Owned(screened)) } else { Err(Failure::Faults(faults)) }
}

/// Tells whether the page is to be imported.
async fn page(ctx: &Context, page: &mut SourcePage, into: &Path) -> Result<bool, Error> {
    let top = into.encoded().trim_end_matches('/').to_owned();
    let path = format!("{top}{}", page.path);
    let given = Save { path: path.clone(), publish: true, ..Save::default() };
    let source = Source { format: "folder", place: &page.file.to_string_lossy(), values: &|| values(page) };
    let Some(wanted) = import::screen_page(ctx, &source, given).await? else { return Ok(false) };
    if wanted.path != path {
        let below = wanted.path.strip_prefix(&top).filter(|below| below.starts_with('/'));
        let below = below.ok_or_else(|| Error::invalid("path", format!("a handler put the page outside {into}")))?;
        // Other pages' links lead to the path that the file has.
        let old = std::mem::replace(&mut page.path, below.into());
        page.aliases.extend((!page.is_index).then_some(old));
        page.is_index = false;
    }
    let PageInput { title, description, tags, attributes, .. } = wanted.input;
    page.draft |= !wanted.publish;
    page.title = title.flatten().unwrap_or(std::mem::take(&mut page.title));
    page.description = description.flatten().or(page.description.take());
    page.tags = tags.flatten().unwrap_or(std::mem::take(&mut page.tags));
    if let Some(Some(Value::Object(added))) = attributes {
        page.attributes.extend(added);
    }
    Ok(true)
}

fn values(page: &SourcePage) -> Map<String, Value> {
    let known = [
        ("title", json!(page.title)),
        ("description", json!(page.description)),
        ("date", json!(page.date)),
        ("tags", json!(page.tags)),
        ("weight", json!(page.weight)),
        ("draft", json!(page.draft)),
        ("body", json!(page.body)),
    ];
    page.attributes.clone().into_iter().chain(known.map(|(name, value)| (name.into(), value))).collect()
}
