//! Stands for `port` on systems that have no packet sockets.

use std::io;
use std::time::Duration;

use super::batch::Arrival;

pub enum Port {}

impl Port {
    pub fn watch(_: &str) -> io::Result<Self> {
        let message = "interfaces can be opened only on Linux; pipe in a capture from tcpdump -w -";
        Err(io::Error::new(io::ErrorKind::Unsupported, message))
    }

    pub fn forward(name: &str) -> io::Result<Self> {
        Self::watch(name)
    }

    pub fn receive(&mut self, _: &mut [u8]) -> io::Result<Option<Arrival>> {
        match *self {}
    }

    pub fn send(&self, _: &[u8]) -> bool {
        match *self {}
    }

    pub fn wait<'a>(_: impl Iterator<Item = &'a Self>, _: Duration) -> bool {
        false
    }

    pub fn check_present(&self) -> io::Result<()> {
        match *self {}
    }

    pub fn drops(&mut self) -> u64 {
        match *self {}
    }
}
