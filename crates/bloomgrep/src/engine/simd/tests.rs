//! Each kernel against the scalar definitions.

use std::io::{Write, stderr};
use std::sync::Once;

use bloomgrep_filters::Kernel;

use super::block::{BLOCK, PADDING, Probes};
use super::dispatch::*;
use super::shapes::{ByteTables, Gram, Minimizer, padded};
use super::sweep::{GramTable, GramTables, STEP, Sweep};
use super::{bases, shapes};
use crate::engine::pattern::{NAME_BYTES, is_name_byte};

/// The kernels that this CPU runs. Those of its family that it lacks are named as skipped.
fn kernels() -> impl Iterator<Item = Kernel> {
    static SAID: Once = Once::new();
    SAID.call_once(|| {
        for set in Kernel::missing() {
            let _ = writeln!(stderr(), "SKIPPED: kernel tests: this CPU lacks {set:?}");
        }
    });
    Kernel::available()
}

fn texts() -> impl Iterator<Item = (fastrand::Rng, Vec<u8>)> {
    (0..240).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let top = [1, 3, 15, 255][seed as usize % 4];
        let len = [rng.usize(1..200), BLOCK][seed as usize / 4 % 2];
        let text = (0..len + PADDING).map(|_| rng.u8(..=top) ^ b'\n').collect();
        (rng, text)
    })
}

fn any_gram(rng: &mut fastrand::Rng) -> Gram {
    Gram::new(rng.usize(1..=16), if rng.bool() { 0x20 } else { 0 })
}

#[test]
fn strides_hash_the_last_of_each_group() {
    for (mut rng, text) in texts() {
        let (len, stride, gram) = (text.len() - PADDING, rng.usize(1..=16), any_gram(&mut rng));
        let starts = (0..len).step_by(stride);
        let expected: Vec<_> = starts
            .map(|at| gram.hash(&text[at + stride - 1..]))
            .collect();
        for kernel in kernels() {
            let mut hashes: Probes = [0; _];
            let count = hash_strided(kernel, &text, len, (stride, gram), &mut hashes);
            assert_eq!(hashes[..count], expected, "{kernel:?}");
        }
    }
}

#[test]
fn name_starts_follow_every_byte_outside_a_name() {
    for (mut rng, text) in texts() {
        let (len, after_name, gram) = (text.len() - PADDING, rng.bool(), any_gram(&mut rng));
        let follows_name = |at: usize| {
            at.checked_sub(1)
                .map_or(after_name, |at| is_name_byte(text[at]))
        };
        let starts = (0..len).filter(|&at| !follows_name(at));
        let expected = starts.map(|at| (at as u32, gram.hash(&text[at..])));
        for kernel in kernels() {
            let (mut positions, mut hashes): (Probes, Probes) = ([0; _], [0; _]);
            let count = hash_name_starts(
                kernel,
                &text,
                len,
                (&NAME_BYTES, after_name, gram),
                &mut positions,
                &mut hashes,
            );
            let found = positions.into_iter().zip(hashes).take(count);
            assert!(found.eq(expected.clone()), "{kernel:?}");
        }
    }
}

#[test]
fn scattered_grams_need_no_padding() {
    for (mut rng, text) in texts() {
        let (gram, text) = (any_gram(&mut rng), &text[..rng.usize(1..60)]);
        let positions: Vec<_> = (0..35).map(|_| rng.u32(..text.len() as u32)).collect();
        let expected: Vec<_> = positions
            .iter()
            .map(|&at| gram.hash(&text[at as usize..]))
            .collect();
        for kernel in kernels() {
            let mut hashes = [0; 35];
            hash_grams(kernel, text, &positions, gram, &mut hashes);
            assert_eq!(hashes[..], expected, "{kernel:?}");
        }
    }
}

#[test]
fn set_bits_are_listed_in_order() {
    for (mut rng, _) in texts() {
        let odds = rng.choice([1, 3, 10, 2000]).unwrap();
        let expected: Vec<u32> = (0..BLOCK as u32).filter(|_| rng.u32(..odds) == 0).collect();
        let mut words = [0; BLOCK / 64];
        expected
            .iter()
            .for_each(|&at| words[at as usize / 64] |= 1 << (at % 64));
        for kernel in kernels() {
            assert_eq!(
                list_set_bits(kernel, &words, &mut [0; _]),
                expected,
                "{kernel:?}"
            );
        }
    }
}

#[test]
fn a_scan_probes_the_minimizers_of_its_windows_and_few_others() {
    for (mut rng, text) in texts() {
        let (len, width, gram) = (text.len() - PADDING, rng.usize(2..=16), any_gram(&mut rng));
        let window = rng.usize(width + 3..=32);
        let shape = (Minimizer::new(width, window).unwrap(), gram);
        let rank = |at: usize| shapes::minimizer_rank(padded(&text[at..]), gram.fold());
        let least = |start: usize| (start..start + shape.0.ranks()).map(rank).min().unwrap();
        // A pattern takes the first of equal ranks, and a scan must probe them all.
        let picks = |start: usize| {
            let least = least(start);
            let tied = (0..shape.0.ranks()).filter(move |at| rank(start + at) == least);
            tied.map(move |at| (start + at % width) as u32)
        };
        let firsts: Vec<_> = (0..len).filter_map(|start| picks(start).next()).collect();
        let end = (len + width - 1).next_multiple_of(64);
        let mut expected: Vec<_> = (0..end).flat_map(picks).collect();
        expected.retain(|&at| (at as usize) < end);
        expected.sort_unstable();
        expected.dedup();
        for kernel in kernels() {
            let (mut positions, mut hashes): (Probes, Probes) = ([0; _], [0; _]);
            let count = hash_minimizers(kernel, &text, len, shape, &mut positions, &mut hashes);
            assert_eq!(positions[..count], expected, "{kernel:?}");
            for (&position, &hash) in expected.iter().zip(&hashes) {
                assert_eq!(hash, gram.hash(&text[position as usize..]), "{kernel:?}");
            }
            let mut picked: Vec<u32> = (0..len as u32).collect();
            find_minimizers(kernel, &text[..len - 1 + window], shape, &mut picked);
            assert_eq!(picked, firsts, "{kernel:?}");
        }
    }
}

#[test]
fn byte_tables_pass_what_one_group_of_members_could_spell() {
    for (mut rng, text) in texts() {
        let (len, lanes) = (text.len() - PADDING, rng.usize(1..=4));
        let mut tables = ByteTables::new(lanes, rng.usize(4..=32), any_gram(&mut rng).fold());
        let mut groups: [Vec<u32>; 8] = Default::default();
        for index in 0..11 {
            let key = tables.key(&text[rng.usize(..len)..]);
            tables.insert(key);
            groups[if lanes == 1 { key as usize >> 4 } else { index } % 8].push(key);
        }
        let passes = |at: usize| {
            let key = tables.key(&text[at..]);
            let has =
                |group: &[u32], half| group.iter().any(|own| (own ^ key) >> (4 * half) & 15 == 0);
            groups
                .iter()
                .any(|group| (0..2 * lanes).all(|half| has(group, half)))
        };
        let expected: Vec<_> = (0..len).map(passes).collect();
        for kernel in kernels() {
            let mut hits = [0; BLOCK / 64];
            match_bytes(kernel, &text, len, &tables, &mut hits);
            let found = (0..len).map(|at| hits[at / 64] >> (at % 64) & 1 == 1);
            assert!(found.eq(expected.iter().copied()), "{kernel:?}");
        }
    }
}

#[test]
fn bases_are_packed_and_hashed_as_one_at_a_time() {
    for (mut rng, text) in texts() {
        let code = |(at, byte): (usize, &u8)| (byte >> 1 & 3) << (2 * at);
        let four = |four: &[u8]| four.iter().enumerate().map(code).sum::<u8>();
        let expected: Vec<_> = text.chunks(4).map(four).collect();
        let (len, both_strands) = (rng.usize(1..=28), rng.bool());
        let words: Vec<_> = (0..rng.usize(..200)).map(|_| rng.u64(..)).collect();
        let hash = |word: &u64| {
            let bases = (0..len).map(|at| word >> (2 * at) & 3);
            let forward = bases.clone().rfold(0, |gram, base| gram << 2 | base);
            let reverse = bases.fold(0, |gram, base| gram << 2 | base ^ 2);
            bases::mix(if both_strands {
                forward.min(reverse)
            } else {
                forward
            })
        };
        let (first, stride) = (rng.usize(..40), rng.usize(1..40));
        let base = |at: usize| u64::from(text[at / 4] >> (at % 4 * 2) & 3);
        let word = |at: usize| (at..at + 28).rfold(0, |word, at| word << 2 | base(at));
        for kernel in kernels() {
            let (mut packed, mut hashes) = (vec![0; text.len()], vec![0; words.len()]);
            pack_bases(kernel, &text, &mut packed);
            assert_eq!(packed[..expected.len()], expected, "{kernel:?}");
            hash_bases(kernel, &words, (len, both_strands), &mut hashes);
            assert!(hashes.into_iter().eq(words.iter().map(hash)), "{kernel:?}");
            let mut words = [0; 29];
            short_words(kernel, &text, (first, stride), &mut words);
            let expected = std::array::from_fn(|index| word(first + index * stride));
            assert_eq!(words.map(|word| word << 8 >> 8), expected, "{kernel:?}");
        }
    }
}

#[test]
fn newlines_are_listed_in_order() {
    for (_, text) in texts() {
        let text = &text[PADDING..];
        let expected: Vec<_> = (0..text.len() as u32)
            .filter(|&at| text[at as usize] == b'\n')
            .collect();
        for kernel in kernels() {
            assert_eq!(
                find_newlines(kernel, text, &mut [0; _]),
                expected,
                "{kernel:?}"
            );
        }
    }
}

#[test]
fn bytes_are_found_up_to_the_end_of_the_text() {
    for (mut rng, text) in texts() {
        let (window, fold) = (rng.usize(1..=8), any_gram(&mut rng).fold());
        let text = &text[..rng.usize(window + 15..120)];
        let mut tables = ByteTables::new(rng.usize(1..=window.min(4)), window, fold);
        let key = tables.key(&text[rng.usize(..=text.len() - window)..]);
        tables.insert(key);
        // With one lane, the last byte of the window need not be there.
        let fitting = text.len() - tables.lanes[tables.lanes.len() - 1].offset;
        for from in 0..text.len() + 2 {
            let expected = (from..fitting).find(|&at| tables.key(&text[at..]) == key);
            for kernel in kernels() {
                assert_eq!(
                    find_bytes(kernel, text, from, &tables),
                    expected,
                    "{kernel:?}"
                );
            }
        }
    }
}

#[test]
fn sweeps_pass_the_groups_that_no_recent_entry_rules_out() {
    for (mut rng, text) in texts() {
        let text = &text[..rng.usize(1..300)];
        let (count, fold) = (rng.usize(1..=GramTables::MOST), any_gram(&mut rng).fold());
        let stride = if count == 1 { rng.usize(1..=2) } else { 1 };
        let mut tables: Vec<_> = (0..count)
            .map(|_| GramTable::new(rng.usize(1..=8), fold, 6, 0))
            .collect();
        for table in &mut tables {
            (0..text.len())
                .for_each(|at| *table.entry_mut(&text[at..]) = rng.u64(..) & rng.u64(..));
        }
        let first = Sweep {
            at: rng.usize(..text.len()),
            carry: rng.u64(..),
        };
        let len = text.len() - first.at;
        let mut ruled_out = vec![0; len + 2 * STEP];
        ruled_out[..8].copy_from_slice(&first.carry.to_le_bytes());
        for at in (0..len).step_by(stride) {
            for table in &mut tables {
                let entry = table.entry_mut(&text[first.at + at..]).to_le_bytes();
                (ruled_out[at..].iter_mut().zip(entry)).for_each(|(groups, more)| *groups |= more);
            }
        }
        let expected: Vec<u8> = ruled_out[..len].iter().map(|groups| !groups).collect();
        let tables = GramTables::new(tables, stride == 2).unwrap();
        for kernel in kernels() {
            let (mut verdicts, mut positions) = ([0xff; BLOCK], [0; _]);
            let found = (&mut verdicts[..], &mut positions);
            let count = sweep_block(kernel, &tables, text, len, &mut { first }, found);
            assert_eq!(verdicts[..len], expected, "{kernel:?}");
            let passing =
                (0..len.next_multiple_of(STEP) as u32).filter(|&at| verdicts[at as usize] != 0);
            assert!(passing.eq(positions[..count].iter().copied()), "{kernel:?}");

            let (mut sweep, mut stepped) = (first, vec![0; len + STEP]);
            while sweep.at < text.len() {
                let hits = sweep_to_hit(kernel, &tables, text, text.len(), &mut sweep);
                stepped[sweep.at - STEP - first.at..][..STEP].copy_from_slice(&hits.to_le_bytes());
            }
            assert_eq!(stepped[..len], expected, "{kernel:?}");
        }
    }
}
