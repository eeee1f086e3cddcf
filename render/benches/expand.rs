//! Times the expansion of trusted HTML, which is not sanitised. `docs/performance.md` has the figures.

use std::{
    hint::black_box,
    sync::Arc,
    time::{Duration, Instant},
};

use deckle_render::{Budget, Format, Host, Job, Meter, Registry, host::Source};
use futures_util::FutureExt;
use serde_json::{Map, json};

const MEGABYTE: usize = 1_000_000;
const RUNS: usize = 21;
const PROSE: &str = "The rags are sorted by colour, cut into squares and left to soak for a week. Then the stampers beat them \
    until no thread is left, and the vatman lifts the first sheet of the day out of the cold water of the vat.";
const TAGS: [&str; 8] = [
    "[b fine paper]",
    "[[customer]]",
    "[i/]laid [em and] wove[/i]",
    "[url https://example.com/mill the mill]",
    "[q deckle]",
    "[mdash]",
    "[nz/ [[customer]]]welcome[/nz]",
    "[code a < b]",
];

struct EmptySite;

impl Host for EmptySite {}

/// Paragraphs of 200 bytes, each with one of the tags.
fn prose(bytes: usize) -> String {
    let paragraph = |tag: &&str| format!("<p>{} {tag}</p>\n", &PROSE[..200 - tag.len() - "<p> </p>\n".len()]);
    TAGS.iter().cycle().take(bytes / 200).map(paragraph).collect()
}

fn median_time(text: &str, format: Format) -> Duration {
    let (registry, variables) = (Registry::default(), Map::from_iter([("customer".into(), json!("Smith & Daughter"))]));
    let source = Source { text: text.into(), format, expand_tags: true, trusted: true, origin: None, content: None };
    let run = |_| {
        let budget = Budget::default();
        let meter = Meter::new(&budget);
        let job =
            Job { host: &EmptySite, registry: &registry, meter: &meter, variables: &variables, locale: Some("en") };
        let start = Instant::now();
        let output = job.render(black_box(source.clone()), Arc::default()).now_or_never().unwrap().unwrap();
        let time = start.elapsed();
        assert!(output.bound.is_none() && output.warnings.is_empty() && output.html.len() > text.len() / 2);
        time
    };
    let mut times: Vec<_> = (0..RUNS).map(run).collect();
    times.sort();
    times[RUNS / 2]
}

fn report(name: &str, format: Format, make: impl Fn(usize) -> String) {
    let [small, large] = [MEGABYTE, 10 * MEGABYTE].map(|bytes| median_time(&make(bytes), format).as_secs_f64());
    let (speed, growth) = (1.0 / small, large / small);
    println!(
        "{name:<20} 1 MB: {:6.2} ms, {speed:4.0} MB/s   10 MB: {:7.2} ms, {growth:4.1} times",
        small * 1e3,
        large * 1e3
    );
}

fn main() {
    report("prose with tags", Format::Html, prose);
    report("a run of [", Format::Html, |bytes| "[".repeat(bytes));
    report("unclosed [b/]", Format::Html, |bytes| "[b/]".repeat(bytes / 4));
    report("Markdown with tags", Format::Markdown, |bytes| prose(bytes).replace("<p>", "It ").replace("</p>", " on\n"));
}
