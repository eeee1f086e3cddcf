//! Saves states through the same actions as the API, and turns their errors into faults of the files.

mod assets;
pub mod import;
mod pages;
mod types;

use std::path::Path as FilePath;

use deckle_service::{
    Code, Context, Error, Path,
    section::{self, SectionInput},
};
use serde_json::Value;

use super::{state::PageState, top::Top};
use crate::{
    failure::{Failure, faults_of},
    folder::{Fault, SourcePage, settings::SectionSettings},
};
pub use pages::Job;

pub struct Store<'a> {
    ctx: &'a Context,
    top: &'a Top,
    faults: Vec<Fault>,
}

/// What a section is to become.
pub struct SectionJob {
    pub path: Path,
    pub file: std::path::PathBuf,
    pub wanted: SectionSettings,
    /// The default for one that is missing.
    pub present: SectionSettings,
    pub exists: bool,
}

impl<'a> Store<'a> {
    pub fn new(ctx: &'a Context, top: &'a Top) -> Self {
        Self { ctx, top, faults: Vec::new() }
    }

    /// Goes on after a fault of the input, so that one run finds many.
    pub fn note<T>(
        &mut self,
        outcome: Result<T, Error>,
        file: &FilePath,
        page: Option<&SourcePage>,
    ) -> Result<Option<T>, Failure> {
        match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::Internal => return Err(Failure::Service(error)),
            Err(mut error) if matches!(error.code, Code::Forbidden | Code::Unauthenticated | Code::RateLimited) => {
                error.message = Fault { file: file.into(), line: None, message: error.message }.to_string();
                return Err(Failure::Service(error));
            }
            Err(error) => self.faults.extend(faults_of(error, file, page)),
        }
        Ok(None)
    }

    /// What comes next would only fail for the same causes.
    pub fn stop_at_faults(&mut self) -> Result<(), Failure> {
        self.faults.sort();
        self.faults.dedup();
        if self.faults.is_empty() { Ok(()) } else { Err(Failure::Faults(std::mem::take(&mut self.faults))) }
    }

    pub fn path(&mut self, written: &str, file: &FilePath) -> Option<Path> {
        let fault = |fault| Fault { file: file.into(), line: None, message: format!("the path \"{written}\" {fault}") };
        self.top.absolute(written).map_err(|reason| self.faults.push(fault(reason))).ok()
    }

    pub fn wanted(&mut self, page: &SourcePage, link_root: &str) -> Option<PageState> {
        let fault = |message| Fault { file: page.file.clone(), line: page.line_of("deckle"), message };
        let wanted = PageState::wanted(page, link_root, self.top, &self.ctx.model());
        wanted.map_err(|faults| self.faults.extend(faults.into_iter().map(fault))).ok()
    }

    /// All but their templates, which may be pages that are still to come.
    pub async fn sections(&mut self, jobs: &[SectionJob]) -> Result<(), Failure> {
        for job in jobs {
            let wanted = SectionSettings { template: job.present.template.clone(), ..job.wanted.clone() };
            if job.exists && wanted == job.present {
                continue;
            }
            let taken_back = job.present.render.iter().flatten().map(|(key, _)| (key.clone(), Value::Null));
            let input = SectionInput {
                title: Some(wanted.title),
                description: Some(wanted.description),
                kind: Some(wanted.kind),
                base_url: Some(wanted.base_url),
                access: Some(wanted.access),
                locale: Some(wanted.locale),
                plugins: Some(wanted.plugins),
                render: Some(Some(taken_back.chain(wanted.render.into_iter().flatten()).collect())),
                ..SectionInput::default()
            };
            let outcome = section::save(self.ctx, &job.path.encoded(), input).await;
            self.note(outcome, &job.file, None)?;
        }
        self.stop_at_faults()
    }

    pub async fn section_templates(&mut self, jobs: &[SectionJob]) -> Result<(), Failure> {
        for job in jobs {
            let template = match &job.wanted.template {
                wanted if *wanted == job.present.template => continue,
                Some(written) => match self.path(written, &job.file) {
                    None => continue,
                    path => path.map(|path| path.encoded()),
                },
                None => None,
            };
            let input = SectionInput { template: Some(template), ..SectionInput::default() };
            let outcome = section::save(self.ctx, &job.path.encoded(), input).await;
            self.note(outcome, &job.file, None)?;
        }
        self.stop_at_faults()
    }
}
