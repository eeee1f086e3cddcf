//! Reads that overlap a write, or each other.

use std::{
    future::ready,
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use deckle::{Builder, Plugin, hooks::Init};
use deckle_tests::TestApp;
use serde_json::json;
use tokio::sync::oneshot;

use super::{TITLE, site_with, titled};

/// Stands before `Page.title`, where a request has read its page and not yet answered.
#[derive(Default)]
struct Gate {
    requests: AtomicUsize,
    titles: AtomicUsize,
    opening: Mutex<Option<oneshot::Receiver<()>>>,
}

impl Gate {
    /// Holds the next request that reaches it until the result is dropped.
    fn close(&self) -> oneshot::Sender<()> {
        let (opener, opening) = oneshot::channel();
        *self.opening.lock().unwrap() = Some(opening);
        self.requests.store(0, SeqCst);
        opener
    }
}

fn gated_site() -> (TestApp, Arc<Gate>) {
    let gate = Arc::<Gate>::default();
    let (at_start, at_title) = (gate.clone(), gate.clone());
    let plugin = Plugin::new("gate")
        .on(move |_, _: Init| {
            at_start.requests.fetch_add(1, SeqCst);
            ready(Ok(None))
        })
        .field("Page.title", move |_, _| {
            let opening = at_title.opening.lock().unwrap().take();
            at_title.titles.fetch_add(1, SeqCst);
            async move {
                if let Some(opening) = opening {
                    let _ = opening.await;
                }
                Ok(None)
            }
        });
    (site_with(Builder::new().plugin(plugin), &[]), gate)
}

#[track_caller]
fn wait_for(counter: &AtomicUsize, count: usize) {
    let start = Instant::now();
    while counter.load(SeqCst) < count {
        assert!(start.elapsed() < Duration::from_secs(120), "fewer than {count} have arrived");
        thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn a_read_in_flight_does_not_leave_its_old_answer_behind() {
    let (app, gate) = gated_site();
    thread::scope(|scope| {
        let opener = gate.close();
        let early = scope.spawn(|| app.anonymous().ok(TITLE));
        wait_for(&gate.titles, 1);
        app.admin().publish("/a", json!({"title": "New"}));
        drop(opener);
        assert_eq!(early.join().unwrap(), titled("Old"));
    });
    assert_eq!(app.anonymous().ok(TITLE), titled("New"));
}

#[test]
fn a_read_after_a_write_does_not_take_the_answer_of_one_from_before_it() {
    let (app, gate) = gated_site();
    thread::scope(|scope| {
        let opener = gate.close();
        let early = scope.spawn(|| app.anonymous().ok(TITLE));
        wait_for(&gate.titles, 1);
        app.admin().publish("/a", json!({"title": "New"}));
        let before = gate.requests.load(SeqCst);
        let late = scope.spawn(|| app.anonymous().ok(TITLE));
        wait_for(&gate.requests, before + 1);
        drop(opener);
        assert_eq!([early.join().unwrap(), late.join().unwrap()], [titled("Old"), titled("New")]);
    });
}

#[test]
fn requests_that_miss_together_work_the_answer_out_once() {
    const READERS: usize = 6;
    let (app, gate) = gated_site();
    thread::scope(|scope| {
        let opener = gate.close();
        let readers = [(); READERS].map(|()| scope.spawn(|| app.anonymous().ok(TITLE)));
        wait_for(&gate.requests, READERS);
        drop(opener);
        for reader in readers {
            assert_eq!(reader.join().unwrap(), titled("Old"));
        }
    });
    assert_eq!(gate.titles.load(SeqCst), 1);
}
