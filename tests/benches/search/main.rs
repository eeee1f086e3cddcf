//! Measures search beside SQLite's FTS5. docs/performance.md has the method.
//!
//! `cargo bench --package deckle-tests --bench search -- [quality DIR] [speed FILE]…`

mod quality;
mod site;
mod speed;

use std::{path::Path, process::ExitCode};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main(worker_threads = 2)]
async fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.is_empty() {
        eprintln!("Give `quality DIR` or `speed FILE`, with absolute paths. See docs/performance.md.");
    }
    for task in arguments.chunks(2) {
        match task {
            [name, folder] if name == "quality" => quality::run(Path::new(folder)).await,
            [name, file] if name == "speed" => speed::run(Path::new(file)).await,
            _ => {
                eprintln!("error: {task:?} is neither `quality DIR` nor `speed FILE`");
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}
