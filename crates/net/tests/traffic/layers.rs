//! Every link type, tunnel and transport.

use bloomgrep_net::{Decoder, Skip, Transport};
use fastrand::Rng;

use crate::build::{ETHERNET, IPV4, IPV6, Route, Sent, TCP, UDP, be, bridged, ethernet, join};
use crate::{files, tshark};

const PAYLOAD: &[u8] = b"a payload long enough to come in several fragments";
const GRE: u8 = 47;

/// `packet` in each wrapping, by name.
fn wrappings(packet: &[u8]) -> Vec<(&'static str, Sent)> {
    let is_v6 = packet[0] >> 4 == 6;
    let pick = |v4: u8, v6: u8| if is_v6 { v6 } else { v4 };
    let kind = if is_v6 { IPV6 } else { IPV4 };
    let (typed, frame) = (join(&[&kind.to_be_bytes(), packet]), bridged(packet));
    let ppp = join(&[&[0, pick(0x21, 0x57)], packet]);
    let (v4, v6) = (Route::v4(9).back(), Route::v6(9).back());
    let link = |link, header: &[u8], rest: &[u8]| Sent::new(link, join(&[header, rest]));
    let on = |kind, header: &[u8], rest: &[u8]| link(ETHERNET, &ethernet(kind, header), rest);
    let gre = |header: &[u8], rest: &[u8]| Sent::padded(&v4.ip(GRE, &join(&[header, rest])));
    let labels = [0, 1, 0, 64, 0, 2, 1, 64];
    let cooked = [0, 0, 0, 1, 0, 6, 2, 0, 0, 0, 0, 1, 0, 0];
    let cooked_v2 = join(&[&typed[..2], &[0, 0, 0, 0, 0, 1, 0, 1, 0, 6], &cooked[6..]]);
    let pppoe = join(&[&[0x11, 0, 0, 1], &be(ppp.len())]);
    let pptp = join(&[
        b"\x30\x81\x88\x0b",
        &be(ppp.len() + 2),
        &[0; 10],
        b"\xff\x03",
    ]);
    let gre_options = join(&[b"\xb0\0", &typed[..2], &[0; 12]]);
    let erspan_2 = b"\x10\0\x88\xbe\0\0\0\x01\x10\0\0\0\0\0\0\0";
    let erspan_3 = b"\x10\0\x22\xeb\0\0\0\x01\x20\0\0\0\0\0\0\0\0\0\0\0";
    let erspan_3_more = join(&[&erspan_3[..19], &[1, 0x0c], &[0; 7]]);
    let size = (packet.len() as u16 + 4).to_le_bytes();
    let nflog = [pick(2, 10), 0, 0, 0, size[0], size[1], 9, 0];
    let geneve = join(&[
        b"\x12\x34\x17\xc1",
        &be(frame.len() + 16),
        b"\0\0\0\0\x65\x58\0\0\x07\0",
        &frame,
    ]);
    let nested = v4.vxlan(1, &bridged(&v6.ip(GRE, &join(&[&[0, 0], &typed]))));
    vec![
        ("Ethernet", Sent::padded(packet)),
        ("trailer", link(ETHERNET, &frame, b"trailer")),
        (
            "SNAP",
            on(packet.len() as u16 + 8, b"\xaa\xaa\x03\0\0\0", &typed),
        ),
        ("VLAN", on(0x8100, &[0, 5], &typed)),
        ("QinQ", on(0x88a8, &[0, 5, 0x81, 0, 0, 6], &typed)),
        ("old QinQ", on(0x9100, &[0, 5, 0x81, 0, 0, 6], &typed)),
        ("VN-tag", on(0x8926, &[0; 4], &typed)),
        ("MPLS", on(0x8847, &labels, packet)),
        ("NFLOG", link(239, &nflog, packet)),
        ("Geneve", Sent::padded(&v4.ip(UDP, &geneve))),
        ("pseudowire", on(0x8847, &join(&[&labels, &[0; 4]]), &frame)),
        ("PPPoE", on(0x8864, &pppoe, &ppp)),
        ("cooked", link(113, &cooked, &typed)),
        ("cooked v2", link(276, &cooked_v2, packet)),
        ("raw", Sent::raw(packet.into())),
        (
            "raw of one version",
            link(pick(228, 229).into(), &[], packet),
        ),
        ("null", link(0, &[pick(2, 30), 0, 0, 0], packet)),
        ("null, big-endian", link(0, &[0, 0, 0, pick(2, 28)], packet)),
        ("loop", link(108, &[0, 0, 0, pick(2, 24)], packet)),
        ("PPP", link(9, &[0xff, 3], &ppp)),
        ("Cisco HDLC", link(104, &[0x0f, 0], &typed)),
        ("in IPv4", Sent::padded(&v4.ip(pick(4, 41), packet))),
        ("in IPv6", Sent::padded(&v6.ip(pick(4, 41), packet))),
        (
            "MPLS in IP",
            Sent::padded(&v4.ip(137, &join(&[&labels, packet]))),
        ),
        ("GRE", gre(&[0, 0], &typed)),
        ("GRE with options", gre(&gre_options, packet)),
        ("GRE v1", gre(&pptp, &ppp)),
        ("GRE bridge", gre(b"\0\0\x65\x58", &frame)),
        ("ERSPAN I", gre(b"\0\0\x88\xbe", &frame)),
        ("ERSPAN II", gre(erspan_2, &frame)),
        ("ERSPAN III", gre(erspan_3, &frame)),
        ("ERSPAN III with subheader", gre(&erspan_3_more, &frame)),
        ("VXLAN", Sent::padded(&v4.vxlan(7, &frame))),
        ("VXLAN on IPv6", Sent::padded(&v6.vxlan(7, &frame))),
        ("GRE in VXLAN", Sent::padded(&nested)),
    ]
}

/// Frames that each hold a packet with `PAYLOAD`, or a short one that needs padding.
fn whole_frames() -> Vec<(&'static str, Sent)> {
    let (v4, v6) = (Route::v4(40_000), Route::v6(40_001));
    let packets = [
        v4.data(7, PAYLOAD),
        v6.data(9, PAYLOAD),
        v4.udp(b"x"),
        v6.udp(PAYLOAD),
    ];
    let mut frames: Vec<_> = packets.iter().flat_map(|it| wrappings(it)).collect();

    let segment = v4.tcp_body(1, 0x18, PAYLOAD);
    let mut with_options = v4.ip(TCP, &join(&[&[1; 8], &segment]));
    with_options[0] = 0x47;
    let mut tcp_options = v4.data(1, &join(&[&[1; 12], PAYLOAD]));
    tcp_options[32] = 0x80;
    let mut offloaded = v4.data(1, PAYLOAD);
    offloaded[2..4].fill(0);
    let options = |next| [next, 0, 1, 4, 0, 0, 0, 0];
    let authentication = join(&[&[TCP, 4], &[0; 22], &segment]);
    let (routing, lone_fragment) = ([44, 0, 253, 0, 0, 0, 0, 0], [60, 0, 0, 0, 0, 0, 0, 1]);
    let chain = join(&[
        &options(43),
        &routing,
        &lone_fragment,
        &options(51),
        &authentication,
    ]);
    let echo = |kind| join(&[&[kind, 0, 0, 0, 0, 1, 0, 1], b"ping"]);
    let others = [
        ("IPv4 options", with_options),
        ("TCP options", tcp_options),
        ("offloaded", offloaded),
        ("AH", v4.ip(51, &authentication)),
        ("extension headers", v6.ip(0, &chain)),
        ("ICMP", v4.ip(1, &echo(8))),
        ("ICMPv6", v6.ip(58, &echo(128))),
    ];
    frames.extend(others.map(|(name, packet)| (name, Sent::padded(&packet))));
    frames
}

fn fragmented_frames() -> Vec<(&'static str, Sent)> {
    let (mut rng, mut frames) = (Rng::with_seed(1), Vec::new());
    let mut ids = 1..;
    let mut id = || ids.next().unwrap();
    for route in [Route::v4(40_002), Route::v6(40_003)] {
        let (datagram, segment) = (route.udp_body(PAYLOAD), route.tcp_body(5, 0x18, PAYLOAD));
        let (outer, inside) = (route.back(), if route.0.is_ipv6() { 41 } else { 4 });
        let mut shuffled = route.fragments(TCP, id(), &segment, 8);
        rng.shuffle(&mut shuffled);
        let overlap_id = id();
        let overlapping = [(16, 40), (0, 24), (8, 16), (32, datagram.len())]
            .map(|(start, end)| route.fragment(UDP, overlap_id, &datagram, start, end));
        let tunnelled = (route.fragments(UDP, id(), &datagram, 24).iter())
            .map(|part| outer.vxlan(3, &bridged(part)))
            .collect();
        let twice = (route.fragments(UDP, id(), &datagram, 24).iter())
            .flat_map(|part| outer.fragments(inside, id(), part, 16))
            .collect();
        let cases = [
            ("fragments", route.fragments(UDP, id(), &datagram, 16)),
            ("shuffled fragments", shuffled),
            ("overlapping fragments", overlapping.into()),
            ("fragments in a tunnel", tunnelled),
            (
                "a tunnel in fragments",
                outer.fragments(inside, id(), &route.udp(PAYLOAD), 32),
            ),
            ("fragments in fragments", twice),
        ];
        for (name, packets) in cases {
            frames.extend(packets.iter().map(|packet| (name, Sent::padded(packet))));
        }
    }
    frames
}

#[test]
fn fields_are_those_of_tshark() {
    let (names, frames): (Vec<_>, Vec<_>) = (whole_frames().into_iter())
        .chain(fragmented_frames())
        .unzip();
    let fields = "frame.protocols ip.src ip.dst ipv6.src ipv6.dst tcp.srcport tcp.dstport \
        tcp.seq_raw tcp.flags tcp.payload udp.srcport udp.dstport udp.payload data.data";
    let fields: Vec<_> = fields.split(' ').collect();
    let rows = tshark::fields(&files::pcapng(&frames), &fields);
    assert_eq!(rows.len(), frames.len());
    let (mut decoder, mut packets) = (Decoder::new(1 << 20), 0);
    for ((name, sent), row) in names.iter().zip(&frames).zip(&rows) {
        let innermost = |among: &[&str]| row[0].rsplit(':').find(|layer| among.contains(layer));
        let addresses = match innermost(&["ip", "ipv6"]) {
            Some("ip") => &row[1..3],
            _ => &row[3..5],
        };
        let theirs = match innermost(&["ip", "ipv6", "tcp", "udp", "icmp", "icmpv6"]) {
            Some("tcp") => Some(format!("6 {}", row[5..10].join(" "))),
            Some("udp") => Some(format!("17 {}", row[10..13].join(" "))),
            Some("icmp") => Some(format!("1 0 0 {}", row[13])),
            Some("icmpv6") => Some(format!("58 0 0 {}", row[13])),
            _ => None,
        };
        let theirs = theirs.map(|rest| format!("{} {rest}", addresses.join(" ")));
        let ours = decoder.decode(&sent.frame()).map(|packet| {
            let (ends, protocol) = (packet.ends, packet.transport.number());
            let tcp = match packet.transport {
                Transport::Tcp(tcp) => format!("{} {:#06x} ", tcp.sequence, tcp.flags),
                _ => String::new(),
            };
            let ports = format!("{} {}", ends.source_port, ends.destination_port);
            let (from, to, payload) = (ends.source, ends.destination, tshark::hex(packet.payload));
            format!("{from} {to} {protocol} {ports} {tcp}{payload}")
        });
        assert_eq!(ours, theirs.ok_or(Skip::Fragment), "{name}: {}", row[0]);
        packets += usize::from(ours.is_ok());
    }
    assert_eq!(packets, whole_frames().len() + 12);
    assert_eq!(
        (decoder.held_fragments(), decoder.abandoned_fragments()),
        (0, 0)
    );
}

#[test]
fn a_snap_length_leaves_a_prefix_and_counts_the_rest() {
    let mut decoder = Decoder::new(0);
    for (name, sent) in whole_frames() {
        let whole = decoder.decode(&sent.frame()).unwrap();
        let (ends, payload) = (whole.ends, whole.payload.to_vec());
        for bytes in 1..=sent.data.len() {
            let cut = sent.clone().cut_by(bytes);
            match decoder.decode(&cut.frame()) {
                Ok(packet) if packet.ends == ends => {
                    assert!(payload.starts_with(packet.payload), "{name}");
                    assert_eq!(
                        packet.payload.len() + packet.missing as usize,
                        payload.len()
                    );
                }
                other => {
                    assert!(bytes > payload.len(), "{name} less {bytes}: {other:?}");
                    let is_plain_udp =
                        other.is_ok_and(|it| matches!(it.ends.destination_port, 4789 | 6081));
                    let is_cut = matches!(other, Err(Skip::CutHeader));
                    assert!(is_plain_udp || is_cut, "{name} less {bytes}: {other:?}");
                }
            }
        }
    }
}

#[test]
fn says_why_a_frame_has_no_packet() {
    let route = Route::v4(1);
    let skip = |sent: Sent| Decoder::new(0).decode(&sent.frame()).err();
    assert_eq!(
        skip(Sent::new(127, route.udp(b"x"))),
        Some(Skip::UnknownLink)
    );
    let arp = Sent::new(ETHERNET, ethernet(0x0806, &[0; 46]));
    assert_eq!(skip(arp), Some(Skip::NotIp));
    // The version, the header's length, the total length twice, and TCP's header length twice.
    for (at, value) in [
        (0, 0x55),
        (0, 0x44),
        (3, 19),
        (3, 42),
        (32, 0x40),
        (32, 0x60),
    ] {
        let mut packet = route.data(1, b"x");
        packet[at] = value;
        assert_eq!(skip(Sent::raw(packet)), Some(Skip::Malformed), "{at}");
    }
    let nested = |depth| (0..depth).fold(route.udp(b"x"), |inner, _| route.ip(4, &inner));
    assert_eq!(skip(Sent::raw(nested(8))), None);
    assert_eq!(skip(Sent::raw(nested(9))), Some(Skip::TooDeep));
}

#[test]
fn a_tunnel_without_ip_is_still_a_payload() {
    let (route, mut decoder) = (Route::v4(1), Decoder::new(0));
    let mut decode = |packet| {
        let sent = Sent::raw(packet);
        let packet = decoder.decode(&sent.frame()).unwrap();
        (
            packet.transport,
            packet.network,
            packet.payload.ends_with(b"text"),
        )
    };
    assert_eq!(decode(route.vxlan(5, b"text")), (Transport::Udp, 0, true));
    let inner = bridged(&route.udp(b"text"));
    assert_eq!(decode(route.vxlan(5, &inner)), (Transport::Udp, 5, true));
    let unknown = route.ip(GRE, b"\0\0\x12\x34text");
    assert_eq!(decode(unknown), (Transport::Other(GRE), 0, true));
}

#[test]
fn damaged_frames_give_only_their_own_bytes() {
    let (mut rng, mut decoder) = (Rng::with_seed(2), Decoder::new(0));
    let frames = [whole_frames(), fragmented_frames()].concat();
    for _ in 0..50_000 {
        let (name, mut sent) = rng.choice(&frames).unwrap().clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..sent.data.len());
            sent.data[at] = rng.u8(..) >> rng.u8(..8);
        }
        if let Ok(packet) = decoder.decode(&sent.frame()) {
            // A mirror may cut its frames short.
            assert!(packet.missing == 0 || name.contains("ERSPAN"), "{name}");
            assert!(memchr::memmem::find(&sent.data, packet.payload).is_some());
        }
    }
}
