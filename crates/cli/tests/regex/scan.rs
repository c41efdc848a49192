//! `bloomkit scan`, against YARA and ClamAV among others.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use fastrand::Rng;

use super::*;

/// The offset and the name of each result.
fn scan(folder: &Folder, args: &[&str]) -> Vec<(u64, String)> {
    let found = kit(folder, &[&["scan"], args].concat());
    assert_eq!(found.stderr, "");
    let row = |line: &str| {
        let cells: Vec<_> = line.split("\\t").collect();
        (cells[1].parse().unwrap(), cells[3].to_owned())
    };
    found.stdout.lines().map(row).collect()
}

fn offsets(folder: &Folder, args: &[&str]) -> Vec<u64> {
    scan(folder, args)
        .into_iter()
        .map(|(offset, _)| offset)
        .collect()
}

const BYTES: [u8; 6] = [0x00, 0x0a, 0x41, 0x4a, 0x61, 0xff];

/// Three fixed bytes stand between wildcards, since ClamAV needs some.
fn signature(rng: &mut Rng, wildcards: &[&str]) -> String {
    let fixed = |rng: &mut Rng| {
        (0..3)
            .map(|_| format!("{:02x}", BYTES[rng.usize(..6)]))
            .collect::<String>()
    };
    let more: String = (0..rng.usize(1..3))
        .map(|_| wildcards[rng.usize(..wildcards.len())].to_owned() + &fixed(rng))
        .collect();
    fixed(rng) + &more
}

#[test]
fn hex_signatures_start_where_yara_says() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    let wildcards = [
        "",
        "??",
        "4?",
        "?a",
        "????",
        "[2-4]",
        "[0-9]",
        "[3]",
        "(41|ff)",
        "(0a|41 61|ff??00)",
    ];
    let list: Vec<_> = (0..150)
        .map(|_| signature(&mut rng, &wildcards))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let rules = list
        .iter()
        .enumerate()
        .map(|(n, own)| format!("rule r{n} {{ strings: $s = {{ {own} }} condition: $s }}\n"));
    folder.write("rules", rules.collect::<String>());
    folder.write("list", list.join("\n"));
    folder.write(
        "data",
        (0..700_000)
            .map(|_| BYTES[rng.usize(..6)])
            .collect::<Vec<_>>(),
    );
    let (mut expected, mut rule) = (Vec::new(), 0);
    for line in run(&mut folder.command("yara", &["-sw", "rules", "data"]))
        .stdout
        .lines()
    {
        match line.strip_prefix("0x") {
            Some(rest) => expected.push((
                u64::from_str_radix(rest.split(':').next().unwrap(), 16).unwrap(),
                list[rule].clone(),
            )),
            None => rule = line[1..].split(' ').next().unwrap().parse().unwrap(),
        }
    }
    expected.sort();
    expected.dedup();
    assert!(expected.len() > 1000);
    assert!(scan(&folder, &["--pattern-format=hex", "-f", "list", "data"]) == expected);
}

#[test]
fn clamav_signatures_are_those_that_clamscan_finds() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(2));
    let wildcards = [
        "",
        "??",
        "4?",
        "{2-4}",
        "{-3}",
        "{2}",
        "{900-}",
        "*",
        "(41|ff)",
        "!(41|ff)",
        "(0a0a|4161)",
    ];
    let line = |n| {
        let offset = ["*", "*", "0,900", "EOF-1500,1400"][rng.usize(..4)];
        format!(
            "Sample.{n}:0:{offset}:{}\n",
            signature(&mut rng, &wildcards)
        )
    };
    let placed =
        "At.7:0:7:c0ffee11\nAt.8:0:8:c0ffee11\nEnd.4:0:EOF-4:c0ffee22\nEnd.5:0:EOF-5:c0ffee22\n";
    folder.write("list.ndb", (0..600).map(line).collect::<String>() + placed);
    let mut data: Vec<_> = (0..3000).map(|_| BYTES[rng.usize(..6)]).collect();
    data[7..11].copy_from_slice(b"\xc0\xff\xee\x11");
    folder.write("data", [&data[..], b"\xc0\xff\xee\x22"].concat());
    let theirs = run(&mut folder.command(
        "clamscan",
        &["-z", "--no-summary", "-d", "list.ndb", "data"],
    ))
    .stdout;
    let names = theirs
        .lines()
        .filter_map(|line| line.rsplit(": ").next()?.strip_suffix(".UNOFFICIAL FOUND"));
    let expected: BTreeSet<_> = names.map(String::from).collect();
    assert!(
        expected.len() > 30 && expected.contains("At.7") && expected.contains("End.4"),
        "{theirs}"
    );
    let found = scan(
        &folder,
        &["--pattern-format=clamav", "-f", "list.ndb", "data"],
    );
    assert_eq!(
        found
            .into_iter()
            .map(|(_, name)| name)
            .collect::<BTreeSet<_>>(),
        expected
    );
}

#[test]
fn signatures_that_cannot_be_run_are_counted_and_bad_ones_placed() {
    let folder = Folder::new();
    folder.write(
        "list",
        "A:1:*:4142\nB:0:EP+2:4142\nC:0:*:(B)4142\nD:0:*:4142:51\n",
    );
    folder.write("data", "AB");
    let args = ["scan", "--pattern-format=clamav", "-f", "list", "data"];
    let found = kit(&folder, &args);
    assert_eq!(found.stdout, "data\\t0\\t4\\tD\n");
    assert!(
        found
            .stderr
            .contains("1 for one type of file, 1 with an offset"),
        "{found:?}"
    );
    folder.write("list", "A:0:*:4142\nB:0:*:41x2\n");
    assert!(
        kit(&folder, &args)
            .stderr
            .contains("list: line 2, column 9: 'x' is not a hex digit")
    );
}

#[test]
fn nothing_is_decoded_and_there_are_no_lines() {
    let folder = Folder::new();
    fs::create_dir(folder.0.path().join("tree")).unwrap();
    folder.write("tree/carved", b"\xff\xfe\0\xd8bad.example\0");
    folder.write("tree/image", b"\x1f\x8b\x08\0\0BAD.example");
    let found = kit(&folder, &["scan", "-e", "bad.example", "tree"]);
    assert_eq!(found.stdout, "tree/carved\\t4\\t1\\tbad.example\n");
    assert!(
        found.stderr.contains("tree/image: is compressed"),
        "{found:?}"
    );
    assert_eq!(
        kit(&folder, &["scan", "-ile", "bad.example", "tree"])
            .stdout
            .lines()
            .count(),
        2
    );
    folder.write(
        "data",
        b"\0\0\xc0\xff\xee\n\x99\x10 0@\0QRST\x01\x02\x03abcd",
    );
    folder.write(
        "list",
        "c0 ff ee ?? ?? 10 20 30 40\n51 52 53 54 [2-4] 61 62 63 64\n~00 ~0? 53\n",
    );
    assert_eq!(
        offsets(&folder, &["--pattern-format=hex", "-f", "list", "data"]),
        [2, 12, 12]
    );
    assert!(
        grep(
            &folder,
            &["-a", "--pattern-format=hex", "-f", "list", "data"]
        )
        .stderr
        .contains("bloomkit scan")
    );
    let missing = kit(&folder, &["scan", "-e", "QRS", "absent", "data"]);
    assert_eq!(
        (missing.stdout.lines().count(), missing.status),
        (1, Some(2))
    );
    let report = kit(
        &folder,
        &["scan", "-Ee", "[a-d]{2}\nz+", "--report=counts", "data"],
    );
    assert_eq!(report.stdout, "3\\t[a-d]{2}\n0\\tz+\n");
}

#[test]
fn matches_are_found_across_blocks_and_anchors_mean_the_file() {
    let folder = Folder::new();
    let disk = File::create(folder.0.path().join("disk")).unwrap();
    // Whatever the size of a block, some of these lie across its end.
    let starts: Vec<u64> = (0..1200).map(|n| n * 10_000).collect();
    for &start in &starts {
        disk.write_all_at(b"head", start).unwrap();
        disk.write_all_at(b"tail", start + 9_996).unwrap();
    }
    for (pattern, expected) in [
        (r"head\x00{9992}tail", &starts[..]),
        (r"head\x00+tail", &starts),
        (r"head(?=\x00+tail)", &starts),
        (r"^head\x00+tail", &starts[..1]),
        (r"head\x00+tail$", &starts[1199..]),
    ] {
        assert!(
            offsets(&folder, &["-Pe", pattern, "disk"]) == expected,
            "{pattern}"
        );
    }
    folder.write("list", "Last:0:EOF-10000:68656164\n");
    assert_eq!(
        offsets(&folder, &["--pattern-format=clamav", "-f", "list", "disk"]),
        starts[1199..]
    );
    let too_long = grep(&folder, &["-a", "--memory=16M", "head", "disk"]);
    assert!(too_long.stderr.contains("bloomkit scan"), "{too_long:?}");
}

#[test]
fn a_pattern_that_only_looks_around_is_reported() {
    let folder = Folder::new();
    folder.write("dump", "MZ..PE..PE");
    assert_eq!(offsets(&folder, &["-Pe", "(?=PE)", "dump"]), [4, 8]);
    assert_eq!(offsets(&folder, &["-Pe", r"MZ\K", "dump"]), [2]);
}

#[test]
fn rules_of_an_index_that_go_unused_get_a_note() {
    let folder = Folder::new();
    folder.write("dump", "MZ");
    kit(&folder, &["index", "build", "-ie", "mz", "-o", "index"]);
    let said = kit(&folder, &["scan", "--index", "index", "dump"]).stderr;
    assert!(said.contains("ignore case"), "{said}");
    assert_eq!(offsets(&folder, &["-i", "--index", "index", "dump"]), [0]);
}

#[test]
fn a_bad_offset_is_an_error() {
    let args = [
        "scan",
        "--pattern-format",
        "clamav",
        "-e",
        "Made.Up:0:x:4d5a90",
        ".",
    ];
    let outcome = kit(&Folder::new(), &args);
    assert!(outcome.stderr.contains("is not an offset") && outcome.status == Some(2));
}

#[test]
fn packed_files_are_noted_or_else_unpacked() {
    let folder = Folder::new();
    folder.write("a", ["\0".repeat(700_000), "MZ\n\x01PE".into()].concat());
    let pack = "gzip -k a && zip -q z.zip a.gz && tar cJf t.txz z.zip a";
    assert_eq!(common::shell(&folder, pack).stderr, "");
    let search = [
        "scan",
        "--pattern-format=hex",
        "-e",
        "4d5a [2] 5045",
        "a.gz",
        "z.zip",
        "t.txz",
    ];
    let plain = kit(&folder, &search);
    assert_eq!(
        plain.stderr.matches("--archives unpacks it").count(),
        3,
        "{plain:?}"
    );
    let found = kit(&folder, &[&search[..], &["--archives"]].concat());
    let row = |name| format!("{name}\\t700000\\t1\\t4d5a [2] 5045\n");
    let names = ["a.gz", "z.zip{a.gz}", "t.txz{z.zip:a.gz}", "t.txz{a}"];
    assert_eq!(
        (found.stdout, &*found.stderr),
        (names.map(row).concat(), "")
    );
}

#[test]
fn wide_text_and_base64_are_found_once_wherever_a_block_ends() {
    let wide: Vec<_> = "evil.example".bytes().flat_map(|byte| [byte, 0]).collect();
    // The second and third are "evil.example" and its wide form.
    let forms: [&[u8]; 4] = [
        &wide,
        b"ZXZpbC5leGFtcGxl",
        b"ZQB2AGkAbAAuAGUAeABhAG0AcABsAGUA",
        b"evil.example",
    ];
    let (folder, mut bytes, mut expected) = (Folder::new(), Vec::new(), Vec::new());
    for index in 0..40_000 {
        expected.push(bytes.len() as u64);
        bytes.extend(forms[index % 4]);
        bytes.extend(vec![0xff; 2 + index % 7]);
    }
    folder.write("image", bytes);
    for pattern in ["evil.example", r"evil\.[a-z]{7}"] {
        let search = ["--also=wide,base64", "-Pe", pattern, "image"];
        assert!(offsets(&folder, &search) == expected, "{pattern}");
    }
    // A gap must not lead from one stretch into another.
    folder.write("two", b"a\0b\0\xff\xffc\0d\0");
    assert_eq!(
        offsets(
            &folder,
            &["--also=wide", "-Pe", "ab.?cd", "-e", "cd", "two"]
        ),
        [6]
    );
}
