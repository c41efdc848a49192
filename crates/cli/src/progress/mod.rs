//! Progress of a long run, on standard error.
//!
//! The search leaves its latest report here, and a thread that exists only while progress is shown
//! draws it.

mod screen;
mod text;

use std::env;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::unix::fs::FileTypeExt;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use bloomgrep::Searcher;

pub use screen::{Results, write_message};
use text::State;

pub const CHOICES: &[&str] = &["auto", "always", "never"];

/// How long a run must last for `auto` to show anything.
const DELAY: Duration = Duration::from_secs(1);
const BAR_INTERVAL: Duration = Duration::from_millis(100);
/// Where a line cannot be redrawn, each report is a line of its own.
const LINE_INTERVAL: Duration = Duration::from_secs(1);

/// Shows progress until it is dropped.
pub struct Progress(Option<Running>);

struct Running {
    state: Arc<Mutex<State>>,
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl Progress {
    /// `when` is one of [`CHOICES`], and results go to `out`.
    pub fn start(when: &str, out: &File, reads_stdin: bool) -> Self {
        let redraws = when != "never"
            && io::stderr().is_terminal()
            && env::var_os("TERM").is_some_and(|name| name != "dumb");
        let delay = match when {
            "always" => Duration::ZERO,
            "auto" if redraws && !terminal_is_shared(out, reads_stdin) => DELAY,
            _ => return Self(None),
        };
        screen::share_with(out);
        let state = Arc::new(Mutex::new(State::default()));
        let (stop, stopped) = mpsc::channel();
        let (latest, started) = (Arc::clone(&state), Instant::now());
        let draw = move || {
            let mut wait = delay;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let state = (latest.lock().unwrap_or_else(PoisonError::into_inner)).clone();
                if redraws {
                    screen::draw(|columns| state.line(started.elapsed(), Some(columns)));
                } else {
                    screen::log(&state.line(started.elapsed(), None));
                }
                wait = if redraws { BAR_INTERVAL } else { LINE_INTERVAL };
            }
            screen::clear();
        };
        // If the system refuses a thread, the search goes on without progress.
        let thread = thread::Builder::new().spawn(draw).ok();
        Self(thread.map(|thread| Running {
            state,
            stop,
            thread,
        }))
    }

    /// Shows `words`, which must be ASCII, and the time so far.
    pub fn show(&self, words: impl FnOnce() -> String) {
        if let Some(running) = &self.0 {
            (running.state.lock().unwrap_or_else(PoisonError::into_inner)).words = Some(words());
        }
    }

    pub fn follow(&self, searcher: &mut Searcher) {
        if let Some(running) = &self.0 {
            let state = Arc::clone(&running.state);
            searcher.on_progress(move |report| {
                (state.lock().unwrap_or_else(PoisonError::into_inner)).update(report);
            });
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(Running { stop, thread, .. }) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Whether text that we cannot make room for may reach the terminal: what the user types, or our
/// results by way of the next program in a pipeline.
fn terminal_is_shared(out: &File, reads_stdin: bool) -> bool {
    let kind = out.metadata().map(|metadata| metadata.file_type());
    kind.is_ok_and(|kind| kind.is_fifo() || kind.is_socket())
        || (reads_stdin && io::stdin().is_terminal())
}
