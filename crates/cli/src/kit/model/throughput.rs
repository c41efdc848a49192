//! Parallel filters in hardware. The defaults are those of Dharmapurikar et al.

use std::f64::consts::LN_2;

use bloomgrep_filters::equations::{false_positive_rate, lowest_false_positive_rate, throughput};
use clap::Args;

use super::answer::{Answer, Row};
use super::numbers::{self, grouped, short};
use super::plot::{Axis, Curve, Plot, steps};
use super::request::Model;
use super::shape::Shape;

const BITS_PER_MEMBER_AND_ENGINE: f64 = 25.0;

#[derive(Args)]
#[command(
    mut_arg("members", |arg| arg.help("Signatures, of all lengths together [default: 10000]")),
    mut_arg("bits", |arg| {
        arg.help("Bits of all engines together [default: 25 per member and engine]")
    }),
)]
pub struct Throughput {
    #[command(flatten)]
    shape: Shape,
    /// Distinct signature lengths [default: 24]
    #[arg(long, value_name = "B", value_parser = numbers::count, allow_hyphen_values = true)]
    lengths: Option<f64>,
    /// Engines, each taking a byte a clock [default: 4]
    #[arg(long, value_name = "G", value_parser = numbers::count, allow_hyphen_values = true)]
    engines: Option<f64>,
    /// The clock, in MHz [default: 100]
    #[arg(long, value_name = "F", value_parser = numbers::positive, allow_hyphen_values = true)]
    mhz: Option<f64>,
    /// Clocks that the analyzer takes to check a candidate [default: 20]
    #[arg(long, value_name = "T", value_parser = numbers::positive, allow_hyphen_values = true)]
    analyzer_clocks: Option<f64>,
    /// The share of steps that hold a true match [default: 0.001]
    #[arg(long, value_name = "P", value_parser = numbers::share, allow_hyphen_values = true)]
    match_rate: Option<f64>,
}

impl Model for Throughput {
    fn solve(&self) -> Result<Answer, String> {
        let members = self.shape.members.unwrap_or(1e4);
        let lengths = self.lengths.unwrap_or(24.0);
        let engines = self.engines.unwrap_or(4.0);
        let mhz = self.mhz.unwrap_or(100.0);
        let clocks = self.analyzer_clocks.unwrap_or(20.0);
        let match_rate = self.match_rate.unwrap_or(0.001);
        let ample = BITS_PER_MEMBER_AND_ENGINE * members * engines;
        let bits = self.shape.bits.unwrap_or(ample);
        if bits < engines {
            let (bits, engines) = (grouped(bits), grouped(engines));
            return Err(format!(
                "--bits {bits} cannot be shared among --engines {engines}"
            ));
        }
        let false_rate = |bits: f64, engines: f64| match self.shape.hashes {
            Some(hashes) => false_positive_rate(members, bits / engines, hashes),
            None => lowest_false_positive_rate(members, bits / engines),
        };
        let gbps_at = |bits, engines| {
            let rate = false_rate(bits, engines);
            throughput(engines, lengths, rate, match_rate, clocks, mhz * 1e6) * 8e-9
        };
        let gbps = gbps_at(bits, engines);

        let results = vec![
            Row::new("gbps", gbps, format!("{} Gbit/s", short(gbps))),
            Row::rate("false_positive_rate", false_rate(bits, engines)).note("of each filter"),
        ];
        let hashes = (self.shape.hashes).unwrap_or(LN_2 * bits / engines / members);
        let mut parameters = self.shape.rows(members, bits, hashes, "in all engines");
        parameters.extend([
            Row::number("lengths", lengths).given(self.lengths),
            Row::number("engines", engines).given(self.engines),
            Row::number("mhz", mhz).given(self.mhz),
            Row::number("analyzer_clocks", clocks).given(self.analyzer_clocks),
            Row::number("match_rate", match_rate).given(self.match_rate),
        ]);

        let curves = [engines, 2.0 * engines, (engines / 2.0).floor()]
            .into_iter()
            .filter(|&engines| engines >= 1.0)
            .map(|engines| {
                let sizes = steps(0.0, 2.5 * bits.max(ample) / 1e6);
                Curve::new(
                    format!("engines: {}", grouped(engines)),
                    sizes,
                    |megabits| gbps_at(megabits * 1e6, engines),
                )
            });
        let plot = Plot {
            title: format!(
                "Throughput for {} signatures of {} lengths at {} MHz",
                grouped(members),
                grouped(lengths),
                short(mhz)
            ),
            x: Axis::Linear("Memory of all engines (Mbit)"),
            y: Axis::Linear("Throughput (Gbit/s)"),
            curves: curves.collect(),
            point: (bits / 1e6, gbps),
            point_label: format!("{} Gbit/s with {} Mbit", short(gbps), short(bits / 1e6)),
        };
        Ok(Answer {
            results,
            parameters,
            plot,
        })
    }
}
