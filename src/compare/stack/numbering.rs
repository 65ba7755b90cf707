//! Which local, static or field of a program is which of its reference.
//!
//! They correspond by their numbers, unless the text shows that a compiler has numbered them in another way
//! throughout, as one does that counts statics and fields together.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::vm::{Place, Service, StackCode, StackOp};

/// The reference's number for each of a function's variables. One that is not listed keeps its own.
#[derive(Clone, Default)]
pub struct Numbering {
    locals: Table,
    statics: Table,
    fields: Table,
}

type Table = Rc<BTreeMap<u16, u16>>;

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
    let mut classes = BTreeMap::<&str, [Vec<StackOp>; 2]>::new();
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
    let classes: BTreeMap<_, _> = classes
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

fn table(both: [&[StackOp]; 2], place: Place) -> Table {
    let [ours, theirs] = both.map(|ops| Vec::from_iter(uses(ops, place)));
    let mut table = by_order_of_stores(&ours, &theirs)
        .or_else(|| by_rank(&ours, &theirs))
        .unwrap_or_default();
    table.retain(|own, their| own != their);
    Rc::new(table)
}

/// Any numbering, if it makes the two texts use the same variables from each store to the next.
fn by_order_of_stores(ours: &[Use], theirs: &[Use]) -> Option<BTreeMap<u16, u16>> {
    let in_order = |uses: &[Use]| {
        let mut seen = BTreeSet::new();
        let stores_first = uses.iter().filter(|one| one.is_store).chain(uses);
        Vec::from_iter(
            stores_first
                .map(|one| one.number)
                .filter(|&number| seen.insert(number)),
        )
    };
    let table = pair_up(in_order(ours), in_order(theirs))?;
    let renumber = |&one: &Use| Use {
        number: table[&one.number],
        ..one
    };
    // The loads within a statement may come in any order.
    let settled = |mut uses: Vec<Use>| {
        uses.split_inclusive_mut(|one| one.is_store)
            .for_each(<[Use]>::sort_unstable);
        uses
    };
    (settled(ours.iter().map(renumber).collect()) == settled(theirs.into())).then_some(table)
}

/// A numbering that keeps the order. It holds even where the code has a mistake.
fn by_rank(ours: &[Use], theirs: &[Use]) -> Option<BTreeMap<u16, u16>> {
    let ranked =
        |uses: &[Use]| Vec::from_iter(BTreeSet::from_iter(uses.iter().map(|one| one.number)));
    pair_up(ranked(ours), ranked(theirs))
}

fn pair_up(ours: Vec<u16>, theirs: Vec<u16>) -> Option<BTreeMap<u16, u16>> {
    (ours.len() == theirs.len()).then(|| ours.into_iter().zip(theirs).collect())
}
