//! `simulate`, from an input to occurrences and figures.

use std::fs;
use std::path::Path;

use bloomgrep::{Error, Input};
use bloomgrep_rtl::{Occurrence, Report, Signature, load, simulate};
use fastrand::Rng;

use crate::rig::{cache, designs, folder, naive, signatures};

fn run(dir: &Path, input: &[u8]) -> (Vec<Occurrence>, Result<Report, Error>) {
    let mut found = Vec::new();
    let report = load(dir).and_then(|(design, signatures)| {
        let keep = |occurrence| {
            found.push(occurrence);
            Ok(())
        };
        simulate(
            dir,
            &design,
            &signatures,
            Input::bytes(input),
            cache(),
            keep,
        )
    });
    (found, report)
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

#[test]
fn a_file_is_one_packet_however_long() {
    let (mut rng, [.., design]) = (Rng::with_seed(1), designs());
    let all = signatures(&mut rng);
    let dir = folder(&design, &all);
    let mut text = noise(&mut rng, (1 << 20) + 333);
    for end in [100, (1 << 20) + 50, text.len()] {
        text[end - 100..end].copy_from_slice(&all[24].bytes);
    }
    for text in [&text[..], &text[..1 << 20], b"zzz", b""] {
        let (found, report) = run(dir.path(), text);
        let found: Vec<_> = found.iter().map(|found| (found.offset, found.id)).collect();
        assert_eq!(found, naive(&all, text));
        assert_eq!(report.unwrap().bytes, text.len() as u64);
    }
}

#[test]
fn a_capture_is_searched_payload_by_payload_up_to_a_cut() {
    let [_, design, _] = designs();
    let dir = folder(&design, &[Signature::new(9, b"needle")]);
    // Raw IPv4 frames of an experimental protocol.
    let mut capture = [0xa1b2_c3d4_u32, 0x0004_0002, 0, 0, 65535, 101]
        .map(u32::to_le_bytes)
        .concat();
    for payload in [&b"a needle nee"[..], b"dle", b"", b"needle"] {
        let len = 20 + payload.len() as u8;
        capture.extend(
            [0, 0, len.into(), len.into()]
                .map(u32::to_le_bytes)
                .concat(),
        );
        capture.extend([
            0x45, 0, 0, len, 0, 0, 0, 0, 64, 253, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2,
        ]);
        capture.extend(payload);
    }
    let at = |packet, offset| Occurrence {
        packet: Some(packet),
        offset,
        id: 9,
    };
    let (found, report) = run(dir.path(), &capture);
    assert_eq!(found, [at(1, 2), at(4, 0)]);
    assert_eq!(report.unwrap().skipped_frames, Some(1));
    let (found, report) = run(dir.path(), &capture[..capture.len() - 1]);
    assert_eq!((found, report.is_err()), (vec![at(1, 2)], true));
}

#[test]
fn two_stages_save_what_the_equation_says() {
    let (mut rng, [one_stage, two_stages, _]) = (Rng::with_seed(2), designs());
    let all: Vec<_> = (1..=240)
        .map(|id| {
            Signature::new(
                id,
                noise(&mut rng, [4, 4, 4, 4, 6, 6, 12, 4][id as usize % 8]),
            )
        })
        .collect();
    let text = noise(&mut rng, 50_000);
    let report = run(folder(&two_stages, &all).path(), &text).1.unwrap();
    assert!(report.saving() > 0.3, "{report}");
    assert!(
        (report.saving() - report.predicted_saving).abs() < 0.05,
        "{report}"
    );
    assert!(report.candidates > 0 && report.false_candidates == report.candidates - report.matches);
    let report = run(folder(&one_stage, &all).path(), &text).1.unwrap();
    assert_eq!(report.counters.ram_reads, report.one_stage_reads);
}

#[test]
fn a_missing_memory_image_is_an_error() {
    let [design, ..] = designs();
    let dir = folder(&design, &signatures(&mut Rng::with_seed(3)));
    let mut files = fs::read_dir(&dir)
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let image = files
        .find(|name| name.to_str().unwrap().starts_with("tier"))
        .unwrap();
    fs::remove_file(dir.path().join(&image)).unwrap();
    let message = run(dir.path(), b"zzz").1.unwrap_err().to_string();
    assert!(message.contains(image.to_str().unwrap()), "{message}");
}
