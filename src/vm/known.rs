//! For the executors that have a copy of their instruction code for each row of a table built at compile time.

/// What is known about an instruction when tdbg is compiled.
pub trait Known<Shape> {
    const SHAPE: Option<Shape>;
}

pub struct Nothing;

impl<Shape> Known<Shape> for Nothing {
    const SHAPE: Option<Shape> = None;
}

/// The shape that a table has numbered `ID`. The rows that share a shape share its code, which shortens the build.
pub struct Numbered<const ID: u8>;

/// `for` over an array, which a `const fn` cannot have.
macro_rules! each {
    ($item:pat in $array:expr => $body:expr) => {{
        let (array, mut index) = ($array, 0);
        while index < array.len() {
            let $item = array[index];
            $body;
            index += 1;
        }
    }};
}

pub(crate) use each;
