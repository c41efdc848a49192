//! Small cores, and what they are compared with. Each design costs one build, so there are few.

use std::path::Path;

use bloomgrep_rtl::{
    Analyzer, BitWrite, Candidate, Design, Model, Pauses, Signature, Simulator, Tier, generate,
};
use fastrand::Rng;
use tempfile::TempDir;

pub type Found = Vec<(u64, u32)>;

pub fn cache() -> &'static Path {
    Path::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/cores"))
}

/// Widths of 1, 4 and 16, with one stage and two, and strides from 1 to the whole beat.
pub fn designs() -> [Design; 3] {
    let tier = |gram, stride, hashes, first_stage| Tier {
        shortest: gram + stride - 1,
        gram,
        stride,
        hashes,
        first_stage,
        address_bits: 8,
    };
    let design = |bytes_per_clock, tiers| Design {
        bytes_per_clock,
        seed: 7,
        tiers,
    };
    [
        design(1, vec![tier(3, 1, 3, 3), tier(6, 1, 2, 2)]),
        design(
            4,
            vec![tier(3, 1, 4, 1), tier(4, 2, 3, 2), tier(6, 4, 4, 1)],
        ),
        design(
            16,
            vec![tier(3, 1, 2, 1), tier(4, 4, 2, 2), tier(5, 16, 3, 1)],
        ),
    ]
}

/// One of few letters, so that signatures overlap and near misses are common.
pub fn letters(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"\0ab\xff\n"[rng.usize(..5)]).collect()
}

/// Distinct, of every length from 3 to 26, and one longer than any beat. Ids have gaps.
pub fn signatures(rng: &mut Rng) -> Vec<Signature> {
    let mut all: Vec<_> = (3..=26).chain([100]).map(|len| letters(rng, len)).collect();
    all.extend([3, 4, 9, 30].map(|len| vec![b'z'; len]));
    ((1..).step_by(2).zip(all))
        .map(|(id, bytes)| Signature::new(id, bytes))
        .collect()
}

/// Signatures, their halves and noise.
pub fn text(rng: &mut Rng, signatures: &[Signature], len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        let bytes = &signatures[rng.usize(..signatures.len())].bytes;
        let cut = rng.usize(..bytes.len());
        match rng.u8(..4) {
            0 => text.extend(letters(rng, cut)),
            1 => text.extend(&bytes[cut..]),
            _ => text.extend(bytes),
        }
    }
    text.truncate(len);
    text
}

pub fn naive(signatures: &[Signature], text: &[u8]) -> Found {
    let mut found = Vec::new();
    for Signature { id, bytes, .. } in signatures {
        let starts = (0..text.len()).filter(|&start| text[start..].starts_with(bytes));
        found.extend(starts.map(|start| (start as u64, bytes.len(), *id)));
    }
    found.sort_unstable();
    found
        .into_iter()
        .map(|(start, _, id)| (start, id))
        .collect()
}

pub fn analyze(analyzer: &mut Analyzer, bytes: &[u8], own: Vec<Candidate>, last: bool) -> Found {
    let mut found = Vec::new();
    let keep = |offset, id| {
        found.push((offset, id));
        Ok::<_, ()>(())
    };
    analyzer.feed(bytes, own, last, keep).unwrap();
    found
}

pub fn folder(design: &Design, signatures: &[Signature]) -> TempDir {
    let dir = TempDir::new().unwrap();
    generate(design, signatures, dir.path()).unwrap();
    dir
}

/// A core and its model, which are given the same traffic.
pub struct Rig<'a> {
    pub core: Simulator,
    pub model: Model<'a>,
    design: &'a Design,
    expected: Vec<Candidate>,
    /// Each packet, with its position and the signatures that it should be searched for.
    sent: Vec<(u64, Vec<u8>, Vec<Signature>)>,
    _dir: TempDir,
}

impl<'a> Rig<'a> {
    pub fn new(design: &'a Design, signatures: &[Signature], pauses: Pauses) -> Self {
        let dir = folder(design, signatures);
        Self {
            core: Simulator::start(dir.path(), design, cache(), pauses).unwrap(),
            model: Model::new(design, signatures).unwrap(),
            design,
            expected: Vec::new(),
            sent: Vec::new(),
            _dir: dir,
        }
    }

    pub fn send(&mut self, packet: &[u8], signatures: &[Signature]) {
        let start = self.core.send(packet, true);
        self.expected.extend(self.model.scan(packet));
        self.sent
            .push((start, packet.to_vec(), signatures.to_vec()));
    }

    pub fn write(&mut self, writes: Vec<BitWrite>) {
        for write in writes {
            self.core.write(write);
            self.model.write(write);
        }
    }

    /// Runs what was sent, back to back, and returns the number of matches or the first difference.
    pub fn check(&mut self) -> Result<usize, &'static str> {
        let candidates = self.core.drain().unwrap();
        let (mut matches, counters) = (0, self.core.counters());
        let mut analyzer = (Vec::new(), None);
        for (start, packet, signatures) in self.sent.drain(..) {
            let ids: Vec<_> = signatures.iter().map(|signature| signature.id).collect();
            if ids != analyzer.0 {
                analyzer = (ids, Analyzer::new(self.design, &signatures).ok());
            }
            let from = |position| candidates.partition_point(|c| c.position < position);
            let own = (candidates[from(start)..from(start + packet.len() as u64)].iter()).map(
                |&Candidate { position, tier }| Candidate {
                    position: position - start,
                    tier,
                },
            );
            let found = analyze(analyzer.1.as_mut().unwrap(), &packet, own.collect(), true);
            if found != naive(&signatures, &packet) {
                return Err("matches");
            }
            matches += found.len();
        }
        if candidates != std::mem::take(&mut self.expected) {
            return Err("candidates");
        }
        if (counters.probes, counters.ram_reads) != (self.model.probes, self.model.ram_reads) {
            return Err("counters");
        }
        Ok(matches)
    }
}
