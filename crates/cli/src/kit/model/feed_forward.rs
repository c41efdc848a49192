//! Two filters of one size and one number of hashes, the second filled by what passes the first.

use bloomgrep_filters::equations::{false_positive_rate, max_queries, survival_rate};
use clap::Args;

use super::answer::{Answer, Row};
use super::numbers::{self, LARGEST, bytes, grouped, rate, short};
use super::plot::{Axis, Curve, Plot, steps};
use super::request::Model;
use super::shape::{DEFAULT_TARGET, NOTHING_TO_SIZE, Shape};

/// A scan of 1 TiB.
const DEFAULT_QUERIES: f64 = (1u64 << 40) as f64;
/// Where more hashes would do better, this many already allow any scan that can be made.
const MOST_HASHES: u32 = 1024;

#[derive(Args)]
#[command(mut_arg("bits", |bits| {
    bits.help("Size of each of the two filters, in bits. A final B means bytes")
}))]
pub struct FeedForward {
    #[command(flatten)]
    shape: Shape,
    /// The share of absent members that may survive [default: 0.01]
    #[arg(long, value_name = "P", value_parser = numbers::target, allow_hyphen_values = true)]
    target: Option<f64>,
    /// Distinct members that the text really holds [default: 0]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = numbers::count_or_zero, allow_hyphen_values = true)]
    true_hits: Option<f64>,
    /// The scan's length, at one query a byte: gives its survival rate, and sizes what is left
    /// out [default for sizing: 1Ti]
    #[arg(long, value_name = "W", value_parser = numbers::count, allow_hyphen_values = true)]
    queries: Option<f64>,
}

impl FeedForward {
    fn target(&self) -> f64 {
        self.target.unwrap_or(DEFAULT_TARGET)
    }

    fn true_hits(&self) -> f64 {
        self.true_hits.unwrap_or(0.0)
    }

    /// The hashes that allow the longest scan, unless they were given, and that scan.
    fn longest_scan(&self, members: f64, bits: f64) -> (f64, f64) {
        let scan = |hashes| {
            let first = false_positive_rate(members, bits, hashes);
            let queries = max_queries(self.target(), first, self.true_hits(), bits, hashes);
            (hashes, queries)
        };
        if let Some(hashes) = self.shape.hashes {
            return scan(hashes);
        }
        (2..=MOST_HASHES)
            .map(|hashes| scan(hashes.into()))
            .fold(
                scan(1.0),
                |best, next| if next.1 > best.1 { next } else { best },
            )
    }

    fn members_and_bits(&self, queries: f64) -> Result<(f64, f64), String> {
        let enough = |members, bits| self.longest_scan(members, bits).1 >= queries;
        let (members, bits) = match (self.shape.members, self.shape.bits) {
            (Some(members), Some(bits)) => return Ok((members, bits)),
            (Some(members), None) => (members, least(|bits| enough(members, bits))),
            (None, Some(bits)) => (least(|members| !enough(members, bits)) - 1.0, bits),
            (None, None) => return Err(NOTHING_TO_SIZE.into()),
        };
        let why = if bits > LARGEST {
            format!("--bits would be above {LARGEST:e}")
        } else if members < self.true_hits().max(1.0) {
            "--bits is too small".into()
        } else {
            return Ok((members, bits));
        };
        let (target, queries) = (short(self.target()), grouped(queries));
        Err(format!(
            "--target {target} cannot be met for --queries {queries}: {why}"
        ))
    }
}

impl Model for FeedForward {
    fn solve(&self) -> Result<Answer, String> {
        let (target, true_hits) = (self.target(), self.true_hits());
        let queries = self.queries.unwrap_or(DEFAULT_QUERIES);
        if let Some(members) = self.shape.members
            && true_hits > members
        {
            let (true_hits, members) = (grouped(true_hits), grouped(members));
            return Err(format!(
                "--true-hits {true_hits} is more than --members {members}"
            ));
        }
        let (members, bits) = self.members_and_bits(queries)?;
        let (hashes, longest) = self.longest_scan(members, bits);
        let first = false_positive_rate(members, bits, hashes);
        let survival = |queries| survival_rate(queries, first, true_hits, bits, hashes);
        if longest == 0.0 {
            return Err(format!(
                "--target {} cannot be met: --true-hits {} alone gives {}; raise --bits",
                short(target),
                grouped(true_hits),
                short(survival(0.0)),
            ));
        }

        // JSON has no infinity.
        let most = 1e300;
        let mut results = vec![if longest < most {
            Row::number("max_queries", longest.floor())
                .note(&format!("a scan of {}", bytes(longest.floor())))
        } else {
            Row::new("max_queries", most, format!("above {most:e}"))
        }];
        if let Some(queries) = self.queries {
            results.push(Row::rate("survival_rate", survival(queries)));
        }
        results.push(Row::rate("false_positive_rate", first).note("of the first filter"));
        let mut parameters = self.shape.rows(members, bits, hashes, "in each filter");
        parameters.push(Row::rate("target", target).given(self.target));
        parameters.push(Row::number("true_hits", true_hits).given(self.true_hits));
        if self.queries.is_some() || self.shape.members.is_none() || self.shape.bits.is_none() {
            let row = Row::number("queries", queries).note(&bytes(queries));
            parameters.push(row.given(self.queries));
        }

        let marked = self.queries.unwrap_or(longest.min(most));
        let scans = || steps(-3.0, 2.0).map(|power| marked * 10f64.powf(power));
        let plot = Plot {
            title: format!("Feed-forward survival among {} members", grouped(members)),
            x: Axis::Logarithmic("Queries (bytes scanned)"),
            y: Axis::Logarithmic("Absent members that survive (fraction)"),
            curves: vec![
                Curve::new(
                    format!(
                        "two filters of {}, hashes: {}",
                        bytes(bits / 8.0),
                        grouped(hashes)
                    ),
                    scans(),
                    survival,
                ),
                Curve::new(format!("target: {}", rate(target)), scans(), |_| target),
            ],
            point: (marked, survival(marked)),
            point_label: format!("{} after {}", rate(survival(marked)), bytes(marked)),
        };
        Ok(Answer {
            results,
            parameters,
            plot,
        })
    }
}

/// The first count from which `holds` is true, or one more than [`LARGEST`].
fn least(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (1, LARGEST as u64 + 1);
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle as f64) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low as f64
}
