//! Beats, stalls and writes.

use bloomgrep_rtl::{Analyzer, BitWrite, CountingFilters, Model, Pauses};
use fastrand::Rng;

use crate::rig::{Rig, analyze, designs, letters, naive, signatures, text};

#[test]
fn every_signature_at_every_alignment_and_none_across_packets() {
    for design in &designs() {
        let (mut rng, width) = (Rng::with_seed(1), design.bytes_per_clock);
        let all = signatures(&mut rng);
        let mut rig = Rig::new(design, &all, Pauses::default());
        for signature in &all {
            for lead in 0..=width {
                let packet = [&letters(&mut rng, lead)[..], &signature.bytes].concat();
                rig.send(&packet, &all);
                let (head, tail) = packet.split_at(rng.usize(lead + 1..packet.len()));
                rig.send(head, &all);
                rig.send(tail, &all);
            }
        }
        assert!(rig.check().unwrap() >= all.len() * (width + 1));
    }
}

#[test]
fn stalls_on_both_sides_lose_nothing() {
    for design in &designs() {
        for (seed, input, output) in [(1, 0, 0), (2, 50, 0), (3, 30, 50), (4, 0, 95)] {
            let mut rng = Rng::with_seed(seed);
            let all = signatures(&mut rng);
            let mut rig = Rig::new(
                design,
                &all,
                Pauses {
                    input,
                    output,
                    seed,
                },
            );
            // Every probe of this packet hits, which fills the queue.
            rig.send(&vec![b'z'; 1200 * design.bytes_per_clock.min(8)], &all);
            for _ in 0..100 {
                let len = rng.usize(1..200);
                rig.send(&text(&mut rng, &all, len), &all);
            }
            assert!(rig.check().unwrap() > 4000);
            assert!(output < 95 || rig.core.counters().stalls > 1000);
        }
    }
}

#[test]
fn clean_traffic_runs_at_one_beat_a_clock() {
    for design in &designs() {
        let all = signatures(&mut Rng::with_seed(2));
        let mut rig = Rig::new(design, &all[..1], Pauses::default());
        for _ in 0..500 {
            rig.send(&b"-".repeat(2 * design.bytes_per_clock), &all[..1]);
        }
        assert_eq!(rig.check(), Ok(0));
        let counters = rig.core.counters();
        assert!(
            counters.stalls <= 1 && (1000..1030).contains(&counters.clocks),
            "{counters:?}"
        );
    }
}

#[test]
fn signatures_come_and_go_while_traffic_flows() {
    for design in &designs() {
        for (seed, input, output) in [(5, 0, 0), (6, 20, 70)] {
            let mut rng = Rng::with_seed(seed);
            let all = signatures(&mut rng);
            let mut filters = CountingFilters::new(design, &all[..12]).unwrap();
            let mut rig = Rig::new(
                design,
                &all[..12],
                Pauses {
                    input,
                    output,
                    seed,
                },
            );
            for _ in 0..60 {
                let changed = &all[rng.usize(..all.len())].bytes;
                let packet = [changed, &text(&mut rng, &all, 80)[..], changed].concat();
                rig.send(&packet, &filters.signatures());
                let mut writes = filters.remove(changed).unwrap();
                if rng.bool() {
                    writes.extend(filters.add(changed, b"").unwrap());
                }
                rig.write(writes);
                rig.send(&packet, &filters.signatures());
            }
            assert!(rig.check().unwrap() > 200);

            for signature in &all {
                rig.write(filters.remove(&signature.bytes).unwrap());
            }
            rig.core.send(&text(&mut rng, &all, 2000), true);
            assert_eq!(rig.core.drain().unwrap(), [], "a bit was left set");
            assert!(filters.add(b"ab", b"").is_err());
        }
    }
}

#[test]
fn a_cleared_filter_bit_is_caught() {
    for design in &designs() {
        let all = signatures(&mut Rng::with_seed(7));
        let victim = &all[20].bytes;
        let tier = design.tier_of(victim.len()).unwrap();
        let (hash, gram) = (1, design.grams(tier, victim).next().unwrap());
        let address = design.address(tier, hash, gram);
        let mut rig = Rig::new(design, &all, Pauses::default());
        for (value, verdict) in [(true, None), (false, Some("matches"))] {
            rig.core.write(BitWrite {
                tier,
                hash,
                address,
                value,
            });
            for lead in 0..design.bytes_per_clock {
                rig.send(&[&b"-".repeat(lead)[..], victim].concat(), &all);
            }
            assert_eq!(rig.check().err(), verdict);
        }
    }
}

#[test]
fn the_analyzer_does_not_care_where_a_packet_is_cut() {
    for design in &designs() {
        let mut rng = Rng::with_seed(8);
        let all = signatures(&mut rng);
        let packet = text(&mut rng, &all, 5000);
        let candidates = Model::new(design, &all).unwrap().scan(&packet);
        let false_counts = [1, 7, 150, 5000].map(|size| {
            let (mut analyzer, mut found) = (Analyzer::new(design, &all).unwrap(), Vec::new());
            for (index, piece) in packet.chunks(size).enumerate() {
                let own = candidates
                    .iter()
                    .filter(|c| c.position as usize / size == index);
                let last = (index + 1) * size >= packet.len();
                found.extend(analyze(&mut analyzer, piece, own.copied().collect(), last));
            }
            assert_eq!(found, naive(&all, &packet));
            analyzer.false_candidates()
        });
        assert!(false_counts[0] > 0 && false_counts == [false_counts[0]; 4]);
    }
}
