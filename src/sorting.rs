//! Stable sorting that is quick to compile.
//!
//! The standard library compiles its large sort anew for each type and key, and for each `collect` into a B-tree. Some
//! seventy such copies would be a fourteenth of the build. These functions share one, at the price of an indirect call
//! for each comparison. Long lists of plain numbers are better left to the standard `sort_unstable`.
//! A B-tree is slow to compile too, so a map that needs its order only once is a hash table and a call of [`distinct`].

use std::cmp::Ordering;

pub fn ascending<T: Ord>(items: &mut [T]) {
    by(items, T::cmp);
}

pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |one, other| key(one).cmp(&key(other)));
}

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let swaps = swaps_to_sort(items.len(), &|one, other| {
        compare(&items[one], &items[other])
    });
    for (one, other) in swaps {
        items.swap(one, other);
    }
}

/// The items in ascending order, each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    ascending(&mut items);
    items.dedup();
    items
}

/// `collect` for a `BTreeMap` or a `BTreeSet`. Of equal keys, the last one's value stays.
pub fn tree<Item, Tree: Default + Extend<Item>>(items: impl IntoIterator<Item = Item>) -> Tree {
    let mut tree = Tree::default();
    tree.extend(items);
    tree
}

/// `compare` is given two positions in the list as it is now.
#[inline(never)]
fn swaps_to_sort(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&one, &other| compare(one, other));
    // Each swap fills one position for good, and so a cycle of the permutation is walked once.
    let mut swaps = Vec::new();
    for start in 0..length {
        let mut position = start;
        loop {
            let source = std::mem::replace(&mut sources[position], position);
            if source == start || source == position {
                break;
            }
            swaps.push((position, source));
            position = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    #[test]
    fn distinct_items_come_in_order() {
        assert_eq!(super::distinct([3, 1, 3, 2, 1]), [1, 2, 3]);
    }

    #[test]
    fn it_sorts_as_the_standard_stable_sort_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut ours: Vec<(u8, usize)> = (0..length).map(|at| (rng.u8(..20), at)).collect();
            let mut standard = ours.clone();
            super::by_key(&mut ours, |&(key, _)| key);
            standard.sort_by_key(|&(key, _)| key);
            assert_eq!(ours, standard);
        }
    }
}
