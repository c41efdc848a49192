//! What was followed and what was lost, for the summary.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub flows: u64,
    pub streams: u64,
    pub hole_bytes: u64,
    pub repeated_bytes: u64,
    pub unread_dns_bytes: u64,
    pub abandoned_holes: u64,
    pub evicted_flows: u64,
    pub expired_flows: u64,
}
