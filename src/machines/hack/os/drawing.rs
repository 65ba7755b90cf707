//! The Jack OS's `Screen` class. A failure's number is its code for `Sys.error`.

use super::{DONE, Kernel, Next};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::SCREEN;
use crate::machines::hack::screen::{HEIGHT, WIDTH};

fn is_on_screen(x: i32, y: i32) -> bool {
    (0..WIDTH as i32).contains(&x) && (0..HEIGHT as i32).contains(&y)
}

impl Kernel<'_> {
    pub(super) fn set_colour(&mut self, is_black: bool) -> Next {
        self.os.registers.draws_white = (!is_black).into();
        DONE
    }

    pub(super) fn clear_screen(&mut self) -> Next {
        SCREEN.for_each(|address| self.write_data(address, 0, u16::MAX));
        DONE
    }

    pub(super) fn draw_pixel(&mut self, [x, y, ..]: [i32; 4]) -> Next {
        if !is_on_screen(x, y) {
            return Next::Fail(7);
        }
        self.draw_span(x, x, y);
        DONE
    }

    pub(super) fn draw_line(&mut self, [x1, y1, x2, y2]: [i32; 4]) -> Next {
        if !is_on_screen(x1, y1) || !is_on_screen(x2, y2) {
            return Next::Fail(8);
        }
        // Points are (along the longer axis, across it).
        let is_steep = (y2 - y1).abs() > (x2 - x1).abs();
        let turn = |a, b| if is_steep { (b, a) } else { (a, b) };
        let start = turn(x1, y1).min(turn(x2, y2));
        let end = turn(x1, y1).max(turn(x2, y2));
        let length = end.0 - start.0;
        let rise = end.1 - start.1;
        for along in 0..=length {
            let across = (2 * along * rise.abs() + length) / (2 * length).max(1);
            let (x, y) = turn(start.0 + along, start.1 + across * rise.signum());
            self.draw_span(x, x, y);
        }
        DONE
    }

    pub(super) fn draw_rectangle(&mut self, [x1, y1, x2, y2]: [i32; 4]) -> Next {
        if !is_on_screen(x1, y1) || !is_on_screen(x2, y2) || x1 > x2 || y1 > y2 {
            return Next::Fail(9);
        }
        (y1..=y2).for_each(|y| self.draw_span(x1, x2, y));
        DONE
    }

    pub(super) fn draw_circle(&mut self, [x, y, radius, _]: [i32; 4]) -> Next {
        if !is_on_screen(x, y) {
            return Next::Fail(12);
        } else if !is_on_screen(x - radius, y - radius) || !is_on_screen(x + radius, y + radius) {
            return Next::Fail(13);
        }
        // The midpoint algorithm: (near, far) walks an eighth of the rim, and each point gives four
        // lines of the disc.
        let mut near = 0;
        let mut far = radius;
        let mut decision = 1 - radius;
        loop {
            for (reach, offset) in [(near, -far), (near, far), (far, -near), (far, near)] {
                self.draw_span(x - reach, x + reach, y + offset);
            }
            if near >= far {
                return DONE;
            }
            if decision >= 0 {
                far -= 1;
                decision -= 2 * far;
            }
            near += 1;
            decision += 2 * near + 1;
        }
    }

    /// From `left` to `right`, both included; nothing if they are in the wrong order.
    fn draw_span(&mut self, left: i32, right: i32, y: i32) {
        let colour = if self.os.registers.draws_white != 0 {
            0
        } else {
            u16::MAX
        };
        for word in left / 16..=right / 16 {
            let first = (left - 16 * word).max(0);
            let last = (right - 16 * word).min(15);
            self.paint(
                word as usize,
                y as usize,
                u16::MAX << first & u16::MAX >> (15 - last),
                colour,
            );
        }
    }

    /// Takes the pixels in `mask` from `bits`, for one of the words of line `y`.
    pub(super) fn paint(&mut self, word: usize, y: usize, mask: u16, bits: u16) {
        let address = SCREEN.start + (y * WIDTH / 16 + word) as u16;
        self.write_data(address, self.peek(address) & !mask | bits & mask, mask);
    }
}
