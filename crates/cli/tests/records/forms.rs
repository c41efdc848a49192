//! Normal forms, and the token boundary.

use super::*;

const TEXT: &str = "cafe\u{301} noir\nＢＡＤ\n";

#[test]
#[rustfmt::skip]
fn differences_are_ignored_and_offsets_kept() {
    check(&[
        ("café\nBAD\n", TEXT, "-c --normalize nfc", "1\n"),
        ("café\nAD\n", TEXT, "-ob --normalize nfkc", "0:cafe\u{301}\n15:ＡＤ\n"),
        ("cafe\n", TEXT, "-c --normalize nfc", "0\n"),
        ("CAFÈ\nｘ\n", TEXT, "-i --normalize accents,nfkc --report counts", "1\tCAFÈ\n0\tｘ\n"),
        ("caf[é] +n\n", TEXT, "-oE --normalize nfc", "cafe\u{301} n\n"),
        ("f\nix\n", "ﬁx\n", "-ob --normalize nfkc", "0:ﬁ\n3:x\n"),
        ("か\nस\n", "が\nस्\n", "-n --normalize accents", "2:स्\n"),
        ("a b\n", "a\u{a0}\t b\r\na\nb\n", "-xn --normalize space", "1:a\u{a0}\t b\r\n"),
        ("a b\n", "x\ta  b\t\n", "-c --field 2 --normalize space", "1\n"),
        ("सत\nதம\n", "सत्य\nसत है\nதம்பி\n", "-n --boundary token", "2:सत है\n"),
        ("北京\ncat\n", "在北京的cat们\ncats\n❤\u{fe0f}cat\n", "-o --boundary token", "北京\ncat\ncat\n"),
    ]);
    check_refusals("（a\n", &[("a", "-E --normalize nfkc", "line 1: normalizing"), ("a", "--indicators --normalize nfc", "cannot be normalized"), ("a", "--normalize nfd", "nfkc")]);
}

#[test]
fn an_index_keeps_its_forms_and_boundary() {
    let build = "bloomkit index build --normalize nfkc --boundary token list -o index; bloomkit index info index";
    let outcome = script(
        "BAD\n",
        TEXT,
        &format!(
            "{build}; bloomgrep --index index --normalize nfkc --boundary token text; bloomgrep --index index text"
        ),
    );
    assert!(
        outcome
            .stdout
            .contains("normalized: nfkc\ncase: sensitive\nboundary: token\n")
            && outcome.stdout.ends_with(&readable("\nＢＡＤ\n")),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("built with normal forms"));
}
