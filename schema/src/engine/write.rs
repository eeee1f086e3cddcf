//! Runs a mutation in its transaction, and again if the database undoes that for the sake of another.

use std::{sync::Arc, time::Duration};

use deckle_service::{Client, Result, Trouble, plugin::Visit};

use super::{Engine, Prepared, change, dry_run, failure, replay};
use crate::{Response, passwords};

const MOST_RETRIES: u32 = 5;
/// It doubles with each retry.
const FIRST_PAUSE: Duration = Duration::from_millis(10);

impl Engine {
    pub(super) async fn mutation(&self, prepared: Prepared, mut client: Arc<Client>) -> Response {
        // Clients attach their token to every request, also to the one that replaces it once it has expired.
        if prepared.only_logs_in() {
            Arc::make_mut(&mut client).headers.retain(|(name, _)| name != "authorization");
        }
        let mut retries = 0;
        loop {
            let visit = self.cms.visit(client.clone());
            if prepared.is_dry_run {
                visit.make_dry_run();
            }
            let response = self.mutate(&prepared, &visit).await.unwrap_or_else(|error| failure(error, &client));
            if response.trouble() != Some(Trouble::Deadlock) || retries == MOST_RETRIES {
                return self.conclude_request(response, &visit).await;
            }
            tokio::time::sleep(FIRST_PAUSE * 2_u32.pow(retries)).await;
            retries += 1;
        }
    }

    async fn mutate(&self, prepared: &Prepared, visit: &Arc<Visit>) -> Result<Response> {
        let presented = change::presented(&prepared.request, visit.client())?;
        visit.begin(true).await?;
        let key = replay::key(&self.cms, visit.client(), &prepared.request)?.filter(|_| !visit.is_dry_run());
        // Before any password is checked, since the first try may have changed it.
        if let Some(key) = &key {
            let snapshot = self.cms.read(visit.clone()).await?;
            if let Some(first) = replay::find(key, &snapshot).await? {
                return Ok(change::attach(first, snapshot.last_change()));
            }
        }
        let passwords = Box::pin(self.cms.prepare_passwords(visit, &passwords::work(&prepared.checked))).await?;
        let ctx = self.cms.write(visit.clone(), passwords).await?;
        ctx.require_change(presented)?;
        prepared.admit(Some(&ctx))?;
        // Again, since the first try may have been running meanwhile.
        if let Some(key) = &key
            && let Some(first) = replay::find(key, &ctx).await?
        {
            // It may be waiting for the very commit that this request would share.
            let number = ctx.last_change();
            return Box::pin(ctx.commit()).await.map(|()| change::attach(first, number));
        }
        let (mut response, ctx) = self.resolve(prepared, ctx).await?;
        if !response.errors.is_empty() {
            // A handler may have put its own error in the place of the database's.
            let hidden = ctx.trouble().filter(|_| response.trouble().is_none());
            Box::pin(ctx.roll_back()).await?;
            hidden.map_or(Ok(()), Err)?;
        } else if visit.is_dry_run() {
            response.extensions.insert(dry_run::NAME.into(), dry_run::report(&Box::pin(ctx.rehearse()).await?));
        } else {
            if let Some(key) = &key {
                replay::keep(key, &ctx, &response).await?;
            }
            response = change::attach(response, ctx.last_change());
            Box::pin(ctx.commit()).await?;
        }
        Ok(response)
    }
}
