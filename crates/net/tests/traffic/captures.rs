//! Reading and writing capture files.

use std::io::{self, Cursor, Read};
use std::time::Duration;

use bloomgrep::Input;
use bloomgrep_net::{CaptureFormat, CaptureReader, CaptureWriter};

use crate::build::{ETHERNET, RAW, Route, Sent, join};
use crate::files::Order::{Big, Little};
use crate::files::{pcapng, read, read_whole};
use crate::tshark;

/// Frames of every alignment, some cut, with times that need `nanos` to the tick.
fn frames(count: usize, nanos: u64) -> Vec<Sent> {
    let frame = |n: usize| {
        let mut sent = Sent::padded(&Route::v4(1).udp(&vec![n as u8; 20 + n % 1400]));
        sent.time += Duration::from_nanos(n as u64 * 123_457 * nanos);
        sent.cut_by(n % 3 * 4)
    };
    (0..count).map(frame).collect()
}

fn write(format: CaptureFormat, frames: &[Sent]) -> io::Result<Vec<u8>> {
    let mut writer = CaptureWriter::new(Vec::new(), format);
    for sent in frames {
        writer.write(&sent.frame())?;
    }
    writer.finish()
}

#[track_caller]
fn tshark_sees(file: &[u8], frames: &[Sent]) {
    let row = |sent: &Sent| {
        let time = format!("{}.{:09}", sent.time.as_secs(), sent.time.subsec_nanos());
        vec![
            time,
            sent.data.len().to_string(),
            sent.wire_len.to_string(),
            "7777".into(),
        ]
    };
    let names = [
        "frame.time_epoch",
        "frame.cap_len",
        "frame.len",
        "udp.dstport",
    ];
    assert_eq!(
        tshark::fields(file, &names),
        frames.iter().map(row).collect::<Vec<_>>()
    );
}

fn message(file: &[u8]) -> String {
    read(Input::bytes(file).named("x.pcap"))
        .1
        .unwrap()
        .to_string()
}

#[test]
fn reads_pcap_of_either_order_and_resolution() {
    for order in [Little, Big] {
        for (nanos, frames) in [(true, frames(2000, 1)), (false, frames(9, 1000))] {
            assert!(read_whole(&order.pcap(nanos, 1, &frames)) == frames);
        }
    }
}

#[test]
fn reads_what_editcap_writes() {
    let frames = frames(900, 1000);
    for format in [
        "pcap",
        "nsecpcap",
        "modpcap",
        "pcapng -a 2:remark --capture-comment remark",
    ] {
        let file = tshark::run("editcap", &format!("-F {format} FILE -"), &pcapng(&frames));
        assert!(read_whole(&file) == frames, "{format}");
    }
    let packed = tshark::run("gzip", "-c FILE", &pcapng(&frames));
    assert!(read_whole(&packed) == frames);
}

#[test]
fn reads_sections_and_interfaces_as_tshark_does() {
    let (framed, raw) = (&frames(2, 1)[1], &Sent::raw(Route::v6(1).udp(b"odd")));
    let mut file = Vec::new();
    for (order, first, second) in [(Big, framed, raw), (Little, raw, framed)] {
        let offset = order.option(14, &order.pack(&[(0, 8)]));
        let binary = join(&[&order.option(2, b"eth"), &order.option(9, &[0x8a]), &offset]);
        let (len, wire_len) = (second.data.len() as u64, second.wire_len.into());
        let obsolete = join(&[
            &order.pack(&[(1, 2), (3, 2)]),
            &order.words(&[0, 1536, len, wire_len]),
        ]);
        file.extend(join(&[
            &order.section(),
            &order.interface(first.link_type, &[]),
            &order.block(0x7777, &[b"unknown"]),
            &order.packet(0, 1_700_000_000_123_456, first, &order.option(1, b"remark")),
            &order.interface(second.link_type, &binary),
            &order.packet(1, (1_700_000_000 << 10) + 256, second, &[]),
            &order.block(2, &[&obsolete, &second.data]),
        ]));
    }
    let frames = read_whole(&file);
    assert_eq!(frames.len(), 6);
    tshark_sees(&file, &frames);
}

#[test]
fn reads_time_offsets_simple_blocks_and_check_sequences() {
    let sent = Sent::padded(&Route::v4(1).udp(b"x"));
    let checked = Sent::new(ETHERNET, join(&[&sent.data, b"FCS!"]));
    let offset = |seconds: i64| Big.option(14, &seconds.to_be_bytes());
    let file = join(&[
        &Big.section(),
        &Big.interface(ETHERNET, &offset(1_700_000_000)),
        &Big.interface(ETHERNET, &join(&[&offset(-5), &Big.option(13, &[4])])),
        &Big.packet(0, 0, &sent, &[]),
        &Big.block(3, &[&Big.words(&[60]), &sent.data]),
        &Big.packet(1, 1_700_000_005_000_000, &checked, &[]),
        &Big.packet(0, 0, &checked, &Big.option(2, &Big.words(&[4 << 5]))),
    ]);
    assert_eq!(read_whole(&file), vec![sent.clone(); 4]);
    assert_eq!(
        read_whole(&Little.pcap(false, 0x2400_0001, &[checked])),
        [sent]
    );
}

#[test]
fn text_that_is_not_utf8_and_picoseconds_are_no_damage() {
    let mut sent = frames(1, 1).remove(0);
    sent.time = Duration::from_nanos(7);
    let (name, picoseconds) = (Little.option(2, b"R\xe9seau"), Little.option(9, &[12]));
    let file = join(&[
        &Little.section(),
        &Little.interface(ETHERNET, &join(&[&name, &picoseconds])),
        &Little.packet(0, 7000, &sent, &Little.option(1, b"\xe9")),
    ]);
    assert_eq!(read_whole(&file), [sent]);
}

#[test]
fn tshark_reads_what_is_written() {
    let mut frames = frames(9, 1);
    for format in [CaptureFormat::Pcap, CaptureFormat::PcapNg] {
        if format == CaptureFormat::PcapNg {
            frames.insert(4, Sent::raw(Route::v6(1).udp(b"x")));
        }
        for frames in [&frames[..], &[]] {
            let file = write(format, frames).unwrap();
            tshark_sees(&file, frames);
            assert_eq!(read_whole(&file), frames);
        }
    }
    let error = write(CaptureFormat::Pcap, &frames).unwrap_err();
    assert!(error.to_string().contains(".pcapng"), "{error}");
}

#[test]
fn a_capture_cut_anywhere_gives_the_frames_so_far() {
    let frames = frames(4, 1);
    let pcap: fn(&[Sent]) -> Vec<u8> = |frames| Big.pcap(true, 1, frames);
    for format in [pcap, pcapng] {
        let file = format(&frames);
        let ends: Vec<_> = (0..=4).map(|n| format(&frames[..n]).len()).collect();
        for len in 4..file.len() {
            let (got, error) = read(Input::bytes(&file[..len]).named("x.pcap"));
            assert_eq!(got, frames[..ends[1..].partition_point(|&end| end <= len)]);
            let is_after_interface = len == 56 && file.starts_with(b"\n\r");
            if ends.contains(&len) || is_after_interface {
                assert!(error.is_none(), "{len}: {error:?}");
            } else {
                let expected = format!("x.pcap: the capture is cut short at offset {len},");
                assert!(error.unwrap().to_string().starts_with(&expected), "{len}");
            }
        }
    }
}

#[test]
fn damage_is_named_with_its_offset() {
    assert_eq!(
        message(b"GET / HTTP/1.1\r\n"),
        "x.pcap: not a pcap or pcapng capture"
    );
    assert!(message(b"").ends_with("it is empty"));
    let one = frames(1, 1);
    let (old, new) = (Little.pcap(true, 1, &one), pcapng(&one));
    let joined = message(&join(&[&old, &old]));
    assert!(
        joined.contains("offset 102: a second pcap file"),
        "{joined}"
    );
    let cases = [
        (
            &old,
            35,
            "offset 24: a frame claims 2130706494 bytes, and the limit is 16 MiB",
        ),
        (&new, 8, "offset 0: a section has no byte-order mark"),
        (&new, 60, "offset 56: a block cannot be 127 bytes long"),
        (
            &new,
            64,
            "offset 56: a frame's interface has not been described",
        ),
        (
            &new,
            76,
            "offset 56: a block is too short for what it holds",
        ),
        (
            &new,
            new.len() - 1,
            "offset 56: a block's two lengths differ",
        ),
    ];
    for (file, at, expected) in cases {
        let mut file = file.clone();
        file[at] = 0x7f;
        assert_eq!(
            message(&file),
            format!("x.pcap: the capture is damaged at {expected}")
        );
    }
}

#[test]
fn reads_a_frame_larger_than_the_buffer() {
    let frames = [1, 1 << 20, 2].map(|len| Sent::new(RAW, vec![7; len]));
    assert!(read_whole(&pcapng(&frames)) == frames);
}

#[test]
fn says_when_a_pipe_has_run_dry() {
    let frames = frames(3, 1);
    for file in [Little.pcap(true, 1, &frames), pcapng(&frames)] {
        let (early, late) = file.split_at(file.len() - 10);
        let pipe = Cursor::new(early.to_vec()).chain(Cursor::new(late.to_vec()));
        let mut reader = CaptureReader::open(Input::reader(pipe)).unwrap();
        let waits = [(); 3].map(|()| {
            reader.next_frame().unwrap().unwrap();
            reader.would_wait()
        });
        assert_eq!(waits, [false, true, true]);
    }
}
