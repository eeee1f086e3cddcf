//! Gives each webhook that has work a task of its own, so that a slow receiver delays no other.

use std::{collections::HashMap, time::Duration};

use deckle_service::{Cms, webhook};
use tokio::{
    task::{AbortHandle, JoinSet},
    time::sleep,
};

use super::REST;

const POLL: Duration = Duration::from_millis(200);

pub(super) async fn deliver(cms: Cms) {
    let (mut tasks, mut senders) = (JoinSet::new(), HashMap::<i64, AbortHandle>::new());
    loop {
        while tasks.try_join_next().is_some() {}
        senders.retain(|_, task| !task.is_finished());
        match webhook::due(&cms).await {
            Ok(ids) => {
                for id in ids {
                    senders.entry(id).or_insert_with(|| tasks.spawn(drain(cms.clone(), id)));
                }
            }
            Err(error) => rest(&error.message).await,
        }
        sleep(POLL).await;
    }
}

async fn drain(cms: Cms, id: i64) {
    if let Err(error) = webhook::drain(&cms, id).await {
        rest(&error.message).await;
    }
}

async fn rest(cause: &str) {
    tracing::error!(work = "webhooks", cause, "background work failed, and will be tried again");
    sleep(REST).await;
}
