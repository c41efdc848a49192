//! A classic filter probed in two stages.

use bloomgrep_filters::equations::{best_first_stage, false_positive_rate, power_saving};
use clap::Args;

use super::answer::{Answer, Row};
use super::bloom::Bloom;
use super::numbers::{self, grouped, short};
use super::plot::{Axis, Curve, Plot, steps};
use super::request::Model;

#[derive(Args)]
pub struct Power {
    #[command(flatten)]
    filter: Bloom,
    /// Hashes probed first; the rest wait for these to hit [default: the best number]
    #[arg(long, value_name = "R", value_parser = numbers::count, allow_hyphen_values = true)]
    first_stage: Option<f64>,
}

impl Model for Power {
    fn solve(&self) -> Result<Answer, String> {
        let (members, bits, hashes) = self.filter.complete()?;
        let stage = (self.first_stage).unwrap_or_else(|| best_first_stage(members, bits, hashes));
        if stage > hashes {
            let (stage, hashes) = (grouped(stage), grouped(hashes));
            return Err(format!(
                "--first-stage {stage} is more than the filter's --hashes {hashes}"
            ));
        }
        let saving = power_saving(members, bits, hashes, stage);
        let percent = format!("{}%", short(100.0 * saving));
        let results = vec![
            Row::new("saving", saving, percent.clone()).note("of the probes for absent keys"),
            Row::rate(
                "false_positive_rate",
                false_positive_rate(members, bits, hashes),
            ),
        ];
        let mut parameters = self.filter.shape.rows(members, bits, hashes, "in all");
        parameters.push(Row::number("first_stage", stage).given(self.first_stage));

        // Squares crowd the samples towards the small stages, where the peak is.
        let stages = steps(0.0, 1.0).map(|step| (step * step * hashes).round());
        let label = format!("hashes in all: {}", grouped(hashes));
        let plot = Plot {
            title: format!(
                "Two-stage probing of {} members in {} bits",
                grouped(members),
                grouped(bits)
            ),
            x: Axis::Linear("First stage (hashes)"),
            y: Axis::Linear("Power saved (% of probes)"),
            curves: vec![Curve::new(label, stages, |stage| {
                100.0 * power_saving(members, bits, hashes, stage)
            })],
            point: (stage, 100.0 * saving),
            point_label: format!("{percent} with a first stage of {}", grouped(stage)),
        };
        Ok(Answer {
            results,
            parameters,
            plot,
        })
    }
}
