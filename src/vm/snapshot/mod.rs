//! A machine's state as packed pages, shared with the previous snapshot wherever they are equal.
//!
//! Pages are compared when a snapshot is taken, so that a machine need not track its writes.

mod page;

use std::rc::Rc;

use bytemuck::Pod;

use self::page::PAGE_BYTES;

type Page = Rc<[u8]>;

/// How often a [`Saver`] asks whether to go on: some milliseconds of packing.
const PAGES_PER_POLL: usize = 1024;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    sections: Vec<Section>,
}

/// One slice that was saved.
#[derive(Debug, PartialEq, Eq)]
struct Section {
    bytes: usize,
    page_bytes: usize,
    pages: Box<[Page]>,
}

impl Snapshot {
    /// The size of the state, which is what taking or restoring the snapshot costs.
    pub fn state_bytes(&self) -> usize {
        self.sections.iter().map(|section| section.bytes).sum()
    }

    /// The memory that dropping the snapshot would free.
    pub fn own_bytes(&self) -> usize {
        const ALLOCATION_OVERHEAD: usize = 32;
        let mut bytes =
            (self.sections.capacity() + 1) * (size_of::<Section>() + ALLOCATION_OVERHEAD);
        for page in self.sections.iter().flat_map(|section| &section.pages) {
            bytes += size_of::<Page>();
            if Rc::strong_count(page) == 1 {
                bytes += page.len() + ALLOCATION_OVERHEAD;
            }
        }
        bytes
    }

    /// One that was cut short must not be restored.
    pub fn is_whole(&self) -> bool {
        self.sections
            .iter()
            .all(|section| section.pages.len() == section.bytes.div_ceil(section.page_bytes))
    }

    pub fn loader(&self) -> Loader<'_> {
        Loader {
            sections: self.sections.iter(),
        }
    }
}

/// Builds a snapshot from values and slices. A [`Loader`] must ask for them in the same order.
pub struct Saver<'a> {
    previous: Option<&'a Snapshot>,
    sections: Vec<Section>,
    is_wanted: &'a dyn Fn() -> bool,
}

impl<'a> Saver<'a> {
    pub fn sharing_with(previous: Option<&'a Snapshot>) -> Self {
        Self {
            previous,
            sections: Vec::new(),
            is_wanted: &|| true,
        }
    }

    /// A large slice is cut short once `is_wanted` says no; see [`Snapshot::is_whole`].
    pub fn only_while(self, is_wanted: &'a dyn Fn() -> bool) -> Self {
        Self { is_wanted, ..self }
    }

    pub fn value<T: Pod>(&mut self, value: &T) {
        self.slice(std::slice::from_ref(value));
    }

    pub fn slice<T: Pod>(&mut self, items: &[T]) {
        if size_of::<T>().is_multiple_of(3) {
            self.bytes::<3>(bytemuck::cast_slice(items));
        } else {
            self.bytes::<1>(bytemuck::cast_slice(items));
        }
    }

    fn bytes<const LANES: usize>(&mut self, bytes: &[u8]) {
        let page_bytes = LANES * PAGE_BYTES;
        let old = self
            .previous
            .and_then(|previous| previous.sections.get(self.sections.len()));

        let mut buffer = Vec::new();
        let mut pages = Vec::with_capacity(bytes.len().div_ceil(page_bytes));
        for (index, chunk) in bytes.chunks(page_bytes).enumerate() {
            if (index + 1) % PAGES_PER_POLL == 0 && !(self.is_wanted)() {
                break;
            }
            let packed = page::pack::<LANES>(chunk, &mut buffer);
            pages.push(match old.and_then(|old| old.pages.get(index)) {
                Some(same) if **same == *packed => Rc::clone(same),
                _ => Rc::from(packed),
            });
        }
        self.sections.push(Section {
            bytes: bytes.len(),
            page_bytes,
            pages: pages.into(),
        });
    }

    pub fn finish(self) -> Snapshot {
        Snapshot {
            sections: self.sections,
        }
    }
}

/// Reads a snapshot back, in the order in which it was saved.
pub struct Loader<'a> {
    sections: std::slice::Iter<'a, Section>,
}

impl Loader<'_> {
    pub fn value<T: Pod>(&mut self) -> T {
        let mut value = [T::zeroed()];
        self.prefix(&mut value);
        value[0]
    }

    pub fn vec<T: Pod>(&mut self, items: &mut Vec<T>) {
        let bytes = self
            .sections
            .as_slice()
            .first()
            .map_or(0, |section| section.bytes);
        items.resize(bytes / size_of::<T>(), T::zeroed());
        self.prefix(items);
    }

    /// Overwrites the start of `items` with the next slice saved.
    pub fn prefix<T: Pod>(&mut self, items: &mut [T]) {
        let Some(section) = self.sections.next() else {
            return;
        };
        let bytes = &mut bytemuck::cast_slice_mut::<T, u8>(items)[..section.bytes];
        for (bytes, packed) in bytes.chunks_mut(section.page_bytes).zip(&section.pages) {
            match section.page_bytes {
                PAGE_BYTES => page::unpack::<1>(packed, bytes),
                _ => page::unpack::<3>(packed, bytes),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snapshot(words: &[u32], previous: Option<&Snapshot>) -> Snapshot {
        let mut saver = Saver::sharing_with(previous);
        saver.slice(words);
        saver.finish()
    }

    #[test]
    fn only_changed_pages_take_memory() {
        let mut words: Vec<u32> = (0..100_000).collect();
        let first = snapshot(&words, None);
        words[50_000] = 7;
        let second = snapshot(&words, Some(&first));
        assert!((PAGE_BYTES / 4..2 * PAGE_BYTES).contains(&second.own_bytes()));

        let mut restored: Vec<u32> = Vec::new();
        second.loader().vec(&mut restored);
        assert_eq!(restored, words);
    }

    #[test]
    fn only_a_large_state_is_cut_short_when_it_is_no_longer_wanted() {
        let pages_saved = |pages: usize, is_wanted: bool| {
            let is_wanted = || is_wanted;
            let mut saver = Saver::sharing_with(None).only_while(&is_wanted);
            saver.slice(&vec![1_u8; pages * PAGE_BYTES]);
            let snapshot = saver.finish();
            (snapshot.sections[0].pages.len(), snapshot.is_whole())
        };
        assert_eq!(pages_saved(1500, true), (1500, true));
        assert_eq!(pages_saved(1500, false), (PAGES_PER_POLL - 1, false));
        assert_eq!(pages_saved(10, false), (10, true));
    }
}
