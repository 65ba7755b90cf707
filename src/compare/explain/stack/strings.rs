//! String constants, which stack code builds with a call for each character.

use super::blame::Blame;
use super::trail::Term;
use crate::source::printable::shorten;
use crate::vm::Service;

const BACKSLASH: i32 = b'\\' as i32;

pub struct Literal<'a> {
    /// The call that makes the empty string.
    pub allocation: Term<'a>,
    /// The constants that are appended to it.
    characters: Vec<Term<'a>>,
}

impl<'a> Literal<'a> {
    /// The one that a call is part of.
    pub fn around(mut call: Term<'a>) -> Option<Self> {
        let does = |term: Term, service| {
            term.callee()
                .is_some_and(|callee| callee.service == Some(service))
        };
        while does(call, Service::Appends) {
            call = call.operand(0)?;
        }
        let mut literal = Self {
            allocation: call,
            characters: Vec::new(),
        };
        while let Some(user) = call.user().filter(|&user| does(user, Service::Appends))
            && let Some(character) = user.operand(1).filter(|one| one.constant().is_some())
        {
            literal.characters.push(character);
            call = user;
        }
        let is_string =
            does(literal.allocation, Service::Reserves) && !literal.characters.is_empty();
        is_string.then_some(literal)
    }

    /// `None` if the two have the same characters.
    pub fn blame(&self, theirs: &Self) -> Option<Blame<'a>> {
        let [our_codes, their_codes] = [self, theirs].map(Self::codes);
        if our_codes == their_codes {
            return None;
        }
        let common = our_codes
            .iter()
            .zip(&their_codes)
            .take_while(|(our, their)| our == their)
            .count();
        let mark = |literal: &Self| match literal.characters.get(common) {
            Some(character) => character.mark(format!(
                "the character '{}'",
                shown(character.constant().unwrap_or(0))
            )),
            None => literal.characters[common - 1].mark("the last character"),
        };
        let blame = Blame::mistake(mark(self), mark(theirs));
        let [our_text, their_text] = [&our_codes, &their_codes]
            .map(|codes| shorten(&codes.iter().copied().map(shown).collect::<String>(), 80));
        let trail = self.allocation.trail;
        // The two part at a backslash or just after one, or at a letter that the machine does not have.
        let is_doubtful = |codes: &[i32]| {
            let mut near = codes.iter().skip(common.saturating_sub(1)).take(2);
            near.any(|&code| code == BACKSLASH) || codes.get(common) == Some(&b'\t'.into())
        };
        let is_foreign = |codes: &[i32]| codes.get(common).is_some_and(|&code| code > 126);
        Some(
            if is_doubtful(&our_codes) || is_doubtful(&their_codes) || is_foreign(&their_codes) {
                let headline =
                    format!("a string constant is \"{our_text}\" here and \"{their_text}\" there");
                blame.left_open(trail.within(headline)).help(
                "the language has no escapes and no letters beyond ASCII, so compilers differ in what they make of those",
            )
            } else {
                let headline =
                    format!("a string constant should be \"{their_text}\", but is \"{our_text}\"");
                blame.headline(trail.within(headline)).help(
                    "the tokenizer must keep all that stands between the quotes, just as it is",
                )
            },
        )
    }

    fn codes(&self) -> Vec<i32> {
        self.characters
            .iter()
            .filter_map(|character| character.constant())
            .collect()
    }
}

/// A code that has no letter is shown as its number.
fn shown(code: i32) -> String {
    match u8::try_from(code) {
        Ok(letter @ b' '..=b'~') => char::from(letter).into(),
        _ => format!("<{code}>"),
    }
}
