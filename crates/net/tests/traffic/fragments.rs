//! What defragmentation does where tshark is no guide: repeats, conflicts and limits.

use bloomgrep_net::Decoder;

use crate::build::{Route, Sent, UDP, bridged};

const OLD: &str = "old payload that ends in a shared tail..";
const NEW: &str = "NEW payload that ends in a shared tail..";
const OTHER: &str = "A DATAGRAM WITH NOTHING LIKE THE OTHERS!";

fn routes() -> [Route; 2] {
    [Route::v4(1), Route::v6(1)]
}

/// Three fragments, always with the same id.
fn thirds(route: Route, payload: &str) -> [Sent; 3] {
    let parts = route.fragments(UDP, 1, &route.udp_body(payload.as_bytes()), 16);
    [0, 1, 2].map(|part| Sent::padded(&parts[part]))
}

/// The payloads, and the fragments held and abandoned.
fn outcome(memory: u64, frames: &[&Sent]) -> (Vec<String>, u64, u64) {
    let (mut decoder, mut payloads) = (Decoder::new(memory), Vec::new());
    for sent in frames {
        if let Ok(packet) = decoder.decode(&sent.frame()) {
            let missing = "?".repeat(packet.missing as usize);
            payloads.push(String::from_utf8_lossy(packet.payload).into_owned() + &missing);
        }
    }
    (
        payloads,
        decoder.held_fragments(),
        decoder.abandoned_fragments(),
    )
}

#[track_caller]
fn check(frames: &[&Sent], payloads: &[&str], held: u64, abandoned: u64) {
    let payloads = payloads.iter().map(|&payload| payload.into()).collect();
    assert_eq!(outcome(1 << 20, frames), (payloads, held, abandoned));
}

#[test]
fn repeats_give_the_datagram_once() {
    for route in routes() {
        let [a, b, c] = &thirds(route, OLD);
        check(&[a, a, b, b, c, c], &[OLD], 0, 0);
        check(&[a, b, c, a, b, c, c, b, a], &[OLD], 0, 0);
    }
}

#[test]
fn an_id_can_be_used_again() {
    for route in routes() {
        let ([a, b, c], [x, y, z]) = (&thirds(route, OLD), &thirds(route, OTHER));
        let [new, ..] = &thirds(route, NEW);
        check(&[a, b, c, x, y, z], &[OLD, OTHER], 0, 0);
        check(&[a, b, c, c, x, y, z], &[OLD, OTHER], 0, 0);
        check(&[a, b, c, a, b, c, x, y, z], &[OLD, OTHER], 0, 0);
        check(&[a, b, c, new, b, c], &[OLD, NEW], 0, 0);
        check(&[c, b, a, c, b, new], &[OLD, NEW], 0, 0);
    }
}

#[test]
fn the_first_bytes_win() {
    for route in routes() {
        let [_, b, _] = &thirds(route, OLD);
        let body = route.udp_body(OTHER.as_bytes());
        let wide = Sent::raw(route.fragment(UDP, 1, &body, 8, body.len()));
        let mixed = [&OTHER[..8], &OLD[8..24], &OTHER[24..]].concat();
        check(&[b, &wide, &thirds(route, NEW)[0]], &[&mixed], 0, 0);
    }
}

#[test]
fn fragments_time_out() {
    for route in routes() {
        let [a, b, c] = &thirds(route, OLD);
        let late = |sent: &Sent, seconds| sent.clone().later(seconds);
        check(&[a, b, &late(c, 60)], &[OLD], 0, 0);
        check(&[a, b, &late(c, 61)], &[], 1, 2);
        check(&[&late(a, 61), b, c], &[], 2, 1);
        let again = [a, b, c].map(|sent| late(sent, 61));
        check(
            &[a, b, c, &again[0], &again[1], &again[2]],
            &[OLD, OLD],
            0,
            0,
        );
    }
}

#[test]
fn invalid_fragments_are_counted() {
    for route in routes() {
        let [a, b, c] = &thirds(route, OLD);
        let too_far = Sent::raw(route.fragment(UDP, 1, &[0; 65_544], 65_528, 65_544));
        check(&[a, &too_far, b, c], &[OLD], 0, 1);
        let another_end = Sent::raw(route.fragment(UDP, 1, &[0; 24], 16, 24));
        check(&[&another_end, c, b, a], &[OLD], 0, 1);
    }
}

#[test]
fn a_cut_fragment_ends_the_payload() {
    let [a, b, c] = &thirds(Route::v6(1), OLD);
    let expected = OLD[..20].to_owned() + &"?".repeat(20);
    check(&[a, &b.clone().cut_by(4), c], &[&expected], 0, 0);
}

#[test]
fn networks_are_kept_apart() {
    let route = Route::v4(1);
    let tunnel = |network, payload: &str| {
        let parts = route.fragments(UDP, 1, &route.udp_body(payload.as_bytes()), 24);
        [0, 1].map(|part| Sent::raw(route.vxlan(network, &bridged(&parts[part]))))
    };
    let ([a, b], [x, y]) = (&tunnel(1, OLD), &tunnel(2, OTHER));
    check(&[a, x, y, b], &[OTHER, OLD], 0, 0);
}

#[test]
fn a_flood_is_evicted_and_later_datagrams_come_through() {
    let route = Route::v4(1);
    let start = |id| Sent::raw(route.fragment(UDP, id, &[0; 2000], 0, 1000));
    let mut frames: Vec<_> = (2..2002).map(start).collect();
    frames.extend(thirds(route, OLD));
    let (payloads, held, abandoned) = outcome(100_000, &frames.iter().collect::<Vec<_>>());
    assert_eq!(payloads, [OLD]);
    assert!((10..100).contains(&held), "{held}");
    assert_eq!(held + abandoned, 2000);
}

#[test]
fn the_largest_datagram_in_the_smallest_fragments() {
    let (route, payload) = (Route::v6(1), "0123456789".repeat(6552));
    let parts = route.fragments(UDP, 1, &route.udp_body(payload.as_bytes()), 8);
    let frames: Vec<_> = parts.into_iter().rev().map(Sent::raw).collect();
    check(&frames.iter().collect::<Vec<_>>(), &[&payload], 0, 0);
}
