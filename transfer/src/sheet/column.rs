//! The columns of a sheet of pages, and the headings that name them.

use deckle_service::content_type::{ContentType, Field, Model};

use super::{
    plain, suggestion,
    value::{Kind, Shape},
};
use crate::folder::BODY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Core {
    Id,
    Path,
    Status,
    Title,
    Description,
    Tags,
    PublishedAt,
    Type,
    Kind,
    Access,
    Sharing,
    Template,
    Parent,
    Position,
    InMenu,
    Searchable,
    Locale,
    TranslationOf,
    Attributes,
    Draft,
    Url,
    Author,
    UpdatedAt,
    Revision,
}

/// With name and label, in the order of an export. From `Draft` on, a field of the same name has the heading.
pub const CORE: [(Core, &str, &str); 24] = [
    // Excel takes a file that starts with "ID" for another format.
    (Core::Id, "id", "Id"),
    (Core::Path, "path", "Path"),
    (Core::Status, "status", "Status"),
    (Core::Title, "title", "Title"),
    (Core::Description, "description", "Description"),
    (Core::Tags, "tags", "Tags"),
    (Core::PublishedAt, "publishedAt", "Published at"),
    (Core::Type, "type", "Type"),
    (Core::Kind, "kind", "Kind"),
    (Core::Access, "access", "Access"),
    (Core::Sharing, "sharing", "Sharing"),
    (Core::Template, "template", "Template"),
    (Core::Parent, "parent", "Parent"),
    (Core::Position, "position", "Position"),
    (Core::InMenu, "inMenu", "In menu"),
    (Core::Searchable, "searchable", "Searchable"),
    (Core::Locale, "locale", "Locale"),
    (Core::TranslationOf, "translationOf", "Translation of"),
    (Core::Attributes, "attributes", "Attributes"),
    (Core::Draft, "draft", "Draft"),
    (Core::Url, "url", "URL"),
    (Core::Author, "author", "Author"),
    (Core::UpdatedAt, "updatedAt", "Updated at"),
    (Core::Revision, "revision", "Revision"),
];

impl Core {
    /// An import passes over it.
    pub fn is_read_only(self) -> bool {
        matches!(self, Self::Url | Self::UpdatedAt | Self::Revision)
    }

    pub fn is_only_on_request(self) -> bool {
        matches!(self, Self::Draft | Self::Author) || self.is_read_only()
    }

    pub fn shape(self) -> Shape<'static> {
        Shape::one(match self {
            Self::Tags => return Shape { kind: Kind::Text, list: true },
            Self::Position | Self::Revision => Kind::Int,
            Self::PublishedAt | Self::UpdatedAt => Kind::Time,
            Self::InMenu | Self::Searchable | Self::Draft => Kind::Flag,
            Self::Kind => Kind::Word(&["PAGE", "TEMPLATE", "LIBRARY"]),
            Self::Access => Kind::Word(&["PUBLIC", "MEMBERS", "EDITORS"]),
            Self::Sharing => Kind::Word(&["PRIVATE", "SEMI_PRIVATE", "PUBLIC"]),
            Self::Template | Self::Parent | Self::TranslationOf => Kind::Reference,
            Self::Attributes => Kind::Json,
            Self::Id => Kind::Id,
            _ => Kind::Text,
        })
    }
}

/// What a column says about a content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Source,
    Format,
    ExpandTags,
}

/// With the prefix before a content's name, and the name and label for the body.
const PARTS: [(Part, &str, &str, &str); 3] = [
    (Part::Source, "content", BODY, "Body"),
    (Part::Format, "format", "format", "Format"),
    (Part::ExpandTags, "expandTags", "expandTags", "Expand tags"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    Core(Core),
    Content(Part, String),
    /// The names of the fields that the heading may mean. A row's type picks one.
    Field(Vec<String>),
}

pub fn all_fields(model: &Model) -> impl Iterator<Item = &Field> {
    model.page_types().flat_map(|of| &of.fields)
}

impl Column {
    pub fn named(heading: &str, model: &Model) -> Option<Self> {
        let qualified = heading.split_once('.').and_then(|(prefix, name)| match plain(prefix).as_str() {
            "page" => Self::built_in(name),
            "data" => Self::field(name.trim(), model),
            prefix => {
                let part = PARTS.iter().find(|part| part.1.eq_ignore_ascii_case(prefix))?;
                Some(Self::Content(part.0, name.trim().into()))
            }
        });
        let own = Self::built_in(heading);
        let first = own.clone().filter(|own| !matches!(own, Self::Core(core) if core.is_only_on_request()));
        qualified.or(first).or_else(|| Self::field(heading, model)).or(own).or_else(|| Self::synonym(heading))
    }

    pub fn built_in(heading: &str) -> Option<Self> {
        let key = plain(heading);
        let core = CORE.iter().find(|core| core.1.eq_ignore_ascii_case(&key)).map(|core| Self::Core(core.0));
        let part = || PARTS.iter().find(|part| part.2.eq_ignore_ascii_case(&key));
        core.or_else(|| Some(Self::Content(part()?.0, BODY.into())))
    }

    fn synonym(heading: &str) -> Option<Self> {
        Some(match plain(heading).as_str() {
            "content" => Self::Content(Part::Source, BODY.into()),
            "date" => Self::Core(Core::PublishedAt),
            "published" => Self::Core(Core::Status),
            "contenttype" => Self::Core(Core::Type),
            _ => return None,
        })
    }

    fn field(heading: &str, model: &Model) -> Option<Self> {
        let key = plain(heading);
        let is_like = |text: &str| text == heading || (!key.is_empty() && plain(text) == key);
        let mut names = Vec::new();
        for of in model.page_types() {
            let alike = |field: &&Field| is_like(&field.name) || field.label.as_deref().is_some_and(is_like);
            match of.field(heading) {
                Some(field) => names.push(field.name.clone()),
                None => names.extend(of.fields.iter().filter(alike).map(|field| field.name.clone())),
            }
        }
        names.sort();
        names.dedup();
        (!names.is_empty()).then_some(Self::Field(names))
    }

    /// The end of a message about a heading that names no column.
    pub fn nearest(heading: &str, model: &Model) -> String {
        let built_in = CORE.iter().map(|core| core.1).chain(PARTS.iter().map(|part| part.2));
        let known: Vec<&str> = built_in.collect();
        suggestion(heading, known.into_iter().chain(all_fields(model).map(|field| field.name.as_str())))
    }

    /// The fields of the type that it may mean.
    pub fn fields_in<'a>(&self, of: &'a ContentType) -> Vec<&'a Field> {
        match self {
            Self::Field(names) => names.iter().filter_map(|name| of.field(name)).collect(),
            _ => Vec::new(),
        }
    }

    /// A field's depends on the type.
    pub fn shape<'a>(&self, of: Option<&'a ContentType>) -> Shape<'a> {
        match self {
            Self::Core(core) => core.shape(),
            Self::Content(Part::Source, _) => Shape::one(Kind::Text),
            Self::Content(Part::Format, _) => Shape::one(Kind::Word(&["HTML", "MARKDOWN", "TEXT"])),
            Self::Content(Part::ExpandTags, _) => Shape::one(Kind::Flag),
            Self::Field(_) => of.and_then(|of| self.fields_in(of).pop()).map_or(Shape::one(Kind::Text), Shape::of),
        }
    }

    /// The plainest heading that an import of pages of these types takes for this column.
    pub fn heading(&self, labels: bool, types: &[&ContentType], model: &Model) -> String {
        let (label, name, qualified) = match self {
            Self::Core(core) => {
                let (_, name, label) = CORE[*core as usize];
                (Some(label), name.to_owned(), format!("page.{name}"))
            }
            Self::Content(part, content) => {
                let (_, prefix, name, label) = PARTS[*part as usize];
                return match (content == BODY, labels) {
                    (true, true) => label.into(),
                    (true, false) => name.into(),
                    (false, _) => format!("{prefix}.{content}"),
                };
            }
            Self::Field(names) => {
                let field = types.iter().find_map(|of| self.fields_in(of).pop());
                let name = field.map(|field| &field.name).or(names.first()).cloned().unwrap_or_default();
                (field.and_then(|field| field.label.as_deref()), name.clone(), format!("data.{name}"))
            }
        };
        let leads_back = |heading: &String| match (Self::named(heading, model), self) {
            (Some(found @ Self::Field(_)), Self::Field(_)) => {
                types.iter().all(|of| found.fields_in(of) == self.fields_in(of))
            }
            (found, _) => found.as_ref() == Some(self),
        };
        let label = label.filter(|_| labels).map(|label| label.trim().to_owned());
        label.into_iter().chain([name]).find(leads_back).unwrap_or(qualified)
    }
}
