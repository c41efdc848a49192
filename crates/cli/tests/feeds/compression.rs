//! The rarer forms of compressed files, and formats that are only recognised.

use super::*;

const TEXT: &str = "seq 9999 | sed 's/.*/ask bad.example/'";

fn count(make: &str) -> Outcome {
    shell(
        &Folder::new(),
        &format!("text() {{ {TEXT}; }}; {{ {make}; }} >f && bloomgrep -c bad.example f"),
    )
}

#[test]
fn rare_forms_are_decoded() {
    let python = |code: &str| {
        format!(
            "text | python3 -c 'import sys, zlib; t = sys.stdin.buffer.read(); sys.stdout.buffer.write({code})'"
        )
    };
    for make in [
        "text | xz -F lzma".into(),
        python("zlib.compress(t)"),
        python("zlib.compress(t, 4)"),
        "text | head -n 9 | lz4 -l; text | tail -n +10 | lz4 -l".into(),
        python(r#"b"a" + __import__("random").Random(1).randbytes(9 << 20) + t"#) + " | lz4 -l",
        r"text | lz4 >g; head -c 7 g; printf '\0\0\0\x80'; tail -c +8 g".into(),
        r"printf '\x50\x2a\x4d\x18\0\0\0\1'; head -c 16M /dev/zero; text | zstd".into(),
    ] {
        let found = count(&make);
        assert_eq!((&*found.stdout, &*found.stderr), ("9999\n", ""), "{make}");
    }
    assert_eq!(count("echo 'x^2 bad.example'").stdout, "1\n");
}

#[test]
fn a_randomised_block_of_bzip2_is_decoded() {
    // Randomising first changes byte 618, so in a shorter block the flag is all that differs.
    let folder = Folder::new();
    shell(&folder, "echo bad.example | bzip2 >f");
    let mut bytes = std::fs::read(folder.0.path().join("f")).unwrap();
    bytes[14] |= 0x80;
    folder.write("f", bytes);
    assert_eq!(
        shell(&folder, "bzip2 -dc <f; bloomgrep bad f").stdout,
        "bad.example\n".repeat(2)
    );
}

#[test]
fn bgzf_without_its_end_marker_is_cut_short() {
    let head = r"printf '\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0";
    let block = format!(r"{head}\x2d\0'; echo bad.example | gzip | tail -c +11");
    let cut = count(&block);
    assert!(cut.stdout == "1\n" && cut.stderr.contains("cut short") && cut.status == Some(2));
    assert_eq!(
        count(&format!(r"{block}; {head}\x1b\0\x03\0\0\0\0\0\0\0\0\0'")).status,
        Some(0)
    );
}

#[test]
fn formats_that_are_not_decoded_are_named() {
    for (name, start, format) in [
        ("f", r"PAR1\x15\x04", "Parquet"),
        ("f", r"7z\xbc\xaf\x27\x1c", "7z"),
        ("f.snappy", r"\0\0\0\x20", "Snappy"),
    ] {
        let found = shell(
            &Folder::new(),
            &format!("printf '{start}' >{name}; bloomgrep x {name}; bloomgrep --raw x {name}"),
        );
        assert!(
            found.stderr.contains(format) && found.stderr.lines().count() == 1,
            "{found:?}"
        );
    }
}

#[test]
fn a_binary_file_that_only_starts_like_another_is_searched_as_it_is() {
    for (start, offset) in [
        (r"printf '\xff\xfe\0\xd8'", 5),
        (r"echo x | gzip; printf '\xff'", 24),
    ] {
        let folder = Folder::new();
        let found = shell(
            &folder,
            &format!(r"{{ {start}; printf '\0bad.example\n'; }} >f; bloomgrep -aob bad.example f"),
        );
        assert_eq!(
            (found.stdout, found.status),
            (format!("{offset}:bad.example\n"), Some(0))
        );
        assert!(
            shell(&folder, "bloomgrep bad.example f")
                .stderr
                .contains("--raw")
        );
    }
}
