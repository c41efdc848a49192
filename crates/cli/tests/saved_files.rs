//! Each way of saving a file gives the clean file's result, or a message that names the cause.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use common::{BLOOMGREP, Folder, Outcome, run};

const LIST: &str = "bad.example\ncafé.example\n😀\n";
const CORPUS: &str = "GET bad.example\nGET good.example\nGET café.example\n😀!\n";
const COMPRESSORS: [&[&str]; 6] = [
    &["gzip"],
    &["zstd"],
    &["xz"],
    &["bzip2"],
    &["lz4"],
    &["lz4", "-B4", "-BD"],
];

fn through(tool: &[&str], bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let folder = Folder::new();
    folder.write("in", bytes);
    let mut command = std::process::Command::new(tool[0]);
    let input = std::fs::File::open(folder.0.path().join("in")).unwrap();
    let output = command
        .args(&tool[1..])
        .stdin(input)
        .output()
        .expect(tool[0]);
    assert!(output.status.success(), "{tool:?}");
    output.stdout
}

fn encoded(encoding: &str, text: &str) -> Vec<u8> {
    through(&["iconv", "-f", "UTF-8", "-t", encoding], text)
}

fn search(args: &str, list: impl AsRef<[u8]>, corpus: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::new();
    folder.write("list", list);
    folder.write("corpus", corpus);
    let mut command = std::process::Command::new(BLOOMGREP);
    command
        .args(args.split_whitespace())
        .args(["-f", "list", "corpus"]);
    run(command.current_dir(&folder.0).env("LC_ALL", "C.UTF-8"))
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let encodings = ["UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"];
    let mut forms = encodings
        .map(|encoding| encoded(encoding, &marked))
        .to_vec();
    forms.push(through(&["xz"], through(&["gzip"], &forms[1])));
    forms.push(through(&["lz4", "-l"], text));
    forms.push([through(&["gzip"], text), vec![0; 700]].concat());
    forms.push([b"P*M\x18\x02\0\0\0hi".to_vec(), through(&["zstd"], text)].concat());
    for tool in COMPRESSORS {
        forms.push(through(tool, text));
        forms.push(
            [&text[..5], "", &text[5..]]
                .map(|part| through(tool, part))
                .concat(),
        );
    }
    forms
}

#[test]
fn saved_forms_give_the_clean_result() {
    for args in ["-nb --strategy resident", "-nb --strategy feed-forward"] {
        let clean = search(args, LIST, CORPUS);
        assert_eq!(clean.stdout.lines().count(), 3);
        for list in saved_forms(LIST) {
            assert_eq!(search(args, &list, CORPUS), clean, "{list:x?}");
        }
        for corpus in saved_forms(CORPUS) {
            assert_eq!(search(args, LIST, &corpus), clean, "{corpus:x?}");
        }
    }
}

#[test]
fn list_layouts_and_named_encodings_give_the_clean_result() {
    let clean = search("", LIST, CORPUS);
    let csv = "--pattern-format csv --pattern-column IOC";
    for (args, list) in [
        ("", LIST.replace('\n', "\r\n").into_bytes()),
        ("", LIST.replace('\n', "\r").into()),
        ("--trim", LIST.replace('\n', " \t\n").into()),
        ("--pattern-encoding utf-16", encoded("UTF-16BE", LIST)),
        ("--pattern-encoding utf-32", encoded("UTF-32LE", LIST)),
        ("--pattern-encoding gb18030", encoded("GB18030", LIST)),
        (
            "--pattern-format hex",
            "6261642e\nC3 A9\n\\xf0\\x9f\n".into(),
        ),
        (
            "--pattern-format hosts",
            "::1 localhost\n0.0.0.0 bad.example café.example # GET\n😀".into(),
        ),
        (
            csv,
            "Feed, May\n\nn;ioc\n1,5;bad.example\n;\n2;\"café.example\"\n3;😀".into(),
        ),
        (
            csv,
            "sep=|\nn|ioc\n1|bad.example\n2|café.example\n3|😀".into(),
        ),
    ] {
        assert_eq!(search(args, &list, CORPUS), clean, "{args}");
    }
    let long = CORPUS.repeat(20_000);
    let found = search("-c --encoding utf-16le", LIST, encoded("UTF-16LE", &long));
    assert_eq!(found.stdout, "60000\n");
}

#[test]
fn a_pattern_with_a_newline_does_not_join_lines() {
    for args in ["", "-o", "-c", "-x", "-w", "--strategy feed-forward"] {
        let found = search(
            &format!("--pattern-format hex {args}"),
            "610a62\n620a\n0a\n",
            "a\nb\nc\n",
        );
        assert_eq!(found.status, Some(1), "{args}: {found:?}");
    }
    assert_eq!(
        search("--pattern-format hex -zc", "610a62\n", "a\nb\0a\0").stdout,
        "1\n"
    );
}

#[test]
fn text_that_begins_like_a_compressed_file_is_text() {
    for start in [
        &b"BZh"[..],
        b"BZh91AY&SY is the magic",
        b"\x1f\x8b",
        b"(\xb5/",
        b"P*M",
    ] {
        let corpus = [start, b" bad.example\n"].concat();
        assert_eq!(search("-ac", LIST, corpus).stdout, "1\n");
    }
    assert_eq!(search("-c", "BZh9", "BZh9").stdout, "1\n");
    assert_eq!(
        search("--raw -c", LIST, encoded("UTF-16", CORPUS)).stdout,
        "0\n"
    );
}

#[test]
fn damage_is_an_error_after_the_matches_so_far() {
    let clean = search("", LIST, CORPUS).stdout;
    for tool in COMPRESSORS {
        let whole = through(tool, CORPUS);
        let mut flipped = whole.clone();
        flipped[whole.len() - 3] ^= 0x55;
        let cuts = (15..whole.len())
            .step_by(7)
            .chain([whole.len() - 8, whole.len() - 1]);
        let cuts = cuts.map(|len| whole[..len].to_vec());
        for damaged in cuts.chain([flipped, b"junk".to_vec()]) {
            let file = [&whole[..], &damaged].concat();
            let found = search("", LIST, &file);
            assert!(found.stdout.starts_with(&clean), "{tool:?} {found:?}");
            assert!(
                found.stderr.contains(&format!("corpus: {} data", tool[0])),
                "{found:?}"
            );
            assert_eq!(
                (found.status, search("", file, CORPUS).status),
                (Some(2), Some(2))
            );
        }
    }
}

#[test]
fn mistakes_are_named_on_one_line() {
    let nested = (0..5).fold(LIST.into(), |bytes: Vec<u8>, _| through(&["gzip"], bytes));
    let csv = "--pattern-format csv --pattern-column";
    for (args, list, status, message) in [
        ("", b"x\n\n\nbad\n".to_vec(), 0, "line 2 is blank"),
        (
            "",
            b"bad\ny \nz \n".into(),
            0,
            "line 2 has leading or trailing white space",
        ),
        ("", b"caf\xe9\n".into(), 1, "line 1 is not valid UTF-8"),
        (
            "-c",
            encoded("UTF-16LE", "bad.example\n"),
            1,
            "UTF-16LE with no byte-order mark",
        ),
        (
            "",
            b"0.0.0.0 bad.example\n".into(),
            1,
            "--pattern-format hosts",
        ),
        (
            "",
            b"ioc,kind\nbad.example,c2\n".into(),
            1,
            "--pattern-format csv",
        ),
        ("", nested, 2, "limit of 4"),
        (
            "--pattern-format hex",
            b"00\n0g\n".into(),
            2,
            "line 2, column 2: 'g' is not a hex digit",
        ),
        (
            &format!("{csv} url"),
            b"ioc;kind\nx;y\n".into(),
            2,
            "1 'ioc', 2 'kind'",
        ),
        (
            &format!("{csv} b"),
            b"a,b\nx,y\nz\n".into(),
            2,
            "line 3: no column 2",
        ),
        (
            &format!("{csv} a"),
            b"a,b\n\"x,y\nz,w\n".into(),
            2,
            "line 2: a quote",
        ),
        (
            &format!("{csv} 1"),
            b"ioc,b\nbad.example,y\n".into(),
            0,
            "line 1 looks like a header",
        ),
        (
            "--pattern-encoding shift_jis",
            b"ab\x81\n".into(),
            2,
            "byte 2 is not valid Shift_JIS",
        ),
    ] {
        let found = search(args, list, CORPUS);
        assert!(
            found.stderr.contains(message) && found.stderr.contains("list: "),
            "{found:?}"
        );
        assert_eq!(
            (found.status, found.stderr.lines().count()),
            (Some(status), 1),
            "{found:?}"
        );
    }
    let found = search(
        "-c",
        LIST,
        [encoded("UTF-16", "x\nbad.example"), vec![b'x']].concat(),
    );
    assert_eq!((found.stdout.as_str(), found.status), ("1\n", Some(2)));
    assert!(
        search("", LIST, encoded("UTF-16BE", CORPUS))
            .stderr
            .contains("--encoding")
    );
}

#[test]
fn blank_lines_keep_their_meaning_under_x_and_raw() {
    for (args, count) in [
        ("-c", "0\n"),
        ("-cv", "2\n"),
        ("-cx", "1\n"),
        ("-c --raw", "2\n"),
    ] {
        assert_eq!(search(args, "\n", "a\n\n").stdout, count, "{args}");
    }
}

#[test]
fn a_short_first_line_on_a_pipe_is_not_held_back() {
    let folder = Folder::new();
    let mut command = folder.command(BLOOMGREP, &["--line-buffered", "B"]);
    std::os::unix::process::CommandExt::arg0(&mut command, "bloomgrep");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(b"BZ\n").unwrap();
    let (send, receive) = mpsc::channel();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    std::thread::spawn(move || send.send(lines.next()));
    let first = receive.recv_timeout(Duration::from_secs(30));
    child.wait().unwrap();
    assert_eq!(first.unwrap().unwrap().unwrap(), "BZ");
}
