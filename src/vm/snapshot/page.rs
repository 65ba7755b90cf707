//! Packing a page of state.
//!
//! Machines keep small numbers in wide words, so most bytes of a word are the same all through a
//! page. A page is read as rows of 16 bytes, and only the columns that vary are stored. Unlike a
//! general compressor, that is cheap enough to do while the program runs.

pub const PAGE_BYTES: usize = 4096;

const COLUMNS: usize = 16;
const ROWS: usize = PAGE_BYTES / COLUMNS;
/// With more, packing would save too little for its time.
const MAX_VARYING: u32 = 10;

type Row = [u8; COLUMNS];

/// Gives a mask of the varying columns, the first row, and then those columns. The result is
/// shorter than `page` unless it is `page` itself.
pub fn pack<'a>(page: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let Ok(rows) = bytemuck::try_from_bytes::<[Row; ROWS]>(page) else {
        return page;
    };
    let first = u128::from_ne_bytes(rows[0]);
    let mut differences = 0;
    for &row in rows {
        differences |= u128::from_ne_bytes(row) ^ first;
    }
    let differences = differences.to_ne_bytes();
    let mask = (0..COLUMNS).fold(0, |mask, column| {
        mask | u16::from(differences[column] != 0) << column
    });
    if mask.count_ones() > MAX_VARYING {
        return page;
    }
    buffer.clear();
    buffer.extend(mask.to_ne_bytes());
    buffer.extend(rows[0]);
    for column in columns(mask) {
        let mut bytes = [0; ROWS];
        for (index, row) in rows.iter().enumerate() {
            bytes[index] = row[column];
        }
        buffer.extend_from_slice(&bytes);
    }
    buffer
}

/// `page` has the length that was packed.
pub fn unpack(packed: &[u8], page: &mut [u8]) {
    if packed.len() == page.len() {
        return page.copy_from_slice(packed);
    }
    let (header, varying) = packed.split_at(size_of::<u16>() + COLUMNS);
    let (mask, first) = header.split_at(size_of::<u16>());
    let rows: &mut [Row; ROWS] = bytemuck::from_bytes_mut(page);
    *rows = [bytemuck::pod_read_unaligned(first); ROWS];
    for (column, bytes) in
        columns(bytemuck::pod_read_unaligned(mask)).zip(varying.as_chunks::<ROWS>().0)
    {
        for (index, row) in rows.iter_mut().enumerate() {
            row[column % COLUMNS] = bytes[index];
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
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mask = rng.u16(..);
            let constant = rng.u8(..);
            let length = if rng.u8(..4) == 0 {
                rng.usize(..PAGE_BYTES)
            } else {
                PAGE_BYTES
            };
            let byte = |index| {
                if mask >> (index % COLUMNS) & 1 != 0 {
                    rng.u8(..)
                } else {
                    constant
                }
            };
            let page: Vec<u8> = (0..length).map(byte).collect();
            let mut restored = vec![0xaa; length];
            unpack(pack(&page, &mut Vec::new()), &mut restored);
            assert_eq!(restored, page);
        }
    }

    #[test]
    fn small_numbers_in_wide_words_take_a_byte_each() {
        let words: Vec<u64> = (0..512).map(|index| index % 200).collect();
        assert_eq!(
            pack(bytemuck::cast_slice(&words), &mut Vec::new()).len(),
            18 + words.len()
        );
    }
}
