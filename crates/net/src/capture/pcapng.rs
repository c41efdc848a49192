//! Reads pcapng: sections of blocks, which describe interfaces or hold their frames.

use std::iter;
use std::time::Duration;

use bloomgrep::Result;

use super::buffer::Buffer;
use super::byte_order::ByteOrder;
use super::record::Record;

pub(super) const SECTION: u32 = 0x0a0d_0d0a;
pub(super) const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
pub(super) const ENHANCED_PACKET: u32 = 6;

pub(super) const BYTE_ORDER_MAGIC: u32 = 0x1a2b_3c4d;

const PACKET_FLAGS: u16 = 2;
pub(super) const TIME_RESOLUTION: u16 = 9;
const FCS_LEN: u16 = 13;
const TIME_OFFSET: u16 = 14;

/// The type and length before a block's body, and the length again after it.
const FRAMING: usize = 12;
const MAX_INTERFACES: usize = 1 << 16;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// What is wrong with a block.
type Parsed<T> = std::result::Result<T, &'static str>;
const TOO_SHORT: &str = "a block is too short for what it holds";

#[derive(Default)]
pub(super) struct PcapNg {
    order: ByteOrder,
    interfaces: Vec<Interface>,
    /// Simple packet blocks have no time, and get that of the frame before.
    time: Duration,
}

struct Interface {
    link_type: u16,
    snap_len: u32,
    ticks_per_second: u64,
    offset_seconds: i64,
    fcs_len: u32,
}

impl PcapNg {
    #[inline]
    pub fn next_record(&mut self, buffer: &mut Buffer) -> Result<Option<Record>> {
        while buffer.fill(1)? {
            let head = buffer.require(FRAMING, "a block")?;
            let kind = self.order.u32(head, 0);
            if kind == SECTION {
                let mut orders = ByteOrder::BOTH.into_iter();
                match orders.find(|order| order.u32(head, 8) == BYTE_ORDER_MAGIC) {
                    Some(order) => self.order = order,
                    None => return Err(buffer.damaged("a section has no byte-order mark")),
                }
            }
            let len = buffer.check_size(self.order.u32(buffer.unread(), 4), "a block")?;
            if len < FRAMING || len % 4 != 0 {
                return Err(buffer.damaged(format!("a block cannot be {len} bytes long")));
            }
            let block = buffer.require(len, "a block")?;
            if self.order.u32(block, len - 4) as usize != len {
                return Err(buffer.damaged("a block's two lengths differ"));
            }
            let record = self.read_block(kind, &block[8..len - 4]);
            let record = record.map_err(|cause| buffer.damaged(cause))?;
            let body = buffer.consume(len) + 8;
            if let Some(mut record) = record {
                record.data = body + record.data.start..body + record.data.end;
                return Ok(Some(record));
            }
        }
        Ok(None)
    }

    pub fn has_frame(&self, mut unread: &[u8]) -> bool {
        while unread.len() >= FRAMING {
            let len = self.order.u32(unread, 4) as usize;
            if !(FRAMING..=unread.len()).contains(&len) {
                break;
            }
            match self.order.u32(unread, 0) {
                ENHANCED_PACKET | SIMPLE_PACKET | OBSOLETE_PACKET => return true,
                SECTION => break,
                _ => unread = &unread[len..],
            }
        }
        false
    }

    /// The place of a record's data is within `body`.
    #[inline]
    fn read_block(&mut self, kind: u32, body: &[u8]) -> Parsed<Option<Record>> {
        match kind {
            ENHANCED_PACKET | OBSOLETE_PACKET => return self.read_packet(kind, body).map(Some),
            SIMPLE_PACKET => return self.read_simple_packet(body).map(Some),
            INTERFACE => self.read_interface(body)?,
            SECTION if body.len() < 16 => return Err(TOO_SHORT),
            SECTION if self.order.u16(body, 4) != 1 => return Err("its version is not known"),
            SECTION => self.interfaces.clear(),
            _ => {}
        }
        Ok(None)
    }

    fn read_interface(&mut self, body: &[u8]) -> Parsed<()> {
        if self.interfaces.len() == MAX_INTERFACES {
            return Err("a section has more than the limit of 65,536 interfaces");
        }
        let (fixed, rest) = body.split_at_checked(8).ok_or(TOO_SHORT)?;
        let mut interface = Interface {
            link_type: self.order.u16(fixed, 0),
            snap_len: self.order.u32(fixed, 4),
            ticks_per_second: 1_000_000,
            offset_seconds: 0,
            fcs_len: 0,
        };
        for option in options(self.order, rest) {
            match option {
                (TIME_RESOLUTION, &[power]) => {
                    let base: u64 = if power < 0x80 { 10 } else { 2 };
                    interface.ticks_per_second = (base.checked_pow(u32::from(power & 0x7f)))
                        .ok_or("an interface's time resolution is too fine for 64 bits")?;
                }
                (TIME_OFFSET, value) if value.len() == 8 => {
                    interface.offset_seconds = self.order.i64(value, 0);
                }
                // The format's text says bits and its example bytes, and writers follow either.
                (FCS_LEN, &[len]) => interface.fcs_len = if len < 8 { len } else { len / 8 }.into(),
                _ => {}
            }
        }
        self.interfaces.push(interface);
        Ok(())
    }

    #[inline]
    fn read_packet(&mut self, kind: u32, body: &[u8]) -> Parsed<Record> {
        let (fixed, rest) = body.split_at_checked(20).ok_or(TOO_SHORT)?;
        let field = |at| self.order.u32(fixed, at);
        let interface = self.interface(match kind {
            ENHANCED_PACKET => field(0),
            _ => self.order.u16(fixed, 0).into(),
        })?;
        let len = field(12) as usize;
        if len > rest.len() {
            return Err(TOO_SHORT);
        }
        let fcs_len = options(self.order, &rest[len.next_multiple_of(4)..])
            .find(|(code, value)| *code == PACKET_FLAGS && value.len() == 4)
            .map(|(_, flags)| self.order.u32(flags, 0) >> 5 & 15)
            .filter(|&len| len != 0);
        let record = Record {
            time: interface.time(u64::from(field(4)) << 32 | u64::from(field(8))),
            link_type: interface.link_type,
            data: 20..20 + len,
            wire_len: field(16),
            fcs_len: fcs_len.unwrap_or(interface.fcs_len),
        };
        self.time = record.time;
        Ok(record)
    }

    fn read_simple_packet(&self, body: &[u8]) -> Parsed<Record> {
        let (fixed, rest) = body.split_at_checked(4).ok_or(TOO_SHORT)?;
        let (interface, wire_len) = (self.interface(0)?, self.order.u32(fixed, 0));
        let len = match interface.snap_len {
            0 => wire_len,
            snap_len => wire_len.min(snap_len),
        };
        Ok(Record {
            time: self.time,
            link_type: interface.link_type,
            data: 4..4 + rest.len().min(len as usize),
            wire_len,
            fcs_len: interface.fcs_len,
        })
    }

    #[inline]
    fn interface(&self, id: u32) -> Parsed<&Interface> {
        (self.interfaces.get(id as usize)).ok_or("a frame's interface has not been described")
    }
}

impl Interface {
    #[inline]
    fn time(&self, ticks: u64) -> Duration {
        let time = match self.ticks_per_second {
            1_000_000 => Duration::from_micros(ticks),
            NANOS_PER_SECOND => Duration::from_nanos(ticks),
            rate => {
                let part = u128::from(ticks % rate) * u128::from(NANOS_PER_SECOND);
                Duration::new(ticks / rate, (part / u128::from(rate)) as u32)
            }
        };
        let offset = Duration::from_secs(self.offset_seconds.unsigned_abs());
        if self.offset_seconds < 0 {
            time.saturating_sub(offset)
        } else {
            time.saturating_add(offset)
        }
    }
}

/// The code and value of each option, up to the end mark or the first that does not fit.
#[inline]
fn options(order: ByteOrder, mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    iter::from_fn(move || {
        let (head, rest) = bytes.split_at_checked(4)?;
        let (code, len) = (order.u16(head, 0), usize::from(order.u16(head, 2)));
        bytes = rest.get(len.next_multiple_of(4)..)?;
        (code != 0).then(|| (code, &rest[..len]))
    })
}
