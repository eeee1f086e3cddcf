//! Answers a query, from the cache if it can.

use std::sync::Arc;

use deckle_service::{Client, Result, cache::Basis, plugin::Visit};

use super::{Engine, Prepared, change, failure};
use crate::{
    Response,
    cache::{Claim, Lookup},
};

/// A response, and what it takes to keep it.
type Outcome<'a> = (Response, Option<(Claim<'a>, Basis)>);

impl Engine {
    pub(super) async fn query(&self, prepared: Prepared, client: Arc<Client>) -> Response {
        let visit = self.cms.visit(client);
        let (response, keeping) =
            self.read(prepared, &visit).await.unwrap_or_else(|error| (failure(error, visit.client()), None));
        if response.finished.is_some() {
            return response;
        }
        let response = Box::pin(self.conclude_request(response, &visit)).await;
        let keeping = keeping.filter(|_| visit.is_cacheable());
        Response { finished: keeping.and_then(|(claim, basis)| claim.keep(&response, basis)), ..response }
    }

    async fn read(&self, prepared: Prepared, visit: &Arc<Visit>) -> Result<Outcome<'_>> {
        let change = change::presented(&prepared.request, visit.client())?;
        visit.begin(false).await?;
        // Anyone else's rights are read from the database for each request.
        let ctx = if visit.is_of_visitor() { None } else { Some(Box::pin(self.cms.read(visit.clone())).await?) };
        if let Some(ctx) = &ctx {
            ctx.require_change(change)?;
        } else {
            self.cms.keep_up(change).await?;
        }
        prepared.admit(ctx.as_ref())?;
        let caller = ctx.as_ref().map_or(Some(Vec::new()), |ctx| ctx.caller().fingerprint());
        let claim = match caller.filter(|_| visit.may_use_cache()) {
            Some(caller) => match self.shared.answers.look_up(&self.cms, &prepared.request, &caller).await {
                Lookup::Hit(finished) => return Ok((Response::again(finished), None)),
                Lookup::Miss(claim) => Some(claim),
            },
            None => None,
        };
        let resolve = async {
            let ctx = match ctx {
                Some(ctx) => ctx,
                None => self.cms.read_as_visitor(visit.clone()).await?,
            };
            let (response, ctx) = self.resolve(&prepared, ctx).await?;
            Ok((response, claim.zip(ctx.basis())))
        };
        Box::pin(resolve).await
    }
}
