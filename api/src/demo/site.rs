//! What the example site holds. Its texts are in the folder `demo`.

use deckle_service::{Access, PageKind, section::SectionInput};
use serde_json::json;

use super::entry::{Entry, File, set};

macro_rules! text {
    ($name:literal) => {
        File { name: $name, text: include_str!(concat!("../../demo/", $name)) }
    };
}

pub(super) use text;

pub(super) const REDIRECTS: [(&str, &str); 1] = [("/our-story", "/about")];

/// Templates and libraries. They are saved first, since sections and pages refer to them.
pub(super) fn shared() -> Vec<Entry> {
    vec![
        Entry::new("/templates/site", "Site", "What every page has, unless it brings its own.")
            .shared(PageKind::Template)
            .content("layout", text!("templates/site/layout.html"))
            .content("masthead", text!("templates/site/masthead.html"))
            .content("sidebar", text!("templates/site/sidebar.md")),
        Entry::new("/libraries/common", "Common", "Texts that any page may use.")
            .shared(PageKind::Library)
            .content("footer", text!("libraries/common/footer.md")),
    ]
}

pub(super) fn sections() -> Vec<(&'static str, SectionInput)> {
    let titled = |title: &str| SectionInput { title: set(title), ..SectionInput::default() };
    vec![
        ("/", SectionInput { locale: set("en"), template: set("/templates/site"), ..titled("Nowhere Paper Mill") }),
        ("/blog", titled("Mill notes")),
        ("/docs", titled("Handbook")),
        ("/docs/making", titled("Making paper")),
        ("/shop", titled("Shop")),
        ("/members", SectionInput { access: set(Access::Members), ..titled("The Offcut Club") }),
        ("/de", SectionInput { locale: set("de"), ..titled("Papiermühle Nirgendwo") }),
    ]
}

pub(super) fn pages() -> Vec<Entry> {
    [front(), blog(), handbook(), german()].into_iter().flatten().collect()
}

fn front() -> Vec<Entry> {
    vec![
        Entry::new("/", "Nowhere Paper Mill", "Handmade paper from an imaginary river.")
            .content("body", text!("index.md")),
        Entry::new("/about", "About the mill", "One wheel, two vats and a drying loft.")
            .position(1)
            .content("body", text!("about.md")),
        Entry::new("/members", "The Offcut Club", "This month's box, for members only.")
            .position(4)
            .content("body", text!("members.md")),
    ]
}

fn blog() -> Vec<Entry> {
    vec![
        Entry::new("/feed", "Mill notes as RSS", "The latest notes, for feed readers.")
            .out_of_menu()
            .content("layout", text!("feed.xml")),
        Entry::new("/blog", "Mill notes", "News from the vat room.")
            .position(2)
            .content("body", text!("blog/index.md")),
        Entry::new(
            "/blog/the-wheel-turns-again",
            "The wheel turns again",
            "Thirty-two new paddles, and a quieter mill.",
        )
        .post((2025, 3, 14), &["mill", "repairs"])
        .content("body", text!("blog/the-wheel-turns-again.md")),
        Entry::new("/blog/blue-from-old-jeans", "Blue from old jeans", "A coloured paper that needs no dye.")
            .post((2025, 6, 2), &["paper", "colour"])
            .content("body", text!("blog/blue-from-old-jeans.md")),
        Entry::new("/blog/a-heron-in-the-sheet", "A heron in the sheet", "How a bent wire becomes a watermark.")
            .post((2025, 9, 21), &["paper", "mill"])
            .content("body", text!("blog/a-heron-in-the-sheet.md")),
        Entry::new("/blog/nettle-paper", "Nettle paper", "A trial that is not ready to be told.")
            .post((2025, 11, 5), &["paper"])
            .draft()
            .content("body", text!("blog/nettle-paper.md")),
    ]
}

fn handbook() -> Vec<Entry> {
    vec![
        Entry::new("/docs", "Handbook", "Choosing a paper, and making your own.")
            .position(3)
            .content("body", text!("docs/index.md")),
        Entry::new("/docs/papers", "Our papers", "Weights, surfaces and what each is good for.")
            .position(1)
            .content("body", text!("docs/papers.md")),
        Entry::new("/docs/making", "Making paper", "From scraps to a dry sheet in a weekend.")
            .position(2)
            .content("body", text!("docs/making/index.md")),
        Entry::new("/docs/making/pulp", "Preparing pulp", "Tear, soak and beat.")
            .position(1)
            .attributes(json!({ "minutes": 30, "difficulty": "easy" }))
            .content("body", text!("docs/making/pulp.md")),
        Entry::new("/docs/making/sheets", "Forming sheets", "Dip, shake, press and dry.")
            .position(2)
            .attributes(json!({ "minutes": 90, "difficulty": "takes practice" }))
            .content("body", text!("docs/making/sheets.md"))
            .content("sidebar", text!("docs/making/sheets.sidebar.md")),
    ]
}

fn german() -> Vec<Entry> {
    vec![
        Entry::new("/de", "Papiermühle Nirgendwo", "Handgeschöpftes Papier von einem erfundenen Fluss.")
            .translation_of("/")
            .position(5)
            .content("body", text!("de/index.md")),
        Entry::new("/de/über-uns", "Über die Mühle", "Ein Rad, zwei Bütten und ein Trockenboden.")
            .translation_of("/about")
            .content("body", text!("de/ueber-uns.md")),
    ]
}
