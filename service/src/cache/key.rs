use std::fmt;

/// Something that an answer can depend on. Its text is stored in the change log, and is a surrogate key for CDNs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Key {
    /// Every answer has it.
    All,
    /// Any page or section, in any way.
    Pages,
    /// Which pages there are, where and for whom: their unrevised settings, and redirects.
    Places,
    /// The same for templates and libraries alone.
    Shared,
    /// Any page's title.
    Titles,
    /// Any section, and which there are.
    Sections,
    /// Users' names.
    Names,
    Messages,
    /// One section's own settings.
    Section(i64),
    /// Any page directly in the section.
    In(i64),
    /// Any page in or below the section.
    Under(i64),
    Page(i64),
}

impl Key {
    pub const SLOTS: usize = 1 << 16;

    /// Keys that share a slot only invalidate more than they must. The first few slots are not shared.
    pub fn slot(self) -> usize {
        const OWN: u64 = 8;
        let (kind, id) = match self {
            Self::All => return 0,
            Self::Pages => return 1,
            Self::Places => return 2,
            Self::Shared => return 3,
            Self::Sections => return 4,
            Self::Names => return 5,
            Self::Messages => return 6,
            Self::Titles => return 7,
            Self::Section(id) => (0, id),
            Self::In(id) => (1, id),
            Self::Under(id) => (2, id),
            Self::Page(id) => (3, id),
        };
        let mixed = (id.cast_unsigned() << 2 | kind).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (OWN + mixed % (Self::SLOTS as u64 - OWN)) as usize
    }

    /// One that a later release has written could mean anything.
    pub fn parse(text: &str) -> Self {
        match text.split_once('-').and_then(|(kind, id)| Some((kind, id.parse().ok()?))) {
            Some(("section", id)) => Self::Section(id),
            Some(("in", id)) => Self::In(id),
            Some(("under", id)) => Self::Under(id),
            Some(("page", id)) => Self::Page(id),
            _ => [Self::Pages, Self::Places, Self::Shared, Self::Sections, Self::Names, Self::Messages, Self::Titles]
                .into_iter()
                .find(|key| key.to_string() == text)
                .unwrap_or(Self::All),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str("all"),
            Self::Pages => f.write_str("pages"),
            Self::Places => f.write_str("places"),
            Self::Shared => f.write_str("shared"),
            Self::Titles => f.write_str("titles"),
            Self::Sections => f.write_str("sections"),
            Self::Names => f.write_str("names"),
            Self::Messages => f.write_str("messages"),
            Self::Section(id) => write!(f, "section-{id}"),
            Self::In(id) => write!(f, "in-{id}"),
            Self::Under(id) => write!(f, "under-{id}"),
            Self::Page(id) => write!(f, "page-{id}"),
        }
    }
}
