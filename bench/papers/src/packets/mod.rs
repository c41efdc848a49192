//! Dharmapurikar et al., "Deep Packet Inspection using Parallel Bloom Filters".

pub mod prototype;
pub mod throughput;

use fastrand::Rng;

fn random_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}
