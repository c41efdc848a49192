//! The members of zip and tar files, one after another, with nothing unpacked to disk.

mod allowance;
mod member;
mod members;
mod tar;
mod zip;

pub(super) use members::Members;
