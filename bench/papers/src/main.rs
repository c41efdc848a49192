//! Reruns the published experiments: `papers NAME` prints one tab-separated table.
//!
//! Each experiment makes its own seeded data and checks its own results; a failed check exits
//! with status 1. Its module says how it measures, and what it assumes where the paper is silent.
//! Rates are fractions, and a value that the paper does not give is an empty cell.

mod comparisons;
mod feed_forward;
mod packets;
mod power;
mod rows;

use std::process::ExitCode;

use anyhow::Result;

use rows::Rows;

struct Experiment {
    name: &'static str,
    columns: &'static str,
    run: fn() -> Result<Rows>,
}

const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "survival",
        columns: "filter_mib hashes members bytes predicted measured",
        run: feed_forward::survival::run,
    },
    Experiment {
        name: "table1",
        columns: "filter published predicted measured seconds",
        run: feed_forward::table1::run,
    },
    Experiment {
        name: "steps",
        columns: "step published_gain seconds gain",
        run: feed_forward::steps::run,
    },
    Experiment {
        name: "prototype",
        columns: "signatures published predicted measured",
        run: packets::prototype::run,
    },
    Experiment {
        name: "throughput",
        columns: "engines memory_mbit published_gbps predicted_gbps measured_gbps",
        run: packets::throughput::run,
    },
    Experiment {
        name: "comparisons",
        columns: "keys query without_table with_table",
        run: comparisons::run,
    },
    Experiment {
        name: "power",
        columns: "family members bits hashes first_stage published predicted measured",
        run: power::run,
    },
];

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let Some(experiment) = EXPERIMENTS.iter().find(|known| arguments == [known.name]) else {
        let names: Vec<_> = EXPERIMENTS.iter().map(|known| known.name).collect();
        eprintln!("usage: papers {}", names.join("|"));
        return ExitCode::from(2);
    };
    match (experiment.run)() {
        Ok(rows) => {
            let header = experiment.columns.replace(' ', "\t");
            println!("{header}\n{}", rows.join("\n"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("papers: {}: {error:#}", experiment.name);
            ExitCode::FAILURE
        }
    }
}
