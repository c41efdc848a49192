//! Lists and feeds in the forms in which they are published.

use super::*;

const LOG: &str = "to 203.0.113.9\nask bad.example\nGET https://feed.example/#top 0.0.0.0 localhost domain type a.exe -ad- 127.0.0.1\n";

#[rustfmt::skip]
const FEEDS: [&str; 24] = [
    "203.0.113.9\nbad.example\n",
    "domain\n\"bad.example\"\n\n  203.0.113.9  # a scanner, seen twice\n",
    "# hosts\n127.0.0.1\tlocalhost\n0.0.0.0 0.0.0.0\n0.0.0.0\tbad.example x.example\n203.0.113.9\n",
    "[Adblock Plus 2.0]\n! demo\n||bad.example^$script,image\n||203.0.113.9^\n-ad-\nfeed.example##.ad\n@@||feed.example^\n",
    "; list\n203.0.113.0/24 ; SBL1\nbad.example ; SBL2\n",
    "address=/bad.example/0.0.0.0\ndeny from 203.0.113.9\n",
    "bad.example,203.0.113.9",
    "Export of today\n\ntype,value,reference\nip,203.0.113.9,https://feed.example/\nnone,,\ndomain,bad.example,https://feed.example/\n",
    "# demo\n# \"seen\",\"ioc_value\",\"tags\"\n\"1\", \"bad.example\", \"a\"\n\"2\", \"203.0.113.9:443\", \"a,b\"\n# 2 entries\n",
    "1,203.0.113.9,feed.example\n2,bad.example,feed.example\n",
    "ip,domain,file_name\n203.0.113.9,,a.exe\n,bad.example,a.exe\n",
    "#fields\tindicator\tindicator_type\tmeta.url\n203.0.113.9\tIntel::ADDR\thttps://feed.example/\nbad.example\tIntel::DOMAIN\t-\n",
    r#"{"type": "bundle", "objects": [{"pattern": "[domain-name:value='bad.example'] OR [network-traffic:dst_ref.type = 'type' AND
        network-traffic:dst_ref.value ISSUBSET '203.0.113.0/24'] START t'2026'", "type": "indicator", "external_references": [{"url": "https://feed.example/"}]},
        {"type": "indicator", "pattern": "[domain-name:value != 'feed.example']"}]}"#,
    r#"{"type": "indicator", "pattern": "[file:hashes.'SHA-256' = 'a\\'b' OR x:value IN ('bad.example', '203.0.113.9')]"}"#,
    r#"{"Event": {"Attribute": [{"type": "link", "value": "https://feed.example/"}, {"type": "filename|md5", "value": "a.exe|9f86d081884c7d659a2feaa0c55ad015"}],
        "Object": [{"Attribute": [{"value": "bad.example|203.0.113.9", "type": "domain|ip"}]}]}}"#,
    "{\"ip\": \"203.0.113.9\", \"n\": 1}\n{\"domains\": [\"bad.example\"], \"source\": \"feed.example\"}\n",
    r#"["203.0.113.9", "bad.example"]"#,
    "Start\tEnd\tName\tDomain\n203.0.113.0\t203.0.113.99\tX\tbad.example\n",
    "Domain,Seen at\nbad.example,1\n203.0.113.9,2\n",
    "domain,Beacon\nbad.example,N/A\nx.example,203.0.113.9\n",
    "203.0.113.0 255.255.255.0\nbad.example\n",
    "IP:203.0.113.9\n“bad[.example”\n",
    "||bad.example^\n||203.0.113.9^\n|http://x.example/a\n",
    "# ip,domain,link\n\"203.0.113.9\",\"bad.example\",\"https://feed.example/\"\n",
];

fn saved_other_ways(feed: &str) -> Vec<Vec<u8>> {
    let feed = feed.replace("AND\n", "AND");
    let mut texts = vec![
        feed.clone(),
        feed.replace('\n', "\r\n"),
        feed.replace('\n', "\r"),
        format!("\u{feff}{feed}"),
    ];
    if feed.lines().filter(|line| line.contains(',')).count() > 1 && !feed.contains('{') {
        texts.extend([";", "\t", "|"].map(|sign| feed.replace(',', sign)));
    }
    let wide = format!("\u{feff}{feed}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain([wide])
        .collect()
}

#[test]
fn every_feed_gives_the_same_lines_however_it_was_saved() {
    for saved in FEEDS.into_iter().flat_map(saved_other_ways) {
        let (lines, said) = selected(&folder(&saved, LOG), "--indicators");
        assert_eq!(
            (lines, said.lines().count()),
            (vec![1, 2], 1),
            "{}: {said}",
            saved.escape_ascii()
        );
    }
}

#[test]
fn a_feed_that_cannot_be_read_is_an_error() {
    for (feed, cause) in [
        ("{\"Attribute\": [\n{\"type\": ", "line 2: not valid JSON"),
        ("{\"a\": 1}", "no indicators were found"),
        ("a,b\n1,2\n", "the columns on line 1 are"),
    ] {
        let outcome = shell(&folder(feed, LOG), "bloomgrep --indicators -f list log");
        assert!(
            outcome.stderr.contains(cause) && outcome.status == Some(2),
            "{outcome:?}"
        );
    }
}

#[test]
fn tables_are_read_as_other_programs_read_them() {
    for (table, options) in [
        (
            "#\n# value;comment\n#\nbad.example;one\n203.0.113.9;two\n",
            "csv",
        ),
        (
            "value,notes\nbad.example,\"signed by \"Demo\" it says\"\n203.0.113.9,\"relay\" \n",
            "csv --pattern-column value",
        ),
        (
            "# \"id\",\"value\"\n\"1\", \"bad.example\"\n\"2,3\", \"203.0.113.9\"\n# 2 entries\n",
            "csv --pattern-column value",
        ),
        (FEEDS[11], "tsv --pattern-column indicator"),
        (FEEDS[11], "tsv"),
    ] {
        let found = selected(&folder(table, LOG), &format!("--pattern-format {options}"));
        assert_eq!(found, (vec![1, 2], String::new()), "{table}");
    }
    assert_eq!(
        selected(&folder("#top,a\n#fff,b\n", LOG), "--pattern-format csv").0,
        [3]
    );
}

#[test]
fn a_list_that_needs_an_option_gets_a_note() {
    for (list, options, advice) in [
        (FEEDS[13], "", "--indicators"),
        (FEEDS[3], "", "--indicators"),
        (FEEDS[3], "--pattern-format hosts", "--indicators"),
        (
            "prompt\n\"def f(x):\n  return x\"\n",
            "--pattern-format csv --pattern-column prompt",
            "-z",
        ),
        ("*Get-Demo*\n* --dump *\n", "", "--pattern-format glob"),
    ] {
        let (_, said) = selected(&folder(list, LOG), options);
        assert!(said.contains(advice), "{list}: {said}");
    }
}

#[test]
fn a_failed_download_is_named() {
    for (feed, message) in [
        ("", "holds no indicators"),
        ("# none today\n", "holds no indicators"),
        ("id,ioc,type\n", "holds no indicators"),
        ("<html>\n403\n", "is HTML"),
    ] {
        let (_, said) = selected(&folder(feed, LOG), "--indicators");
        assert!(said.contains(&format!("list: {message}")), "{feed}: {said}");
    }
}
