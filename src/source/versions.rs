//! Following a line from one version of a program to the next.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

use super::{FileId, Line, Source, Sources};

const DIFF_TIME: Duration = Duration::from_secs(1);

/// How many lines on each side of one have a say in where it has gone.
const CONTEXT: usize = 4;

pub struct Versions<'a> {
    pub old: &'a Sources,
    changes: HashMap<FileId, Changes>,
}

/// A compiler renumbers its temporals and labels after the smallest change. So a line may be the
/// same but for its numbers, and an equal line may be another statement.
struct Changes {
    exact: Vec<DiffOp>,
    by_shape: Vec<DiffOp>,
    /// The old and the new lines, without their numbers.
    shapes: [Vec<String>; 2],
}

impl<'a> Versions<'a> {
    pub fn new(old: &'a Sources) -> Self {
        Self {
            old,
            changes: HashMap::new(),
        }
    }

    /// Where a line of the old version is in `new`, which must be the same in every call.
    pub fn follow(&mut self, line: Line, new: &Sources) -> Option<Line> {
        let before = &self.old[line.file];
        let same_name = new
            .iter()
            .find(|(_, source)| source.file_name() == before.file_name());
        let (file, after) =
            same_name.or_else(|| new.iter().next().filter(|_| new.iter().len() == 1))?;
        let changes = self
            .changes
            .entry(line.file)
            .or_insert_with(|| Changes::between(before, after));
        Some(Line {
            file,
            number: changes.follow(line.number.checked_sub(1)?)? + 1,
        })
    }
}

impl Changes {
    fn between(before: &Source, after: &Source) -> Self {
        let lines = |source: &Source, keeps_numbers: bool| -> Vec<String> {
            let counts =
                |next: &char| !next.is_whitespace() && (keeps_numbers || !next.is_ascii_digit());
            source
                .text()
                .lines()
                .map(|line| line.chars().filter(counts).collect())
                .collect()
        };
        let diff = |[old, new]: &[Vec<String>; 2]| {
            similar::capture_diff_slices_deadline(
                Algorithm::Patience,
                old,
                new,
                Some(Instant::now() + DIFF_TIME),
            )
        };
        let [texts, shapes] =
            [true, false].map(|keeps| [before, after].map(|source| lines(source, keeps)));
        Self {
            exact: diff(&texts),
            by_shape: diff(&shapes),
            shapes,
        }
    }

    /// Where line `index` has gone. The diffs say where the line itself went, and where it would be
    /// had it moved with each of its neighbours; of those places, the one whose surroundings are
    /// most like the old ones wins.
    fn follow(&self, index: usize) -> Option<usize> {
        let moved_with = |changes: &[DiffOp], line: usize, takes_edits: bool| {
            let change = changes
                .iter()
                .find(|change| change.old_range().contains(&line))?;
            let from = change.old_range();
            let to = change.new_range();
            let is_kept =
                matches!(change, DiffOp::Equal { .. }) || takes_edits && from.len() == to.len();
            (to.start + index)
                .checked_sub(from.start)
                .filter(|_| is_kept)
        };
        let first = moved_with(&self.exact, index, false)
            .or_else(|| moved_with(&self.by_shape, index, true))?;
        let neighbours = index.saturating_sub(CONTEXT)..=index + CONTEXT;
        let others = neighbours.filter_map(|line| moved_with(&self.by_shape, line, false));
        // An edited line has no similarity, and stays where its own diff has put it.
        let best = others.max_by_key(|&other| self.similarity(index, other));
        let own = self.similarity(index, first);
        Some(
            best.filter(|&other| own > 0 && self.similarity(index, other) > own)
                .unwrap_or(first),
        )
    }

    /// How many lines in a row are alike, with `old` taken to have moved to `new`.
    fn similarity(&self, old: usize, new: usize) -> usize {
        let [before, after] = &self.shapes;
        let is_alike = |offset: isize| {
            let old = before.get(old.wrapping_add_signed(offset));
            old.is_some() && old == after.get(new.wrapping_add_signed(offset))
        };
        let run = |direction: isize| {
            (1..=CONTEXT as isize)
                .take_while(|distance| is_alike(direction * distance))
                .count()
        };
        if is_alike(0) { 1 + run(-1) + run(1) } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(old: &Sources, new: &Sources, number: usize) -> Option<usize> {
        let line = Line {
            file: FileId(0),
            number,
        };
        Some(Versions::new(old).follow(line, new)?.number)
    }

    #[test]
    fn lines_follow_insertions_and_renumbering_but_not_removal() {
        let old = Sources::single("p", "%1 = a * b\nx = %1\nwritei x\nwriteln\nreturn");
        let new = Sources::single("p", "%1 = 0\nreadi y\n%2 = a * b\nx = %2\nwritei x\nreturn");
        let followed = [1, 2, 3, 4, 5].map(|number| follow(&old, &new, number));
        assert_eq!(followed, [Some(3), Some(4), Some(5), None, Some(6)]);
    }

    #[test]
    fn a_line_does_not_stay_with_the_statement_that_has_taken_its_numbers() {
        let counting = |name: char, first: u32| {
            let [a, b, c, d] = [first, first + 1, first + 2, first + 3];
            format!(
                "label l{a} :\n%{a} = 3\n%{b} = {name} < %{a}\nifFalse %{b} goto e{a}\n%{c} = 1\n\
                 %{d} = {name} + %{c}\n{name} = %{d}\ngoto l{a}\nlabel e{a} :\n"
            )
        };
        let old = Sources::single("p", counting('i', 1) + "return");
        let new = Sources::single("p", counting('j', 1) + &counting('i', 5) + "return");
        for number in 2..=8 {
            assert_eq!(follow(&old, &new, number), Some(number + 9));
        }
    }
}
