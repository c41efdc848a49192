//! What the classic and the counting filter share: they differ only in the width of a cell.

/// Makes a `Filter` of a struct with the fields `cells` and `family`. `$kind` stands for it in
/// saved bytes.
macro_rules! filter_of_one_table {
    ($filter:ident, $kind:literal) => {
        const _: () = {
            use super::cells;
            use super::contract::{Filter, Internal};
            use super::sizing::classic_size;
            use crate::Key;
            use crate::bytes::{Reader, Saved, Writer};
            use crate::error::check_same;

            impl<H: HashFamily> Filter for $filter<H> {
                type Family = H;

                fn for_rate(members: u64, rate: f64, family: H) -> Result<Self, Error> {
                    let (size, hashes) = classic_size(members, rate)?;
                    Self::new(size, hashes, family)
                }

                fn family(&self) -> &H {
                    &self.family
                }

                fn bits(&self) -> u64 {
                    self.cells.bits()
                }

                fn false_positive_rate(&self, members: u64) -> f64 {
                    self.cells.false_positive_rate(members)
                }

                #[inline]
                fn insert(&mut self, key: impl Key) {
                    self.cells.insert(self.family.hashes(key));
                }

                fn insert_all(&mut self, keys: impl IntoIterator<Item: Key>) {
                    cells::insert_all(&mut [&mut self.cells], &self.family, keys);
                }

                #[inline]
                fn contains(&self, key: impl Key) -> bool {
                    self.cells.contains(self.family.hashes(key))
                }

                fn contains_all(&self, keys: impl IntoIterator<Item: Key>) -> Vec<bool> {
                    cells::contains_all(&[&self.cells], &self.family, keys)
                }

                fn check_union(&self, other: &Self, _: Internal) -> Result<(), Error> {
                    check_same("seed", self.family.seed(), other.family.seed())?;
                    self.cells.check_union(&other.cells)
                }

                fn merge(&mut self, other: &Self, _: Internal) {
                    self.cells.merge(&other.cells);
                }
            }

            impl<H: HashFamily> Saved for $filter<H> {
                fn write(&self, out: &mut Writer) {
                    out.header($kind, &self.family);
                    self.cells.write(out);
                }

                fn read(input: &mut Reader<'_>) -> Result<Self, Error> {
                    let family = input.header($kind)?;
                    let cells = Cells::read(input)?;
                    Ok(Self { cells, family })
                }
            }
        };
    };
}
pub(super) use filter_of_one_table;
