//! `--json`, `--overlapping` and `--report`, against a naive search.

mod common;

use std::collections::HashSet;
use std::fmt::Write;
use std::os::unix::process::CommandExt;

use common::{BLOOMGREP, Folder, run};
use fastrand::Rng;
use serde_json::{Value, json};

const STRATEGIES: [&str; 2] = ["--strategy=resident", "--strategy=feed-forward"];

/// Standard output and the exit status, in a UTF-8 locale.
fn output(folder: &Folder, args: &[&str]) -> (String, i32) {
    let mut command = folder.command(BLOOMGREP, args);
    command.arg0("bloomgrep").env("LC_ALL", "C.UTF-8");
    let output = command.output().unwrap();
    let status = output.status.code().unwrap();
    assert!(status < 2, "{args:?}: {}", output.stderr.escape_ascii());
    (String::from_utf8(output.stdout).unwrap(), status)
}

fn objects(folder: &Folder, args: &[&str]) -> Vec<Value> {
    let (text, _) = output(folder, args);
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

struct Case {
    patterns: Vec<String>,
    files: [Vec<String>; 2],
    ignore_case: bool,
    boundary: &'static str,
}

/// A pattern's index, and where it lies in its line.
type Hit = (usize, usize, usize);

impl Case {
    fn new(rng: &mut Rng) -> Self {
        // The upper case of `ſ` is one byte shorter.
        let letters: Vec<_> = ["ab", "abA -", "aéÉſs-\\"][rng.usize(..3)]
            .chars()
            .collect();
        let word = |rng: &mut Rng, len| -> String {
            (0..len)
                .map(|_| letters[rng.usize(..letters.len())])
                .collect()
        };
        let (shortest, count) = ([1, 3, 12][rng.usize(..3)], rng.usize(1..60));
        let mut patterns = Vec::new();
        for _ in 0..count {
            let len = shortest + rng.usize(..6);
            // A table's blank cells are no patterns.
            let pattern = word(rng, len);
            patterns.push(if pattern.trim().is_empty() {
                "a".into()
            } else {
                pattern
            });
            match rng.u8(..8) {
                0 => patterns.push(rng.choice(&patterns).unwrap().to_uppercase()),
                1 => patterns.push(rng.choice(&patterns).unwrap().clone()),
                _ => {}
            }
        }
        let piece = |rng: &mut Rng| match rng.usize(..6) {
            0 | 1 => patterns[rng.usize(..patterns.len().div_ceil(2))].clone(),
            len => word(rng, len - 1),
        };
        let line = |rng: &mut Rng| (0..rng.u8(..5)).map(|_| piece(rng)).collect();
        let files = [(); 2].map(|()| (0..rng.u8(..30)).map(|_| line(rng)).collect());
        Self {
            patterns,
            files,
            ignore_case: rng.bool(),
            boundary: ["-F", "-F", "-w", "-x"][rng.usize(..4)],
        }
    }

    fn key(&self, text: &str) -> String {
        if self.ignore_case {
            text.to_uppercase()
        } else {
            text.into()
        }
    }

    fn distinct(&self) -> Vec<(usize, String)> {
        let mut seen = HashSet::new();
        let keys = self.patterns.iter().map(|pattern| self.key(pattern));
        keys.enumerate()
            .filter(|(_, key)| seen.insert(key.clone()))
            .collect()
    }

    fn hits(&self, line: &str, overlapping: bool) -> Vec<Hit> {
        let distinct = self.distinct();
        let cuts: Vec<_> = (0..=line.len())
            .filter(|&at| line.is_char_boundary(at))
            .collect();
        let allowed = |start: usize, end: usize| match self.boundary {
            "-x" => start == 0 && end == line.len(),
            "-w" => {
                !line[..start].ends_with(char::is_alphabetic)
                    && !line[end..].starts_with(char::is_alphabetic)
            }
            _ => true,
        };
        let mut hits: Vec<Hit> = Vec::new();
        for (nth, &start) in cuts.iter().enumerate() {
            if !overlapping && hits.last().is_some_and(|last| last.2 > start) {
                continue;
            }
            let ends = cuts[nth + 1..]
                .iter()
                .take(17)
                .filter(|&&end| allowed(start, end));
            let mut here = ends.filter_map(|&end| {
                let text = self.key(&line[start..end]);
                Some((distinct.iter().find(|(_, key)| *key == text)?.0, start, end))
            });
            match overlapping {
                true => hits.extend(here),
                false => hits.extend(here.next_back()),
            }
        }
        hits
    }
}

#[test]
fn every_output_agrees_with_a_naive_search() {
    let folder = Folder::new();
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let case = Case::new(&mut rng);
        let rows = (case.patterns.iter().enumerate()).map(|(at, text)| format!("{text}\tL{at}\n"));
        folder.write("list", format!("p\tl\n{}", rows.collect::<String>()));
        for (name, lines) in ["0", "1"].iter().zip(&case.files) {
            folder.write(
                name,
                lines
                    .iter()
                    .flat_map(|line| [line, "\n"])
                    .collect::<String>(),
            );
        }
        let threads = format!("-j{}", rng.u8(1..4));
        let mut base = vec![
            "-flist",
            "--pattern-format=tsv",
            "--pattern-column=p",
            "--label-column=l",
        ];
        base.extend([
            STRATEGIES[seed as usize % 2],
            &threads,
            case.boundary,
            "0",
            "1",
        ]);
        base.extend(case.ignore_case.then_some("-i"));
        let with = |more: &[&'static str]| [&base, more].concat();

        let mut counts = vec![0; case.patterns.len()];
        for (overlapping, flag) in [(false, "-F"), (true, "--overlapping")] {
            let (mut expected, mut only) = (Vec::new(), String::new());
            for (file, lines) in case.files.iter().enumerate() {
                let mut offset = 0;
                for (number, line) in lines.iter().enumerate() {
                    for (at, start, end) in case.hits(line, overlapping) {
                        counts[at] += u32::from(overlapping);
                        writeln!(only, "{file}:{}:{}", offset + start, &line[start..end]).unwrap();
                        expected.push(json!({
                            "path": file.to_string(), "line": number + 1, "offset": offset + start,
                            "pattern_id": at + 2, "pattern": case.patterns[at],
                            "label": format!("L{at}"), "text": line,
                        }));
                        let is_same = |&other: &usize| {
                            case.key(&case.patterns[other]) == case.key(&case.patterns[at])
                        };
                        let labels: Vec<_> = (0..case.patterns.len())
                            .filter(is_same)
                            .map(|own| format!("L{own}"))
                            .collect();
                        if labels.len() > 1 {
                            expected.last_mut().unwrap()["labels"] = json!(labels);
                        }
                    }
                    offset += line.len() + 1;
                }
            }
            assert_eq!(
                objects(&folder, &with(&["--json", flag])),
                expected,
                "seed {seed}"
            );
            if overlapping {
                assert_eq!(
                    output(&folder, &with(&["-ob", flag])).0,
                    only,
                    "seed {seed}"
                );
            }
        }
        let rows: Vec<_> = (case.distinct().iter())
            .map(|&(at, _)| (&*case.patterns[at], counts[at]))
            .collect();
        check_reports(&folder, &base, &rows);
    }
}

fn check_reports(folder: &Folder, args: &[&str], rows: &[(&str, u32)]) {
    let (mut counts, mut found, mut missing) = <(String, String, String)>::default();
    for &(pattern, count) in rows {
        writeln!(counts, "{count}\t{pattern}").unwrap();
        writeln!(
            if count > 0 { &mut found } else { &mut missing },
            "{pattern}"
        )
        .unwrap();
    }
    for (report, expected, decides) in [
        ("--report=counts", &counts, &found),
        ("--report=found", &found, &found),
        ("--report=missing", &missing, &missing),
    ] {
        let (text, status) = output(folder, &[args, &[report]].concat());
        let difference = text.lines().zip(expected.lines()).find(|(a, b)| a != b);
        assert!(text == *expected, "{report} {args:?}: {difference:?}");
        assert_eq!(status, i32::from(decides.is_empty()), "{report} {args:?}");
    }
}

#[test]
fn a_cap_changes_nothing_when_most_of_a_large_list_is_found() {
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(1));
    let patterns: Vec<_> = (0..200_000)
        .map(|_| format!("{:016x}", rng.u64(..)))
        .collect();
    let rows: Vec<_> = patterns
        .iter()
        .map(|text| (&**text, rng.u32(..3)))
        .collect();
    let mut lines: Vec<_> = (0..rows.len())
        .flat_map(|at| vec![at; rows[at].1 as usize])
        .collect();
    rng.shuffle(&mut lines);
    folder.write("list", [&patterns, &patterns[..50_000]].concat().join("\n"));
    folder.write(
        "text",
        lines
            .iter()
            .flat_map(|&at| [rows[at].0, "\n"])
            .collect::<String>(),
    );
    let args = ["-flist", "text", "--memory=16M", "-j2"];
    check_reports(&folder, &args, &rows);
    let (json, _) = output(&folder, &[&args[..], &["--json"]].concat());
    assert_eq!(json.lines().count(), lines.len());
    for (object, at) in json.lines().zip(lines) {
        assert!(object.contains(&format!("_id\":{},\"pattern\":\"{}\"", at + 1, rows[at].0)));
    }
}

#[test]
fn dense_overlaps_are_all_counted() {
    let folder = Folder::new();
    let patterns: Vec<_> = (1..=50).map(|len| "a".repeat(len)).collect();
    folder.write("list", patterns.join("\n"));
    folder.write("text", "b".repeat(9000) + &"a".repeat(5000));
    let rows: Vec<_> = patterns
        .iter()
        .map(|text| (&**text, 5001 - text.len() as u32))
        .collect();
    for strategy in STRATEGIES {
        check_reports(&folder, &["-flist", "text", strategy], &rows);
    }
}

#[test]
fn json_keeps_any_bytes() {
    let folder = Folder::new();
    folder.write("list", b"\xffb\n");
    folder.write("text", b"\"\0\xffb\x1b\r\n");
    let expected = json!({
        "path": "text", "line": 1, "offset": 2, "pattern_id": 1, "label": null,
        "pattern": "\u{fffd}b", "pattern_base64": "/2I=",
        "text": "\"\0\u{fffd}b\x1b", "text_base64": "IgD/Yhs=",
    });
    assert_eq!(objects(&folder, &["--json", "-flist", "text"]), [expected]);
    assert_eq!(
        output(&folder, &["--json", "-I", "-flist", "text"]),
        (String::new(), 1)
    );
}

#[test]
fn special_lists_and_files() {
    let folder = Folder::new();
    folder.write("hosts", "0.0.0.0 one.example two.example ONE.example\n");
    folder.write("text", "two.example\n\none.example two.example\n");
    folder.write("words", "a-\n");
    folder.write(
        "late",
        format!(
            "needle-one\n{}needle-one\nneedle-one\0needle-one\n",
            "x\n".repeat(99_000)
        ),
    );
    for strategy in STRATEGIES {
        let report =
            |args: &[&str], rows: &[_]| check_reports(&folder, &[args, &[strategy]].concat(), rows);
        let field = |args: &[&str], name: &str| -> Vec<Value> {
            let all = objects(&folder, &[args, &["--json", strategy]].concat());
            all.iter().map(|object| object[name].clone()).collect()
        };
        let hosts = ["-ifhosts", "--pattern-format=hosts", "text"];
        report(&hosts, &[("one.example", 1), ("two.example", 2)]);
        assert_eq!(
            field(&hosts, "pattern"),
            ["two.example", "one.example", "two.example"]
        );
        assert_eq!(
            field(&[&hosts[..], &["--report=found"]].concat(), "count"),
            [1, 2]
        );
        assert_eq!(field(&[&hosts[..], &["-m1"]].concat(), "line"), [1]);

        report(&["-e", "", "-eone", "text"], &[("", 3), ("one", 1)]);
        report(&["-xe", "", "text"], &[("", 1)]);
        assert_eq!(field(&["-e", "", "-eone", "text"], "pattern_id"), [1, 1, 2]);

        report(&["-wea", "-e-", "words"], &[("a", 1), ("-", 0)]);
        assert_eq!(field(&["-wea", "-e-", "words"], "pattern"), ["a"]);

        report(&["needle-one", "late"], &[("needle-one", 4)]);
        report(&["-I", "needle-one", "late"], &[("needle-one", 2)]);
    }
    for (report, status) in [("--report=counts", 1), ("--report=missing", 0)] {
        assert_eq!(
            output(&folder, &["-q", report, "z", "text"]),
            (String::new(), status)
        );
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    let folder = Folder::new();
    let refusal = |args: &[&str]| {
        let outcome = run(folder.command(BLOOMGREP, args).arg("x"));
        assert_eq!((outcome.status, &*outcome.stdout), (Some(2), ""));
        outcome.stderr
    };
    for ours in ["--json", "--report=found"] {
        for other in ["-v", "-c", "-l", "-L", "-A1"] {
            assert!(refusal(&[ours, other]).contains(&other[..2]));
        }
    }
    assert!(refusal(&["--report=found", "-m1"]).contains("cannot be used with -m"));
    assert!(refusal(&["--overlapping"]).contains("needs -o or --json"));
}
