//! Hits that wait to see whether the rest of their message undoes them.

use std::sync::Arc;
use std::time::Duration;

use super::Signatures;
use super::batch::{Record, What};
use super::sighting::Sighting;
use crate::frame::Context;
use crate::rules::STREAM_WINDOW;
use crate::tcp::Place;
use crate::{Tcp, Transport};

const MOST: usize = 256;
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Pending(Vec<(Sighting, Arc<Signatures>)>);

impl Pending {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, sighting: Sighting, signatures: &Arc<Signatures>) {
        self.0.push((sighting, signatures.clone()));
    }

    pub fn undo(&mut self, rule: u32, context: &Context) {
        let side = |own: &Context| (own.standing.flow, own.standing.to_server);
        self.0.retain(|(own, _)| {
            !(matches!(own.what, What::Rule(index, _) if index == rule)
                && side(&own.context) == side(context))
        });
    }

    /// Takes those that `record` settles: the peer has answered, or the stream has ended or gone on.
    /// With no record, it takes all.
    pub fn settled(&mut self, record: Option<&Record>) -> Vec<(Sighting, Arc<Signatures>)> {
        let Some(record) = record.filter(|_| self.0.len() <= MOST) else {
            return std::mem::take(&mut self.0);
        };
        let ends_stream = matches!(record.packet, Some(own) if matches!(own.transport, Transport::Tcp(tcp) if tcp.has(Tcp::FIN | Tcp::RST)));
        let is_settled = |own: &Sighting| {
            let (then, now) = (own.context.standing, record.role.standing);
            let peer = usize::from(then.to_server);
            let has_gone_on = matches!(record.role.place, Place::Stream(offset) if then.to_server == now.to_server && offset > own.offset + STREAM_WINDOW as i64);
            own.time.abs_diff(record.time) > PATIENCE
                || then.flow == now.flow
                    && (ends_stream || has_gone_on || then.sent[peer] != now.sent[peer])
        };
        self.0.extract_if(.., |(own, _)| is_settled(own)).collect()
    }
}
