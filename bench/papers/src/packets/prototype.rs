//! The false positives of the prototype's memories.
//!
//! A group is five 4,096-bit RAMs, each with two H3 hashes of its own, and holds 1,434 random
//! 32-byte signatures. A window sliding over random bytes passes if all five RAMs of any group
//! hit. The paper's text gives the rate of one group only, and does not say how groups are
//! combined: we assume that each is probed, so that seven pass about seven times as much.
//! How full such small RAMs get varies, so a rate is the mean of ten builds.

use anyhow::{Result, ensure};
use bloomgrep_filters::equations::false_positive_rate;
use bloomgrep_filters::hash::H3;
use bloomgrep_filters::{ClassicBloom, Filter};
use fastrand::Rng;

use super::random_bytes;
use crate::rows::{Rows, cell};

const RAM_BITS: u64 = 4096;
const PORTS: u32 = 2;
const RAMS: i32 = 5;
const GROUP_SIGNATURES: usize = 1434;
const LENGTH: usize = 32;
const BUILDS: usize = 10;
/// Look-ups in a build, summed over its groups.
const LOOKUPS: usize = 280_000;

pub fn run() -> Result<Rows> {
    Ok(vec![row(1, Some(2f64.powi(-10)))?, row(7, None)?])
}

fn row(groups: usize, published: Option<f64>) -> Result<String> {
    let mut rng = Rng::with_seed(groups as u64);
    let queries = LOOKUPS / groups;
    let mut passed = 0;
    for _ in 0..BUILDS {
        let engine = (0..groups).map(|_| Group::random(&mut rng));
        let engine = engine.collect::<Result<Vec<_>>>()?;
        let traffic = random_bytes(&mut rng, queries + LENGTH - 1);
        let passes = |window: &&[u8]| engine.iter().any(|group| group.contains(window));
        passed += traffic.windows(LENGTH).filter(passes).count();
    }
    let measured = passed as f64 / (BUILDS * queries) as f64;
    let per_ram = false_positive_rate(GROUP_SIGNATURES as f64, RAM_BITS as f64, PORTS.into());
    let predicted = 1.0 - (1.0 - per_ram.powi(RAMS)).powi(groups as i32);
    let (signatures, published) = (groups * GROUP_SIGNATURES, cell(published));
    Ok(format!(
        "{signatures}\t{published}\t{predicted:.6}\t{measured:.6}"
    ))
}

struct Group(Vec<ClassicBloom<H3>>);

impl Group {
    fn random(rng: &mut Rng) -> Result<Self> {
        let bytes = random_bytes(rng, GROUP_SIGNATURES * LENGTH);
        let signatures = bytes.as_chunks::<LENGTH>().0;
        let mut group = Self(Vec::new());
        for _ in 0..RAMS {
            let mut ram = ClassicBloom::new(RAM_BITS, PORTS, H3::new(rng.u64(..)))?;
            ram.insert_all(signatures);
            group.0.push(ram);
        }
        let all_pass = signatures.iter().all(|signature| group.contains(signature));
        ensure!(all_pass, "a signature was missed");
        Ok(group)
    }

    fn contains(&self, window: &[u8]) -> bool {
        self.0.iter().all(|ram| ram.contains(window))
    }
}
