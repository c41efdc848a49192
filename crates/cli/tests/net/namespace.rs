//! Networks that exist only for one test.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::AsRawFd;
use std::process::{self, Command};
use std::{env, thread};

use crate::skip;

const INSIDE: &str = "BLOOMKIT_TEST_IN_NAMESPACE";

/// Runs the calling test again in a new network namespace, where it does `body`.
pub fn isolated(body: impl FnOnce()) {
    if env::var_os(INSIDE).is_some() {
        return body();
    }
    let test = thread::current().name().unwrap().to_owned();
    let works = |flags: &&str| {
        let probe = "ip link add name one type veth peer name two".split(' ');
        let output = Command::new("unshare").arg(flags).args(probe).output();
        output.is_ok_and(|output| output.status.success())
    };
    let Some(flags) = ["-n", "-Urn"].into_iter().find(works) else {
        skip::announce("it needs ip, unshare and the privilege to make network namespaces");
        return;
    };
    let output = (Command::new("unshare").arg(flags))
        .arg(env::current_exe().unwrap())
        .args(["--exact", &test])
        .env(INSIDE, "1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(report.contains("ok. 1 passed"), "{report}");
}

pub fn ip(args: &str) {
    let status = Command::new("ip").args(args.split(' ')).status().unwrap();
    assert!(status.success(), "ip {args}");
}

/// A further namespace, with a cable to the test's own.
pub struct Host(File);

impl Host {
    /// `cable` names the test's end.
    pub fn new(cable: &str, address: &str) -> Self {
        let create = || {
            // SAFETY: the call takes no pointers, and moves only this thread.
            assert_eq!(unsafe { libc::unshare(libc::CLONE_NEWNET) }, 0);
            let test = process::id();
            ip(&format!(
                "link add name eth0 type veth peer name {cable} netns {test}"
            ));
            ip(&format!("address add {address}/24 dev eth0"));
            ip("link set eth0 up");
            Self(File::open("/proc/thread-self/ns/net").unwrap())
        };
        let host = thread::scope(|scope| scope.spawn(create).join().unwrap());
        ip(&format!("link set {cable} up"));
        host
    }

    /// Sockets that `step` opens stay in this host.
    pub fn run<T: Send>(&self, step: impl FnOnce() -> T + Send) -> T {
        let enter = || {
            // SAFETY: the call takes no pointers, and moves only this thread.
            let result = unsafe { libc::setns(self.0.as_raw_fd(), libc::CLONE_NEWNET) };
            assert_eq!(result, 0);
            step()
        };
        thread::scope(|scope| scope.spawn(enter).join().unwrap())
    }
}
