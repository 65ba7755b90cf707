//! A machine's state as pages of bytes, shared with the previous snapshot wherever they are equal.
//!
//! Pages are compared when a snapshot is taken, so that the executor need not track its writes.

use std::rc::Rc;

use bytemuck::Pod;

const PAGE_BYTES: usize = 4096;

type Page = Rc<[u8]>;

#[derive(Debug, Default)]
pub struct Snapshot {
    sections: Vec<Vec<Page>>,
}

impl Snapshot {
    /// The size of the state, which is what taking or restoring the snapshot costs.
    pub fn state_bytes(&self) -> usize {
        self.sections.iter().map(|pages| section_bytes(pages)).sum()
    }

    /// The memory that dropping the snapshot would free.
    pub fn own_bytes(&self) -> usize {
        const ALLOCATION_OVERHEAD: usize = 32;
        let own =
            |page: &Page| if Rc::strong_count(page) == 1 { page.len() + ALLOCATION_OVERHEAD } else { 0 };
        let section =
            |pages: &Vec<Page>| pages.iter().map(|page| size_of::<Page>() + own(page)).sum::<usize>();
        self.sections.iter().map(|pages| section(pages) + ALLOCATION_OVERHEAD).sum()
    }

    pub fn loader(&self) -> Loader<'_> {
        Loader { sections: self.sections.iter() }
    }
}

fn section_bytes(pages: &[Page]) -> usize {
    pages.last().map_or(0, |last| (pages.len() - 1) * PAGE_BYTES + last.len())
}

pub struct Saver<'a> {
    previous: Option<&'a Snapshot>,
    sections: Vec<Vec<Page>>,
}

impl<'a> Saver<'a> {
    pub fn sharing_with(previous: Option<&'a Snapshot>) -> Self {
        Self { previous, sections: Vec::new() }
    }

    pub fn value<T: Pod>(&mut self, value: &T) {
        self.slice(std::slice::from_ref(value));
    }

    pub fn slice<T: Pod>(&mut self, items: &[T]) {
        let old_pages = self.previous.and_then(|previous| previous.sections.get(self.sections.len()));
        let page = |(index, bytes): (usize, &[u8])| match old_pages.and_then(|pages| pages.get(index)) {
            Some(old) if **old == *bytes => Rc::clone(old),
            _ => Rc::from(bytes),
        };
        self.sections
            .push(bytemuck::cast_slice::<T, u8>(items).chunks(PAGE_BYTES).enumerate().map(page).collect());
    }

    pub fn finish(self) -> Snapshot {
        Snapshot { sections: self.sections }
    }
}

pub struct Loader<'a> {
    sections: std::slice::Iter<'a, Vec<Page>>,
}

impl Loader<'_> {
    pub fn value<T: Pod>(&mut self) -> T {
        let mut value = [T::zeroed()];
        self.prefix(&mut value);
        value[0]
    }

    pub fn vec<T: Pod>(&mut self, items: &mut Vec<T>) {
        let bytes = self.sections.as_slice().first().map_or(0, |pages| section_bytes(pages));
        items.resize(bytes / size_of::<T>(), T::zeroed());
        self.prefix(items);
    }

    /// Overwrites the start of `items` with the next slice saved.
    pub fn prefix<T: Pod>(&mut self, items: &mut [T]) {
        let pages = self.sections.next().into_iter().flatten();
        for (bytes, page) in bytemuck::cast_slice_mut::<T, u8>(items).chunks_mut(PAGE_BYTES).zip(pages) {
            bytes[..page.len()].copy_from_slice(page);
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
        assert!((PAGE_BYTES..2 * PAGE_BYTES).contains(&second.own_bytes()));

        let mut restored: Vec<u32> = Vec::new();
        second.loader().vec(&mut restored);
        assert_eq!(restored, words);
    }
}
