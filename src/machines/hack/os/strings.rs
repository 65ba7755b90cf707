//! The Jack OS's `String` class. An object holds its capacity, its length and then its characters.

use super::{DONE, Kernel, Next, OsError, Outcome, Routine, Task};

const LENGTH: i32 = 1;
const CHARACTERS: i32 = 2;

/// An optional `-`, and then digits up to the first character that is none.
pub(super) fn parse_int(text: &[u16]) -> i16 {
    let is_negative = text.first() == Some(&b'-'.into());
    let mut number = 0_i16;
    for &code in &text[is_negative.into()..] {
        let Ok(digit @ b'0'..=b'9') = u8::try_from(code) else {
            break;
        };
        number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
    }
    if is_negative {
        number.wrapping_neg()
    } else {
        number
    }
}

fn character(string: i16, index: i16) -> i32 {
    i32::from(string) + CHARACTERS + i32::from(index)
}

impl Kernel<'_> {
    pub(super) fn new_string(&mut self, task: &mut Task, block: i16) -> Outcome {
        let capacity = task.arguments[0];
        if capacity < 0 {
            return Ok(Next::Fail(14));
        } else if task.phase == 0 {
            return Ok(task.call(
                Routine::Alloc,
                &[capacity.wrapping_add(CHARACTERS as i16)],
                1,
            ));
        }
        self.write(block.into(), capacity)?;
        self.set_length(block, 0)?;
        Ok(Next::Return(block))
    }

    pub(super) fn length(&mut self, string: i16) -> Result<i16, OsError> {
        self.read(i32::from(string) + LENGTH)
    }

    fn set_length(&mut self, string: i16, length: i16) -> Result<(), OsError> {
        self.write(i32::from(string) + LENGTH, length)
    }

    pub(super) fn char_at(&mut self, string: i16, index: i16) -> Outcome {
        if !(0..self.length(string)?).contains(&index) {
            return Ok(Next::Fail(15));
        }
        self.read(character(string, index)).map(Next::Return)
    }

    pub(super) fn set_char_at(&mut self, string: i16, index: i16, code: i16) -> Outcome {
        if !(0..self.length(string)?).contains(&index) {
            return Ok(Next::Fail(16));
        }
        self.write(character(string, index), code).map(|()| DONE)
    }

    pub(super) fn append_char(&mut self, string: i16, code: i16) -> Outcome {
        let length = self.length(string)?;
        if length == self.read(string.into())? {
            return Ok(Next::Fail(17));
        }
        self.set_length(string, length.wrapping_add(1))?;
        self.write(character(string, length), code)?;
        Ok(Next::Return(string))
    }

    pub(super) fn erase_last_char(&mut self, string: i16) -> Outcome {
        match self.length(string)? {
            0 => Ok(Next::Fail(18)),
            length => self
                .set_length(string, length.wrapping_sub(1))
                .map(|()| DONE),
        }
    }

    pub(super) fn int_value(&mut self, string: i16) -> Outcome {
        let mut codes = Vec::new();
        for index in 0..self.length(string)? {
            codes.push(self.read(character(string, index))? as u16);
        }
        Ok(Next::Return(parse_int(&codes)))
    }

    pub(super) fn set_int(&mut self, string: i16, number: i16) -> Outcome {
        let digits = number.to_string();
        if self.read(string.into())? < digits.len() as i16 {
            return Ok(Next::Fail(19));
        }
        self.set_length(string, digits.len() as i16)?;
        for (index, digit) in (0..).zip(digits.bytes()) {
            self.write(character(string, index), digit.into())?;
        }
        Ok(DONE)
    }
}
