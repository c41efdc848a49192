//! Rules from their text to their hits, without packets.

use std::fmt::Write;
use std::ops::Range;

use bloomgrep::{Input, Matcher};

use super::rule_set::Hit;
use super::*;
use crate::frame::{Context, Ends, Standing, Tcp, Transport};

const TCP: Transport = Transport::Tcp(Tcp {
    sequence: 0,
    flags: Tcp::ACK,
});

fn load_with(text: &str, variables: &Variables) -> RuleSet {
    let rules = RuleSet::load(vec![Input::bytes(text)], variables, Matcher::builder()).unwrap();
    assert_eq!(rules.skipped(), [], "{text}");
    rules
}

fn load(options: &str) -> RuleSet {
    load_with(
        &format!("alert tcp any any -> any any ({options})"),
        &Variables::default(),
    )
}

/// A payload alone, or else the `new` bytes of a stream.
fn subject(text: &[u8], new: Option<Range<usize>>) -> Subject<'_> {
    let standing = Standing {
        to_server: true,
        established: true,
        ..Standing::default()
    };
    Subject {
        context: Context {
            ends: ends("10.0.0.1 1000 8.8.8.8 80"),
            transport: TCP,
            standing,
        },
        text,
        scope: if new.is_some() {
            Scope::Segment
        } else {
            Scope::Alone
        },
        new: new.unwrap_or(0..text.len()),
        is_first: true,
        turn_start: Some(0),
    }
}

fn ends(text: &str) -> Ends {
    let words: Vec<_> = text.split(' ').collect();
    Ends {
        source: words[0].parse().unwrap(),
        source_port: words[1].parse().unwrap(),
        destination: words[2].parse().unwrap(),
        destination_port: words[3].parse().unwrap(),
    }
}

fn hits(rules: &RuleSet, subject: &Subject<'_>) -> Vec<Hit> {
    let mut seen = Vec::new();
    rules
        .group(&subject.context)
        .screen
        .find_anywhere(subject.text, &mut seen);
    let mut hits = Vec::new();
    rules.in_payload(subject, &mut seen, &mut Search::default(), &mut hits);
    hits.retain(|hit| hit.outcome != Outcome::Undone);
    hits.sort_by_key(|hit| hit.rule);
    hits
}

fn start(rules: &RuleSet, text: &[u8], new: Option<Range<usize>>) -> Option<usize> {
    hits(rules, &subject(text, new))
        .first()
        .map(|hit| hit.start)
}

#[test]
fn payloads() {
    for (options, text, expected) in [
        (r#"content:"a|3B 0d0A|\"\;\\\:";"#, "xa;\r\n\";\\:", Some(1)),
        (r#"content:"a;b)"; sid:1"#, "a;b)", Some(0)),
        (r#"content:"abc";"#, "ABC", None),
        (r#"content:"aBc"; nocase;"#, "AbC", Some(0)),
        (r#"content:"def"; offset:3; depth:3;"#, "abcdef", Some(3)),
        (r#"content:"def", offset 2, depth 3;"#, "abcdef", None),
        (r#"content:"def"; offset:4;"#, "abcdef", None),
        (
            r#"content:"a"; content:"c"; distance:1; within:1;"#,
            "aabc",
            Some(1),
        ),
        (r#"content:"a"; content:"c"; within:1;"#, "abc", None),
        (
            r#"content:"bc"; content:"ab",distance -3,within 2;"#,
            "abc",
            Some(1),
        ),
        (r#"content:"b"; content:"a";"#, "ab", Some(1)),
        (r#"content:"a"; content:!"b"; within:1;"#, "abab a", Some(5)),
        (r#"content:!"b";"#, "a", Some(0)),
        (r#"content:!"b";"#, "", None),
        ("sid:1;", "", Some(0)),
        (r#"content:"|61,62|"; startswith; endswith;"#, "ab", Some(0)),
        (r#"content:"a"; isdataat:!1,relative;"#, "aba", Some(2)),
        (r#"content:"a"; isdataat:2,relative;"#, "ab", None),
        (r#"content:"a"; pcre:"/^B+$/Ri";"#, "acabb", Some(2)),
        (
            r#"content:"n"; byte_test:2,>,41,0,relative,string,dec;"#,
            "n41n42",
            Some(3),
        ),
        (
            r#"byte_jump:1,0; content:"z"; within:1;"#,
            "\x02abz",
            Some(3),
        ),
        (
            r#"byte_extract:1,0,n; content:"z"; distance:n; within:1;"#,
            "\x01abz",
            None,
        ),
        ("dsize:0;", "", Some(0)),
        ("dsize:>2;", "ab", None),
        ("dsize:>=2;", "ab", Some(0)),
        ("dsize:< 2;", "ab", None),
        ("dsize:<=2;", "ab", Some(0)),
        ("dsize:!2;", "ab", None),
        ("dsize:!3;", "ab", Some(0)),
        ("dsize:1<>3;", "ab", Some(0)),
        ("dsize:2<>4;", "ab", None),
        ("dsize:0<>2;", "ab", None),
        ("dsize:2<=>2;", "ab", Some(0)),
        ("flow:from_client, established;", "a", Some(0)),
        ("flow:from_server;", "a", None),
        ("flow:not_established;", "a", None),
        ("flow:stateless,no_stream;", "a", Some(0)),
        ("flow:only_stream;", "a", None),
    ] {
        let found = start(&load(options), text.as_bytes(), None);
        assert_eq!(found, expected, "{options} on {text:?}");
    }
}

#[test]
fn streams() {
    for (options, text, new, expected) in [
        (r#"content:"abc";"#, "xabc", 2..4, Some(1)),
        (r#"content:"abc";"#, "xabc", 1..4, Some(1)),
        (r#"content:"abc";"#, "abcx", 3..4, None),
        (r#"content:"abc"; flow:only_stream;"#, "abc", 0..3, Some(0)),
        (r#"content:"abc"; flow:only_stream;"#, "abcx", 3..4, None),
        (r#"content:"abc"; flow:no_stream;"#, "abc", 1..3, None),
        (r#"content:"abc"; depth:9;"#, "abc", 1..3, Some(0)),
        (r#"content:"abc"; within:9;"#, "abc", 1..3, Some(0)),
        (r#"content:"abc"; dsize:3;"#, "abc", 1..3, None),
        (
            r#"content:"a"; content:"c"; distance:0;"#,
            "abc",
            1..2,
            Some(0),
        ),
        (
            r#"content:"a"; content:"c"; distance:0;"#,
            "acbc",
            2..3,
            None,
        ),
        (
            r#"content:"a"; content:"c"; distance:0;"#,
            "acac",
            3..4,
            Some(2),
        ),
    ] {
        let found = start(&load(options), text.as_bytes(), Some(new));
        assert_eq!(found, expected, "{options} on {text:?}");
    }
}

#[test]
fn headers() {
    let mut variables = Variables::default();
    for assignment in ["WEB=80, $ALT", "ALT=8000:8080", "DNS_SERVERS=[1.1.1.1,::1]"] {
        variables.set(assignment).unwrap();
    }
    let (udp, icmp) = (Transport::Udp, Transport::Icmp([8, 0]));
    let (out, back) = ("10.0.0.5 1024 8.8.8.8 80", "8.8.8.8 80 10.0.0.5 1024");
    let six = "2001:db8::1 1 ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff 65535";
    for (header, transport, packet, expected) in [
        (
            "tcp $HOME_NET any -> $EXTERNAL_NET $HTTP_PORTS",
            TCP,
            out,
            true,
        ),
        (
            "tcp $HOME_NET any -> $EXTERNAL_NET $HTTP_PORTS",
            TCP,
            back,
            false,
        ),
        (
            "tcp $HOME_NET any <> $EXTERNAL_NET $HTTP_PORTS",
            TCP,
            back,
            true,
        ),
        ("tcp $HOME_NET 80 <> any any", TCP, out, false),
        ("tcp any any -> any any", udp, out, false),
        ("udp", udp, out, true),
        ("ip any any -> any 80", udp, out, true),
        ("ip any any -> any !81", icmp, out, false),
        ("ip any any -> any any", Transport::Other(50), out, true),
        (
            "icmp any any -> any any",
            Transport::IcmpV6([8, 0]),
            six,
            true,
        ),
        (
            "tcp [10.0.0.0/24, !10.0.0.5] any -> any any",
            TCP,
            out,
            false,
        ),
        (
            "tcp [10.0.0.9/24, !10.0.0.4] any -> any any",
            TCP,
            out,
            true,
        ),
        (
            "tcp ![10.0.0.0/8,![10.0.0.5]] any -> any any",
            TCP,
            out,
            true,
        ),
        (
            "tcp [!$EXTERNAL_NET,1.2.3.4] any -> any any",
            TCP,
            out,
            true,
        ),
        (
            "tcp 10.0.0.1-10.0.0.5 any -> 8.8.0.0/255.255.0.0 any",
            TCP,
            out,
            true,
        ),
        ("tcp 0.0.0.0/0 any -> any any", TCP, six, false),
        ("tcp ::/0 any -> any any", TCP, out, false),
        (
            "tcp 2001:db8::/32 :1 -> $EXTERNAL_NET 1024:",
            TCP,
            six,
            true,
        ),
        ("tcp 2001:db8::/128 any -> any any", TCP, six, false),
        ("tcp any [1024: ] -> any [1:80,![2,4]]", TCP, out, true),
        ("tcp any :1023 -> any any", TCP, out, false),
        ("tcp any any -> any [80:100,!80]", TCP, out, false),
        ("tcp any !$WEB -> !$DNS_SERVERS $WEB", TCP, out, true),
    ] {
        let rules = load_with(&format!("alert {header} (sid:1;)"), &variables);
        let mut subject = subject(b"", None);
        (subject.context.ends, subject.context.transport) = (ends(packet), transport);
        assert_eq!(
            hits(&rules, &subject).len(),
            usize::from(expected),
            "{header} on {packet}"
        );
    }
}

#[test]
fn hits_come_in_file_order_with_their_rules() {
    let text = r#"
        alert tcp (msg:"a \"b\"\; c"; content:!"x"; content:"B"; content:"aa"; sid:7;)
        sdrop tcp (sid:8;)
        pass tcp (content:"b"; nocase; sid:9;)
        reject tcp (content:"AA"; nocase; sid:10;)"#;
    let rules = load_with(text, &Variables::default());
    let found = hits(&rules, &subject(b"aaBB", None));
    let describe = |hit: &Hit| {
        (
            rules.rule(hit.rule).description.sid,
            rules.rule(hit.rule).action,
            hit.start,
        )
    };
    assert_eq!(
        found.iter().map(describe).collect::<Vec<_>>(),
        [
            (7, Action::Log, 2),
            (8, Action::Drop, 0),
            (9, Action::Pass, 2),
            (10, Action::Drop, 0)
        ]
    );
    assert_eq!(rules.rule(0).message, br#"a "b"; c"#);
    assert_eq!(rules.rule(0).content, b"B");
}

#[test]
fn a_text_that_defeats_backtracking_is_no_trouble() {
    let chain = r#"content:"aaaa"; distance:0;"#.repeat(30);
    let rules = load(&format!(r#"content:"b"; {chain}"#));
    let mut text = vec![b'a'; 65_000];
    text[64_900] = b'b';
    assert_eq!(start(&rules, &text, None), None);
    let rules = load(&format!(r#"{chain} content:"b"; distance:0;"#));
    assert_eq!(start(&rules, &text, None), Some(0));
    text.reverse();
    assert_eq!(start(&rules, &text, None), None);
}

/// A content as the manuals describe it.
struct Model {
    text: String,
    is_negated: bool,
    nocase: bool,
    is_relative: bool,
    skip: Option<i32>,
    len: Option<i32>,
}

fn letters(random: &mut fastrand::Rng, len: usize) -> String {
    (0..len)
        .map(|_| {
            random
                .choice("aaabbA".as_bytes())
                .map(|&byte| char::from(byte))
                .unwrap()
        })
        .collect()
}

impl Model {
    fn random(random: &mut fastrand::Rng) -> Self {
        let len = random.usize(1..4);
        let is_relative = random.bool();
        let odds = if is_relative { 2 } else { 8 };
        let skip =
            (random.u8(..odds) == 0).then(|| random.i32(if is_relative { -5 } else { 0 }..4));
        let window = (random.u8(..odds) == 0).then(|| len as i32 + random.i32(0..4));
        Self {
            text: letters(random, len),
            is_negated: random.u8(..4) == 0,
            nocase: random.bool(),
            is_relative: is_relative && skip.or(window).is_some(),
            skip,
            len: window,
        }
    }

    fn write(&self, rule: &mut String) {
        let sign = if self.is_negated { "!" } else { "" };
        let nocase = if self.nocase { "nocase;" } else { "" };
        write!(rule, r#"content:{sign}"{}"; {nocase}"#, self.text).unwrap();
        let names = if self.is_relative {
            ["distance", "within"]
        } else {
            ["offset", "depth"]
        };
        for (name, value) in names.into_iter().zip([self.skip, self.len]) {
            if let Some(value) = value {
                write!(rule, "{name}:{value};").unwrap();
            }
        }
    }
}

type Placement = Vec<Range<usize>>;

/// Every way to go on from `placed`.
fn placements(models: &[Model], text: &str, placed: Placement) -> Vec<Placement> {
    let Some((model, rest)) = models.split_first() else {
        return vec![placed];
    };
    let cursor = placed
        .last()
        .filter(|_| model.is_relative)
        .map_or(0, |last| last.end);
    let from = cursor as i32 + model.skip.unwrap_or(0);
    let mut places = (0..text.len())
        .map(|start| start..start + model.text.len())
        .filter(|place| {
            let part = text.get(place.clone()).unwrap_or_default();
            (part == model.text || (model.nocase && part.eq_ignore_ascii_case(&model.text)))
                && place.start as i32 >= from
                && model.len.is_none_or(|len| place.end as i32 <= from + len)
        });
    match model.is_negated {
        true if text.is_empty() || places.next().is_some() => Vec::new(),
        true => placements(rest, text, placed),
        false => places
            .flat_map(|place| placements(rest, text, [&placed[..], &[place]].concat()))
            .collect(),
    }
}

fn first_start(placement: &Placement) -> usize {
    placement.first().map_or(0, |place| place.start)
}

#[test]
fn contents_agree_with_trying_every_placement() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut packet_hits, mut stream_hits) = (0, 0);
    for _ in 0..2000 {
        let models: Vec<_> = (0..random.usize(1..5))
            .map(|_| Model::random(&mut random))
            .collect();
        let mut options = String::new();
        models.iter().for_each(|model| model.write(&mut options));
        let rules = load(&options);
        for len in 0..16 {
            let text = letters(&mut random, len);
            let expected = placements(&models, &text, Vec::new())
                .iter()
                .map(first_start)
                .min();
            assert_eq!(
                start(&rules, text.as_bytes(), None),
                expected,
                "{options} on {text}"
            );
            packet_hits += usize::from(expected.is_some());
            if len == 0 {
                continue;
            }
            // However a stream is cut, the first placement is found with the byte that completes it.
            if models.iter().all(|model| !model.is_negated) {
                let cut = random.usize(..len);
                let found = [0..cut, cut..len]
                    .into_iter()
                    .filter(|new| !new.is_empty())
                    .find_map(|new| start(&rules, &text.as_bytes()[..new.end], Some(new)));
                assert!(
                    found.is_some() || expected.is_none(),
                    "{options} on {text} cut at {cut}"
                );
                stream_hits += usize::from(found.is_some());
            }
        }
    }
    assert!(
        packet_hits > 5000 && stream_hits > 1000,
        "{packet_hits}, {stream_hits}"
    );
}
