//! Finding the statement at which two runs of stack code part, and whether it is wrong or should not have run.

use super::blame::Blame;
use super::trail::{Term, Trail, Turn};
use super::{mistakes, terms};
use crate::vm::{Meeting, Pc, Place, StackOp};

/// A turn of each side.
#[derive(Clone, Copy)]
struct Turns<'a> {
    ours: Turn<'a>,
    theirs: Turn<'a>,
}

/// Goes through the statements of both sides two by two, from the last that is known to be the same one.
pub fn blame<'a>(
    ours: &'a Trail<'a>,
    theirs: &'a Trail<'a>,
    meetings: &[Meeting],
) -> Option<Blame<'a>> {
    let mut turns = last_in_step(ours, theirs, meetings)?;
    loop {
        if !turns.are_alike() {
            if let Some(later) = turns.past_needless_statement() {
                turns = later;
                continue;
            } else if turns.are_other_statements() {
                return Some(turns.wrong_path());
            }
        }
        match turns.next() {
            Some(next) if turns.end_alike(next) => turns = next,
            _ => return turns.wrong_statement(),
        }
    }
}

fn last_in_step<'a>(
    ours: &'a Trail<'a>,
    theirs: &'a Trail<'a>,
    meetings: &[Meeting],
) -> Option<Turns<'a>> {
    let before = |meeting: &Meeting| {
        Turns::of(
            ours.turn_at(meeting.program - 1),
            theirs.turn_at(meeting.reference - 1),
        )
    };
    let met = meetings.iter().rev().filter_map(before);
    let mut alike = met.filter(|turns| turns.are_alike() && turns.next().is_some());
    (alike.clone().find(|turns| !turns.are_at_other_places()))
        .or_else(|| alike.next())
        .or_else(|| {
            Turns::of(ours.turn(0), theirs.turn(0)).filter(|_| ours.is_whole && theirs.is_whole)
        })
        .or_else(|| Turns::of(ours.last_turn(), theirs.last_turn()))
}

impl<'a> Turns<'a> {
    fn of(ours: Option<Turn<'a>>, theirs: Option<Turn<'a>>) -> Option<Self> {
        Some(Self {
            ours: ours?,
            theirs: theirs?,
        })
    }

    fn next(self) -> Option<Self> {
        Self::of(self.ours.next(), self.theirs.next())
    }

    fn previous(self) -> Option<Self> {
        Self::of(self.ours.previous(), self.theirs.previous())
    }

    fn are_alike(self) -> bool {
        self.ours.shape() == self.theirs.shape()
    }

    fn have_as_many_statements(self) -> bool {
        self.ours.trail.statements.all.len() == self.theirs.trail.statements.all.len()
    }

    /// A compiler may leave out the test of `while (true)`, or begin by clearing variables that are 0 already.
    fn past_needless_statement(self) -> Option<Self> {
        let is_needless = |turn: Turn, other: Turn| {
            let root = turn.root();
            let does_nothing = match root.op() {
                StackOp::Branch(_) => {
                    other.condition().is_none() && turn.condition()?.constant().is_some()
                }
                StackOp::Store(..) => {
                    let mut earlier = std::iter::successors(Some(turn), |one| one.previous());
                    let is_at_start =
                        turn.trail.is_whole && earlier.all(|one| one.condition().is_none());
                    is_at_start
                        && !self.have_as_many_statements()
                        && root.operand(0)?.constant() == Some(0)
                }
                _ => false,
            };
            Some(does_nothing && !turn.is_last() && !is_on_both_sides(turn, other.trail))
        };
        if is_needless(self.ours, self.theirs) == Some(true) {
            Self::of(self.ours.next(), Some(self.theirs))
        } else if is_needless(self.theirs, self.ours) == Some(true) {
            Self::of(Some(self.ours), self.theirs.next())
        } else {
            None
        }
    }

    /// Whether two statements that are not alike stand for different ones of the source.
    fn are_other_statements(self) -> bool {
        let is_ours_right = is_on_both_sides(self.ours, self.theirs.trail);
        let is_theirs_there = is_on_both_sides(self.theirs, self.ours.trail);
        let is_same_place =
            self.have_as_many_statements() && self.ours.number() == self.theirs.number();
        !is_same_place
            && (is_ours_right
                || is_theirs_there
                || self.have_as_many_statements() && self.wrong_way().is_some())
    }

    /// Whether the two have come to the same, as far as can be told. `next` follows them.
    fn end_alike(self, next: Self) -> bool {
        let [ours, theirs] = [self.ours, self.theirs].map(Turn::root);
        let runs_short = |term: Term| term.operands().iter().any(Option::is_none);
        match (self.ours.condition(), self.theirs.condition(), ours.op()) {
            _ if !self.are_alike() && ours.statement().any(runs_short) => false,
            (Some(our), Some(their), _) => {
                !our.differs_from(their) || next.are_alike() && !next.are_at_other_places()
            }
            // Addresses may differ, so a value counts against a store only if the text does too.
            (None, None, StackOp::Store(..)) => {
                self.are_alike() || ours.op() == theirs.op() && !ours.differs_from(theirs)
            }
            (None, None, StackOp::Call { .. }) => ours.op() == theirs.op(),
            _ => self.are_alike(),
        }
    }

    fn are_at_other_places(self) -> bool {
        self.have_as_many_statements() && self.ours.number() != self.theirs.number()
    }

    fn wrong_statement(self) -> Option<Blame<'a>> {
        let [our_focus, their_focus] = [self.ours, self.theirs].map(|turn| turn.trail.focus());
        let are_last = self.ours.is_last() && self.theirs.is_last();
        let are_same_call = our_focus
            .callee()
            .zip(their_focus.callee())
            .is_some_and(|(our, their)| our.name == their.name);
        let [ours, theirs] = match self.ours.condition().zip(self.theirs.condition()) {
            _ if are_last && are_same_call => [our_focus, their_focus],
            Some(conditions) => conditions.into(),
            None => [self.ours, self.theirs].map(Turn::root),
        };
        let mut blame = terms::blame(ours, theirs)?;
        if self.ours.condition().is_some()
            && let Some(destination) = self.ours.destination()
        {
            blame.ours.text += &format!(", so the code {destination}");
        }
        let [ours, theirs] = [self.ours, self.theirs].map(Turn::root);
        // A store of what a cell holds already is no event, so the events need not be about this one.
        if !are_last
            && matches!(ours.op(), StackOp::Store(..))
            && ours.op() == theirs.op()
            && let Some((our, their)) = ours
                .value()
                .zip(theirs.value())
                .filter(|(our, their)| our != their)
        {
            let sentence = format!("{} should become {their}, but becomes {our}", theirs.cell());
            blame.headline.get_or_insert(ours.trail.within(sentence));
        }
        Some(blame)
    }

    fn wrong_path(self) -> Blame<'a> {
        // The two ways of a branch may begin alike, so the wrong turn may lie some statements back.
        let earlier = |turns: &Self| {
            turns
                .previous()
                .filter(|one| one.are_alike() && one.are_at_other_places())
        };
        let mut since_turn = std::iter::successors(Some(self), earlier);
        (since_turn.find_map(Self::wrong_way))
            .or_else(|| self.missing_statement())
            .or_else(|| self.extra_statement())
            .unwrap_or_else(|| self.wrong_jump())
    }

    /// The branch just before these would have led the program to the reference's statement by its other way.
    fn wrong_way(self) -> Option<Blame<'a>> {
        let branches = self.previous()?;
        let branch = branches.ours.root();
        let StackOp::Branch(target) = branch.op() else {
            return None;
        };
        let statements = &self.ours.trail.statements;
        let other_way = if branches.ours.jumps()? {
            Pc(branch.index as u32 + 1)
        } else {
            target
        };
        let other = statements
            .landing(other_way)
            .filter(|&other| other != self.ours.number())?;
        let is_in_place = self.have_as_many_statements() && other == self.theirs.number();
        if statements.shape(other) != self.theirs.shape() && !is_in_place {
            return None;
        }
        let value = branches.theirs.condition()?.value()?;
        let truth = match value {
            0 => "false".into(),
            -1 => "true".into(),
            _ => value.to_string(),
        };
        let mark = |turn: Turn<'a>| {
            let text = format!(
                "{} is {truth}, and the code {}",
                turn.condition()?.quote(),
                turn.destination()?
            );
            Some(turn.root().mark(text))
        };
        let blame = Blame::mistake(mark(branches.ours)?, mark(branches.theirs)?);
        Some(match value {
            _ if branches.ours.condition()?.differs_from(branches.theirs.condition()?) => branches.wrong_statement()?,
            0 | -1 => blame.help("the branch goes the wrong way: it has a `not` too many or too few, or its two labels are swapped"),
            _ => blame
                .left_open(self.ours.trail.within(format!(
                    "a condition is {value}, which is neither true nor false, and the two compilers take it differently"
                )))
                .help("the language leaves this open; compare the value with 0 in the source"),
        })
    }

    /// The reference's statement is nowhere in the program, or not as often.
    fn missing_statement(self) -> Option<Blame<'a>> {
        if is_on_both_sides(self.theirs, self.ours.trail) {
            return None;
        }
        let missing = self.theirs.root();
        // If only its last instruction is missing, the rest has become part of the next statement.
        if self.ours.root().statement().any(Term::is_loose)
            && let Some(blame) = mistakes::first_unlike(self.ours.root(), missing)
        {
            return Some(blame);
        }
        let help = match missing.op() {
            StackOp::Store(Place::Object, _) => mistakes::OBJECT_HELP,
            StackOp::Branch(_) => "missing code: a condition is never tested",
            StackOp::Return => "missing code: a `return` statement must leave the function",
            StackOp::Call { .. } => "missing code: the call is never made",
            _ => "missing code: the value is never stored",
        };
        let next = self.ours.jump_before().unwrap_or(self.first_instruction());
        let blame = Blame::mistake(
            next.mark_gap("a statement is missing between these lines"),
            missing.mark("the code has nothing like this"),
        );
        Some(blame.help(help))
    }

    fn extra_statement(self) -> Option<Blame<'a>> {
        let extra = self.ours.root().mark("the reference has no such statement");
        let blame = Blame::mistake(extra, self.theirs.root().mark("this is its next one"));
        (!is_on_both_sides(self.ours, self.theirs.trail)).then_some(blame)
    }

    fn wrong_jump(self) -> Blame<'a> {
        let goes_to = |turn: Turn<'a>| {
            let before = turn.previous();
            let branch =
                before.filter(|one| one.condition().is_some() && one.jumps() == Some(true));
            let jump = branch.map(Turn::root).or(turn.jump_before())?;
            let line = turn
                .trail
                .program
                .line(Pc(*turn.instructions().start() as u32));
            Some(jump.mark(format!("leads to line {}", line.number)))
        };
        let their_statement = || self.theirs.root().mark("this statement comes next");
        match (goes_to(self.ours), goes_to(self.theirs)) {
            (Some(ours), theirs) => Blame::mistake(ours, theirs.unwrap_or_else(their_statement))
                .help("the jump leads to the wrong place: each `if` and `while` needs labels of its own, nested ones too"),
            (None, Some(theirs)) => {
                let help = match theirs.term.op() {
                    StackOp::Jump(target) if target.index() < theirs.term.index => {
                        "missing jump: a loop's body must end with a jump back to its condition"
                    }
                    _ => "missing jump: the `then` branch must end with a jump over the `else` branch",
                };
                let gap = self.ours.previous().map_or(self.first_instruction(), |before| {
                    before.root().at(*before.instructions().end() + 1)
                });
                Blame::mistake(gap.mark_gap("a jump belongs between these lines"), theirs).help(help)
            }
            (None, None) => Blame::symptom(self.ours.root().mark("this statement runs"), their_statement()),
        }
    }

    fn first_instruction(self) -> Term<'a> {
        self.ours.root().at(*self.ours.instructions().start())
    }
}

/// Whether the other side's function has a turn's statement as often as its own does.
fn is_on_both_sides(turn: Turn, other: &Trail) -> bool {
    other.statements.count_of(turn.shape()) >= turn.trail.statements.count_of(turn.shape())
}
