//! Putting a Deckle together, for the command line and for programs that embed one.

use std::{path::PathBuf, process::ExitCode, sync::Arc, time::Duration};

use deckle_schema::{Engine, EngineOptions, Request};
use deckle_service::{Client, Clock, Cms, Error, Options, Result, StatementObserver, plugin::Plugin};
use serde_json::Value;

use crate::{
    Server, allow_list, background, cli, data_folder, http, plugins,
    settings::{Secret, Settings},
    signing_keys::Keys,
};

#[derive(Default)]
#[must_use]
pub struct Builder {
    clock: Option<Arc<dyn Clock>>,
    statement_observer: Option<StatementObserver>,
    plugins: Vec<Plugin>,
}

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a plug-in. Its handlers run after those of the plug-ins added before it.
    pub fn plugin(mut self, plugin: Plugin) -> Self {
        self.plugins.push(plugin);
        self
    }

    /// Replaces the system's clock, so that a test can move time.
    pub fn clock(self, clock: Arc<dyn Clock>) -> Self {
        Self { clock: Some(clock), ..self }
    }

    /// Shows `observer` the text of every SQL statement, without its values.
    pub fn on_statement(self, observer: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { statement_observer: Some(Arc::new(observer)), ..self }
    }

    /// Runs Deckle's command line on the process's arguments. Call it outside any async runtime.
    pub fn run(self) -> ExitCode {
        cli::run(self)
    }

    /// Opens and migrates the database. Call it inside a tokio runtime.
    pub async fn open(self, settings: Settings) -> Result<Deckle> {
        let deckle = self.open_unfounded(settings).await?;
        // Last, so that a plug-in that stops the start does not lose the admin's password.
        let generated_password = deckle.cms.found().await?;
        Ok(Deckle { generated_password, ..deckle })
    }

    /// The same, but an empty database gets no root section and no admin.
    pub(crate) async fn open_unfounded(self, settings: Settings) -> Result<Deckle> {
        let plugins = plugins::gather(self.plugins, &settings)?;
        let exposed = |secret: &Option<Secret>| secret.as_ref().map(|secret| secret.expose().to_owned());
        let url = exposed(&settings.database_url).map_or_else(|| data_folder::sqlite_url(&settings.data), Ok)?;
        let Keys { newest, previous } = Keys::of(&settings)?;
        let defaults = Options::new(url, newest);
        let options = Options {
            previous_signing_keys: previous,
            connections: settings.database_connections.unwrap_or(defaults.connections),
            admin_password: exposed(&settings.admin_password),
            token_lifetime: Duration::from_secs(settings.auth.token_seconds),
            refresh_lifetime: Duration::from_secs(settings.auth.refresh_days.saturating_mul(86_400)),
            locale_fallbacks: settings.locale_fallbacks.clone(),
            failed_logins: settings.limits.failed_logins,
            failed_login_window: Duration::from_secs(settings.limits.failed_login_seconds),
            clock: self.clock.unwrap_or(defaults.clock),
            statement_observer: self.statement_observer,
            render: Arc::new(settings.render.clone()),
            media: settings.media_options()?,
            webhooks: settings.webhooks.clone(),
            reserved_names: deckle_schema::reserved_names().clone(),
            cache: deckle_service::cache::Options {
                lag: Duration::from_millis(settings.cache.lag_milliseconds),
                rendered_bytes: settings.cache.rendered_bytes,
            },
            limits: settings.limits.service.clone(),
            plugins,
            ..defaults
        };
        let (limits, cache_bytes) = (settings.limits.graphql.clone(), settings.cache.response_bytes);
        let allowed = settings.allowed_operations.as_deref().map(|it| allow_list::read(it, &limits)).transpose()?;
        let cms = Cms::open(options).await?;
        let engine = Engine::new(cms.clone(), EngineOptions { limits, cache_bytes, allowed })?;
        Ok(Deckle { cms, engine, settings, generated_password: None })
    }
}

/// An open Deckle.
pub struct Deckle {
    pub(crate) cms: Cms,
    pub(crate) engine: Engine,
    settings: Settings,
    generated_password: Option<String>,
}

impl Deckle {
    /// The password of `admin`, if opening found an empty database and the settings had none. Show it to somebody:
    /// it is not stored.
    pub fn generated_password(&self) -> Option<&str> {
        self.generated_password.as_deref()
    }

    /// Answers a GraphQL request without HTTP, as `/graphql` would answer `client`.
    pub async fn execute(&self, query: &str, variables: Value, client: Client) -> Value {
        let variables = if let Value::Object(variables) = variables { variables } else { Default::default() };
        let response = match self.engine.prepare(Request { query: query.into(), variables, ..Request::default() }).await
        {
            Ok(prepared) => self.engine.execute(prepared, Arc::new(client)).await,
            Err(errors) => self.engine.refuse(errors, &client).await,
        };
        serde_json::to_value(response).unwrap_or_default()
    }

    /// Does the schedules, tasks and webhook deliveries that are due. A server does that by itself.
    pub async fn run_due(&self) -> Result<()> {
        background::run_due(&self.cms, &self.sites(), drop).await
    }

    pub(crate) fn sites(&self) -> PathBuf {
        self.settings.sites.clone().unwrap_or_else(|| self.settings.data.join("sites"))
    }

    /// Starts to serve HTTP at the address in the settings, on threads of its own, and to do what falls due.
    pub fn serve(&self) -> Result<Server> {
        http::start(self.cms.clone(), self.engine.clone(), &self.settings)
            .map(|server| server.with(background::start(&self.cms, self.sites())))
            .map_err(Error::internal)
    }

    /// Closes the database. What has been answered is durable without this.
    pub async fn close(self) {
        // A connection that was opened on a stopped server's thread never answers its goodbye.
        let _ = tokio::time::timeout(Duration::from_secs(2), self.cms.close()).await;
    }
}
