//! parameters.vh: the constants that shape the Verilog.

use crate::{Design, Tier};

pub(super) fn header(design: &Design) -> String {
    let each = |field: fn(&Tier) -> usize| design.tiers.iter().map(field);
    let most = |field| each(field).max().unwrap_or(1);
    let list = |field| {
        let values: Vec<_> = each(field)
            .rev()
            .map(|value| format!("32'd{value}"))
            .collect();
        format!("{{{}}}", values.join(", "))
    };
    let longest_gram = most(|tier| tier.gram);
    let rows = most(|tier| tier.address_bits as usize);
    let matrices: Vec<_> = (0..most(|tier| tier.hashes))
        .rev()
        .map(|hash| {
            format!(
                "    // Hash {hash}\n{}",
                matrix(design, hash, rows, longest_gram)
            )
        })
        .collect();
    format!(
        "// Written by `bloomkit rtl generate`.\n\
         localparam BYTES_PER_CLOCK = {};\n\
         localparam TIERS = {};\n\
         localparam LONGEST_GRAM = {longest_gram};\n\n\
         // One word for each tier, with tier 0 on the right.\n\
         localparam [32*TIERS-1:0] TIER_GRAM = {};\n\
         localparam [32*TIERS-1:0] TIER_STRIDE = {};\n\
         localparam [32*TIERS-1:0] TIER_HASHES = {};\n\
         localparam [32*TIERS-1:0] TIER_FIRST_STAGE = {};\n\
         localparam [32*TIERS-1:0] TIER_ADDRESS_BITS = {};\n\n\
         // For each hash, one row for each address bit: the gram bits whose parity it is.\n\
         localparam H3_ROWS = {rows};\n\
         localparam H3_MATRICES = {{\n{}\n}};\n",
        design.bytes_per_clock,
        design.tiers.len(),
        list(|tier| tier.gram),
        list(|tier| tier.stride),
        list(|tier| tier.hashes),
        list(|tier| tier.first_stage),
        list(|tier| tier.address_bits as usize),
        matrices.join(",\n"),
    )
}

/// H3 is linear, so the hashes of the grams with one bit set are its matrix's columns.
fn matrix(design: &Design, hash: usize, rows: usize, gram_bytes: usize) -> String {
    let column = |bit: usize| {
        let mut gram = vec![0; gram_bytes];
        gram[bit / 8] = 1 << (bit % 8);
        design.h3(hash, &gram)
    };
    let columns: Vec<u32> = (0..8 * gram_bytes).rev().map(column).collect();
    let row = |row: usize| {
        let digit = |four: &[u32]| {
            four.iter()
                .fold(0, |digit, word| digit << 1 | word >> row & 1)
        };
        let digits: String = columns
            .chunks(4)
            .map(|four| format!("{:x}", digit(four)))
            .collect();
        format!("    {}'h{digits}", columns.len())
    };
    (0..rows).rev().map(row).collect::<Vec<_>>().join(",\n")
}
