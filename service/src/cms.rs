//! An open Deckle: what all requests share.

use std::{
    sync::{Arc, PoisonError, RwLock},
    time::Duration,
};

use crate::{
    Caller, Client, Clock, Context, Error, Result, StatementObserver, SystemClock,
    auth::{self, Passwords},
    content_type::{self, Model},
    message::Catalogue,
    plugin::{Installed, Journal, Plugin, Plugins, Visit, hooks::CryptKey},
    section::{self, Tree},
    store::{Db, Store, Transaction},
    text, user,
};

const SHORTEST_KEY: usize = 32;

#[derive(Clone)]
pub struct Options {
    pub database_url: String,
    /// Connections for reading. Writing takes one more.
    pub connections: u32,
    pub signing_key: String,
    /// What these have signed or sealed is accepted too.
    pub previous_signing_keys: Vec<String>,
    /// The first admin's password, if the database turns out to be empty.
    pub admin_password: Option<String>,
    pub token_lifetime: Duration,
    pub refresh_lifetime: Duration,
    /// Wrong passwords allowed for one login from one address within `failed_login_window`.
    pub failed_logins: u32,
    pub failed_login_window: Duration,
    /// By locale or `*`, the locales to try after it.
    pub locale_fallbacks: std::collections::BTreeMap<String, Vec<String>>,
    pub clock: Arc<dyn Clock>,
    pub statement_observer: Option<StatementObserver>,
    /// In the order that their handlers run.
    pub plugins: Vec<Plugin>,
    pub render: Arc<crate::render::Settings>,
    /// What content types may not take: the schema's own types, and its root fields as `Query.pages`.
    pub reserved_names: std::collections::BTreeSet<String>,
    pub media: crate::media::Options,
    pub webhooks: crate::webhook::Options,
    pub cache: crate::cache::Options,
    pub limits: crate::Limits,
}

impl Options {
    pub fn new(database_url: String, signing_key: String) -> Self {
        Self {
            database_url,
            connections: 8,
            signing_key,
            previous_signing_keys: Vec::new(),
            admin_password: None,
            token_lifetime: Duration::from_secs(900),
            refresh_lifetime: Duration::from_secs(30 * 86_400),
            failed_logins: 10,
            failed_login_window: Duration::from_secs(900),
            locale_fallbacks: Default::default(),
            clock: Arc::new(SystemClock),
            statement_observer: None,
            plugins: Vec::new(),
            render: Arc::default(),
            reserved_names: Default::default(),
            media: Default::default(),
            webhooks: Default::default(),
            cache: Default::default(),
            limits: Default::default(),
        }
    }
}

#[derive(Clone)]
pub struct Cms(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub store: Store,
    pub options: Options,
    pub auth: auth::Shared,
    pub files: crate::media::Files,
    pub head: crate::change::Head,
    pub freshness: crate::cache::Freshness,
    pub memo: crate::cache::Memo,
    pub rates: auth::Rates,
    pub webhook_client: std::sync::OnceLock<reqwest::Client>,
    pub journal: Arc<Journal>,
    pub search: crate::search::SharedIndex,
    pub tags: deckle_render::Registry,
    pub catalogue: RwLock<Arc<Catalogue>>,
    pub model: RwLock<Arc<Model>>,
    plugins: Plugins,
    tree: RwLock<Arc<Tree>>,
}

impl Cms {
    /// Connects, migrates and loads the plug-ins. `found` comes next.
    pub async fn open(options: Options) -> Result<Self> {
        // Handlers run in a Deckle, so each step opens one that knows what the step before has found out.
        let bare = Self::assemble(Store::open(&options).await?, options, Plugins::default(), Arc::default())?;
        let (store, mut options, journal) = (bare.0.store.clone(), bare.0.options.clone(), bare.0.journal.clone());
        let loading = bare.own_visit()?;
        let plugins = Plugins::load(&loading, &options.plugins).await?;
        loading.flush_store().await?;
        let loaded = Self::assemble(store.clone(), options.clone(), plugins.clone(), journal.clone())?;
        let keying = loaded.own_visit()?;
        if let Some(key) = keying.decide(None, || Ok(CryptKey { purpose: "signing".into() })).await? {
            if key.len() < SHORTEST_KEY {
                return Err(Error::internal(format!("a crypt_key handler gave fewer than {SHORTEST_KEY} bytes")));
            }
            options.signing_key = key;
        }
        keying.flush_store().await?;
        Self::assemble(store, options, plugins, journal)
    }

    fn assemble(store: Store, options: Options, plugins: Plugins, journal: Arc<Journal>) -> Result<Self> {
        let auth = auth::Shared::new(&options)?;
        Ok(Self(Arc::new(Shared {
            tags: crate::render::registry(&plugins.installed)?,
            files: crate::media::Files::new(options.media.clone()),
            head: crate::change::Head::new(options.connections),
            freshness: crate::cache::Freshness::new(options.cache.lag),
            memo: crate::cache::Memo::new(options.cache.rendered_bytes),
            rates: Default::default(),
            webhook_client: Default::default(),
            store,
            options,
            auth,
            journal,
            plugins,
            search: Default::default(),
            catalogue: RwLock::default(),
            model: RwLock::default(),
            tree: RwLock::default(),
        })))
    }

    /// The present time, as the tables hold it.
    pub(crate) fn now(&self) -> i64 {
        self.0.options.clock.now().timestamp_micros()
    }

    pub(crate) fn plugins(&self) -> &Plugins {
        &self.0.plugins
    }

    /// In the order that their handlers run.
    pub fn installed(&self) -> &[Arc<Installed>] {
        &self.0.plugins.installed
    }

    /// A request that came by no transport.
    pub(crate) fn own_visit(&self) -> Result<Arc<Visit>> {
        Ok(self.visit(Arc::new(Client { request_id: text::random(9)?, ..Client::default() })))
    }

    /// Gives an empty database its root section and the user `admin`. Returns their password if it made that up.
    pub async fn found(&self) -> Result<Option<String>> {
        if !self.read_as(Caller::Operator).await?.tree().is_empty() {
            return Ok(None);
        }
        let given = self.0.options.admin_password.clone().filter(|password| !password.is_empty());
        let password = given.clone().map_or_else(auth::generate_password, Ok)?;
        let hash = self.0.auth.hasher.hash(&password).await?;
        let ctx = self.write_as(Caller::Operator).await?;
        if !ctx.tree().is_empty() {
            return Ok(None);
        }
        section::create_root(&ctx).await?;
        user::create_first_admin(&ctx, hash).await?;
        ctx.commit().await?;
        Ok(given.is_none().then_some(password))
    }

    /// A snapshot for whoever the client's credentials name.
    pub async fn read(&self, visit: Arc<Visit>) -> Result<Context> {
        let ctx = self.begin(false, visit).await?;
        let caller = auth::identify(&ctx).await?;
        // This is read for every request, and an answer is kept under its outcome.
        *ctx.db.footprint() = Default::default();
        Ok(ctx.acting_as(caller))
    }

    /// A snapshot that has every change which this server knows of, for a client without credentials.
    pub async fn read_as_visitor(&self, visit: Arc<Visit>) -> Result<Context> {
        let known = self.0.freshness.version();
        self.context(self.followed(known, self.0.store.read(Some(known.number)).await?).await?, visit, false).await
    }

    /// A transaction for whoever the client's credentials name. It holds the write lock until it ends.
    pub async fn write(&self, visit: Arc<Visit>, passwords: Passwords) -> Result<Context> {
        let ctx = self.begin(true, visit).await?.with_passwords(passwords);
        let caller = auth::identify(&ctx).await?;
        Ok(ctx.acting_as(caller))
    }

    /// A snapshot for a caller who came by no transport.
    pub async fn read_as(&self, caller: Caller) -> Result<Context> {
        Ok(self.begin(false, self.own_visit()?).await?.acting_as(caller))
    }

    /// A transaction for a caller who came by no transport.
    pub async fn write_as(&self, caller: Caller) -> Result<Context> {
        Ok(self.begin(true, self.own_visit()?).await?.acting_as(caller))
    }

    /// A transaction for the operator that is going to be rehearsed and not committed.
    pub async fn rehearsal(&self) -> Result<Context> {
        let ctx = self.write_as(Caller::Operator).await?;
        ctx.visit().make_dry_run();
        Ok(ctx)
    }

    /// Waits for the requests under way, then closes the database.
    pub async fn close(&self) -> Result<()> {
        // Whoever ran a command can then ask any server for what it wrote.
        self.wait_for_other_servers().await;
        self.0.store.close().await
    }

    pub(crate) async fn begin(&self, writing: bool, visit: Arc<Visit>) -> Result<Context> {
        if !writing {
            return self.context(self.snapshot().await?, visit, false).await;
        }
        let (known, is_brief) = (self.0.freshness.version(), visit.state().is_request && !visit.client().has_uploads());
        self.context(self.followed(known, self.0.store.write(is_brief).await?).await?, visit, true).await
    }

    pub(crate) async fn snapshot(&self) -> Result<Db> {
        self.followed(self.0.freshness.version(), self.0.store.read(None).await?).await
    }

    /// Nothing is read from a transaction before the caches have caught up with it. `known` is from before it began.
    async fn followed(&self, known: crate::cache::Version, mut db: Db) -> Result<Db> {
        if let Some(began) = db.began() {
            self.0.freshness.follow(db.unnoted(), known, db.state().last_change, began).await?;
        }
        db.era = self.0.freshness.version().era;
        Ok(db)
    }

    async fn context(&self, db: Db, visit: Arc<Visit>, writing: bool) -> Result<Context> {
        let tree = self.tree_at(db.unnoted(), db.state().last_section_change).await?;
        let model = content_type::model_at(self, db.unnoted(), db.state().last_type_change).await?;
        Ok(Context::new(self.clone(), visit, db, tree, model, writing))
    }

    async fn tree_at(&self, db: &Transaction, version: i64) -> Result<Arc<Tree>> {
        let known = self.0.tree.read().unwrap_or_else(PoisonError::into_inner).clone();
        if known.version == version {
            return Ok(known);
        }
        let tree = Arc::new(Box::pin(Tree::load(db, version)).await?);
        self.remember(tree.clone());
        Ok(tree)
    }

    pub(crate) fn remember(&self, tree: Arc<Tree>) {
        let mut known = self.0.tree.write().unwrap_or_else(PoisonError::into_inner);
        if tree.version > known.version {
            *known = tree;
        }
    }
}
