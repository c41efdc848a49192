//! A filter's members, bits and hashes, which a model chooses where they are left out.

use clap::Args;

use super::answer::Row;
use super::numbers;

/// The parameters that every model has.
#[derive(Args)]
pub struct Shape {
    /// Keys in the filter
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_hyphen_values = true)]
    pub members: Option<f64>,
    /// Size in bits. A final B means bytes: 10MiB is 80Mi
    #[arg(long, value_name = "M", value_parser = numbers::bits, allow_hyphen_values = true)]
    pub bits: Option<f64>,
    /// Bits that each key sets [default: the best number]
    #[arg(long, value_name = "K", value_parser = numbers::count, allow_hyphen_values = true)]
    pub hashes: Option<f64>,
}

pub const DEFAULT_TARGET: f64 = 0.01;
pub const NOTHING_TO_SIZE: &str = "give --members, --bits or both";

impl Shape {
    /// `whose` says what the bits belong to.
    pub fn rows(&self, members: f64, bits: f64, hashes: f64, whose: &str) -> Vec<Row> {
        let size = numbers::bytes(bits / 8.0);
        let each = numbers::short(bits / members);
        vec![
            Row::number("members", members).given(self.members),
            Row::number("bits", bits)
                .note(&format!("{size} {whose}, {each} bits per member"))
                .given(self.bits),
            Row::number("hashes", hashes).given(self.hashes),
        ]
    }
}
