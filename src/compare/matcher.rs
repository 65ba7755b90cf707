//! Takes the events of two runs in step, until they end or part.

use std::collections::{BTreeMap, HashSet};

use super::event::{Cell, Ending, Event, Occurrence, Tally};
use super::stack::leeway::Leeway;
use super::stream::Stream;
use crate::source::Diagnostic;
use crate::vm::{Location, Meeting, Novelty, Outcome, Pair, Step, Verdict};

/// A run is stuck if it takes this many times the other's steps to reach an event, and [`PATIENCE`] more.
const SLOWEST_RATIO: u64 = 1000;
/// Enough to clear the largest array.
const PATIENCE: u64 = 20_000_000;
/// The patience of a run that has reached its step limit, and can do no more to clear itself.
const PATIENCE_AT_LIMIT: u64 = 10_000;

/// The first events of the two runs that do not match, or else their two ends.
#[derive(Clone, Copy, Debug)]
pub struct Parting {
    /// Just after the last events that did match.
    pub agreed: Meeting,
    /// The program's.
    pub actual: Occurrence,
    /// The reference's.
    pub expected: Occurrence,
}

impl Parting {
    /// `None` if the two have parted rather than ended. `more_may_come` is said of the input.
    pub fn agreement(self, more_may_come: bool) -> Option<Verdict> {
        let events = [self.actual.event, self.expected.event];
        let either = |ending| events.contains(&Event::End(ending));
        let both = |ending| events == [Event::End(ending); 2];
        if both(Ending::Finished) || both(Ending::Fault) {
            Some(Verdict::Agree)
        } else if both(Ending::WantsInput) || either(Ending::WantsInput) && more_may_come {
            Some(Verdict::WantsInput)
        } else {
            let is_cut_short = either(Ending::StepLimit) && !either(Ending::Stuck);
            is_cut_short.then_some(Verdict::AgreeSoFar)
        }
    }

    /// How far two runs that agree have been compared.
    pub fn end(self) -> Meeting {
        let is_finished = self.actual.event == Event::End(Ending::Finished);
        Meeting {
            program: self.actual.step + u64::from(is_finished),
            reference: self.expected.step + u64::from(is_finished),
        }
    }

    /// The program's cell that has got a wrong value, if that is all that differs.
    pub fn wrong_cell(self) -> Option<Location> {
        let has_same_target = self.actual.event.has_target_of(self.expected.event);
        self.actual.cell().filter(|_| has_same_target)
    }
}

pub struct Matcher {
    pub program: Stream,
    pub reference: Stream,
    pub agreed: Meeting,
    pub tally: Tally,
    /// For stack code.
    pub leeway: Option<Leeway>,
    /// The elements that one side has cleared and the other has not. Writing 0 to them later may be no event there.
    cleared: HashSet<Cell>,
}

/// The last write to each element, among changes in a row to one array.
type Elements = BTreeMap<u32, Occurrence>;

impl Matcher {
    pub fn new(program: Stream, reference: Stream) -> Self {
        Self {
            program,
            reference,
            agreed: Meeting::default(),
            tally: Tally::default(),
            leeway: None,
            cleared: HashSet::new(),
        }
    }

    /// Matches events until the program has passed `until`, or until the runs end or part.
    pub fn advance(
        &mut self,
        until: Step,
        mut meetings: Option<&mut Vec<Meeting>>,
    ) -> Option<Parting> {
        loop {
            let ours = self.program.ready().first().copied();
            let theirs = self.reference.ready().first().copied();
            if ours.map_or(self.program.step(), |next| next.step) > until {
                return None;
            }
            let (Some(actual), Some(expected)) = (ours, theirs) else {
                self.refill(ours, theirs);
                continue;
            };
            if self.take_equal_events(until, meetings.as_deref_mut()) {
                continue;
            }
            if let Err(parting) = self.reconcile(actual, expected) {
                return Some(parting);
            }
            if let Some(meetings) = &mut meetings {
                add_meeting(meetings, self.agreed);
            }
        }
    }

    /// Goes on after a parting that was only a matter of values.
    pub fn pass(&mut self, parting: Parting) -> bool {
        let is_next = |stream: &Stream, one: Occurrence| {
            let next = stream.ready().first();
            next.is_some_and(|next| next.step == one.step && next.event == one.event)
        };
        let can_pass =
            is_next(&self.program, parting.actual) && is_next(&self.reference, parting.expected);
        if can_pass {
            self.take_both(parting.actual, parting.expected);
        }
        can_pass
    }

    pub fn outcome(&self, verdict: Verdict, at: Meeting, diagnostics: Vec<Diagnostic>) -> Outcome {
        Outcome {
            verdict,
            at,
            extent: self.tally.text(),
            diagnostics,
        }
    }

    /// The outcome of two runs that have not parted. It has a warning if both end in a fault.
    pub fn agreement(&self, pair: &Pair, verdict: Verdict, end: Parting) -> Outcome {
        let fault = self
            .reference
            .fault
            .clone()
            .filter(|_| verdict == Verdict::Agree);
        let warning = fault.map(|mut fault| {
            fault.message.insert_str(0, "both stop with a fault: ");
            pair.about_reference(fault.into_warning())
        });
        self.outcome(verdict, end.end(), Vec::from_iter(warning))
    }

    /// The program's fault, if that is what it has parted with.
    pub fn fault_at(&self, parting: Parting) -> Option<&Diagnostic> {
        let has_faulted = parting.actual.event == Event::End(Ending::Fault);
        self.program.fault.as_ref().filter(|_| has_faulted)
    }

    /// Takes what the reference does after a parting, for a short way.
    pub fn take_upcoming(&mut self) -> Vec<Event> {
        const BATCHES: usize = 8;
        let mut events = Vec::new();
        for _ in 0..BATCHES {
            events.extend(self.reference.ready().iter().map(|one| one.event));
            if matches!(events.last(), Some(Event::End(_))) {
                break;
            }
            self.reference.refill();
        }
        events
    }

    /// Runs the sides that have no event ready.
    fn refill(&mut self, ours: Option<Occurrence>, theirs: Option<Occurrence>) {
        let agreed = self.agreed;
        let our_gap = ours.map(|next| steps_between(agreed.program, next.step));
        let their_gap = theirs.map(|next| steps_between(agreed.reference, next.step));
        if ours.is_none() {
            refill(&mut self.program, agreed.program, their_gap);
        }
        if theirs.is_none() {
            refill(&mut self.reference, agreed.reference, our_gap);
        }
    }

    /// Nearly all events are simply equal, so this is where a comparison spends its time.
    fn take_equal_events(&mut self, until: Step, meetings: Option<&mut Vec<Meeting>>) -> bool {
        let ours = self.program.ready();
        let theirs = self.reference.ready();
        let due = match ours.last() {
            Some(last) if last.step > until => ours.partition_point(|one| one.step <= until),
            _ => ours.len(),
        };
        let most = due.min(theirs.len());
        let mut count = 0;
        let mut tally = self.tally;
        while count < most && tally.add_if_equal(&ours[count].event, &theirs[count].event) {
            count += 1;
        }
        self.tally = tally;
        let Some(last) = count.checked_sub(1) else {
            return false;
        };
        if let Some(meetings) = meetings {
            for (our, their) in ours.iter().zip(theirs).take(count) {
                add_meeting(meetings, meeting_after(our, their));
            }
        }
        self.agreed = meeting_after(&ours[last], &theirs[last]);

        self.program.take(count);
        self.reference.take(count);
        true
    }

    /// Takes events that are not equal, if correct translations can differ in that way.
    fn reconcile(&mut self, actual: Occurrence, expected: Occurrence) -> Result<(), Parting> {
        let is_ours_optional = self.is_optional(actual);
        let is_any_value_right = expected.novelty == Novelty::Unspecified
            || matches!(expected.event, Event::Return { result: None, .. });
        let has_same_target = actual.event.has_target_of(expected.event);
        let has_leeway =
            (self.leeway.as_mut()).is_some_and(|leeway| leeway.allows(actual, expected));
        match (actual.event, expected.event) {
            _ if has_leeway || has_same_target && is_any_value_right => {
                self.take_both(actual, expected)
            }
            (Event::Change { cell, bits: 0 }, _) if actual.novelty == Novelty::Same => {
                self.cleared.insert(cell);
                self.program.take(1);
            }
            (_, Event::Change { cell, bits: 0 }) if expected.novelty == Novelty::Same => {
                self.cleared.insert(cell);
                self.reference.take(1);
            }
            (Event::Change { cell, .. }, Event::Change { cell: theirs, .. })
                if cell.is_in_variable_of(theirs) && (is_ours_optional || !has_same_target) =>
            {
                return self.match_as_sets(cell, actual, expected);
            }
            _ if is_ours_optional => self.program.take(1),
            _ if self.is_optional(expected) && !has_same_target => self.reference.take(1),
            _ => return Err(self.parting(actual, expected)),
        }
        Ok(())
    }

    /// Whether the other side need not make this change.
    fn is_optional(&self, change: Occurrence) -> bool {
        change.novelty != Novelty::New
            || matches!(change.event, Event::Change { cell, bits: 0 } if self.cleared.contains(&cell))
    }

    /// An array may be copied in any order, so changes in a row to one array count only by what they leave.
    fn match_as_sets(
        &mut self,
        array: Cell,
        first_actual: Occurrence,
        first_expected: Occurrence,
    ) -> Result<(), Parting> {
        let ours = take_elements(&mut self.program, array);
        let theirs = take_elements(&mut self.reference, array);
        let is_matched = |change: &Occurrence, others: &Elements| {
            let other = others.get(&index_of(change));
            other.is_some_and(|other| {
                other.event == change.event || other.novelty == Novelty::Unspecified
            })
        };
        let wrong = ours.values().filter(|change| {
            let counts = !self.is_optional(**change) || theirs.contains_key(&index_of(change));
            counts && !is_matched(change, &theirs)
        });
        let wrong = wrong.min_by_key(|change| change.step).copied();
        let missing = theirs
            .values()
            .filter(|change| !self.is_optional(**change) && !is_matched(change, &ours));
        let missing = missing.min_by_key(|change| change.step).copied();
        let is_cut_short = [&self.program, &self.reference].into_iter().any(|stream| {
            let next = stream.ready().first();
            next.is_some_and(|next| next.event == Event::End(Ending::StepLimit))
        });
        if (wrong.is_some() || missing.is_some()) && !is_cut_short {
            let counterpart = wrong.and_then(|wrong| theirs.get(&index_of(&wrong)).copied());
            // The value of the missing change may have gone to another element.
            let misplaced = missing
                .filter(|missing| wrong.is_some_and(|wrong| bits_of(&wrong) == bits_of(missing)));
            let expected = misplaced
                .or(counterpart)
                .or(missing)
                .unwrap_or(first_expected);
            return Err(self.parting(wrong.unwrap_or(first_actual), expected));
        }

        let latest = |elements: &Elements| elements.values().map(|change| change.step).max();
        self.agreed = Meeting {
            program: latest(&ours).unwrap_or(first_actual.step) + 1,
            reference: latest(&theirs).unwrap_or(first_expected.step) + 1,
        };
        for change in theirs.values() {
            self.tally.add(&change.event);
        }
        Ok(())
    }

    fn take_both(&mut self, actual: Occurrence, expected: Occurrence) {
        self.agreed = meeting_after(&actual, &expected);

        self.tally.add(&expected.event);
        self.program.take(1);
        self.reference.take(1);
    }

    fn parting(&self, mut actual: Occurrence, mut expected: Occurrence) -> Parting {
        let our_gap = steps_between(self.agreed.program, actual.step);
        let their_gap = steps_between(self.agreed.reference, expected.step);
        if actual.event == Event::End(Ending::StepLimit)
            && is_stuck(our_gap, their_gap, PATIENCE_AT_LIMIT)
            && !self.program.is_in_opaque_call()
        {
            actual.event = Event::End(Ending::Stuck);
        } else if expected.event == Event::End(Ending::StepLimit)
            && is_stuck(their_gap, our_gap, PATIENCE_AT_LIMIT)
        {
            expected.event = Event::End(Ending::Stuck);
        }
        Parting {
            agreed: self.agreed,
            actual,
            expected,
        }
    }
}

/// `others_gap` is how long the other side took to reach its next event, if it has one.
fn refill(stream: &mut Stream, agreed: Step, others_gap: Option<u64>) {
    let gap = steps_between(agreed, stream.step());
    if others_gap.is_some_and(|others_gap| is_stuck(gap, others_gap, PATIENCE)) {
        stream.end(Ending::Stuck);
    } else {
        stream.refill();
    }
}

fn is_stuck(gap: u64, others_gap: u64, patience: u64) -> bool {
    gap > others_gap
        .saturating_mul(SLOWEST_RATIO)
        .saturating_add(patience)
}

/// One instruction can have several events, so `later` may come before `agreed`.
fn steps_between(agreed: Step, later: Step) -> u64 {
    later.0.saturating_sub(agreed.0)
}

/// Takes the changes to `array` that come next.
fn take_elements(stream: &mut Stream, array: Cell) -> Elements {
    let mut elements = Elements::new();
    let give_up = stream.step() + PATIENCE;
    loop {
        match stream.ready().first() {
            Some(&(mut change)) => {
                if !matches!(change.event, Event::Change { cell, .. } if cell.is_in_variable_of(array))
                {
                    break;
                }
                if change.novelty == Novelty::Same
                    && let Some(earlier) = elements.get(&index_of(&change))
                {
                    change.novelty = earlier.novelty;
                }
                elements.insert(index_of(&change), change);
                stream.take(1);
            }
            None if stream.step() > give_up => break,
            None => stream.refill(),
        }
    }
    elements
}

fn index_of(change: &Occurrence) -> u32 {
    match change.event {
        Event::Change { cell, .. } => cell.index,
        _ => 0,
    }
}

fn bits_of(change: &Occurrence) -> i32 {
    match change.event {
        Event::Change { bits, .. } => bits,
        _ => 0,
    }
}

fn meeting_after(ours: &Occurrence, theirs: &Occurrence) -> Meeting {
    Meeting {
        program: ours.step + 1,
        reference: theirs.step + 1,
    }
}

fn add_meeting(meetings: &mut Vec<Meeting>, meeting: Meeting) {
    if meetings.last() != Some(&meeting) {
        meetings.push(meeting);
    }
}
