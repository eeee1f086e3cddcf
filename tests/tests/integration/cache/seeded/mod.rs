//! Random writes of every kind between reads by every role. A cached answer must always equal an uncached one.
//!
//! `DECKLE_TEST_SEED` gives another run, and `DECKLE_TEST_ROUNDS` a longer one. A round has every kind of write.

mod dice;
mod reads;
mod run;
mod site;
mod writes;

use run::Run;
use site::Site;
use writes::{STORIES, Story};

/// A write can fail, or change nothing, because of those that came between. Its story is then told again.
const MOST_TRIES: usize = 12;

fn number_in(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().expect(variable))
}

#[test]
fn a_cached_answer_is_always_the_uncached_one() {
    let (seed, rounds) = (number_in("DECKLE_TEST_SEED", 1), number_in("DECKLE_TEST_ROUNDS", 1));
    let site = Site::build();
    let mut run = Run::start(&site, seed);
    for _ in 0..rounds {
        run.interleave(STORIES.to_vec());
    }
    for _ in 0..MOST_TRIES {
        let is_unfinished = |story: &Story| story.iter().any(|(kind, _)| !run.succeeded.contains(kind));
        let unfinished = STORIES.iter().copied().filter(is_unfinished).collect();
        run.interleave(unfinished);
    }

    let kinds = STORIES.iter().flat_map(|story| story.iter().map(|(kind, _)| *kind));
    let missing: Vec<_> = kinds.filter(|kind| !run.succeeded.contains(kind)).collect();
    assert!(missing.is_empty(), "these never changed anything: {missing:?}\n{}", run.account());
    // Equal answers would prove nothing if every write emptied the cache.
    for (role, (asked, hits)) in &run.after_writes {
        println!("{role}: {hits} of {asked} answers after a write were from the cache");
        assert!(hits * 10 >= *asked, "too few for the {role}, with seed {seed}");
    }
}
