//! Tells several stories at once, and after each write asks again what was asked before it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use chrono::DateTime;
use deckle_tests::{Answer, Folder};
use serde_json::{Value, json};

use super::{
    dice::Dice,
    reads::{READS, WORDS},
    site::{Place, Role, Site, Survey},
    writes::{Act, Story},
};
use crate::cache::{get, is_hit};

const STORIES_AT_ONCE: usize = 3;
/// How many reads are repeated after each write, and how many of them are new.
const WATCHED: usize = 12;
const NEW_READS: usize = 3;
const ROLES: [Role; 6] = [Role::Visitor, Role::Visitor, Role::Visitor, Role::Member, Role::Editor, Role::Admin];
/// Where the test clock starts.
const START: i64 = 1_893_456_000;
const SOON: i64 = 60;

/// A story under way, with its cast.
struct Telling {
    rest: Story,
    page: Place,
    other: Place,
    section: Place,
    fresh: String,
    made: String,
}

impl Telling {
    fn new_path(&self) -> String {
        format!("{}/{}", self.section.path, self.fresh)
    }
}

pub struct Run<'a> {
    site: &'a Site,
    seed: u64,
    dice: Dice,
    survey: Survey,
    watched: VecDeque<(Role, String)>,
    history: Vec<String>,
    stories: usize,
    seconds: i64,
    /// The kinds of write that have added to the log.
    pub succeeded: BTreeSet<&'static str>,
    /// By role, the requests to caching servers that followed a write, and the hits among them.
    pub after_writes: BTreeMap<&'static str, (usize, usize)>,
}

impl<'a> Run<'a> {
    pub fn start(site: &'a Site, seed: u64) -> Self {
        // A mistyped query would fail alike on every server.
        for read in READS {
            site.caller(&site.uncached, Role::Admin).ok(&query(read, "/a/p", "1", "/a", WORDS[0], "PUBLISHED"));
        }
        Self {
            site,
            seed,
            dice: Dice(seed),
            survey: site.survey(),
            watched: VecDeque::new(),
            history: Vec::new(),
            stories: 0,
            seconds: 0,
            succeeded: BTreeSet::new(),
            after_writes: BTreeMap::new(),
        }
    }

    /// What it takes to understand a failure, and to repeat it.
    pub fn account(&self) -> String {
        let last = &self.history[self.history.len().saturating_sub(10)..];
        format!("DECKLE_TEST_SEED={}, after {} writes. The last:\n{}", self.seed, self.history.len(), last.join("\n"))
    }

    pub fn interleave(&mut self, mut waiting: Vec<Story>) {
        let mut under_way = Vec::new();
        while !(waiting.is_empty() && under_way.is_empty()) {
            while under_way.len() < STORIES_AT_ONCE && !waiting.is_empty() {
                let story = waiting.swap_remove(self.dice.below(waiting.len()));
                under_way.push(self.cast(story));
            }
            let mut telling = under_way.swap_remove(self.dice.below(under_way.len()));
            self.step(&mut telling);
            if !telling.rest.is_empty() {
                under_way.push(telling);
            }
        }
    }

    fn cast(&mut self, story: Story) -> Telling {
        self.stories += 1;
        let (section, other) = (self.dice.pick(&self.survey.sections), self.dice.pick(&self.survey.pages));
        let within: Vec<_> =
            self.survey.pages.iter().filter(|it| it.path.starts_with(&section.path)).cloned().collect();
        let page = self.dice.pick(if within.is_empty() { &self.survey.pages } else { &within });
        Telling { rest: story, page, other, section, fresh: format!("f{}", self.stories), made: String::new() }
    }

    fn step(&mut self, telling: &mut Telling) {
        for _ in 0..NEW_READS {
            let (role, query) = self.read_about(telling);
            // Only to fill the caches. It is compared after the write.
            for server in [&self.site.writer, &self.site.follower] {
                self.site.caller(server, role).ask(&query);
            }
            self.watched.push_front((role, query));
        }
        self.watched.truncate(WATCHED);

        let (kind, act) = telling.rest[0];
        telling.rest = &telling.rest[1..];
        let (what, answer) = self.write(act, telling);
        let outcome = answer.outcome();
        self.history.push(format!("{kind}: {what} => {}", answer.0));
        assert_ne!(outcome, "INTERNAL", "{}", self.account());
        if let Some(id) = answer.0["data"]["it"]["id"].as_str() {
            telling.made = id.into();
        }
        // Before any other request, which could make a server catch up that had missed the write.
        self.compare();
        let before = std::mem::replace(&mut self.survey, self.site.survey());
        if self.survey.changes > before.changes {
            self.succeeded.insert(kind);
        }
    }

    /// A read that the story's next write has a fair chance to change.
    fn read_about(&mut self, telling: &Telling) -> (Role, String) {
        let (page, new) = (telling.page.path_among(&self.survey.pages), telling.new_path());
        let section = telling.section.path_among(&self.survey.sections);
        let path = self.dice.pick(&[page, page, telling.page.path.as_str(), telling.other.path.as_str(), new.as_str()]);
        let section = self.dice.pick(&[section, section, section, "/a", "/", new.as_str()]);
        let role = self.dice.pick(&ROLES);
        let stages = if matches!(role, Role::Editor | Role::Admin) { 2 } else { 1 };
        let stage = self.dice.pick(&["PUBLISHED", "DRAFT"][..stages]);
        (role, query(self.dice.pick(READS), path, &telling.page.id, section, self.dice.pick(&WORDS), stage))
    }

    fn write(&mut self, act: Act, telling: &Telling) -> (String, Answer) {
        let site = self.site;
        let (admin, word) = (site.caller(&site.writer, Role::Admin), self.dice.pick(&WORDS));
        let number = self.history.len().to_string();
        match act {
            Act::Mutate(template) => {
                let (new, soon) = (telling.new_path(), DateTime::from_timestamp(START + self.seconds + SOON, 0));
                let soon = soon.unwrap().to_rfc3339();
                let mut values = vec![
                    ("<id>", telling.page.id.as_str()),
                    ("<page>", telling.page.path_among(&self.survey.pages)),
                    ("<page was>", telling.page.path.as_str()),
                    ("<other>", telling.other.path_among(&self.survey.pages)),
                    ("<section id>", telling.section.id.as_str()),
                    ("<section>", telling.section.path_among(&self.survey.sections)),
                    ("<section was>", telling.section.path.as_str()),
                    ("<fresh>", telling.fresh.as_str()),
                    ("<new>", new.as_str()),
                    ("<made>", telling.made.as_str()),
                    ("<word>", word),
                    ("<number>", number.as_str()),
                    ("<soon>", soon.as_str()),
                ];
                values.extend(site.users.iter().map(|(name, id)| (*name, id.as_str())));
                let mutation = fill(template, &values);
                let answer = admin.ask(&format!("mutation {{ {mutation} }}"));
                (mutation, answer)
            }
            Act::Upload => {
                let answer = admin.try_upload(&telling.page.id, "plan.txt", format!("Plan {number}").as_bytes(), true);
                (format!("to page {}", telling.page.id), answer)
            }
            Act::Apply => {
                let text = format!("---\ntitle: {word} {number}\ntags: [{word}]\n---\n{word}\n");
                let folder = Folder::with(&[("applied.md", text.as_str())]);
                let arguments = format!("into: {:?}, force: true", telling.section.path_among(&self.survey.sections));
                let answer = admin.try_apply(&folder, &arguments);
                (arguments, answer)
            }
            Act::PassTime => {
                self.seconds += SOON;
                site.pass_seconds(SOON);
                (format!("{SOON} seconds"), Answer(json!({})))
            }
        }
    }

    fn compare(&mut self) {
        let site = self.site;
        for (role, query) in &self.watched {
            let expected = settled(site.caller(&site.uncached, *role).ask(query));
            for (name, server) in [("writer", &site.writer), ("follower", &site.follower)] {
                let reply = get(&site.caller(server, *role), query);
                let (role, hit) = (role.name(), is_hit(&reply));
                let given = settled(reply.answer());
                assert!(
                    given == expected && given["errors"][0]["extensions"]["code"] != "INTERNAL",
                    "{query}\nfor the {role} on the {name} (hit: {hit})\n  cached: {given}\nuncached: {expected}\n{}",
                    self.account()
                );
                let (asked, hits) = self.after_writes.entry(role).or_default();
                *asked += 1;
                *hits += usize::from(hit);
            }
        }
    }
}

fn query(read: &str, path: &str, id: &str, section: &str, word: &str, stage: &str) -> String {
    let values = [("<path>", path), ("<id>", id), ("<section>", section), ("<word>", word), ("<stage>", stage)];
    format!("{{ {} }}", fill(read, &values))
}

fn fill(template: &str, values: &[(&str, &str)]) -> String {
    values.iter().fold(template.to_owned(), |text, (name, value)| text.replace(name, value))
}

/// Warnings come in the order in which their resolvers finish.
fn settled(Answer(mut answer): Answer) -> Value {
    if let Some(Value::Array(diagnostics)) = answer.pointer_mut("/extensions/diagnostics") {
        diagnostics.sort_by_key(Value::to_string);
    }
    answer
}
