//! Keeps progress, results and messages out of each other's lines.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::{fs, process, termios};

const ERASE_LINE: &str = "\r\x1b[K";
const DEFAULT_COLUMNS: usize = 80;

/// Results go to the same place as progress.
static SHARED: AtomicBool = AtomicBool::new(false);
static SCREEN: Mutex<Screen> = Mutex::new(Screen {
    has_bar: false,
    mid_line: false,
});

struct Screen {
    has_bar: bool,
    /// The cursor is in a line of results, which a bar would overwrite.
    mid_line: bool,
}

impl Screen {
    fn lock() -> MutexGuard<'static, Self> {
        SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn without_bar() -> MutexGuard<'static, Self> {
        let mut screen = Self::lock();
        if std::mem::take(&mut screen.has_bar) {
            put(ERASE_LINE.as_bytes());
        }
        screen
    }
}

/// Standard output, with the bar taken away before each write that could run into it.
pub struct Results(pub File);

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !SHARED.load(Ordering::Relaxed) {
            return self.0.write(bytes);
        }
        let mut screen = Screen::without_bar();
        let written = self.0.write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            screen.mid_line = last != b'\n';
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to standard error, in place of the bar if there is one.
pub fn write_message(text: &[u8]) {
    let _screen = Screen::without_bar();
    put(text);
}

pub(super) fn share_with(out: &File) {
    let both = fs::fstat(out).ok().zip(fs::fstat(io::stderr()).ok());
    let same = both.is_some_and(|(out, err)| (out.st_dev, out.st_ino) == (err.st_dev, err.st_ino));
    SHARED.store(same || out.is_terminal(), Ordering::Relaxed);
}

/// Replaces the bar with the line that `make` fits into a number of columns.
pub(super) fn draw(make: impl FnOnce(usize) -> String) {
    let mut screen = Screen::lock();
    let in_background = termios::tcgetpgrp(io::stderr()).is_ok_and(|id| id != process::getpgrp());
    if screen.mid_line || in_background {
        return;
    }
    let columns = match termios::tcgetwinsize(io::stderr()) {
        Ok(size) if size.ws_col > 0 => usize::from(size.ws_col),
        _ => DEFAULT_COLUMNS,
    };
    // A line that reached the last column could wrap, and could then not be erased.
    put(format!("\r{}\x1b[K", make(columns - 1)).as_bytes());
    screen.has_bar = true;
}

pub(super) fn log(line: &str) {
    let screen = Screen::lock();
    if !screen.mid_line {
        put(format!("{line}\n").as_bytes());
    }
}

pub(super) fn clear() {
    drop(Screen::without_bar());
}

/// A failure to write here has nowhere to be reported.
fn put(text: &[u8]) {
    let _ = io::stderr().write_all(text);
}
