//! `bloomkit model`: predictions from the filters' equations. Each model fills in the parameters
//! that were left out, and returns an [`Answer`](answer::Answer).

mod answer;
mod bloom;
mod feed_forward;
mod numbers;
mod plot;
mod power;
mod request;
mod shape;
mod throughput;

use clap::Subcommand;

use crate::process::{Failure, Status};
use request::Request;

#[derive(Subcommand)]
pub enum Command {
    /// The false-positive rate of a classic Bloom filter
    Bloom(Request<bloom::Bloom>),
    /// How much text a feed-forward filter can scan before too many patterns survive
    FeedForward(Request<feed_forward::FeedForward>),
    /// The throughput of parallel filters in hardware
    Throughput(Request<throughput::Throughput>),
    /// The power saved by probing in two stages
    Power(Request<power::Power>),
}

impl Command {
    pub(super) fn run(self) -> Result<Status, Failure> {
        match self {
            Self::Bloom(request) => request.run(),
            Self::FeedForward(request) => request.run(),
            Self::Throughput(request) => request.run(),
            Self::Power(request) => request.run(),
        }
    }
}
