//! However streams are cut, reordered, repeated and fragmented, their matches stay the same.

use std::ops::Range;

use bloomgrep::Input;
use bloomgrep_net::{Options, Tcp, inspect_captures, streams};
use fastrand::Rng;

use crate::build::{Route, Sent, TCP};
use crate::search::{Hit, Outcome, inspect, list};
use crate::{files, tshark};

/// One direction of a connection.
struct Side {
    route: Route,
    origin: u32,
    /// 0 stands for a byte that is never sent.
    text: Vec<u8>,
}

struct Traffic {
    rng: Rng,
    sides: Vec<Side>,
    next_id: u16,
}

impl Traffic {
    /// The texts have few letters, so that matches are many and overlap.
    fn new(seed: u64, has_holes: bool) -> Self {
        let (mut rng, mut sides) = (Rng::with_seed(seed), Vec::new());
        for port in 40_000..40_000 + rng.u16(1..5) {
            let route = if rng.bool() {
                Route::v4(port)
            } else {
                Route::v6(port)
            };
            for route in [route, route.back()] {
                let mut text: Vec<_> = (0..rng.usize(1..900)).map(|_| rng.u8(b'a'..b'd')).collect();
                for _ in 0..usize::from(has_holes) * text.len() / 100 {
                    let at = rng.usize(1..text.len());
                    text[at] = 0;
                }
                let origin = if rng.bool() {
                    u32::MAX - rng.u32(..500)
                } else {
                    rng.u32(..)
                };
                sides.push(Side {
                    route,
                    origin,
                    text,
                });
            }
        }
        Self {
            rng,
            sides,
            next_id: 0,
        }
    }

    /// Pieces of the texts, some starting at the same byte, and none the same.
    fn patterns(&mut self) -> Vec<Vec<u8>> {
        let (rng, mut patterns) = (&mut self.rng, vec![b"abca".to_vec()]);
        let longest = rng.choice([4, 12, 40, 300]).unwrap();
        for _ in 0..rng.usize(1..30) {
            let text = &rng.choice(&self.sides).unwrap().text;
            let rest = &text[rng.usize(..text.len())..];
            for _ in 0..2 {
                let piece = rest.iter().filter(|&&byte| byte != 0);
                patterns.push(piece.take(rng.usize(1..=longest)).copied().collect());
            }
        }
        patterns.retain(|pattern| !pattern.is_empty());
        patterns.sort();
        patterns.dedup();
        patterns
    }

    /// Ranges that cover the text, and some more that overlap them.
    fn cuts(&mut self, len: usize) -> Vec<Range<usize>> {
        let (rng, mut cuts, mut at) = (&mut self.rng, Vec::new(), 0);
        let largest = rng.choice([3, 20, 200]).unwrap();
        while at < len {
            let end = len.min(at + rng.usize(1..=largest));
            cuts.push(at..end);
            if rng.u8(..5) == 0 {
                let start = rng.usize(..end);
                cuts.push(start..len.min(start + rng.usize(1..=3 * largest)));
            }
            at = end;
        }
        cuts
    }

    fn packets(&mut self, route: Route, body: &[u8]) -> Vec<Vec<u8>> {
        if self.rng.u8(..4) != 0 {
            return vec![route.ip(TCP, body)];
        }
        self.next_id += 1;
        route.fragments(TCP, self.next_id, body, 8 * self.rng.usize(1..8))
    }

    /// The handshakes, and then the rest with each packet up to `reach` places from its own.
    fn frames(&mut self, reach: usize) -> Vec<Sent> {
        let (mut handshakes, mut rest) = (Vec::new(), Vec::new());
        for index in 0..self.sides.len() {
            let Side { route, origin, .. } = self.sides[index];
            let (text, mut packets) = (self.sides[index].text.clone(), Vec::new());
            let answer = if index % 2 == 1 { Tcp::ACK } else { 0 };
            handshakes.push(route.tcp(origin.wrapping_sub(1), Tcp::SYN | answer, &[]));
            for cut in self.cuts(text.len()) {
                let mut at = cut.start;
                for part in text[cut].split(|&byte| byte == 0) {
                    let fin = if at + part.len() == text.len() {
                        Tcp::FIN
                    } else {
                        0
                    };
                    let mut body =
                        route.tcp_body(origin.wrapping_add(at as u32), Tcp::ACK | fin, part);
                    // tshark gives up on bytes that are acknowledged before it has seen them.
                    body[8..12].copy_from_slice(&self.sides[index ^ 1].origin.to_be_bytes());
                    packets.extend(self.packets(route, &body));
                    at += part.len() + 1;
                }
            }
            for (place, packet) in packets.into_iter().enumerate() {
                for _ in 0..1 + usize::from(self.rng.u8(..8) == 0) {
                    rest.push((place + self.rng.usize(..=reach), packet.clone()));
                }
            }
        }
        rest.sort_by_key(|&(place, _)| place);
        let packets = handshakes
            .iter()
            .chain(rest.iter().map(|(_, packet)| packet));
        packets.map(|packet| Sent::padded(packet)).collect()
    }

    fn naive(&self, patterns: &[Vec<u8>], longest: bool) -> Vec<Hit> {
        let mut hits = Vec::new();
        for side in &self.sides {
            for at in 0..side.text.len() {
                // The patterns are sorted, so the longest of those here is the last.
                let here = (1..=patterns.len()).rev();
                let here = here.filter(|id| side.text[at..].starts_with(&patterns[id - 1]));
                let here = here.take(if longest { 1 } else { usize::MAX });
                hits.extend(here.map(|id| (side.route.0, at as i64, id as u64)));
            }
        }
        hits.sort();
        hits
    }
}

#[test]
fn matches_are_those_of_a_naive_search() {
    let mut total = 0;
    for seed in 0..240 {
        let mut traffic = Traffic::new(seed, seed % 3 == 0);
        let patterns = traffic.patterns();
        let frames = traffic.frames([0, 3, 30, 100_000][seed as usize % 4]);
        let (list, batch) = (list(&patterns), traffic.rng.usize(1..200));
        for longest in [false, true] {
            let options = Options {
                longest,
                threads: 2,
                ..Options::default()
            };
            let mut outcome = inspect(&list, &options, &frames, batch);
            if seed % 5 == 0 {
                let (first, second) = frames.split_at(frames.len() / 2);
                let inputs = [first, second].map(|half| Input::bytes(files::pcapng(half)));
                let mut threaded = Outcome::default();
                inspect_captures(inputs.into(), &list, &options, &mut threaded).unwrap();
                assert!(
                    threaded.hits == outcome.hits,
                    "seed {seed}, longest {longest}"
                );
            }
            outcome.hits.sort();
            let expected = traffic.naive(&patterns, longest);
            assert!(outcome.hits == expected, "seed {seed}, longest {longest}");
            let sent = traffic.sides.iter().flat_map(|side| &side.text);
            let sent = sent.filter(|&&byte| byte != 0).count();
            assert_eq!(outcome.summary.inspected_bytes, sent as u64, "seed {seed}");
            total += expected.len();
        }
    }
    assert!(total > 100_000, "{total}");
}

#[test]
fn streams_are_those_that_tshark_follows() {
    for (seed, reach) in [(1, 0), (2, 4), (3, 100_000)] {
        let mut traffic = Traffic::new(seed, false);
        let capture = files::pcapng(&traffic.frames(reach));
        let mut ours = Vec::new();
        for direction in streams(Input::bytes(&capture[..])).unwrap() {
            let sender = (direction.ends.source, direction.ends.source_port);
            let [(0, text)] = &direction.runs[..] else {
                panic!("seed {seed}: {direction:?}");
            };
            ours.push((
                std::net::SocketAddr::from(sender).to_string(),
                tshark::hex(text),
            ));
        }
        ours.sort();
        assert_eq!(
            ours,
            tshark::follow(&capture, traffic.sides.len() / 2),
            "seed {seed}"
        );
    }
}
