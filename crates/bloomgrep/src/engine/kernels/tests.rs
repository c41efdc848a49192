//! Each kernel against the scalar definitions.

use super::*;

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
        for kernel in Kernel::available() {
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
        for kernel in Kernel::available() {
            let (mut positions, mut hashes): (Probes, Probes) = ([0; _], [0; _]);
            let count = hash_name_starts(
                kernel,
                &text,
                len,
                (after_name, gram),
                &mut positions,
                &mut hashes,
            );
            let found = positions.into_iter().zip(hashes).take(count);
            assert!(found.eq(expected.clone()), "{kernel:?}");
        }
    }
}

#[test]
fn a_scan_probes_the_minimizer_of_every_window() {
    for (mut rng, text) in texts() {
        let (len, width, gram) = (text.len() - PADDING, rng.usize(2..=16), any_gram(&mut rng));
        let window = rng.usize(width + 3..=32);
        let shape = (Minimizer::new(width, window).unwrap(), gram);
        let answers: Vec<_> = Kernel::available()
            .map(|kernel| {
                let (mut positions, mut hashes): (Probes, Probes) = ([0; _], [0; _]);
                let count = hash_minimizers(kernel, &text, len, shape, &mut positions, &mut hashes);
                let probed = positions[..count].to_vec();
                for (&position, &hash) in probed.iter().zip(&hashes) {
                    assert_eq!(hash, gram.hash(&text[position as usize..]), "{kernel:?}");
                }
                let mut picked: Vec<u32> = (0..len as u32).collect();
                find_minimizers(kernel, &text[..len - 1 + window], shape, &mut picked);
                assert!(
                    picked.iter().all(|at| probed.binary_search(at).is_ok()),
                    "{kernel:?}"
                );
                (probed, picked)
            })
            .collect();
        assert!(answers.iter().all(|answer| *answer == answers[0]));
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
        for kernel in Kernel::available() {
            let mut hashes = [0; 35];
            hash_grams(kernel, text, &positions, gram, &mut hashes);
            assert_eq!(hashes[..], expected, "{kernel:?}");
        }
    }
}

#[test]
fn byte_tables_pass_their_members() {
    for (mut rng, text) in texts() {
        let len = text.len() - PADDING;
        let mut tables = ByteTables::new(
            rng.usize(1..=4),
            rng.usize(4..=32),
            any_gram(&mut rng).fold(),
        );
        let members: Vec<_> = (0..11).map(|_| rng.usize(..len)).collect();
        for &at in &members {
            tables.insert(tables.key(&text[at..]));
        }
        let answers: Vec<_> = Kernel::available()
            .map(|kernel| {
                let mut hits = [0; BLOCK / 64];
                match_bytes(kernel, &text, len, &tables, &mut hits);
                hits
            })
            .collect();
        assert!(answers.iter().all(|answer| *answer == answers[0]));
        assert!(
            members
                .iter()
                .all(|at| answers[0][at / 64] >> (at % 64) & 1 == 1)
        );
    }
}

#[test]
fn lines_split_as_the_standard_library_splits_them() {
    for (_, text) in texts() {
        let whole = text.strip_suffix(b"\n").unwrap_or(&text);
        let expected: Vec<_> = whole.split(|&byte| byte == b'\n').zip(1..).collect();
        for kernel in Kernel::available() {
            let mut spans = Vec::new();
            split_lines_with(kernel, &text, &mut spans);
            let lines: Vec<_> = spans
                .iter()
                .map(|span| (&text[span.range()], span.id))
                .collect();
            assert_eq!(lines, expected, "{kernel:?}");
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
        for kernel in Kernel::available() {
            assert_eq!(
                list_set_bits(kernel, &words, &mut [0; _]),
                expected,
                "{kernel:?}"
            );
        }
    }
}

#[test]
fn bases_are_packed_and_hashed_alike_by_every_kernel() {
    for (mut rng, text) in texts() {
        let code = |(at, byte): (usize, &u8)| (byte >> 1 & 3) << (2 * at);
        let four = |four: &[u8]| four.iter().enumerate().map(code).sum::<u8>();
        let expected: Vec<_> = text.chunks(4).map(four).collect();
        let len = rng.usize(1..=28);
        let words: Vec<_> = (0..rng.usize(..200)).map(|_| rng.u64(..)).collect();
        let reversed = words.iter().map(|&word| reverse_complement(word, len));
        let mut of_reversed = vec![0; words.len()];
        bases::hash(&reversed.collect::<Vec<_>>(), len, true, &mut of_reversed);
        for kernel in Kernel::available() {
            let (mut packed, mut hashes) = (vec![0; text.len()], vec![0; words.len()]);
            pack_bases(kernel, &text, &mut packed);
            assert_eq!(packed[..expected.len()], expected, "{kernel:?}");
            hash_bases(kernel, &words, (len, true), &mut hashes);
            assert_eq!(hashes, of_reversed, "{kernel:?}");
            let (first, stride, mut words) = (rng.usize(..40), rng.usize(1..40), [0; 29]);
            short_words(kernel, &text, (first, stride), &mut words);
            let expected = std::array::from_fn(|index| short_word(&text, first + index * stride));
            assert_eq!(words, expected, "{kernel:?}");
        }
    }
}
