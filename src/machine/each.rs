//! A loop for the tables that the executors build while tdbg is compiled.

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

pub(super) use each;
