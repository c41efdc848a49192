//! What each type of indicator matches.

use super::*;

/// An entry, lines that have it, and lines that do not.
type Case = (
    &'static str,
    &'static [&'static str],
    &'static [&'static str],
);

const HASH: &str = "9f86d081884c7d659a2feaa0c55ad015";

#[rustfmt::skip]
const CASES: [Case; 17] = [
    ("bad.example", &["a#011bad.example", "\x1b[1;31mbad.example", "u=3Dbad=2Eexample", "bad&#46;example", r"\x03bad\x07example\x00", "%2Fbad.example"], &["a011bad.example", "mbad.example"]),
    ("hxxp[s]://bad.example:80/a?x=1&y=2#top", &["url=bad.example/a?x=1&y=2", "ftp://bad.example/a?x=1&amp;y=2", r"bad.example/a?x\=1&y\=2"], &["bad.example/a", "notbad.example/a?x=1&y=2"]),
    ("Some Company:198.51.100.0-198.51.100.9", &["198.51.100.7"], &["198.51.100.10"]),
    ("bad.example", &["u=https%3A%2F%2Fbad.example%2Fx", r#""a\nbad.example""#, r"\u003ebad.example", "me%40BAD.example",
        "(3)www(3)bad(7)example(0)", "u=%252Fbad%2Eexample", r"a\\tbad.example", "见bad.example了", "> x.bad.example.443:", "bad[.]example"],
        &["notbad.example", "bad.example.org", "ébad.example", "%41bad.example", "(6)notbad(7)example(0)", "bad.example-x"]),
    ("203.0.113.9", &["> 203.0.113.9.443: Flags", "203.0.113.9-203.0.113.20", "1.1.1.1-203.0.113.9", "::ffff:cb00:7109",
        "203.000.113.009", "9.113.0.203.in-addr.arpa", "ip_203.0.113.9.log"],
        &["203.0.113.90", "1.203.0.113.9", "203.0.113.9.1.2", "v203.0.113.9", "203.0.113.9.in-addr.arpa"]),
    (HASH, &["/q/9f86d081884c7d659a2feaa0c55ad015.exe", "sample_9F86D081884C7D659A2FEAA0C55AD015"], &["9f86d081884c7d659a2feaa0c55ad0150"]),
    ("http://bad.example/dl/", &["GET http://bad.example/dl/a.exe", r"http:\/\/bad.example\/dl\/", "http%3A%2F%2FBAD.example%2Fdl%2F"], &["http://bad.example/d"]),
    ("hxxps://bad[.]example/a[.]zip", &["GET https://bad.example/a.zip?x"], &["https://bad.example/a.zipper"]),
    ("2001:db8::1", &["2001:0db8:0000:0000:0000:0000:0000:0001", "[2001:DB8::1]:443", "src:2001:db8:0:0:0:0:0:1:443", "2001:db8::1.53:", "2001:db8::1: refused"],
        &["2001:db8::1:5", "2001:db8::11", "3:2001:db8::1"]),
    ("198.51.100.0/25", &["a=198.51.100.0", "198.51.100.127:80"], &["198.51.100.128", "198.51.99.255"]),
    ("10.0.0.5-10.0.1.2", &["10.0.0.5", "10.0.0.255", "10.0.1.2"], &["10.0.0.4", "10.0.1.3"]),
    ("::/8", &["::1"], &["192.0.2.1", "12:00:00 std::bad", "aa:bb:cc:dd:ee:ff"]),
    ("bücher.example", &["xn--bcher-kva.example", "www.BÜCHER.example"], &["xbücher.example", "bücher.example.org"]),
    ("*.ads.example", &["x.ads.example", "ads.example."], &["bads.example"]),
    ("||ads.example^$third-party", &["//x.ads.example/"], &["ads.examples"]),
    ("*.zip", &["get a.zip"], &["zip", "a.zip.example"]),
    ("eve[at]bad.example", &["<Eve@bad.example>", "eve%40bad.example"], &["steve@bad.example", "a.eve@bad.example", "eve@bad.example.org"]),
];

#[test]
fn each_entry_finds_its_spellings_and_nothing_else() {
    for (entry, hits, misses) in CASES {
        let folder = folder(entry, [hits, misses].concat().join("\n"));
        shell(&folder, "bloomkit index build --indicators list -o index");
        let expected = Vec::from_iter(1..=hits.len());
        for options in ["--indicators", "--indicators --simd portable"] {
            assert_eq!(selected(&folder, options).0, expected, "{entry}");
        }
        let counted = shell(&folder, "bloomgrep -c --index index log");
        assert_eq!(
            (counted.stdout.trim().parse(), &*counted.stderr),
            (Ok(hits.len()), ""),
            "{entry}"
        );
    }
}

#[test]
fn without_the_option_a_note_names_it() {
    for (entry, hits, _) in CASES {
        let (_, said) = selected(&folder(entry, hits.join("\n")), "--boundary indicator");
        assert!(said.contains("--indicators"), "{entry}: {said}");
    }
    let plain = folder(
        format!("bad.example\n203.0.113.9\n{HASH}\n"),
        format!("a 203.0.113.9:80 http://bad.example/a%20b {HASH} (X11)"),
    );
    assert_eq!(
        selected(&plain, "--boundary indicator"),
        (vec![1], String::new())
    );
    let ranges = folder("# demo\n192.0.2.0/24\n", "192.0.2.1");
    assert!(
        selected(&ranges, "--pattern-format hosts")
            .1
            .contains("--indicators")
    );
    assert_eq!(selected(&ranges, "-F --pattern-format hosts").1, "");
}

#[test]
fn a_hit_names_its_entry_and_feed_and_one_line_counts_them() {
    let folder = folder(
        "bad[.]example\n10.0.0.0/33\n",
        "a%2Fx.bad.example 192.0.2.7\n",
    );
    folder.write(
        "more.csv",
        "ioc,malware\n192.0.2.0/24,demo\nBAD.example,other\nlone.example,\n",
    );
    let found = shell(
        &folder,
        "bloomgrep --indicators --json -f list -f more.csv log",
    );
    let rows: Vec<_> = found
        .stdout
        .replace('\\', "")
        .lines()
        .map(|row| row.split(r#","text""#).next().unwrap().to_owned())
        .collect();
    assert_eq!(
        rows,
        [
            r#"{"path":"log","line":1,"offset":6,"pattern_id":1,"pattern":"bad[.]example","label":"list""#,
            r#"{"path":"log","line":1,"offset":18,"pattern_id":4,"pattern":"192.0.2.0/24","label":"more.csv""#,
        ]
    );
    assert!(
        found
            .stderr
            .starts_with("bloomgrep: 2 feeds: read 3 domains, 1 range; 1 not understood"),
        "{}",
        found.stderr
    );
    assert!(found.stderr.ends_with("line 2 of list\n") && found.stderr.lines().count() == 1);
    let missing = shell(
        &folder,
        "bloomgrep --indicators --report missing -f list -f more.csv log",
    );
    assert_eq!(missing.stdout, "10.0.0.0/33\nlone.example\n");
    let labelled = shell(
        &folder,
        "bloomgrep --indicators --label-column malware --json -f more.csv log",
    );
    assert!(labelled.stdout.contains("more.csv: demo"));
}

#[test]
fn an_index_of_indicators_can_be_updated() {
    let folder = folder("a.example\n", "a.example\n10.1.2.3\n");
    let script = "bloomkit index build --indicators list -o index && bloomkit index add index -e 10.0.0.0/8 \
        && bloomkit index remove index list && bloomgrep --ind index log";
    assert_eq!(shell(&folder, script).stdout, "10.1.2.3\n");
}

#[test]
fn other_boundaries_are_refused() {
    let outcome = shell(
        &folder("a.example", ""),
        "bloomgrep --indicators -w -f list log",
    );
    assert!(
        outcome
            .stderr
            .contains("--indicators cannot be combined with -w")
            && outcome.status == Some(2)
    );
}

#[rustfmt::skip]
const SPELLINGS: [Case; 4] = [
    ("http://u:p@e.example:80/a.exe", &["http://u:p@e.example:80/a.exe", "https://e.example:443/a.exe", "GET\te.example\t/a.exe\t-",
        r#"{"host":"e.example","uri":"/a.exe"}"#, r#"{"hostname": "e.example", "url": "/a.exe"}"#, r"http:\/\/e.example:80\/a.exe"],
        &["http://e.example:8080/a.exe", "e.example\t-\t/a.exe", "note.example:80/a.exe"]),
    ("e.example:443/a.exe", &["https://e.example/a.exe", "e.example:443/a.exe"], &["e.example/b.exe"]),
    (HASH, &["9f:86:d0:81:88:4c:7d:65:9a:2f:ea:a0:c5:5a:d0:15", "md5:9F:86:D0:81:88:4C:7D:65:9A:2F:EA:A0:C5:5A:D0:15 x"],
        &["00:9f:86:d0:81:88:4c:7d:65:9a:2f:ea:a0:c5:5a:d0:15", "9f:86:d0:81:88:4c:7d:65:9a:2f:ea:a0:c5:5a:d0:15:00"]),
    ("9f:86:d0:81:88:4c:7d:65:9a:2f:ea:a0:c5:5a:d0:15", &[HASH], &["9f86d081"]),
];

#[test]
fn urls_and_fingerprints_are_found_as_logs_write_them_at_any_offset() {
    for (entry, hits, misses) in SPELLINGS {
        for (lines, count) in [(hits, 64 * hits.len()), (misses, 0)] {
            let moved = |by| lines.iter().map(move |line| " ".repeat(by) + line + "\n");
            let log: String = (0..64).flat_map(moved).collect();
            assert_eq!(
                selected(&folder(entry, log), "--indicators").0.len(),
                count,
                "{entry}"
            );
        }
    }
    let padded = folder(
        "198.051.100.000\t198.051.100.255\t24\n".repeat(2),
        "198.51.100.4",
    );
    assert_eq!(selected(&padded, "--indicators").0, [1]);
}
