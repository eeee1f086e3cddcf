//! Pages, sections and types in the form in which they are compared. Paths are written as in a folder, and a
//! setting that has its default is none.

use std::collections::BTreeMap;

use chrono::SubsecRound;
use deckle_service::{
    Access, PageKind, SectionKind, Sharing,
    content_type::{ContentType, FieldInput, FieldType, Model, TypeInput, TypeKind},
    parse_locale,
};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{
    data,
    top::{self, Top},
};
use crate::folder::{
    SourceContent, SourcePage, SourceSection,
    settings::{Head, PageSettings, Point, SectionSettings, written},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PageState {
    pub head: Head,
    pub weight: Option<i32>,
    pub draft: bool,
    pub aliases: Vec<String>,
    /// Without those that the other fields have taken in, or that tell of its history.
    pub settings: PageSettings,
    pub contents: BTreeMap<String, SourceContent>,
    pub assets: BTreeMap<String, AssetState>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AssetState {
    pub sha256: String,
    pub alt: Option<String>,
    pub focal_point: Option<Point>,
}

pub fn head(page: &SourcePage) -> Head {
    let plain = || Head {
        title: page.title.clone(),
        description: page.description.clone(),
        date: page.date,
        tags: page.tags.clone(),
        attributes: (!page.attributes.is_empty()).then(|| page.attributes.clone().into()),
    };
    page.settings.as_ref().and_then(|settings| settings.exact.clone()).unwrap_or_else(plain)
}

fn normal_locale(tag: Option<String>) -> Option<String> {
    tag.map(|tag| parse_locale(&tag).unwrap_or(tag))
}

impl PageState {
    /// As far as the files alone tell. Links to pages of the folder start with `link_root`.
    pub fn of_file(page: &SourcePage, link_root: &str) -> Self {
        let (mut contents, linked) = (page.contents.clone(), page.body_below(link_root));
        if let Some(body) = contents.get_mut(crate::folder::BODY).filter(|_| linked != page.body) {
            body.source = if body.source.contains('\r') { linked.replace('\n', "\r\n") } else { linked };
        }
        let asset = |(name, asset): (&String, &crate::folder::OwnAsset)| {
            let (alt, focal_point) = (asset.settings.alt.clone(), asset.settings.focal_point);
            (name.clone(), AssetState { sha256: asset.sha256.clone(), alt, focal_point })
        };
        let decoded = |alias: &String| deckle_service::Path::parse(alias).map_or(alias.clone(), |it| it.to_string());
        Self {
            head: head(page),
            weight: page.weight,
            draft: page.draft,
            aliases: page.aliases.iter().map(decoded).collect(),
            settings: page.settings.clone().unwrap_or_default(),
            contents,
            assets: page.all_assets.iter().map(asset).collect(),
        }
        .normal()
    }

    /// The same with its data as the types read it, or the faults of the paths in it.
    pub fn wanted(page: &SourcePage, link_root: &str, top: &Top, model: &Model) -> Result<Self, Vec<String>> {
        let (mut state, mut faults) = (Self::of_file(page, link_root), Vec::new());
        let mut normal = |key: &str, path: &str| {
            top.normal(path).map_err(|fault| faults.push(format!("`deckle.{key}`: {fault}"))).ok()
        };
        for (key, path) in state.settings.references() {
            *path = path.as_deref().and_then(|path| normal(key, path));
        }
        state.rename_in_data(model, &mut |_, path| normal("data", path));
        if faults.is_empty() { Ok(state) } else { Err(faults) }
    }

    pub fn rename_in_data(&mut self, model: &Model, rename: &mut dyn FnMut(FieldType, &str) -> Option<String>) {
        let Some(of) = self.settings.content_type.as_ref().and_then(|name| model.named(name)) else { return };
        let data = data::normal(model, of, &self.settings.data.take().unwrap_or_default(), rename);
        self.settings.data = Some(data).filter(|data| !data.is_empty());
    }

    pub fn normal(mut self) -> Self {
        self.head.date = self.head.date.map(|date| date.trunc_subsecs(6));
        self.aliases.sort_by_cached_key(|alias| top::key(alias));
        let given = self.settings;
        self.settings = PageSettings {
            kind: given.kind.filter(|kind| *kind != PageKind::Page),
            access: given.access.filter(|access| *access != Access::Public),
            sharing: given.sharing.filter(|sharing| *sharing != Sharing::Private),
            locale: normal_locale(given.locale),
            in_menu: given.in_menu.filter(|is| !is),
            searchable: given.searchable.filter(|is| !is),
            trust_data: given.trust_data.filter(|is| *is),
            data: given.data.filter(|data| !data.is_empty()),
            keep_links: None,
            first_published: None,
            contents: None,
            assets: None,
            exact: None,
            ..given
        };
        self
    }
}

impl SectionSettings {
    /// A title or description that the file does not give is the index page's.
    pub(super) fn of_file(given: Option<&Self>, section: &SourceSection) -> Self {
        let given = given.cloned().unwrap_or_default();
        Self {
            title: given.title.or_else(|| section.title.clone()),
            description: given.description.or_else(|| section.description.clone()),
            ..given
        }
        .normal()
    }

    pub(super) fn normal(self) -> Self {
        Self {
            path: None,
            title: self.title.filter(|text| !text.is_empty()),
            description: self.description.filter(|text| !text.is_empty()),
            kind: self.kind.filter(|kind| *kind != SectionKind::Native),
            access: self.access.filter(|access| *access != Access::Public),
            locale: normal_locale(self.locale),
            plugins: self.plugins.filter(|names| !names.is_empty()),
            render: self.render.filter(|settings| !settings.is_empty()),
            ..self
        }
    }
}

/// A type as its file has it.
pub type TypeState = Map<String, Value>;

pub fn type_of_input(input: &TypeInput) -> TypeState {
    let field = |field: &FieldInput| {
        let mut spec = field.spec.clone();
        spec.list &= spec.kind != FieldType::Blocks;
        spec.format = spec.format.filter(|format| *format != Default::default());
        let mut keys = written(&spec);
        keys.extend(written(&json!({"pattern": field.pattern, "targets": field.targets, "groups": field.groups})));
        keys.extend(written(&json!({"renamedFrom": field.renamed_from})));
        keys.retain(|key, value| key == "default" || (*value != json!(false) && *value != json!([])));
        keys
    };
    written(&json!({
        "kind": input.kind.filter(|kind| *kind != TypeKind::Page),
        "label": input.label,
        "help": input.help,
        "listName": input.list_name,
        "fields": input.fields.iter().flatten().map(field).collect::<Vec<_>>(),
    }))
}

pub fn type_of_model(model: &Model, of: &ContentType) -> TypeState {
    let names = |ids: &[i64]| model.names(ids).into_iter().map(str::to_owned).collect();
    let fields = of.fields.iter().map(|field| FieldInput {
        spec: (**field).clone(),
        renamed_from: field.renamed_from.clone(),
        pattern: field.pattern().map(Into::into),
        targets: names(&field.targets),
        groups: names(&field.groups),
    });
    type_of_input(&TypeInput {
        renamed_from: None,
        kind: Some(of.kind),
        label: Some(of.label.clone()),
        help: Some(of.help.clone()),
        list_name: Some(of.own_list_name().map(Into::into)),
        fields: Some(fields.collect()),
    })
}
