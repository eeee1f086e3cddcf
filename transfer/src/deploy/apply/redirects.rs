use deckle_service::{Code, Context, Result, redirect};

use crate::{
    deploy::{
        store::Job,
        top::{Top, key},
    },
    folder::{Fault, SourcePage},
};

/// The aliases that files have gained and lost.
#[derive(Default)]
pub struct Changes<'a> {
    lost: Vec<String>,
    gained: Vec<(String, &'a SourcePage)>,
}

impl<'a> Changes<'a> {
    pub fn of(jobs: &[Job<'a>]) -> Self {
        let mut changes = Self::default();
        for job in jobs {
            let (old, new) = (job.present.map_or(&[][..], |page| &page.state.aliases), &job.wanted.aliases);
            let is_missing = |alias: &str, from: &[String]| from.iter().all(|other| key(other) != key(alias));
            changes.lost.extend(old.iter().filter(|alias| is_missing(alias, new)).cloned());
            let gained = new.iter().filter(|alias| is_missing(alias, old));
            changes.gained.extend(gained.map(|alias| (alias.clone(), job.source)));
        }
        changes
    }

    /// Gives a warning for each alias that cannot redirect.
    pub async fn store(self, ctx: &Context, top: &Top) -> Result<Vec<String>> {
        for alias in &self.lost {
            redirect::remove(ctx, &top.for_service(alias)).await?;
        }
        let mut warnings = Vec::new();
        for (alias, page) in self.gained {
            match redirect::add(ctx, &top.for_service(&alias), &top.for_service(&page.path)).await {
                Err(error) if matches!(error.code, Code::Conflict | Code::Invalid) => {
                    let message = format!("the alias {alias} is left out. {}", error.message);
                    warnings
                        .push(Fault { file: page.file.clone(), line: page.line_of("aliases"), message }.to_string());
                }
                outcome => drop(outcome?),
            }
        }
        Ok(warnings)
    }
}
