//! Packing a page of state.
//!
//! Machines keep small numbers in wide words, so most bytes of a word are the same all through a
//! page. A page is read as rows of 16 bytes, and only the columns that vary are stored. Unlike a
//! general compressor, that is cheap enough to do while the program runs. Records of 12, 24 or 48
//! bytes line up only in rows three times as wide, which are said to have three lanes.

/// Of a page with one lane.
pub const PAGE_BYTES: usize = 4096;

const COLUMNS: usize = 16;
const ROWS: usize = PAGE_BYTES / COLUMNS;
/// For each lane. With more, packing would save too little for its time.
const MAX_VARYING: u32 = 10;

type Row<const LANES: usize> = [[u8; COLUMNS]; LANES];

/// Gives a mask of the varying columns for each lane, the first row, and then those columns. The result is
/// shorter than `page` unless it is `page` itself.
pub fn pack<'a, const LANES: usize>(page: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let Ok(rows) = bytemuck::try_from_bytes::<[Row<LANES>; ROWS]>(page) else {
        return page;
    };
    let mut masks = [0_u16; LANES];
    for (lane, mask) in masks.iter_mut().enumerate() {
        let first = u128::from_ne_bytes(rows[0][lane]);
        let mut differences = 0;
        for row in rows {
            differences |= u128::from_ne_bytes(row[lane]) ^ first;
        }
        for (column, difference) in differences.to_ne_bytes().into_iter().enumerate() {
            *mask |= u16::from(difference != 0) << column;
        }
    }
    if masks.iter().map(|mask| mask.count_ones()).sum::<u32>() > MAX_VARYING * LANES as u32 {
        return page;
    }
    buffer.clear();
    buffer.extend_from_slice(bytemuck::bytes_of(&masks));
    buffer.extend_from_slice(rows[0].as_flattened());
    for (lane, mask) in masks.into_iter().enumerate() {
        for column in columns(mask) {
            let mut bytes = [0; ROWS];
            for (index, row) in rows.iter().enumerate() {
                bytes[index] = row[lane][column];
            }
            buffer.extend_from_slice(&bytes);
        }
    }
    buffer
}

/// `page` has the length that was packed.
pub fn unpack<const LANES: usize>(packed: &[u8], page: &mut [u8]) {
    if packed.len() == page.len() {
        return page.copy_from_slice(packed);
    }
    let (masks, rest) = packed.split_at(size_of::<[u16; LANES]>());
    let (first, varying) = rest.split_at(size_of::<Row<LANES>>());
    let rows: &mut [Row<LANES>; ROWS] = bytemuck::from_bytes_mut(page);
    *rows = [bytemuck::pod_read_unaligned(first); ROWS];
    let masks: [u16; LANES] = bytemuck::pod_read_unaligned(masks);
    let mut varying = varying.as_chunks::<ROWS>().0.iter();
    for (lane, mask) in masks.into_iter().enumerate() {
        for (column, bytes) in columns(mask).zip(&mut varying) {
            for (index, row) in rows.iter_mut().enumerate() {
                row[lane][column % COLUMNS] = bytes[index];
            }
        }
    }
}

fn columns(mask: u16) -> impl Iterator<Item = usize> {
    (0..COLUMNS).filter(move |column| mask >> column & 1 != 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_page_comes_back_whichever_columns_vary() {
        round_trips::<1>();
        round_trips::<3>();
    }

    fn round_trips<const LANES: usize>() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mask = rng.u64(..);
            let constant = rng.u8(..);
            let length = if rng.u8(..4) == 0 {
                rng.usize(..LANES * PAGE_BYTES)
            } else {
                LANES * PAGE_BYTES
            };
            let byte = |index| {
                if mask >> (index % (LANES * COLUMNS)) & 1 != 0 {
                    rng.u8(..)
                } else {
                    constant
                }
            };
            let page: Vec<u8> = (0..length).map(byte).collect();
            let mut restored = vec![0xaa; length];
            unpack::<LANES>(pack::<LANES>(&page, &mut Vec::new()), &mut restored);
            assert_eq!(restored, page);
        }
    }

    #[test]
    fn small_numbers_in_wide_words_take_a_byte_each() {
        let words: Vec<u64> = (0..512).map(|index| index % 200).collect();
        assert_eq!(
            pack::<1>(bytemuck::cast_slice(&words), &mut Vec::new()).len(),
            18 + words.len()
        );
    }
}
