//! The classic filter.

use bloomgrep_filters::equations::{
    best_hashes, bits_for_rate, bits_for_rate_with_hashes, false_positive_rate, members_for_rate,
};
use clap::Args;

use super::answer::{Answer, Row};
use super::numbers::{self, LARGEST, grouped, rate, short};
use super::plot::{Axis, Curve, Plot, steps};
use super::request::Model;
use super::shape::{DEFAULT_TARGET, NOTHING_TO_SIZE, Shape};

#[derive(Args)]
pub struct Bloom {
    #[command(flatten)]
    pub(super) shape: Shape,
    /// The false-positive rate to choose the bits or the members for [default: 0.01]
    #[arg(long, visible_alias = "rate", value_name = "P")]
    #[arg(value_parser = numbers::target, allow_hyphen_values = true)]
    target: Option<f64>,
}

impl Bloom {
    /// Members, bits and hashes, with those left out chosen.
    pub(super) fn complete(&self) -> Result<(f64, f64, f64), String> {
        let Shape {
            members,
            bits,
            hashes,
        } = self.shape;
        let target = self.target.unwrap_or(DEFAULT_TARGET);
        let missed = |why: &str| format!("--target {} cannot be met: {why}", short(target));
        let (members, bits) = match (members, bits) {
            (Some(members), Some(bits)) => (members, bits),
            (Some(members), None) => match hashes {
                Some(hashes) => (members, bits_for_rate_with_hashes(members, target, hashes)),
                None => (members, bits_for_rate(members, target)),
            },
            (None, Some(bits)) => {
                // The best number of hashes for a rate is the same at any size.
                let best = || best_hashes(LARGEST, bits_for_rate(LARGEST, target));
                let members = members_for_rate(bits, target, hashes.unwrap_or_else(best));
                (members.min(LARGEST), bits)
            }
            (None, None) => return Err(NOTHING_TO_SIZE.into()),
        };
        if bits > LARGEST {
            return Err(missed(&format!("--bits would be above {LARGEST:e}")));
        }
        if members < 1.0 {
            return Err(missed("--bits is too small for even one member"));
        }
        let hashes = hashes.unwrap_or_else(|| best_hashes(members, bits));
        let reached = false_positive_rate(members, bits, hashes);
        // The margin is for rounding, where the size was chosen to meet the target exactly.
        if self.target.is_some() && reached > target * (1.0 + 1e-9) {
            let why = format!(
                "this filter gives {}; raise --bits or leave it out",
                short(reached)
            );
            return Err(missed(&why));
        }
        Ok((members, bits, hashes))
    }
}

impl Model for Bloom {
    fn solve(&self) -> Result<Answer, String> {
        let (members, bits, hashes) = self.complete()?;
        let reached = false_positive_rate(members, bits, hashes);
        let mut result = Row::rate("false_positive_rate", reached);
        if (1e-15..0.1).contains(&reached) {
            result = result.note(&format!("1 in {}", grouped(reached.recip())));
        }
        let mut parameters = self.shape.rows(members, bits, hashes, "in all");
        if self.target.is_some() || self.shape.members.is_none() || self.shape.bits.is_none() {
            let target = self.target.unwrap_or(DEFAULT_TARGET);
            parameters.push(Row::rate("target", target).given(self.target));
        }

        let each = bits / members;
        let sizes = || steps(0.0, 2.0 * each);
        let plot = Plot {
            title: format!(
                "False positives in a Bloom filter of {} members",
                grouped(members)
            ),
            x: Axis::Linear("Size (bits per member)"),
            y: Axis::Logarithmic("False-positive rate (per query)"),
            curves: vec![
                Curve::new(format!("hashes: {}", grouped(hashes)), sizes(), |size| {
                    false_positive_rate(1.0, size, hashes)
                }),
                Curve::new("hashes: the best for each size".into(), sizes(), |size| {
                    false_positive_rate(1.0, size, best_hashes(1.0, size))
                }),
            ],
            point: (each, reached),
            point_label: format!("{} at {} bits per member", rate(reached), short(each)),
        };
        Ok(Answer {
            results: vec![result],
            parameters,
            plot,
        })
    }
}
