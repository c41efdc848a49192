//! Ranges of addresses, as blocks with a common prefix. Two blocks are apart, or one holds the other.

use super::address::as_ipv4;
use super::records::{Place, Records};

/// Each part of the guide has this many bits more in the map of what is touched.
const FINER: u32 = 6;
const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Block {
    /// An IPv4 address is in the top bits.
    first: u128,
    prefix: u8,
    /// The smallest block before it that holds it.
    parent: u32,
    place: Place,
}

impl Block {
    fn holds(&self, address: u128) -> bool {
        (address ^ self.first).leading_zeros() >= self.prefix.into()
    }
}

#[derive(Default)]
struct Family {
    blocks: Vec<Block>,
    /// For each value of an address's top bits, the number of blocks that start below it.
    guide: Vec<u32>,
    shift: u32,
    /// A bit for each value of a few more top bits, set if any block has it.
    touched: Vec<u64>,
}

/// IPv4 and IPv6 apart, so that `::/8` does not hold all of IPv4.
#[derive(Default)]
pub(super) struct Ranges([Family; 2]);

fn family_and_bits(address: u128) -> (usize, u128) {
    as_ipv4(address).map_or((1, address), |own| (0, u128::from(own) << 96))
}

impl Ranges {
    pub fn size(&self) -> usize {
        self.0
            .iter()
            .map(|family| family.blocks.len() * (size_of::<Block>() + 12))
            .sum()
    }

    pub fn insert(&mut self, mut first: u128, last: u128, place: Place) {
        let is_ipv4 = as_ipv4(first).and(as_ipv4(last)).is_some();
        let unused = if is_ipv4 { 96 } else { 0 };
        loop {
            let fitting = (last - first).checked_add(1).map_or(128, u128::ilog2);
            let host_bits = first.trailing_zeros().min(fitting);
            let prefix = (128 - unused - host_bits) as u8;
            let block = Block {
                first: first << unused,
                prefix,
                parent: NO_PARENT,
                place,
            };
            self.0[usize::from(!is_ipv4)].blocks.push(block);
            match 1u128
                .checked_shl(host_bits)
                .and_then(|size| first.checked_add(size))
            {
                Some(next) if next <= last => first = next,
                _ => return,
            }
        }
    }

    /// Readies them to be searched. Of entries with the same text, the first stays.
    pub fn finish(&mut self, records: &Records) {
        for Family {
            blocks,
            guide,
            shift,
            touched,
        } in &mut self.0
        {
            let text = |block: &Block| records.get(block.place).text();
            let span = |block: &Block| (block.first, block.prefix);
            blocks.sort_unstable_by(|a, b| {
                span(a)
                    .cmp(&span(b))
                    .then_with(|| (text(a), a.place).cmp(&(text(b), b.place)))
            });
            blocks.dedup_by(|a, b| span(a) == span(b) && text(a) == text(b));
            for index in 1..blocks.len() {
                let mut parent = index as u32 - 1;
                while let Some(outer) = blocks
                    .get(parent as usize)
                    .filter(|outer| !outer.holds(blocks[index].first))
                {
                    parent = outer.parent;
                }
                blocks[index].parent = parent;
            }
            let bits = blocks.len().max(2).ilog2();
            (*guide, *shift) = (vec![0; (1 << bits) + 1], 128 - bits);
            blocks
                .iter()
                .for_each(|block| guide[(block.first >> *shift) as usize + 1] += 1);
            (1..guide.len()).for_each(|index| guide[index] += guide[index - 1]);
            *touched = vec![0; 1 << bits];
            for block in blocks.iter().filter(|block| block.parent == NO_PARENT) {
                let last = block.first | u128::MAX.unbounded_shr(block.prefix.into());
                let [first, last] =
                    [block.first, last].map(|own| (own >> (*shift - FINER)) as usize);
                (first..=last).for_each(|cell| touched[cell / 64] |= 1 << (cell % 64));
            }
        }
    }

    #[inline]
    pub fn may_hold(&self, address: u128) -> bool {
        let (family, address) = family_and_bits(address);
        let Family { touched, shift, .. } = &self.0[family];
        let cell = (((address >> 64) as u64) >> (shift - FINER - 64)) as usize;
        touched[cell / 64] >> (cell % 64) & 1 == 1
    }

    pub fn for_each_holder(&self, address: u128, mut visit: impl FnMut(Place)) {
        let (family, address) = family_and_bits(address);
        let Family {
            blocks,
            guide,
            shift,
            ..
        } = &self.0[family];
        let top = (address >> shift) as usize;
        let near = &blocks[guide[top] as usize..guide[top + 1] as usize];
        let after = guide[top] + near.partition_point(|block| block.first <= address) as u32;
        let mut index = after.wrapping_sub(1);
        while let Some(block) = blocks.get(index as usize) {
            if block.holds(address) {
                visit(block.place);
            }
            index = block.parent;
        }
    }
}
