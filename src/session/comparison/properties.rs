//! Property tests of the comparison, on generated ASL programs and their translations to t-code.

use std::rc::Rc;

use fastrand::Rng;

use crate::machines::asl::translator::{Mistake, Style, translate};
use crate::machines::differential::seeds;
use crate::machines::{asl, tcode};
use crate::source::Sources;
use crate::vm::{
    Conditions, FrameId, Input, Kind, Pair, Program, Running, Sample, Settings, Step, Stop, Verdict,
};

const MAX_STEPS: u64 = 200_000;
/// Those of a sample's `main` that its statements assign.
const SCALARS: [&str; 6] = ["n", "m", "x", "p", "b", "c"];

fn load(kind: &'static Kind, text: &str) -> Program {
    Program::new(kind, Sources::single(kind.name, text))
}

/// What can be seen of a run with no comparison: its output and its last values. `None` unless it runs to its end.
fn behaviour(program: Program, input: &str, sanitize: bool) -> Option<(Vec<u8>, Vec<i64>)> {
    let mut running = Running::new(program, input, sanitize);
    (running.run_to(MAX_STEPS) == Stop::Finished).then(|| {
        let last = |name| {
            running
                .machine
                .lookup(FrameId(0), name)
                .unwrap()
                .value
                .unwrap()
                .bits
        };
        (running.io.output.written().into(), SCALARS.map(last).into())
    })
}

/// A source that ends, and relies on nothing that ASL leaves open.
struct Case {
    seed: u64,
    source: Sample,
    style: Style,
}

impl Case {
    fn generated(count: u64) -> impl Iterator<Item = Self> {
        let cases = (0..).map(|seed| {
            let mut rng = Rng::with_seed(seed);
            Self {
                seed,
                source: (asl::KIND.sample)(&mut rng),
                style: Style::random(&mut rng),
            }
        });
        cases
            .filter(|case| case.meaning().is_some())
            .take(count as usize)
    }

    fn meaning(&self) -> Option<(Vec<u8>, Vec<i64>)> {
        behaviour(
            load(&asl::KIND, &self.source.text),
            &self.source.input,
            true,
        )
    }

    fn is_plainly_wrong(&self, code: &str) -> bool {
        behaviour(load(&tcode::KIND, code), &self.source.input, false) != self.meaning()
    }

    #[track_caller]
    fn assert_verdict(&self, code: &str, reference: Program, verdict: Verdict) {
        let pair = Pair::new(Rc::new(load(&tcode::KIND, code)), Rc::new(reference));
        let conditions = Conditions {
            input: Input::complete(self.source.input.clone().into()),
            is_unattended: true,
            assignments: Vec::new(),
            settings: Settings::default(),
            max_steps: Step(MAX_STEPS),
        };
        let outcome = super::run(Rc::new(pair), conditions).unwrap();
        let Self {
            seed,
            source,
            style,
        } = self;
        assert_eq!(
            outcome.verdict, verdict,
            "seed {seed}, {style:?}\n{outcome:?}\n{}\n{code}",
            source.text
        );
    }
}

#[test]
fn correct_translations_agree_with_their_source_and_each_other() {
    for case in Case::generated(seeds(100)) {
        let text = &case.source.text;
        let code = translate(text, case.style, None);
        assert!(!case.is_plainly_wrong(&code), "{text}\n{code}");
        case.assert_verdict(&code, load(&asl::KIND, text), Verdict::Agree);
        let other = translate(text, Style::random(&mut Rng::with_seed(!case.seed)), None);
        case.assert_verdict(&code, load(&tcode::KIND, &other), Verdict::Agree);
    }
}

#[test]
fn a_mistake_that_takes_effect_is_found() {
    let per_mistake = seeds(20);
    let mut cases = Case::generated(per_mistake * Mistake::ALL.len() as u64);
    let effective = Mistake::ALL.map(|mistake| {
        let found = cases.by_ref().take(per_mistake as usize).filter(|case| {
            let code = translate(&case.source.text, case.style, Some(mistake));
            let is_wrong = case.is_plainly_wrong(&code);
            if is_wrong {
                case.assert_verdict(&code, load(&asl::KIND, &case.source.text), Verdict::Differ);
            }
            is_wrong
        });
        (mistake, found.count() as u64)
    });
    let total: u64 = effective.iter().map(|(_, count)| count).sum();
    assert!(
        effective.iter().all(|&(_, count)| count > 0),
        "{effective:?}"
    );
    assert!(
        3 * total >= per_mistake * Mistake::ALL.len() as u64,
        "{effective:?}"
    );
}
