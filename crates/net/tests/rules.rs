//! Which rules run, what is said of the others, and what the running ones find in packets.

use std::time::Duration;

use bloomgrep::{Input, Matcher};
use bloomgrep_net::{
    Current, Event, Frame, Inspector, Observer, Options, RuleSet, STREAM_WINDOW, Signatures, Tcp,
    Variables,
};

const GOOD: &str = r#"alert tcp any any -> any any (content:"a"; sid:1;)"#;

fn load(text: impl Into<Vec<u8>>, assignments: &[&str]) -> Result<RuleSet, String> {
    let mut variables = Variables::default();
    for assignment in assignments {
        variables.set(assignment)?;
    }
    let input = Input::bytes(text).named("my.rules");
    RuleSet::load(vec![input], &variables, Matcher::builder()).map_err(|error| error.to_string())
}

/// Checks that `rule` is skipped, and takes no neighbour with it.
fn assert_skipped(rule: &str, keyword: &str, is_malformed: bool) {
    let rules = load(format!("{GOOD}\n\n{rule}\n{GOOD}"), &[]).unwrap();
    let [skipped] = rules.skipped() else {
        panic!("{rule}: {:?}", rules.skipped());
    };
    assert_eq!(
        (rules.len(), skipped.line, skipped.sid),
        (2, 3, Some(5)),
        "{rule}"
    );
    assert_eq!(
        (&*skipped.keyword, skipped.is_malformed),
        (keyword, is_malformed),
        "{rule}"
    );
    assert_eq!(skipped.path.to_str(), Some("my.rules"));
}

#[test]
fn options_that_stop_a_rule() {
    for (options, keyword, is_malformed) in [
        (r#"pcre:"/a\;(b/i";)"#, "pcre", false),
        (r#"ja3.hash; content:"a";)"#, "ja3.hash", false),
        (
            r#"http.uri; content:"a"; tls.sni; content:"b";)"#,
            "protocol",
            true,
        ),
        (r#"content:"a", width 16;)"#, "width", false),
        (r#"content:"a"; offset:-1;)"#, "offset", false),
        ("xbits:isset,a,track ip_src;)", "xbits", false),
        ("threshold:type limit, count 1;)", "threshold", true),
        ("flow:no_frag;)", "flow", false),
        ("flow:only_stream; dsize:1;)", "flow", false),
        ("flow:to_server,to_client;)", "flow", true),
        ("flow:sideways;)", "flow", true),
        ("dsize:5<>5;)", "dsize", true),
        ("dsize:big;)", "dsize", true),
        ("nocase;)", "nocase", true),
        ("sid:6;)", "sid", true),
        (r#"content:"";)"#, "content", true),
        (r#"content:"|0|";)"#, "content", true),
        (r#"content:"|00";)"#, "content", true),
        (r#"content:"a\n";)"#, "content", true),
        (r#"content:"a;)"#, "content", true),
        (r#"content:"a" nocase;)"#, "content", true),
        (r#"msg:"a" content:"b";)"#, "msg", true),
        (r#"rev:1 content:"b";)"#, "rev", true),
        (
            r#"reference:url,a.example content:"b";)"#,
            "reference",
            true,
        ),
        (r#"content:"abc"; depth:2;)"#, "depth", true),
        (r#"content:"a"; depth:2; depth:3;)"#, "depth", true),
        (r#"content:"a"; offset:1; within:2;)"#, "within", true),
        (r#"content:"a";"#, "syntax", true),
        (r#") content:"a";)"#, "syntax", true),
    ] {
        assert_skipped(
            &format!("alert tcp any any -> any any (sid:5; {options}"),
            keyword,
            is_malformed,
        );
    }
}

#[test]
fn headers_that_stop_a_rule() {
    let deep = format!(
        "alert tcp any {}1{} -> any any",
        "[".repeat(9999),
        "]".repeat(9999)
    );
    for (header, keyword, is_malformed) in [
        ("alert smb any any -> any any", "smb", false),
        ("alert tcp $MINE any -> any any", "$MINE", false),
        ("alert icmp any any -> any 80", "port", false),
        ("config tcp any any -> any any", "config", false),
        (&deep, "port", false),
        ("alrt tcp any any -> any any", "action", true),
        ("alert tcp any -> any any", "header", true),
        ("alert tcp any any <- any any", "header", true),
        ("alert tcp !any any -> any any", "address", true),
        ("alert tcp 10.0.0.0/33 any -> any any", "address", true),
        (
            "alert tcp 10.0.0.0/255.0.255.0 any -> any any",
            "address",
            true,
        ),
        ("alert tcp any 65536 -> any any", "port", true),
        ("alert tcp any 9:8 -> any any", "port", true),
        ("alert tcp any [] -> any any", "port", true),
        ("alert tcp any $HOME_NET -> any any", "port", true),
    ] {
        assert_skipped(&format!("{header} (sid:5;)"), keyword, is_malformed);
    }
}

#[test]
fn files_as_people_save_them() {
    let text = format!(
        "\u{feff}{GOOD} # a remark\n# {GOOD} \\\n{GOOD}\n\
         alert tcp any any \\\n  -> any any (content:\"a\"; \\\n  sid:2;)\n\
         alert tcp\n(\n  # why\n  content:\"a\", nocase;\n  sid:3;\n)\n\
         alert ssh any any -> any any (sid:4;)"
    );
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.into_bytes(),
        utf16,
    ] {
        let rules = load(bytes, &[]).unwrap();
        let skipped: Vec<_> = rules
            .skipped()
            .iter()
            .map(|skipped| (skipped.line, skipped.sid))
            .collect();
        assert_eq!((rules.len(), skipped), (4, vec![(13, Some(4))]));
    }
}

#[test]
fn other_files_are_refused() {
    for text in ["evil.example\nalert\n", "\0\x01\x02(", &"a\n".repeat(5000)] {
        let error = load(text, &[]).err().unwrap();
        assert!(
            error.contains("my.rules") && error.contains("no Snort"),
            "{error}"
        );
    }
    assert!(load("# nothing yet\n", &[]).unwrap().is_empty());
}

#[test]
fn bad_variables_are_refused() {
    for (assignments, cause) in [
        (&["HOME_NET"][..], "NAME=VALUE"),
        (&["HOME_NET=10.0.0/8"], "'10.0.0/8' is not a valid address"),
        (&["HTTP_PORTS=10.0.0.1"], "not a valid port"),
        (&["HOME_NET=$EXTERNAL_NET"], "in terms of itself"),
        (&["A=$B", "B=[$A,1]"], "in terms of itself"),
        (&["A=$B"], "$B is not defined"),
    ] {
        let error = load(GOOD, assignments).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn variables_that_double_are_expanded_once() {
    let mut assignments = vec!["V0=80".to_owned()];
    assignments.extend((1..50).map(|n| format!("V{n}=$V{0},$V{0}", n - 1)));
    let assignments: Vec<_> = assignments.iter().map(String::as_str).collect();
    assert_eq!(
        load("alert tcp any any -> any $V49 (sid:1;)", &assignments)
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn the_examples_all_run() {
    let rules = load(include_str!("../../../examples/local.rules"), &[]).unwrap();
    assert_eq!((rules.len(), rules.skipped()), (5, &[][..]));
}

/// The frame, sid and offset of each event.
#[derive(Default)]
struct Events(Vec<(u64, u64, i64)>);

impl Observer for Events {
    fn event(&mut self, event: &Event<'_>) -> std::io::Result<()> {
        self.0.push((event.frame, event.pattern_id, event.offset));
        Ok(())
    }
}

/// A raw IPv4 packet from 10.0.0.1:1024 to 192.0.2.1:80.
fn segment(sequence: u32, flags: u8, payload: &str) -> Vec<u8> {
    let len = (40 + payload.len() as u16).to_be_bytes();
    let ip = [
        0x45, 0, len[0], len[1], 0, 0, 0, 0, 64, 6, 0, 0, 10, 0, 0, 1, 192, 0, 2, 1,
    ];
    let rest = [0, 0, 0, 0, 0x50, flags, 255, 255, 0, 0, 0, 0];
    [
        &ip[..],
        &[4, 0, 0, 80],
        &sequence.to_be_bytes(),
        &rest,
        payload.as_bytes(),
    ]
    .concat()
}

/// Inspects a flow joined midway, given as pieces with their offsets.
fn inspect(rules: &str, pieces: &[(u32, &str)]) -> Vec<(u64, u64, i64)> {
    let current = Current::new(Signatures::rules(load(rules, &[]).unwrap()));
    let (options, mut events) = (Options::default(), Events::default());
    let mut inspector = Inspector::new(&current, &options);
    for &(offset, payload) in pieces {
        let data = segment(1000 + offset, Tcp::ACK, payload);
        inspector.push(&Frame {
            time: Duration::ZERO,
            link_type: 101,
            data: &data,
            wire_len: data.len() as u32,
        });
    }
    inspector.finish(&mut events).unwrap();
    events.0
}

#[test]
fn a_signature_is_reported_once_however_it_is_cut_and_ordered() {
    let rule = r#"alert tcp $HOME_NET any -> $EXTERNAL_NET $HTTP_PORTS (flow:established,to_server;
        content:"user"; content:"ROOT"; nocase; distance:2; within:6; sid:9;)"#;
    let text = "..user:::root..";
    for first in 2..text.len() {
        for second in first + 1..text.len() {
            let pieces = [1..first, first..second, second..text.len()]
                .map(|cut| (cut.start as u32, &text[cut]));
            for [a, b, c] in [
                [0, 1, 2],
                [0, 2, 1],
                [1, 0, 2],
                [1, 2, 0],
                [2, 0, 1],
                [2, 1, 0],
            ] {
                let sent = [(0, "."), pieces[a], pieces[b], pieces[c], (15, "more")];
                let events: Vec<_> = inspect(rule, &sent)
                    .iter()
                    .map(|event| (event.1, event.2))
                    .collect();
                assert_eq!(events, [(9, 2)], "{sent:?}");
            }
        }
    }
}

#[test]
fn rules_see_packets_and_streams_as_they_ask() {
    let rules = r#"
        alert tcp (content:"evil"; sid:1;)
        alert tcp (content:"evil"; depth:4; sid:2;)
        alert tcp (content:"evil"; flow:no_stream; sid:3;)
        alert tcp (content:"evil"; flow:only_stream; sid:4;)
        alert tcp (dsize:0; sid:5;)
        alert tcp (content:"evil"; flow:to_client; sid:6;)"#;
    assert_eq!(
        inspect(rules, &[(0, "evil")]),
        [(1, 1, 0), (1, 2, 0), (1, 3, 0), (1, 4, 0)]
    );
    assert_eq!(
        inspect(rules, &[(0, "ev"), (2, "il"), (4, ".")]),
        [(2, 1, 0), (2, 2, 0), (2, 4, 0)]
    );
    assert_eq!(inspect(rules, &[(0, "ev"), (3, "il")]), []);
    assert_eq!(inspect(rules, &[(0, "")]), [(1, 5, 0)]);
}

#[test]
fn the_stream_window_is_as_stated() {
    let rule = r#"alert tcp (content:"first"; content:"z"; distance:0; sid:1;)"#;
    for (len, expected) in [(STREAM_WINDOW, &[(2, 1, 0)][..]), (STREAM_WINDOW + 1, &[])] {
        let start = format!("{:.<len$}", "first");
        assert_eq!(inspect(rule, &[(0, &start), (len as u32, "z")]), expected);
    }
}

#[test]
fn pass_silences_its_packet_and_the_rest_of_the_flow() {
    let rules = "alert tcp (content:\"evil\"; sid:1;)\npass tcp (content:\"ok\"; sid:2;)";
    assert_eq!(
        inspect(rules, &[(0, "evil"), (4, "evil ok"), (11, "evil")]),
        [(1, 1, 0)]
    );
}

#[test]
fn a_rule_that_waits_on_a_skipped_one_is_skipped() {
    let text = "alert smb (flowbits:set,a; sid:1;)\nalert tcp (flowbits:isset,a; flowbits:set,b; sid:2;)\nalert tcp (flowbits:isnotset,b; sid:3;)\nalert tcp (flowbits:isset,c; sid:4;)";
    let rules = load(text, &[]).unwrap();
    assert_eq!(
        (
            rules.len(),
            Vec::from_iter(rules.skipped().iter().map(|own| own.line))
        ),
        (1, vec![1, 2, 3])
    );
}
