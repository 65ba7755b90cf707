//! Following a line from one version of a program to the next.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

use super::{FileId, Line, Source, Sources};

const DIFF_TIME: Duration = Duration::from_secs(1);

/// A compiler renumbers its temporals and labels after the smallest change, so a line that is not found as it
/// was is looked for again without its numbers.
pub struct Versions<'a> {
    pub old: &'a Sources,
    /// For each old file, its changes with and without numbers.
    changes: HashMap<FileId, [Vec<DiffOp>; 2]>,
}

impl<'a> Versions<'a> {
    pub fn new(old: &'a Sources) -> Self {
        Self { old, changes: HashMap::new() }
    }

    /// Where a line of the old version is in `new`, which must be the same in every call.
    pub fn follow(&mut self, line: Line, new: &Sources) -> Option<Line> {
        let before = &self.old[line.file];
        let same_name = new.iter().find(|(_, source)| source.file_name() == before.file_name());
        let (file, after) = same_name.or_else(|| new.iter().next().filter(|_| new.iter().len() == 1))?;
        let [exact, loose] = self
            .changes
            .entry(line.file)
            .or_insert_with(|| [true, false].map(|numbers| diff(before, after, numbers)));
        let index = line.number.checked_sub(1)?;
        let moved = |changes: &[DiffOp], takes_edits: bool| {
            let change = changes.iter().find(|change| change.old_range().contains(&index))?;
            let (from, to) = (change.old_range(), change.new_range());
            let is_kept = matches!(change, DiffOp::Equal { .. }) || takes_edits && from.len() == to.len();
            is_kept.then(|| to.start + index - from.start)
        };
        Some(Line { file, number: moved(exact, false).or_else(|| moved(loose, true))? + 1 })
    }
}

fn diff(before: &Source, after: &Source, keeps_numbers: bool) -> Vec<DiffOp> {
    let counts =
        |character: &char| !character.is_whitespace() && (keeps_numbers || !character.is_ascii_digit());
    let lines = |source: &Source| -> Vec<String> {
        source.text().lines().map(|line| line.chars().filter(counts).collect()).collect()
    };
    similar::capture_diff_slices_deadline(
        Algorithm::Patience,
        &lines(before),
        &lines(after),
        Some(Instant::now() + DIFF_TIME),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_follow_insertions_and_renumbering_but_not_removal() {
        let old = Sources::single("p", "%1 = a * b\nx = %1\nwritei x\nwriteln\nreturn");
        let new = Sources::single("p", "%1 = 0\nreadi y\n%2 = a * b\nx = %2\nwritei x\nreturn");
        let mut versions = Versions::new(&old);
        let followed = [1, 2, 3, 4, 5]
            .map(|number| Some(versions.follow(Line { file: FileId(0), number }, &new)?.number));
        assert_eq!(followed, [Some(3), Some(4), Some(5), None, Some(6)]);
    }
}
