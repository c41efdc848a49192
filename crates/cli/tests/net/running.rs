//! A `bloomkit net` that runs while the test goes on.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::{Folder, Outcome};

/// Reached only when a test fails.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Running<'a> {
    pub child: Child,
    folder: &'a Folder,
    messages: Receiver<String>,
    stderr: String,
}

impl<'a> Running<'a> {
    pub fn start(folder: &'a Folder, args: &str) -> Self {
        let mut child = (folder.net_command(args).stdin(Stdio::piped()))
            .stdout(File::create(folder.0.path().join("stdout")).unwrap())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = mpsc::channel();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self {
            child,
            folder,
            messages,
            stderr: String::new(),
        }
    }

    fn next_message(&mut self) -> Option<String> {
        let line = self.messages.recv_timeout(PATIENCE);
        assert_ne!(line, Err(RecvTimeoutError::Timeout), "{}", self.stderr);
        line.ok()
            .inspect(|line| self.stderr += &format!("{line}\n"))
    }

    pub fn wait_for(&mut self, words: &str) {
        while let Some(line) = self.next_message() {
            if line.contains(words) {
                return;
            }
        }
        panic!("no {words:?} in {}", self.stderr);
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn reload(&mut self, answer: &str) {
        self.signal(Signal::HUP);
        self.wait_for(answer);
    }

    pub fn finish(mut self) -> Outcome {
        drop(self.child.stdin.take());
        while self.next_message().is_some() {}
        Outcome {
            status: self.child.wait().unwrap().code(),
            stdout: self.folder.read("stdout"),
            stderr: self.stderr.clone(),
        }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
