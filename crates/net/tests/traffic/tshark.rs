//! Wireshark's programs as oracles. scripts/test installs them.

use std::process::Command;

/// What `program` prints, where `FILE` among its arguments is a file that holds `capture`.
pub fn run(program: &str, arguments: &str, capture: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("FILE"), capture).unwrap();
    let output = Command::new(program)
        .args(arguments.split_whitespace())
        .current_dir(&folder)
        .env("WIRESHARK_CONFIG_DIR", folder.path())
        .output()
        .unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {arguments}: {errors}");
    output.stdout
}

/// For each frame, the innermost value of each of `names`.
pub fn fields(capture: &[u8], names: &[&str]) -> Vec<Vec<String>> {
    let arguments = "-n -r FILE -T fields -E occurrence=l -e ".to_owned() + &names.join(" -e ");
    let text = String::from_utf8(run("tshark", &arguments, capture)).unwrap();
    let row = |line: &str| line.split('\t').map(str::to_owned).collect();
    text.lines().map(row).collect()
}

/// What each side of the first `count` connections sent, in hex, after its address. Sorted.
pub fn follow(capture: &[u8], count: usize) -> Vec<(String, String)> {
    let taps: String = (0..count)
        .map(|n| format!(" -z follow,tcp,raw,{n}"))
        .collect();
    let text = String::from_utf8(run("tshark", &format!("-nq -r FILE{taps}"), capture)).unwrap();
    let mut sides = Vec::new();
    for connection in text.split("Node 0: ").skip(1) {
        let lines: Vec<_> = connection
            .lines()
            .take_while(|line| !line.starts_with('='))
            .collect();
        let names = [lines[0], lines[1].trim_start_matches("Node 1: ")];
        for (name, is_indented) in names.into_iter().zip([false, true]) {
            let own = (lines[2..].iter()).filter(|line| line.starts_with('\t') == is_indented);
            sides.push((name.to_owned(), own.map(|line| line.trim()).collect()));
        }
    }
    sides.sort();
    sides
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
