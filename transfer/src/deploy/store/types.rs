use deckle_service::content_type::{self, FieldInput, FieldSpec, TypeInput};

use super::Store;
use crate::{
    deploy::state::{type_of_input, type_of_model},
    folder::SourceType,
    import::Failure,
};

impl Store<'_> {
    /// Saves those that differ, so that the others need no admin. `mended` are pages that get new values afterwards.
    pub async fn types(&mut self, types: &[SourceType], force: bool, mended: &[i64]) -> Result<(), Failure> {
        let (ctx, model) = (self.ctx, self.ctx.model());
        let present = |name: &str| model.named(name).map(|of| type_of_model(&model, of));
        let changed: Vec<_> = types.iter().filter(|it| present(&it.name) != Some(type_of_input(&it.input))).collect();
        // Types may name each other in a circle, so one that is named before its turn gets a start.
        for (index, &source) in changed.iter().enumerate() {
            if model.named(&source.name).is_none() && changed[..index].iter().any(|it| names(it, &source.name)) {
                let is_renamed = source.input.renamed_from.as_ref().is_some_and(|old| model.named(old).is_some());
                let input = start(source, is_renamed);
                let outcome = content_type::save_before_pages(ctx, &source.name, input, force, mended).await;
                self.note(outcome, &source.file, None)?;
            }
        }
        self.stop_at_faults()?;
        for source in changed {
            let outcome = content_type::save_before_pages(ctx, &source.name, source.input.clone(), force, mended).await;
            self.note(outcome, &source.file, None)?;
        }
        self.stop_at_faults()
    }
}

fn names(source: &SourceType, other: &str) -> bool {
    let fields = source.input.fields.iter().flatten();
    fields.flat_map(|field| field.targets.iter().chain(&field.groups)).any(|name| name == other)
}

fn start(source: &SourceType, is_renamed: bool) -> TypeInput {
    let spec = FieldSpec { name: "placeholder".into(), ..FieldSpec::default() };
    let fields = (!is_renamed).then(|| vec![FieldInput { spec, ..FieldInput::default() }]);
    TypeInput { fields, ..source.input.clone() }
}
