//! `bloomkit model`: predictions from the filters' equations. Each model fills in the parameters
//! that were left out, and returns an [`Answer`].

mod answer;
mod bloom;
mod feed_forward;
mod numbers;
mod plot;
mod power;
mod throughput;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, Subcommand};

use crate::process::{Failure, Status, describe};
use answer::Answer;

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

pub trait Model: Args {
    /// An error is a message that names the parameter at fault.
    fn solve(&self) -> Result<Answer, String>;
}

#[derive(Args)]
#[command(
    after_help = "Counts may be written as 1e6, 10M (10^7) or 10Mi (10 * 2^20), \
                        and rates as 0.01 or 1%."
)]
pub struct Request<M: Model> {
    #[command(flatten)]
    model: M,
    /// Print one JSON object, with the results and every parameter
    #[arg(long)]
    json: bool,
    /// Also draw the curve that the answer lies on
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// The parameters that every model has.
#[derive(Args)]
struct Shape {
    /// Keys in the filter
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_hyphen_values = true)]
    members: Option<f64>,
    /// Size in bits. A final B means bytes: 10MiB is 80Mi
    #[arg(long, value_name = "M", value_parser = numbers::bits, allow_hyphen_values = true)]
    bits: Option<f64>,
    /// Bits that each key sets [default: the best number]
    #[arg(long, value_name = "K", value_parser = numbers::count, allow_hyphen_values = true)]
    hashes: Option<f64>,
}

const DEFAULT_TARGET: f64 = 0.01;
const NOTHING_TO_SIZE: &str = "give --members, --bits or both";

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

impl<M: Model> Request<M> {
    fn run(self) -> Result<Status, Failure> {
        let answer = self.model.solve().map_err(Failure::Invalid)?;
        if let Some(path) = &self.plot {
            answer.plot.save(path).map_err(|error| {
                Failure::Invalid(format!("--plot {}: {}", path.display(), describe(&error)))
            })?;
        }
        let text = if self.json {
            answer.json()
        } else {
            answer.text()
        };
        (io::stdout().write_all(text.as_bytes())).map_err(Failure::Write)?;
        Ok(Status::Success)
    }
}
