//! Solves any model, and prints or plots its answer.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::answer::Answer;
use crate::process::{Failure, Status, describe};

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

impl<M: Model> Request<M> {
    pub fn run(self) -> Result<Status, Failure> {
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
