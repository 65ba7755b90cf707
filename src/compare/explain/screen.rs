//! The diagnosis of two screens that differ: the first pixel that does, and what drew it on each side.

use super::cause::{Cause, label};
use super::side::Side;
use crate::source::Label;
use crate::vm::{Observe, Pc, Stop, Watcher};

pub struct Pixel {
    x: usize,
    y: usize,
    /// On the reference's screen.
    is_black: bool,
}

impl Pixel {
    pub fn first_to_differ(ours: &Side, theirs: &Side) -> Option<Self> {
        let picture = |side: &Side| {
            let machine = side.recipe.start_at(side.occurrence.step + 1).machine;
            Some(machine.devices()?.picture())
        };
        let ours = picture(ours)?;
        let theirs = picture(theirs)?;
        let mut pixels = ours.pixels.iter().zip(&theirs.pixels);
        let index = pixels.position(|(our, their)| our != their)?;
        Some(Self {
            x: index % theirs.width,
            y: index / theirs.width,
            is_black: theirs.pixels[index],
        })
    }

    pub fn headline(&self) -> String {
        let [wanted, found] = [self.is_black, !self.is_black].map(colour);
        format!(
            "the pixel at x = {}, y = {} should be {wanted}, but is {found}",
            self.x, self.y
        )
    }

    pub fn cause(&self, ours: &Side, theirs: &Side) -> Cause {
        Cause::new(
            self.label(ours, !self.is_black),
            self.label(theirs, self.is_black),
        )
    }

    fn label(&self, side: &Side, is_black: bool) -> Label {
        match self.last_drawn_by(side) {
            Some(pc) => label(
                side.program().outline.span(pc),
                format!("leaves it {}", colour(is_black)),
            ),
            None => label(side.span(side.focus), "nothing has drawn it by here"),
        }
    }

    fn last_drawn_by(&self, side: &Side) -> Option<Pc> {
        let mut subject = side.recipe.start();
        let cell = subject.machine.devices()?.pixel(self.x, self.y);
        let mut watcher = Watcher::default();
        watcher.writes.push(cell..cell.plus(1));
        let mut last = None;
        while subject.step() < side.occurrence.step {
            match subject.run(side.occurrence.step, Observe::Watch(&mut watcher)) {
                Stop::Observed => last = Some(watcher.pc),
                Stop::Budget | Stop::Finding(_) => {}
                _ => break,
            }
        }
        last
    }
}

fn colour(is_black: bool) -> &'static str {
    if is_black { "black" } else { "white" }
}
