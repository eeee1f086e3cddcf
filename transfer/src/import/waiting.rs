//! Pages whose typed data refers to pages or files that the import had not stored yet.

use deckle_service::{
    Code, Error,
    content_type::FieldType,
    page::{self, Origin, PageInput, Save, Stage, View},
    section::Lookup,
};
use serde_json::Value;

use super::{Failure, Import};
use crate::{folder::SourcePage, typed};

/// Before, and again after, what is left is taken for a circle of references.
const ROUNDS: usize = 3;

impl Import<'_> {
    /// Whether the error may pass once more has been stored.
    pub(super) fn may_pass(error: &Error) -> bool {
        error.fields.iter().any(|fault| fault.field.starts_with("input.data."))
    }

    /// Gives the ids of the pages whose aliases are to be added.
    pub(super) async fn retry<'a>(
        &mut self,
        mut waiting: Vec<&'a SourcePage>,
        root: &str,
    ) -> Result<Vec<(&'a SourcePage, i64)>, Failure> {
        let (mut stored, mut reserved) = (Vec::new(), 0);
        for round in 1..=2 * ROUNDS {
            // Backwards, since a page that waits usually waits for a later one.
            for page in std::mem::take(&mut waiting).into_iter().rev() {
                match self.page(page, root).await {
                    Err(error) if Self::may_pass(&error) && round < 2 * ROUNDS => waiting.push(page),
                    outcome => {
                        stored.extend(self.note(outcome, Some(page), &page.path)?.flatten().map(|id| (page, id)))
                    }
                }
            }
            for page in waiting.iter().filter(|_| round == ROUNDS) {
                let outcome = self.reserve(page).await;
                reserved += usize::from(self.note(outcome, Some(page), &page.path)? == Some(true));
            }
        }
        self.summary.created += reserved;
        self.summary.updated = self.summary.updated.saturating_sub(reserved);
        Ok(stored)
    }

    /// Saves a draft with the page's files and as few references as it can have. Tells whether the page is new.
    async fn reserve(&mut self, source: &SourcePage) -> Result<bool, Error> {
        let (path, model) = (self.path(&source.path), self.ctx.model());
        let present = page::find(self.ctx, &Lookup::path(&path), &View::at(Stage::Draft)).await?;
        let is_new =
            present.is_none_or(|page| deckle_service::Path::parse(page.path()) != deckle_service::Path::parse(&path));
        let mut input = PageInput { attributes: Some(Some(source.attributes.clone().into())), ..PageInput::default() };
        if let (Some(of), Some(Some(Value::Object(data)))) =
            (typed::apply(&mut input, &model, &self.options.into), &mut input.data)
        {
            let may_refer =
                |kind| matches!(kind, FieldType::Reference | FieldType::Asset | FieldType::Group | FieldType::Blocks);
            data.retain(|name, _| of.field(name).is_some_and(|field| field.required || !may_refer(field.kind)));
        }
        let save =
            |input| page::save(self.ctx, Save { path: path.clone(), input, origin: Origin::Import, ..Save::default() });
        let saved = match save(input).await {
            Err(error) if error.code == Code::Invalid => save(PageInput::default()).await?,
            outcome => outcome?,
        };
        let counted = self.assets.stored;
        self.assets.store(self.ctx, saved.id(), &source.assets).await?;
        self.assets.stored = counted;
        Ok(is_new)
    }
}
