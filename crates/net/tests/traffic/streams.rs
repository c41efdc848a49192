//! Connections that are not whole and orderly.

use bloomgrep::Input;
use bloomgrep_net::{Options, Tcp, Verdict, inspect_captures};

use crate::build::{Route, Sent, TCP, UDP, bridged};
use crate::files;
use crate::search::{Outcome, inspect, list};

fn search_with(options: &Options, packets: &[Vec<u8>]) -> Outcome {
    let frames: Vec<_> = packets.iter().map(|packet| Sent::padded(packet)).collect();
    inspect(&list(&["needle", "#"]), options, &frames, 2)
}

/// Where `needle` is. The padding is `#`, and would show too.
fn offsets(packets: &[Vec<u8>]) -> Vec<i64> {
    search_with(&Options::default(), packets).offsets()
}

/// The handshake after which both sides start at `origin`.
fn open(route: Route, origin: u32) -> Vec<Vec<u8>> {
    let answer = route.back().tcp(origin - 1, Tcp::SYN | Tcp::ACK, &[]);
    vec![route.tcp(origin - 1, Tcp::SYN, &[]), answer]
}

#[test]
fn nothing_matches_across_a_hole_until_it_fills() {
    let route = Route::v4(1);
    let mut packets = open(route, 100);
    packets.extend([route.data(100, b"nee"), route.data(110, b"dle needle")]);
    let outcome = search_with(&Options::default(), &packets);
    assert_eq!(outcome.offsets(), [14]);
    assert_eq!(
        outcome.summary.uninspected(),
        [(7, "stream bytes in holes")]
    );
    packets.push(route.data(103, b"dle nee"));
    assert_eq!(offsets(&packets), [14, 0, 7]);
}

#[test]
fn a_snap_length_makes_a_hole() {
    let route = Route::v6(1);
    let cut = Sent::raw(route.data(0, b"needle nee....")).cut_by(4);
    let frames = [cut, Sent::raw(route.data(14, b"dle needle"))];
    let outcome = inspect(&list(&["needle"]), &Options::default(), &frames, 1);
    assert_eq!(outcome.offsets(), [0, 18]);
    let reasons = outcome.summary.uninspected();
    assert!(reasons.contains(&(4, "payload bytes that the capture cut off")));
}

#[test]
fn where_segments_overlap_the_first_bytes_win() {
    let route = Route::v4(1);
    let sent = |parts: &[(u32, &str)]| {
        let data = parts
            .iter()
            .map(|(at, text)| route.data(100 + at, text.as_bytes()));
        offsets(&[open(route, 100), data.collect()].concat())
    };
    assert_eq!(sent(&[(0, "nee"), (0, "XXXdle")]), [0]);
    assert_eq!(sent(&[(2, "ed"), (0, "neXXle")]), [0]);
    assert_eq!(sent(&[(2, "XX"), (0, "needle")]), []);
    assert_eq!(sent(&[(0, "needle"), (0, "needle"), (3, "dle")]), [0]);
}

#[test]
fn reused_ports_start_a_new_stream() {
    let route = Route::v4(1);
    let fin = |route: Route, at| route.tcp(at, Tcp::FIN | Tcp::ACK, &[]);
    let endings = [
        vec![fin(route, 5010), fin(route.back(), 5000)],
        vec![fin(route, 5010)],
        vec![route.back().tcp(5000, Tcp::RST, &[])],
        vec![],
    ];
    for (number, ending) in endings.iter().enumerate() {
        // Before, inside, right after and far from the old stream.
        for origin in [100, 5003, 5010, 3_000_000_000] {
            for handshake in [1, 2] {
                let packets = [
                    &open(route, 5000)[..],
                    &[route.data(5000, b"needle nee")],
                    ending,
                    &open(route, origin)[..handshake],
                    &[
                        route.data(origin, b"dle nee"),
                        route.data(origin + 7, b"dle"),
                    ],
                ];
                // Data that goes on from an open stream, after a SYN that got no answer, is its own.
                let goes_on = ending.is_empty() && handshake == 1 && origin == 5010;
                let expected: &[i64] = if goes_on { &[0, 7, 14] } else { &[0, 4] };
                assert_eq!(
                    offsets(&packets.concat()),
                    expected,
                    "{number} {origin} {handshake}"
                );
            }
        }
    }
}

#[test]
fn stray_control_packets_do_not_split_a_match() {
    let route = Route::v4(1);
    let strays = [
        open(route, 100),
        vec![route.tcp(9_000_000, Tcp::SYN, &[])],
        vec![route.tcp(103, Tcp::RST, &[])],
        vec![route.tcp(103, Tcp::FIN | Tcp::ACK, &[])],
        vec![route.data(102, &[]), route.data(102, &[0])],
    ];
    for (number, stray) in strays.into_iter().enumerate() {
        let (first, second) = (route.data(100, b"nee"), route.data(103, b"dle"));
        let packets = [open(route, 100), vec![first], stray, vec![second]];
        assert_eq!(offsets(&packets.concat()), [0], "{number}");
    }
}

#[test]
fn a_late_copy_of_the_syn_does_not_end_a_stream_that_has_a_hole() {
    let route = Route::v4(1);
    let fin = Tcp::FIN | Tcp::ACK;
    let closing = vec![route.tcp(103, fin, b"dle"), route.back().tcp(100, fin, &[])];
    let packets = [
        open(route, 100),
        closing,
        open(route, 100),
        vec![route.data(100, b"nee")],
    ];
    assert_eq!(offsets(&packets.concat()), [0]);
}

#[test]
fn a_flow_joined_midway_counts_from_the_first_byte_seen() {
    let route = Route::v6(1);
    let (early, late) = (
        route.data(u32::MAX - 2, b"nee"),
        route.data(0, b"dle needle"),
    );
    assert_eq!(offsets(&[early.clone(), late.clone()]), [0, 7]);
    assert_eq!(offsets(&[late, early]), [4, -3]);
}

#[test]
fn a_syn_may_carry_data() {
    let route = Route::v4(1);
    let syn = route.tcp(99, Tcp::SYN, b"nee");
    assert_eq!(offsets(&[syn.clone(), syn, route.data(103, b"dle")]), [0]);
}

#[test]
fn streams_and_datagrams_do_not_join_one_another() {
    let route = Route::v4(1);
    let tunnel = |network, packet: Vec<u8>| route.vxlan(network, &bridged(&packet));
    for other in [Route::v4(2), route.back(), Route::v6(1)] {
        assert_eq!(offsets(&[route.data(0, b"nee"), other.data(3, b"dle")]), []);
    }
    assert_eq!(offsets(&[route.udp(b"nee"), route.udp(b"dle needle")]), [4]);
    for (network, expected) in [(1, &[0][..]), (2, &[])] {
        let packets = [
            tunnel(1, route.data(0, b"nee")),
            tunnel(network, route.data(3, b"dle")),
        ];
        assert_eq!(offsets(&packets), expected);
    }
}

#[test]
fn per_packet_joins_fragments_but_not_segments() {
    let route = Route::v4(1);
    let mut packets = route.fragments(TCP, 1, &route.tcp_body(0, Tcp::ACK, b".needle nee"), 8);
    packets.push(route.data(11, b"dle"));
    let options = Options {
        per_packet: true,
        ..Options::default()
    };
    assert_eq!(search_with(&options, &packets).offsets(), [1]);
    assert_eq!(offsets(&packets), [1, 8]);
}

#[test]
fn a_dropped_fragment_does_not_pass_when_it_is_sent_again() {
    use Verdict::{Clean, Dropped};
    let options = Options {
        block_flows: true,
        ..Options::default()
    };
    for route in [Route::v4(1), Route::v6(1)] {
        let parts = |id, text: &[u8]| route.fragments(UDP, id, &route.udp_body(text), 16);
        let (bad, altered) = (parts(1, b"needle..tail"), parts(1, b"needle..TAIL"));
        let packets = [
            &bad[0],
            &bad[1],
            &bad[1],
            &altered[1],
            &parts(2, b"harmless....")[0],
        ];
        let verdicts = search_with(&options, &packets.map(Vec::clone)).verdicts;
        assert_eq!(verdicts, [Clean, Dropped, Dropped, Dropped, Clean]);
    }
}

#[test]
fn a_capture_cut_anywhere_gives_the_matches_so_far() {
    let route = Route::v4(1);
    let frames = [0, 7, 14].map(|at| Sent::raw(route.data(at, b"dle nee")));
    let (file, list) = (files::pcapng(&frames), list(&["needle"]));
    let ends = [1, 2, 3].map(|count| files::pcapng(&frames[..count]).len());
    for longest in [false, true] {
        let options = Options {
            longest,
            ..Options::default()
        };
        for len in ends[0]..=file.len() {
            let (input, mut outcome) = (Input::bytes(&file[..len]), Outcome::default());
            inspect_captures(vec![input], &list, &options, &mut outcome).unwrap();
            let whole = ends.partition_point(|&end| end <= len);
            assert_eq!(outcome.offsets(), [4, 11][..whole - 1]);
            assert_eq!(outcome.failures.len(), usize::from(!ends.contains(&len)));
        }
    }
}
