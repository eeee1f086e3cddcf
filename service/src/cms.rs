//! An open Deckle: what all requests share.

use std::{
    sync::{Arc, PoisonError, RwLock},
    time::Duration,
};

use sea_orm::DatabaseTransaction;

use crate::{
    Caller, Client, Clock, Context, Result, StatementObserver, SystemClock,
    auth::{self, Passwords},
    section::{self, Tree},
    store::Store,
    text, user,
};

#[derive(Clone)]
pub struct Options {
    pub database_url: String,
    /// Connections for reading. Writing takes one more.
    pub connections: u32,
    pub signing_key: String,
    /// The first admin's password, if the database turns out to be empty.
    pub admin_password: Option<String>,
    pub token_lifetime: Duration,
    pub refresh_lifetime: Duration,
    /// Wrong passwords allowed for one login from one address within `failed_login_window`.
    pub failed_logins: u32,
    pub failed_login_window: Duration,
    pub clock: Arc<dyn Clock>,
    pub statement_observer: Option<StatementObserver>,
}

impl Options {
    pub fn new(database_url: String, signing_key: String) -> Self {
        Self {
            database_url,
            connections: 8,
            signing_key,
            admin_password: None,
            token_lifetime: Duration::from_secs(900),
            refresh_lifetime: Duration::from_secs(30 * 86_400),
            failed_logins: 10,
            failed_login_window: Duration::from_secs(900),
            clock: Arc::new(SystemClock),
            statement_observer: None,
        }
    }
}

#[derive(Clone)]
pub struct Cms(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub store: Store,
    pub options: Options,
    pub auth: auth::Shared,
    tree: RwLock<Arc<Tree>>,
}

pub struct Opened {
    pub cms: Cms,
    /// The password of `admin`, where this call made it up. It cannot be had again.
    pub generated_password: Option<String>,
}

impl Cms {
    /// Connects and migrates. An empty database gets its root section and the user `admin`.
    pub async fn open(options: Options) -> Result<Opened> {
        let store = Store::open(&options).await?;
        let auth = auth::Shared::new(&options.signing_key)?;
        let cms = Self(Arc::new(Shared { store, options, auth, tree: RwLock::default() }));
        let generated_password = cms.found().await?;
        Ok(Opened { cms, generated_password })
    }

    async fn found(&self) -> Result<Option<String>> {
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
    pub async fn read(&self, client: Arc<Client>) -> Result<Context> {
        let ctx = self.begin(false, client).await?;
        let caller = auth::identify(&ctx).await?;
        Ok(ctx.acting_as(caller))
    }

    /// A transaction for whoever the client's credentials name. It holds the write lock until it ends.
    pub async fn write(&self, client: Arc<Client>, passwords: Passwords) -> Result<Context> {
        let ctx = self.begin(true, client).await?.with_passwords(passwords);
        let caller = auth::identify(&ctx).await?;
        Ok(ctx.acting_as(caller))
    }

    /// A snapshot for a caller who came by no transport.
    pub async fn read_as(&self, caller: Caller) -> Result<Context> {
        Ok(self.begin(false, Arc::default()).await?.acting_as(caller))
    }

    /// A transaction for a caller who came by no transport.
    pub async fn write_as(&self, caller: Caller) -> Result<Context> {
        let client = Client { request_id: text::random(9)?, ..Client::default() };
        Ok(self.begin(true, Arc::new(client)).await?.acting_as(caller))
    }

    /// Waits for the requests under way, then closes the database.
    pub async fn close(&self) -> Result<()> {
        self.0.store.close().await
    }

    pub(crate) async fn begin(&self, writing: bool, client: Arc<Client>) -> Result<Context> {
        let (db, state) = if writing { self.0.store.write().await? } else { self.0.store.read().await? };
        let tree = self.tree_at(&db, state.last_section_change).await?;
        Ok(Context::new(self.clone(), client, db, state, tree, writing))
    }

    async fn tree_at(&self, db: &DatabaseTransaction, version: i64) -> Result<Arc<Tree>> {
        let known = self.0.tree.read().unwrap_or_else(PoisonError::into_inner).clone();
        if known.version == version {
            return Ok(known);
        }
        let tree = Arc::new(Tree::load(db, version).await?);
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
