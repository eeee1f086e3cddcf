//! One request: its caller, its transaction, and what it has changed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, atomic::AtomicUsize};

use deckle_entities::{change, page, section, state};

use crate::{
    Caller, Client, Cms, Diagnostic, Error, Options, Result, Severity,
    auth::{self, Passwords},
    cache::Key,
    change::{Effects, Entry},
    content_type::Model,
    message,
    page::Rulings,
    plugin::{Visit, store::Tentative},
    section::{Section, Tree},
    store::{self, Db},
};

/// The version of content types that are not committed yet.
const UNCOMMITTED: i64 = -1;

/// Dropping it undoes whatever it wrote.
pub struct Context {
    pub(crate) cms: Cms,
    pub(crate) db: Db,
    pub(crate) passwords: Passwords,
    pub(crate) files: crate::media::Pending,
    /// One time for the whole request, as the tables hold it.
    pub(crate) now: i64,
    pub(crate) state: state::Model,
    pub(crate) messages: message::Snapshot,
    pub(crate) renders: crate::render::Memory,
    pub(crate) recent_texts: crate::page::RecentTexts,
    pub(crate) last_saved: Box<crate::page::LastSaved>,
    pub(crate) section_templates: crate::page::SectionTemplates,
    /// How many references it has followed.
    pub(crate) followed: AtomicUsize,
    visit: Arc<Visit>,
    caller: Caller,
    /// Present while it holds the write lock.
    writing: Option<Tentative>,
    progress: Mutex<Progress>,
}

struct Progress {
    tree: Arc<Tree>,
    tree_changed: bool,
    model: Arc<Model>,
    changes: Vec<change::Model>,
    effects: Effects,
    rulings: Rulings,
    /// Sessions that end even though the request fails.
    compromised_sessions: Vec<i64>,
}

impl Context {
    pub(crate) fn new(cms: Cms, visit: Arc<Visit>, db: Db, tree: Arc<Tree>, model: Arc<Model>, writing: bool) -> Self {
        let progress = Mutex::new(Progress {
            effects: Effects::new(tree.clone()),
            tree,
            tree_changed: false,
            model,
            changes: Vec::new(),
            rulings: Rulings::new(),
            compromised_sessions: Vec::new(),
        });
        let (now, state) = (cms.now(), db.state().clone());
        let (passwords, renders) = (Passwords::default(), crate::render::Memory::new(cms.0.options.limits.render));
        let caller = Caller::Anonymous { memberships: Vec::new() };
        let writing = writing.then(|| Tentative::begin(&visit));
        Self {
            cms,
            db,
            passwords,
            files: Default::default(),
            now,
            visit,
            caller,
            writing,
            state,
            progress,
            messages: message::Snapshot::default(),
            renders,
            recent_texts: Default::default(),
            last_saved: Default::default(),
            section_templates: Default::default(),
            followed: AtomicUsize::new(0),
        }
    }

    pub(crate) fn acting_as(self, caller: Caller) -> Self {
        Self { caller, ..self }
    }

    pub(crate) fn with_passwords(self, passwords: Passwords) -> Self {
        Self { passwords, ..self }
    }

    pub fn caller(&self) -> &Caller {
        &self.caller
    }

    pub fn client(&self) -> &Arc<Client> {
        self.visit.client()
    }

    pub fn visit(&self) -> &Arc<Visit> {
        &self.visit
    }

    pub(crate) fn is_writing(&self) -> bool {
        self.writing.is_some()
    }

    /// Lets an action skip the work of describing itself to nobody.
    pub(crate) fn has_handlers(&self) -> bool {
        self.cms.plugins().has_any()
    }

    pub(crate) fn with_rulings<T>(&self, work: impl FnOnce(&mut Rulings) -> T) -> T {
        work(&mut self.progress().rulings)
    }

    pub(crate) fn options(&self) -> &Options {
        &self.cms.0.options
    }

    /// The stored time that lies so far after this request's.
    pub(crate) fn after(&self, span: std::time::Duration) -> i64 {
        self.now.saturating_add(span.as_micros().try_into().unwrap_or(i64::MAX))
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn tree(&self) -> Arc<Tree> {
        self.depend_on([Key::Sections]);
        self.unnoted_tree()
    }

    /// For a caller who states which sections the answer depends on.
    pub(crate) fn unnoted_tree(&self) -> Arc<Tree> {
        self.progress().tree.clone()
    }

    /// The content types, with this request's changes.
    pub fn model(&self) -> Arc<Model> {
        self.progress().model.clone()
    }

    pub(crate) fn change_model(&self, mut model: Model) {
        model.version = UNCOMMITTED;
        self.progress().model = Arc::new(model);
    }

    /// Brings this request's tree in line with section rows that it has written.
    pub(crate) fn change_tree<T>(&self, change: impl FnOnce(&mut Tree) -> T) -> T {
        let mut progress = self.progress();
        progress.tree_changed = true;
        change(Arc::make_mut(&mut progress.tree))
    }

    pub(crate) fn put_section(&self, row: section::Model) -> Result<Arc<Section>> {
        let id = row.id;
        self.change_tree(|tree| tree.put(row));
        self.section(id)
    }

    pub(crate) fn section(&self, id: i64) -> Result<Arc<Section>> {
        let section = self.progress().tree.get(id).cloned();
        let section = section.ok_or_else(|| Error::internal(format!("section {id} is missing")))?;
        self.depend_on_section(&section);
        Ok(section)
    }

    /// Appends to the change log.
    pub(crate) fn record(&self, entry: Entry) {
        let mut progress = self.progress();
        let number = self.state.last_change + progress.changes.len() as i64 + 1;
        progress.changes.push(entry.into_row(number, self));
        progress.rulings.clear();
    }

    /// Writes a page's row, and notes it so that the log can tell what readers notice. Tells whether it differed.
    pub(crate) async fn update_page(&self, stored: &page::Model, row: &page::Model) -> Result<bool> {
        self.progress().effects.note(stored, row);
        store::update(self.db.unnoted(), stored, row).await
    }

    /// Notes that a page's title is the same at these two revisions, which leaves menus as they are.
    pub(crate) fn keep_title(&self, from_revision: i64, to_revision: i64) {
        self.progress().effects.kept_titles.insert((from_revision, to_revision));
    }

    /// Fails unless the request sees that change.
    pub fn require_change(&self, number: i64) -> Result<()> {
        crate::cache::require_change(number, self.state.last_change)
    }

    /// The number of the last change, once this request is committed.
    pub fn last_change(&self) -> i64 {
        self.state.last_change + self.change_count() as i64
    }

    /// The number of the last change before this request's own.
    pub(crate) fn last_committed_change(&self) -> i64 {
        self.state.last_change
    }

    pub(crate) fn each_change(&self, look: impl FnMut(&change::Model)) {
        self.progress().changes.iter().for_each(look);
    }

    /// How many changes this request has made so far.
    pub fn change_count(&self) -> usize {
        self.progress().changes.len()
    }

    pub(crate) fn warn(&self, message: String) {
        self.visit.report(Diagnostic::new(Severity::Warning, message));
    }

    pub(crate) fn end_session_regardless(&self, session_id: i64) {
        self.progress().compromised_sessions.push(session_id);
    }

    /// The trouble that the database has had with this transaction, if any.
    pub fn trouble(&self) -> Option<Error> {
        self.db.unnoted().require_untroubled().err().map(Into::into)
    }

    /// Returns once the changes are durable.
    pub async fn commit(self) -> Result<()> {
        Box::pin(crate::search::follow_changes(&self)).await?;
        Box::pin(self.files.store(&self.cms.0.files)).await?;
        let (last_change, freshness) = (self.last_change(), &self.cms.0.freshness);
        let Progress { mut tree, tree_changed, model, mut changes, effects, .. } =
            self.progress.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut touched = effects.touched(&tree, tree_changed, &changes);
        touched.add(std::mem::take(&mut self.db.footprint().written), true);
        effects.mark(&tree, &mut changes);
        let (mut state, has_changes) = (self.state.clone(), !changes.is_empty());
        if let Some(last) = changes.last_mut() {
            last.touched = Some(touched.to_stored());
            // Before the commit, so that no request can be given the old answer after it.
            freshness.stamp(&touched, last_change);
            state.last_change = last_change;
            if tree_changed {
                (Arc::make_mut(&mut tree).version, state.last_section_change) = (last_change, last_change);
            }
            if self.messages.is_edited() {
                state.last_message_change = last_change;
            }
            if model.version == UNCOMMITTED {
                state.last_type_change = last_change;
            }
        }
        // The next writer would load sections, types or messages that are not committed, and share them.
        let sociable = self.visit.state().is_request && state == state::Model { last_change, ..self.state };
        match self.writing {
            Some(tentative) => tentative.commit(self.db, state, changes, sociable).await?,
            None => self.db.commit(state, changes, sociable).await?,
        }
        self.cms.remember(tree);
        if has_changes {
            freshness.committed(last_change);
            self.cms.0.head.advance(last_change);
        }
        Ok(())
    }

    /// Does the work of a commit that could fail, then undoes the request. Gives the changes that it would have made.
    pub async fn rehearse(mut self) -> Result<Vec<crate::change::Change>> {
        Box::pin(crate::search::follow_changes(&self)).await?;
        let rows = std::mem::take(&mut self.progress().changes);
        let changes = rows.into_iter().map(|row| crate::change::shown(&self, row)).collect();
        self.writing.iter_mut().for_each(Tentative::pretend);
        Ok(changes)
    }

    /// Undoes the request, except for what must outlast its failure.
    pub async fn roll_back(self) -> Result<()> {
        let compromised = std::mem::take(&mut self.progress().compromised_sessions);
        self.visit.withdraw_diagnostics();
        drop(self.db);
        auth::settle_failure(&self.cms, self.passwords, compromised).await
    }
}
