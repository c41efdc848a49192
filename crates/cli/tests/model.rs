//! `bloomkit model`, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};

fn run(folder: &Path, args: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bloomkit"));
    command.arg("model").args(args.split(' '));
    command.current_dir(folder).output().unwrap()
}

fn text(args: &str) -> String {
    let output = run(Path::new("."), args);
    assert!(output.status.success(), "{args}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn answer(args: &str) -> Value {
    serde_json::from_str(&text(&format!("{args} --json"))).unwrap()
}

fn field(args: &str, name: &str) -> f64 {
    answer(args)[name].as_f64().unwrap()
}

#[test]
fn gives_the_published_values() {
    let scan = "feed-forward --members 3M --target 0.01";
    for (args, name, unit, expected) in [
        (
            "bloom --members 1M --bits 10M --hashes 7",
            "false_positive_rate",
            1e-5,
            819.0,
        ),
        (
            &format!("{scan} --bits 80Mi --hashes 5"),
            "max_queries",
            2f64.powi(30),
            67.0,
        ),
        (
            &format!("{scan} --bits 10MiB --hashes 6"),
            "max_queries",
            2f64.powi(30),
            156.0,
        ),
        (
            &format!("{scan} --bits 160Mi --hashes 6"),
            "max_queries",
            2f64.powi(40),
            14.0,
        ),
        ("throughput", "gbps", 0.01, 310.0),
        (
            "throughput --members 10k --bits 1M --lengths 24 --engines 4 --mhz 200",
            "gbps",
            0.1,
            62.0,
        ),
        ("power --members 1000 --bits 64Ki", "saving", 0.01, 86.0),
        (
            "power --members 20 --bits 256 --hashes 9 --first-stage 9",
            "saving",
            1e-9,
            0.0,
        ),
    ] {
        assert_eq!((field(args, name) / unit).floor(), expected, "{args}");
    }
}

#[test]
fn reads_sizes() {
    for (size, bits) in [
        ("10M", 10_000_000),
        ("1e6", 1_000_000),
        ("10Mi", 10 << 20),
        ("1.1M", 1_100_000),
        ("2k", 2000),
        ("1KiB", 8192),
    ] {
        assert_eq!(
            answer(&format!("bloom --members 100 --bits {size}"))["bits"],
            bits
        );
    }
}

#[test]
fn chooses_what_is_left_out() {
    let sized = answer("bloom --members 1M");
    assert_eq!(sized["bits"], 9_592_955);
    assert_eq!(sized["hashes"], 7);
    assert_eq!(sized["chosen"], json!(["bits", "hashes", "target"]));
    assert_eq!(
        answer("bloom --bits 9592955 --rate 1%")["members"],
        1_000_000
    );

    let scan = |rest: &str| {
        field(
            &format!("feed-forward --true-hits 1M {rest}"),
            "max_queries",
        )
    };
    let best = scan("--members 3M --bits 40M");
    assert!((2..20).all(|k| scan(&format!("--members 3M --bits 40M --hashes {k}")) <= best));
    for given in ["--members 3M", "--bits 80Mi"] {
        let ratio = scan(&format!("{given} --queries 1T")) / 1e12;
        assert!((1.0..1.001).contains(&ratio), "{given}: {ratio}");
    }
}

#[test]
fn impossible_parameters_are_named() {
    let refused = |args: &str, name: &str| {
        let output = run(Path::new("."), args);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{args}");
        assert!(
            message.lines().next().unwrap().contains(name),
            "{args}: {message}"
        );
        assert!(output.stdout.is_empty());
    };
    for (model, flags) in [
        ("bloom", "--members --bits --hashes --target"),
        ("feed-forward", "--target --queries"),
        ("throughput", "--lengths --engines --mhz --analyzer-clocks"),
        ("power", "--first-stage"),
    ] {
        for flag in flags.split(' ') {
            for value in ["0", "-1", "-1M", "NaN", "inf", "1e99", "ten", ""] {
                refused(&format!("{model} {flag} {value}"), flag);
            }
        }
    }
    for (args, name) in [
        ("bloom", "--members"),
        ("bloom --members 5 --hashes 2.5", "--hashes"),
        ("bloom --members 5 --target 1", "--target"),
        ("bloom --members 1M --bits 1M --target 1%", "--target"),
        ("bloom --members 1M --hashes 1 --target 1e-200", "--target"),
        ("bloom --bits 2", "--bits"),
        ("feed-forward --bits 2", "--bits"),
        ("feed-forward --members 5 --true-hits 6", "--true-hits"),
        (
            "feed-forward --members 1M --bits 2M --true-hits 1M",
            "--target",
        ),
        ("throughput --match-rate 1.5", "--match-rate"),
        ("throughput --bits 3", "--bits"),
        (
            "power --members 6 --hashes 4 --first-stage 5",
            "--first-stage",
        ),
    ] {
        refused(args, name);
    }
}

#[test]
fn extremes_give_numbers_and_plots() {
    let folder = tempfile::tempdir().unwrap();
    for model in ["bloom", "feed-forward", "throughput", "power"] {
        for shape in [
            "--members 3M",
            "--members 1 --bits 9e15",
            "--members 9e15 --bits 4",
            "--members 1 --bits 9e15 --hashes 1",
            "--members 1 --bits 4 --hashes 9e15",
        ] {
            let args = format!("{model} {shape} --json --plot out.svg");
            let output = run(folder.path(), &args);
            assert!(output.status.success(), "{args}: {output:?}");
            let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
            let mut fields = answer.as_object().unwrap().iter();
            assert!(
                fields.all(|(name, value)| name == "chosen" || value.is_number()),
                "{answer}"
            );
            let svg = fs::read_to_string(folder.path().join("out.svg")).unwrap();
            assert!(
                svg.contains("<circle") && svg.trim_end().ends_with("</svg>"),
                "{args}"
            );
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{args}");
        }
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_failure_leaves_files_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("old.svg");
    fs::write(&old, "old").unwrap();
    for args in [
        "bloom --bits 2 --plot old.svg",
        "throughput --plot missing/new.svg",
        "throughput --plot new.png",
        "throughput --plot .",
    ] {
        assert_eq!(run(folder.path(), args).status.code(), Some(2), "{args}");
    }
    assert_eq!(fs::read_to_string(old).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
