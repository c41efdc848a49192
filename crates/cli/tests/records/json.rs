//! JSON Lines.

use super::*;

const ESCAPED: &str = r#"{"Image":"C:\\Users\\demo.exe"}
{"url":"http:\/\/bad.example\/a?b=1\u0026c"}
{"name":"M\u00fcller \ud83d\ude00"}
"#;
const LISTED: &str = "C:\\Users\\demo.exe\nhttp://bad.example/a?b=1&c\nMüller 😀\n";

#[test]
#[rustfmt::skip]
fn values_are_decoded_before_they_are_searched() {
    let nested = "{\"user\":{\"name\":\"a\"},\"name\":\"b\"}\n{\"user.name\":[\"x\",[\"a\"]]}\n\n{\"user\":[{\"n\\u0061me\":\"a\"}]}\r\n{\"user\":{\"names\":\"a\",\"name\":null}}";
    check(&[
        (LISTED, ESCAPED, "-c --format jsonl", "3\n"),
        ("ller 😀\n", ESCAPED, "-ob --column name", "93:ller \\ud83d\\ude00\n"),
        ("1001\n", "{\"id\":1001,\"ref\":7}\n{\"id\":7,\"ref\":1001}\n", "-w --column id", "{\"id\":1001,\"ref\":7}\n"),
        ("rudeword\n", "{\"text\":\"Title\\nrudeword and\"}\n{\"text\":\"Title Rudeword\"}\n", "-ciw --column text", "2\n"),
        ("one two three\n", "{\"text\":\"One two\\nthree\"}\n{\"text\":\"one  two three\"}\n", "-ci --column text --normalize space", "2\n"),
        ("a\n", nested, "-xon --column user.name", "1:a\n2:a\n4:a\n"),
        ("a\n", nested, "-xc --column user", "3\n"),
        ("name\nnull\n", nested, "-c --format jsonl", "0\n"),
        ("a\n", "{\"k\":\"a\"}\r{\"k\":NaN}\r", "-vxn --column k", "2:{\"k\":NaN}\r"),
        ("bad.example\n", "{\"k\":\"\\u0062ad.example\",\"j\":1}\n", "-c --column k --boundary indicator", "1\n"),
    ]);
    assert!(search(LISTED, ESCAPED, "").stderr.contains("--format jsonl"));
}

#[test]
fn a_broken_line_is_reported_and_never_passed_on() {
    let deep = "[".repeat(100_000);
    for broken in [
        r#"{"k":"a"#,
        r#"{"k":"\x"}"#,
        r#"{"k":1,}"#,
        r#"{"k":1} 2"#,
        r#"{k:1}"#,
        r#"{"k":nope}"#,
        "{\"k\":\"\\",
        &deep,
    ] {
        let outcome = search(
            "z\n",
            format!("{{\"k\":1}}\n{broken}\n{{\"k\":3}}\n{broken}"),
            "-v --column k",
        );
        assert_eq!(
            (&*outcome.stdout, outcome.status),
            (&*readable("{\"k\":1}\n{\"k\":3}\n"), Some(2))
        );
        assert!(
            outcome.stderr.contains("text: line 2: ") && outcome.stderr.contains("text: line 4: ")
        );
    }
}

#[test]
fn what_cannot_be_searched_is_refused() {
    check_refusals(
        "a\n",
        &[
            (
                "{\"a\":{\"b\":1}}\n",
                "-v --column b",
                "no record has the key 'b'; the first ones have 'a', 'a.b'",
            ),
            ("{\n  \"a\": 1\n}\n", "--column a", "jq -c"),
            ("[{\"a\": 1}]\n", "--column a", "jq -c '.[]'"),
            (
                &"{\"a\":1}\n".repeat(50_000),
                "--column b",
                "no record has the key 'b'",
            ),
        ],
    );
}
