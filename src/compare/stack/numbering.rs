//! Which local, static or field of a program is which of its reference.
//!
//! They correspond by their numbers, unless the text shows that a compiler has numbered them in another way
//! throughout, as one does that counts statics and fields together.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::sorting;
use crate::vm::{Place, Service, StackCode, StackOp};

/// The reference's number for each of a function's variables. One that is not listed keeps its own.
#[derive(Clone, Default)]
pub struct Numbering {
    locals: Table,
    statics: Table,
    fields: Table,
}

type Numbers = foldhash::HashMap<u16, u16>;
type Table = Rc<Numbers>;

impl Numbering {
    #[inline]
    pub fn get(&self, place: Place, own: u16) -> u16 {
        let table = match place {
            Place::Local => &self.locals,
            Place::Static => &self.statics,
            Place::Field => &self.fields,
            _ => return own,
        };
        if table.is_empty() {
            own
        } else {
            table.get(&own).copied().unwrap_or(own)
        }
    }
}

/// One for each of `pairs`, which have the indices of a function in `ours` and in `theirs`.
pub fn of_functions(ours: &StackCode, theirs: &StackCode, pairs: &[[usize; 2]]) -> Vec<Numbering> {
    let bodies = |&[our, their]: &[usize; 2]| {
        [(ours, our), (theirs, their)]
            .map(|(code, index)| &code.ops[code.functions[index].body.clone()])
    };
    let class_of = |pair: &[usize; 2]| &*theirs.functions[pair[1]].class;
    let mut classes = HashMap::<&str, [Vec<StackOp>; 2]>::new();
    for pair in pairs {
        for (class, body) in classes
            .entry(class_of(pair))
            .or_default()
            .iter_mut()
            .zip(bodies(pair))
        {
            class.extend(body);
        }
    }
    let of_class = |[our, their]: &[Vec<StackOp>; 2]| {
        // Fields that are numbered from 1 are consistent too, but the last one lies outside its object.
        let fits =
            object_size(ours, our).is_some_and(|size| size >= count(our, Place::Field).into());
        Numbering {
            locals: Table::default(),
            statics: table([our, their], Place::Static),
            fields: if fits {
                table([our, their], Place::Field)
            } else {
                Table::default()
            },
        }
    };
    let classes: HashMap<_, _> = classes
        .iter()
        .map(|(&name, both)| (name, of_class(both)))
        .collect();
    let of_function = |pair| Numbering {
        locals: table(bodies(pair), Place::Local),
        ..classes[class_of(pair)].clone()
    };
    pairs.iter().map(of_function).collect()
}

/// One more than the highest number that `ops` use in `place`.
pub fn count(ops: &[StackOp], place: Place) -> u16 {
    let numbers = uses(ops, place).map(|one| one.number.saturating_add(1));
    numbers.max().unwrap_or(0)
}

/// The least that a constructor among `ops` allocates.
fn object_size(code: &StackCode, ops: &[StackOp]) -> Option<i32> {
    let size = |three: &[StackOp]| match *three {
        [
            StackOp::Constant(size),
            StackOp::Call { function, .. },
            StackOp::Store(Place::Object, _),
        ] => {
            (code.functions[function? as usize].service == Some(Service::Reserves)).then_some(size)
        }
        _ => None,
    };
    ops.windows(3).filter_map(size).min()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    is_store: bool,
    number: u16,
}

fn uses(ops: &[StackOp], wanted: Place) -> impl Iterator<Item = Use> {
    ops.iter().filter_map(move |&op| match op {
        StackOp::Load(place, number) | StackOp::Store(place, number) if place == wanted => {
            Some(Use {
                is_store: matches!(op, StackOp::Store(..)),
                number,
            })
        }
        _ => None,
    })
}

/// Of the numberings that compilers use, the one under which the two texts differ least.
fn table(both: [&[StackOp]; 2], place: Place) -> Table {
    let [ours, theirs] = both.map(|ops| Vec::from_iter(uses(ops, place)));
    let pair_up = |order: fn(&[Use]) -> Vec<u16>| {
        // A variable that is left over gets a number that the reference does not use.
        let numbers = order(&theirs).into_iter().chain((0..u16::MAX).rev());
        let pairs = order(&ours).into_iter().zip(numbers);
        pairs.filter(|(own, their)| own != their).collect()
    };
    let mut best = Numbers::default();
    for table in [pair_up(by_rank), pair_up(by_first_store)] {
        if misfits(&table, &ours, &theirs) < misfits(&best, &ours, &theirs) {
            best = table;
        }
    }
    Rc::new(best)
}

fn by_rank(uses: &[Use]) -> Vec<u16> {
    let mut numbers = by_first_store(uses);
    sorting::ascending(&mut numbers);
    numbers
}

fn by_first_store(uses: &[Use]) -> Vec<u16> {
    let mut seen = HashSet::new();
    let stores_first = uses.iter().filter(|one| one.is_store).chain(uses);
    stores_first
        .map(|one| one.number)
        .filter(|&number| seen.insert(number))
        .collect()
}

/// How many stretches of the two texts, each from one store to the next, do not use the same variables.
fn misfits(table: &Numbers, ours: &[Use], theirs: &[Use]) -> usize {
    let renumber = |&one: &Use| Use {
        number: *table.get(&one.number).unwrap_or(&one.number),
        ..one
    };
    // The loads within a statement may come in any order.
    let stretches = |mut uses: Vec<Use>| {
        let sorted = |stretch: &mut [Use]| {
            sorting::ascending(stretch);
            stretch.to_vec()
        };
        Vec::from_iter(uses.split_inclusive_mut(|one| one.is_store).map(sorted))
    };
    let ours = stretches(ours.iter().map(renumber).collect());
    let theirs = stretches(theirs.into());
    // One that is missing shifts the rest, so they are matched from both ends.
    let is_same = |(our, their): &(&Vec<Use>, &Vec<Use>)| our == their;
    let from_start = ours.iter().zip(&theirs).filter(is_same).count();
    let from_end = ours
        .iter()
        .rev()
        .zip(theirs.iter().rev())
        .filter(is_same)
        .count();
    let same = if ours.len() == theirs.len() {
        from_start
    } else {
        from_start + from_end
    };
    ours.len().max(theirs.len()).saturating_sub(same)
}
