//! Stands in for PCRE2 in a build without it: a pattern that needs it is refused.

use std::ops::Range;

use crate::engine::pattern::Dialect;
use crate::signature::parse::{Fault, Parsed};
use crate::signature::tree::{Node, Tree};

const CAUSE: &str = "the pattern is not valid, or needs the pcre2 feature, which this build lacks";

pub(in crate::signature) fn check(_: &[u8], tree: &Tree, _: Dialect) -> Parsed<()> {
    if tree.needs_pcre2 {
        Err(Fault::new(0, CAUSE))
    } else {
        Ok(())
    }
}

pub(super) enum Backtracker {}

impl Backtracker {
    pub fn new(_: &[u8], _: &Node, _: Dialect) -> Result<Self, String> {
        Err(CAUSE.into())
    }

    pub fn bytes(&self) -> usize {
        match *self {}
    }

    pub fn first(&mut self, _: &[u8], _: usize) -> Result<Option<Range<usize>>, String> {
        match *self {}
    }

    pub fn find(&mut self, _: &[u8], _: usize) -> Result<Option<Range<usize>>, String> {
        match *self {}
    }
}
