//! `--also`, and disk images.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};

use super::*;

fn wide(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn offsets(folder: &Folder, options: &str) -> Vec<usize> {
    let found = shell(folder, &format!("bloomgrep -aob {options} -f list log"));
    found
        .stdout
        .lines()
        .map(|line| line.split(':').next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn wide_text_is_found_at_any_offset() {
    for (pattern, options) in [
        ("bad.example", "-w"),
        ("BAD.example", "-i"),
        (r"bad\.ex[a-z]+", "-E"),
        ("*.bad.example", "--indicators"),
    ] {
        let dump = [
            &b"MZ\0\xd8 bad.example\0\0"[..],
            &wide("bad.example"),
            b"\0\0\x07",
            &wide("x.bad.example\0"),
        ]
        .concat();
        assert_eq!(
            offsets(&folder(pattern, dump), &format!("{options} --also wide")),
            [5, 18, 47],
            "{pattern}"
        );
    }
    let dump = [&b"\x01"[..], &wide("a 上海 😀 Привет")].concat();
    assert_eq!(
        offsets(&folder("привет\n😀\n海", dump), "-i --also wide"),
        [7, 11, 17]
    );
}

#[test]
fn base64_is_found_at_any_alignment_and_across_wrapped_lines() {
    for skipped in 0..7 {
        let text = format!("{}bad.example?>~", "x".repeat(skipped));
        let log = format!(
            "a={}\nok {}\n",
            STANDARD.encode(&text),
            URL_SAFE.encode(&text)
        );
        let second = log.find("ok ").unwrap() + 3;
        let folder = folder("bad.example?>~", log);
        assert_eq!(
            offsets(&folder, "--also base64"),
            [2, second].map(|start| start + skipped * 4 / 3)
        );
    }
    let command = folder(
        "bad.example",
        format!(
            "powershell -enc {}\n",
            STANDARD.encode(wide("get bad.example"))
        ),
    );
    assert_eq!(selected(&command, "--also wide,base64").0, [1]);
    assert_eq!(selected(&command, "--also base64").0, []);
    let mail = folder("bad.example\n", "");
    let script = "yes 'the name bad.example is in this line' | head -n 30000 | base64 >log; bloomgrep --also base64 --report counts -f list log";
    assert_eq!(shell(&mail, script).stdout, "30000\\tbad.example\n");
}

#[test]
fn long_runs_of_zeros_take_no_memory() {
    let folder = folder("bad.example", "\nbad.example");
    let script = "truncate -s 40M log && printf 'x bad.example\\nbad.example' >>log";
    shell(&folder, script);
    for search in ["log", "--strategy feed-forward log", "< <(cat log)"] {
        let found = shell(
            &folder,
            &format!("bloomgrep --memory 24M -aobn -f list {search}"),
        );
        assert_eq!(
            found.stdout, "2:1:bad.example\n2:41943042:bad.example\n3:41943054:bad.example\n",
            "{found:?}"
        );
    }
    assert!(shell(&folder, "bloomgrep --json -f list log").stdout.len() < 4 << 20);
    assert_eq!(shell(&folder, "bloomgrep -ac -f list log").stdout, "2\n");
}

#[test]
fn an_encoded_command_is_found_in_a_wide_log() {
    let wide = |text: &str| Vec::from_iter(text.bytes().flat_map(|byte| [byte, 0]));
    let folder = folder(
        "needle",
        [vec![1; 9], wide("-enc bgBlAGUAZABsAGUA")].concat(),
    );
    assert_eq!(
        shell(&folder, "bloomgrep -c --also wide,base64 -f list log").stdout,
        "1\n"
    );
}

#[test]
fn base64_may_be_wrapped_inside_a_json_string() {
    // 51 times x, and then " bad.example".
    for line_end in [r"\n", r"\r\n"] {
        let log = format!(
            r#"{{"a":"{}IGJhZC5l{line_end}eGFtcGxl{line_end}"}}"#,
            "eHh4".repeat(17)
        );
        assert_eq!(
            selected(&folder("bad.example", log), "--also base64").0,
            [1]
        );
    }
}
