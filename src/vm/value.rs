//! Values and the places that hold them, in a form that fits every machine.

use std::fmt;
use std::ops::Range;

/// A frame's place in the call stack; the outermost is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameId(pub usize);

/// A memory address, in the machine's own unit, or a slot among the registers of all frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(u64);

impl Location {
    const FIRST_REGISTER: u64 = 1 << 48;

    /// `address` must be one that the machine has; [`Location::at`] takes any number.
    pub const fn memory(address: u64) -> Self {
        Self(address)
    }

    pub const fn register(slot: u64) -> Self {
        Self(Self::FIRST_REGISTER + slot)
    }

    pub fn at(address: i64) -> Option<Self> {
        u64::try_from(address)
            .ok()
            .filter(|&address| address < Self::FIRST_REGISTER)
            .map(Self)
    }

    pub fn address(self) -> Option<u64> {
        (self.0 < Self::FIRST_REGISTER).then_some(self.0)
    }

    pub fn slot(self) -> Option<u64> {
        self.0.checked_sub(Self::FIRST_REGISTER)
    }

    pub const fn plus(self, units: u64) -> Self {
        Self(self.0 + units)
    }

    pub const fn distance_from(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }

    /// Memory and registers on one axis, so that one comparison tests for a range of either.
    pub(super) const fn key(self) -> u64 {
        self.0
    }
}

/// How the bits of a value are best read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Integer,
    Float,
    Character,
    Address,
    Hex,
    Octal,
    Binary,
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    /// Sign-extended from `width`.
    pub bits: i64,
    /// 16, 32 or 64.
    pub width: u8,
    pub form: Form,
}

impl Value {
    #[inline]
    pub fn new(bits: i64, width: u8, form: Form) -> Self {
        let unused = 64 - u32::from(width);
        Self {
            bits: bits << unused >> unused,
            width,
            form,
        }
    }

    #[inline]
    pub fn integer(number: impl Into<i64>, width: u8) -> Self {
        Self::new(number.into(), width, Form::Integer)
    }

    #[inline]
    pub fn float(number: f64, width: u8) -> Self {
        let bits = if width == 64 {
            number.to_bits()
        } else {
            (number as f32).to_bits().into()
        };
        Self::new(bits as i64, width, Form::Float)
    }

    pub fn shown_as(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// The bits read as a float of this width.
    #[inline]
    pub fn as_float(self) -> f64 {
        if self.width == 64 {
            f64::from_bits(self.bits as u64)
        } else {
            f32::from_bits(self.bits as u32).into()
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unsigned = self.bits as u64 & (u64::MAX >> (64 - self.width));
        match self.form {
            Form::Integer | Form::Address => write!(out, "{}", self.bits),
            Form::Unsigned => write!(out, "{unsigned}"),
            Form::Hex => write!(out, "{unsigned:#x}"),
            Form::Octal if unsigned == 0 => out.write_str("0"),
            Form::Octal => write!(out, "0{unsigned:o}"),
            Form::Binary => write!(out, "{unsigned:b}"),
            Form::Character => match self.bits as u8 {
                b'"' => write!(out, "{} '\"'", self.bits),
                byte => write!(out, "{} '{}'", self.bits, byte.escape_ascii()),
            },
            Form::Float if self.as_float().is_nan() => {
                out.write_str(if self.bits < 0 { "-nan" } else { "nan" })
            }
            // The shortest text that reads back as the same float, unlike the six digits of `%g`.
            Form::Float if self.width == 64 => write!(out, "{:?}", self.as_float()),
            Form::Float => write!(out, "{:?}", self.as_float() as f32),
        }
    }
}

/// A named cell or array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub location: Location,
    /// Address units in one element.
    pub size: u32,
    /// The number of elements, if this is an array.
    pub length: Option<u32>,
    /// That of the first element in an array; `None` while it is undefined.
    pub value: Option<Value>,
    /// The activation that it lives and dies with.
    pub frame: Option<FrameId>,
    /// A word for the margin, such as `top`.
    pub remark: &'static str,
}

impl Variable {
    pub fn new(
        name: impl Into<String>,
        location: Location,
        value: impl Into<Option<Value>>,
    ) -> Self {
        Self {
            name: name.into(),
            location,
            size: 1,
            length: None,
            value: value.into(),
            frame: None,
            remark: "",
        }
    }

    /// The array of `length` cells that starts with this one.
    pub fn spanning(self, name: impl Into<String>, length: u32) -> Self {
        Self {
            name: name.into(),
            length: Some(length),
            ..self
        }
    }

    pub fn in_frame(self, frame: FrameId) -> Self {
        Self {
            frame: Some(frame),
            ..self
        }
    }

    pub fn extent(&self) -> Range<Location> {
        self.location
            ..self
                .location
                .plus(u64::from(self.size) * u64::from(self.length.unwrap_or(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_show_in_their_form() {
        let shown = |bits, width, form| Value::new(bits, width, form).to_string();
        assert_eq!(shown(0xffff, 16, Form::Integer), "-1");
        assert_eq!(shown(-1, 16, Form::Hex), "0xffff");
        assert_eq!(shown(10, 32, Form::Character), "10 '\\n'");
        assert_eq!(shown(0xffc0_0000, 32, Form::Float), "-nan");
        assert_eq!(Value::float(3.7, 32).to_string(), "3.7");
        assert_eq!(Value::float(2.0, 64).to_string(), "2.0");
    }
}
