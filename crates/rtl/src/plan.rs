//! Chooses the tiers, hashes and RAM sizes for a list.

use bloomgrep::Result;
use bloomgrep::internal::limit;

use crate::design::{BLOCK_ADDRESS_BITS, MAX_ADDRESS_BITS, check_width};
use crate::{Design, Signature, Tier};

/// Half of the one in 1,000 that is promised, which leaves room for chance and for additions.
const FALSE_CANDIDATES_PER_BYTE: f64 = 0.0005;
/// The shortest signature of each class of lengths, and the widest stride it is given.
const CLASSES: [(usize, usize); 8] = [
    (1, 1),
    (2, 1),
    (3, 1),
    (4, 1),
    (7, 2),
    (11, 4),
    (19, 8),
    (35, 16),
];
/// Longer grams cost gates and tell few more strings apart.
const LONGEST_GRAM: usize = 8;
const MOST_HASHES: usize = 16;
/// An ECP5-85k has about this many LUTs for each block RAM.
const LUTS_PER_BLOCK_RAM: f64 = 400.0;

/// What a core has to achieve, and within what.
#[derive(Clone, Debug)]
pub struct PlanOptions {
    /// The width of the input stream.
    pub bytes_per_clock: usize,
    /// Whether later hashes are read only after the first ones hit.
    pub two_stage: bool,
    /// The hashes in the first stage, instead of the number that saves most reads.
    pub first_stage: Option<usize>,
    /// The block RAMs that may be used.
    pub block_rams: usize,
    /// Chooses the hash functions.
    pub seed: u64,
}

impl Default for PlanOptions {
    fn default() -> Self {
        Self {
            bytes_per_clock: 16,
            two_stage: true,
            first_stage: None,
            block_rams: 208,
            seed: 1,
        }
    }
}

/// A small core for `signatures`, or an error that says what would fit.
pub fn plan(signatures: &[Signature], options: &PlanOptions) -> Result<Design> {
    check_width(options.bytes_per_clock).map_err(limit)?;
    if signatures.is_empty() {
        return Err(limit("the list has no signatures"));
    }
    if let Some(empty) = signatures.iter().find(|each| each.bytes.is_empty()) {
        return Err(limit(format!("signature {} is empty", empty.id)));
    }
    if options.first_stage == Some(0) {
        return Err(limit("the first stage needs at least one hash"));
    }
    let (outline, grams) = outline(signatures, options.bytes_per_clock, options.seed);
    let mut design = fit(&outline, &grams, options.block_rams)
        .ok_or_else(|| limit(refusal(signatures, &outline, &grams, options)))?;
    for (tier, &grams) in design.tiers.iter_mut().zip(&grams) {
        tier.first_stage = match options.first_stage {
            _ if !options.two_stage => tier.hashes,
            Some(hashes) => hashes.min(tier.hashes),
            None => best_first_stage(tier, grams),
        };
    }
    Ok(design)
}

/// A tier, not yet sized, for each class of lengths in the list, and the grams that each holds.
fn outline(signatures: &[Signature], bytes_per_clock: usize, seed: u64) -> (Design, Vec<usize>) {
    let unsized_tier = |(shortest, stride): (usize, usize)| {
        // A RAM has two ports, so one probe a clock would need no fewer RAMs than two.
        let stride = stride.min(bytes_per_clock.div_ceil(2));
        Tier {
            shortest,
            gram: LONGEST_GRAM.min(shortest + 1 - stride),
            stride,
            hashes: 1,
            first_stage: 1,
            address_bits: BLOCK_ADDRESS_BITS,
        }
    };
    let mut tiers = CLASSES.map(unsized_tier).to_vec();
    tiers.dedup_by_key(|tier| (tier.gram, tier.stride));
    let mut design = Design {
        bytes_per_clock,
        seed,
        tiers,
    };
    let grams = design.distinct_grams(signatures);
    let counts;
    (design.tiers, counts) = (design.tiers.iter().zip(grams))
        .filter(|(_, grams)| !grams.is_empty())
        .map(|(&tier, grams)| (tier, grams.len()))
        .unzip();
    (design, counts)
}

/// Balances logic against RAM if there is room, and otherwise spares only RAM.
fn fit(outline: &Design, grams: &[usize], block_rams: usize) -> Option<Design> {
    [1.0 / LUTS_PER_BLOCK_RAM, 0.0]
        .into_iter()
        .filter_map(|lut_price| size(outline, grams, lut_price))
        .find(|design| design.block_rams() <= block_rams)
}

/// Raises the price of a false candidate, in block RAMs, until the tiers let few enough through.
fn size(outline: &Design, grams: &[usize], lut_price: f64) -> Option<Design> {
    let width = outline.bytes_per_clock;
    let mut design = outline.clone();
    let prices = std::iter::successors(Some(1.0), |price| Some(price * 1.1));
    for price in prices.take_while(|&price| price < 1e10) {
        let mut rate = 0.0;
        for (tier, &grams) in design.tiers.iter_mut().zip(grams) {
            let cost = |tier: &Tier| {
                tier.block_rams(width) as f64
                    + lut_price * hash_luts(tier, width)
                    + price * tier.false_candidates_per_byte(grams)
            };
            // A filter that is nearly all ones is cheap, but it is no filter.
            *tier = sizes(*tier)
                .filter(|tier| tier.false_candidates_per_byte(grams) <= FALSE_CANDIDATES_PER_BYTE)
                .min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
            rate += tier.false_candidates_per_byte(grams);
        }
        if rate <= FALSE_CANDIDATES_PER_BYTE {
            return Some(design);
        }
    }
    None
}

fn sizes(tier: Tier) -> impl Iterator<Item = Tier> {
    (BLOCK_ADDRESS_BITS..=MAX_ADDRESS_BITS).flat_map(move |address_bits| {
        (1..=MOST_HASHES).map(move |hashes| Tier {
            hashes,
            address_bits,
            ..tier
        })
    })
}

/// Each address bit is the XOR of half a gram's bits, and a four-input LUT folds in three.
fn hash_luts(tier: &Tier, bytes_per_clock: usize) -> f64 {
    let parities = bytes_per_clock / tier.stride * tier.hashes * tier.address_bits as usize;
    (parities * tier.gram * 4) as f64 / 3.0
}

/// The first stage with the fewest expected reads for a gram of no signature.
fn best_first_stage(tier: &Tier, grams: usize) -> usize {
    let reads = |first: usize| {
        first as f64 + (tier.hashes - first) as f64 * tier.fill(grams).powi(first as i32)
    };
    (1..=tier.hashes)
        .min_by(|&a, &b| reads(a).total_cmp(&reads(b)))
        .unwrap_or(tier.hashes)
}

fn refusal(
    signatures: &[Signature],
    wide: &Design,
    grams: &[usize],
    options: &PlanOptions,
) -> String {
    let (count, budget, width) = (
        signatures.len(),
        options.block_rams,
        options.bytes_per_clock,
    );
    let mut remedies = Vec::new();

    let (mut fitting, mut too_many) = (0, count);
    while too_many - fitting > 1 + fitting / 100 {
        let middle = fitting.midpoint(too_many);
        let share = |&grams: &usize| (grams * middle).div_ceil(count);
        match fit(wide, &grams.iter().map(share).collect::<Vec<_>>(), budget) {
            Some(_) => fitting = middle,
            None => too_many = middle,
        }
    }
    if fitting > 0 {
        remedies.push(format!("about {fitting} such signatures"));
    }
    let fits_at = |&width: &usize| {
        let (narrow, grams) = outline(signatures, width, options.seed);
        fit(&narrow, &grams, budget).is_some()
    };
    if let Some(width) = (0..width.ilog2())
        .rev()
        .map(|power| 1 << power)
        .find(fits_at)
    {
        remedies.push(format!("the whole list at {width} bytes a clock"));
    }
    if let Some(design) = size(wide, grams, 0.0) {
        remedies.push(format!(
            "the whole list in {} block RAMs",
            design.block_rams()
        ));
    }
    let mut message =
        format!("{count} signatures do not fit {budget} block RAMs at {width} bytes a clock");
    if !remedies.is_empty() {
        message += &format!("; what would fit: {}", remedies.join(", or "));
    }
    message
}
