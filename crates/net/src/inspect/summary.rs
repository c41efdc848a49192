//! What was inspected, and what was not.

use crate::Skip;
use crate::app::Losses;
use crate::tcp::Counts;

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub frames: u64,
    /// Captured bytes, headers included.
    pub bytes: u64,
    /// Payload bytes, each counted once.
    pub inspected_bytes: u64,
    pub flows: u64,
    pub matches: u64,
    pub matched_frames: u64,
    pub dropped_frames: u64,
    /// Matches in messages that ended only after their last frame had been passed on.
    pub late_matches: u64,
    pub(super) not_ip: u64,
    pub(super) unknown_ether_type: u64,
    pub(super) abandoned_rules: u64,
    pub(super) forgotten_history: u64,
    pub(super) losses: Losses,
    pub unknown_link: u64,
    pub(super) malformed: u64,
    pub(super) cut_headers: u64,
    pub(super) too_deep: u64,
    pub(super) cut_bytes: u64,
    pub(super) lost_fragments: u64,
    pub(super) malformed_dns: u64,
    pub(super) forgotten_fates: u64,
    pub(super) streams: Counts,
}

impl Summary {
    pub(super) fn count_skip(&mut self, skip: Skip) {
        match skip {
            Skip::Fragment => {}
            Skip::NotIp => self.not_ip += 1,
            Skip::UnknownEtherType => self.unknown_ether_type += 1,
            Skip::UnknownLink => self.unknown_link += 1,
            Skip::Malformed => self.malformed += 1,
            Skip::CutHeader => self.cut_headers += 1,
            Skip::TooDeep => self.too_deep += 1,
        }
    }

    /// Each count that is not zero, with its reason.
    pub fn uninspected(&self) -> Vec<(u64, &'static str)> {
        let streams = &self.streams;
        let all = [
            (self.not_ip, "packets that are not IP"),
            (self.unknown_ether_type, "packets of an unknown EtherType"),
            (
                self.abandoned_rules,
                "texts on which a rule took too many steps",
            ),
            (
                self.forgotten_history,
                "flowbits and thresholds forgotten for lack of memory",
            ),
            (self.unknown_link, "packets of an unknown link type"),
            (self.malformed, "malformed packets"),
            (
                self.cut_headers,
                "packets that the capture cut inside a header",
            ),
            (self.too_deep, "packets in too many tunnels"),
            (
                self.lost_fragments,
                "fragments of datagrams that were never whole",
            ),
            (self.cut_bytes, "payload bytes that the capture cut off"),
            (streams.hole_bytes, "stream bytes in holes"),
            (streams.repeated_bytes, "stream bytes that were sent again"),
            (
                streams.abandoned_holes,
                "holes given up, past a stream's limit",
            ),
            (
                streams.evicted_flows,
                "open flows forgotten for lack of memory",
            ),
            (streams.expired_flows, "open flows that timed out"),
            (
                self.forgotten_fates,
                "dropped or passed flows forgotten for lack of memory",
            ),
            (self.malformed_dns, "malformed DNS messages"),
            (
                streams.unread_dns_bytes,
                "DNS bytes whose message could not be placed",
            ),
        ];
        all.into_iter()
            .chain(self.losses.with_reasons())
            .filter(|&(count, _)| count > 0)
            .collect()
    }
}
