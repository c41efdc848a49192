//! The text files from which the host side learns a core's design and signatures.

use bloomgrep::internal::{decode_hex, encode_hex};

use crate::{Design, Signature, Tier};

const FORMAT: &str = "bloomgrep core 1";
const CORE_FIELDS: [&str; 3] = ["bytes_per_clock", "seed", "tiers"];
const TIER_FIELDS: [&str; 6] = [
    "shortest",
    "gram",
    "stride",
    "hashes",
    "first_stage",
    "address_bits",
];

pub(super) fn write_design(design: &Design) -> String {
    let core = [
        design.bytes_per_clock as u64,
        design.seed,
        design.tiers.len() as u64,
    ];
    let mut text = format!("{FORMAT}\n{}", write_fields(CORE_FIELDS, core));
    for tier in &design.tiers {
        let bits = tier.address_bits as usize;
        let values = [
            tier.shortest,
            tier.gram,
            tier.stride,
            tier.hashes,
            tier.first_stage,
            bits,
        ];
        text += &write_fields(TIER_FIELDS, values.map(|value| value as u64));
    }
    text
}

pub(super) fn read_design(text: &str) -> Result<Design, String> {
    let lines: Vec<_> = text.lines().collect();
    if lines.first() != Some(&FORMAT) {
        return Err(format!("line 1: expected `{FORMAT}`"));
    }
    let small = |value: u64| u32::try_from(value).unwrap_or(u32::MAX) as usize;
    let [width, seed, tiers] = read_fields(CORE_FIELDS, &lines, 1)?;
    let tier = |index: usize| {
        let [shortest, gram, stride, hashes, first_stage, bits] =
            read_fields(TIER_FIELDS, &lines, 2 + index)?.map(small);
        Ok(Tier {
            shortest,
            gram,
            stride,
            hashes,
            first_stage,
            address_bits: bits as u32,
        })
    };
    let tiers = (0..small(tiers)).map(tier).collect::<Result<_, String>>()?;
    let design = Design {
        bytes_per_clock: small(width),
        seed,
        tiers,
    };
    design.check(&[])?;
    Ok(design)
}

fn write_fields<const N: usize>(names: [&str; N], values: [u64; N]) -> String {
    let fields: [_; N] = std::array::from_fn(|at| format!("{}={}", names[at], values[at]));
    fields.join(" ") + "\n"
}

fn read_fields<const N: usize>(
    names: [&str; N],
    lines: &[&str],
    index: usize,
) -> Result<[u64; N], String> {
    let mut fields = lines.get(index).unwrap_or(&"").split_whitespace();
    let mut values = [0; N];
    for (value, name) in values.iter_mut().zip(names) {
        *value = (fields.next())
            .and_then(|field| field.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
            .ok_or_else(|| format!("line {}: expected {name}=NUMBER", index + 1))?;
    }
    Ok(values)
}

/// A line for each: its id, its bytes and any label, with tabs between them. Text is hexadecimal.
pub(super) fn write_signatures(signatures: &[Signature]) -> String {
    let hex = |bytes: &[u8]| String::from_utf8_lossy(&encode_hex(bytes)).into_owned();
    let line = |Signature { id, bytes, label }: &Signature| match label.is_empty() {
        true => format!("{id}\t{}\n", hex(bytes)),
        false => format!("{id}\t{}\t{}\n", hex(bytes), hex(label)),
    };
    signatures.iter().map(line).collect()
}

pub(super) fn read_signatures(text: &str) -> Result<Vec<Signature>, String> {
    let unhex = |hex: &str| {
        let mut bytes = Vec::new();
        decode_hex(hex.as_bytes(), &mut bytes).then_some(bytes)
    };
    let signature = |line: &str| {
        let mut cells = line.splitn(3, '\t');
        Some(Signature {
            id: cells.next()?.parse().ok()?,
            bytes: unhex(cells.next()?)?,
            label: cells.next().map_or(Some(Vec::new()), unhex)?,
        })
    };
    let fault = |number| format!("line {number}: expected an id, a tab and hexadecimal bytes");
    (text.lines().zip(1usize..))
        .map(|(line, number)| signature(line).ok_or_else(|| fault(number)))
        .collect()
}
