//! The code of statements.

use super::{Mistake, Translator};
use crate::source::Syntax;

impl<'a> Translator<'a> {
    pub fn block(&mut self, block: Option<Syntax<'a>>) {
        for node in block.into_iter().flat_map(Syntax::parts) {
            if self.style.reuses_temporals {
                self.temporals = 0;
            }
            match node.kind() {
                "assignment" => self.assignment(node),
                "if" => self.conditional(node),
                "while" => self.repetition(node),
                "read" => {
                    let (place, basic) = self.place(node.field("target").unwrap());
                    let temporal = self.temporal();
                    self.line(format!(
                        "read{} {temporal}\n{place} = {temporal}",
                        suffix(basic)
                    ));
                }
                "write" => self.write(node),
                "return" => self.exit(node),
                _ => _ = self.call(node),
            }
        }
    }

    fn assignment(&mut self, node: Syntax<'a>) {
        let target = node.field("target").unwrap();
        let is_element = target.kind() == "element";
        if !is_element && let Some(length) = self.variable(target.text()).length {
            return self.copy(
                target.text(),
                node.field_text("value"),
                length.parse().unwrap(),
            );
        }
        let early = (!self.style.evaluates_index_last).then(|| self.place(target));
        let value = self.value_of(node, "value");
        let (place, basic) = early.unwrap_or_else(|| self.place(target));
        let value = self.converted(value, basic, Mistake::UnconvertedAssignment);
        if !(is_element && self.makes(Mistake::NoStore)) {
            self.line(format!("{place} = {value}"));
        }
    }

    fn copy(&mut self, to: &str, from: &str, length: u32) {
        let length = length - u32::from(self.makes(Mistake::ShortCopy));
        let to = self.base(to);
        let from = self.base(from);
        let [zero, one, length] = [0, 1, length].map(|number| self.computed(number));
        let index = if self.style.has_scratch_variable {
            self.scratch_variable().into()
        } else {
            self.temporal()
        };
        let (first, test, step) = match self.style.copies_downwards {
            true => (
                format!("{length} - {one}"),
                format!("{zero} <= {index}"),
                '-',
            ),
            false => (zero, format!("{index} < {length}"), '+'),
        };
        let again = self.label("copy");
        self.line(format!("{index} = {first}\nlabel {again} :"));
        let test = self.computed(test);
        self.line(format!("ifFalse {test} goto end{again}"));
        let element = self.computed(format!("{from}[{index}]"));
        self.line(format!(
            "{to}[{index}] = {element}\n{index} = {index} {step} {one}"
        ));
        self.line(format!("goto {again}\nlabel end{again} :"));
    }

    fn conditional(&mut self, node: Syntax<'a>) {
        let mut condition = self.value_of(node, "condition").place;
        let mut arms = [
            node.field("body"),
            node.field("alternative")
                .filter(|_| !self.makes(Mistake::NoElse)),
        ];
        if self.style.puts_else_first {
            condition = self.computed(format!("not {condition}"));
            arms.reverse();
        }
        let second = self.label("arm");
        self.line(format!("ifFalse {condition} goto {second}"));
        self.block(arms[0]);
        if arms[1].is_some() {
            self.line_unless(Mistake::NoJumpOverElse, format!("goto end{second}"));
        }
        self.line(format!("label {second} :"));
        self.block(arms[1]);
        self.line(format!("label end{second} :"));
    }

    fn repetition(&mut self, node: Syntax<'a>) {
        let top = self.label("loop");
        if self.style.tests_loops_at_the_end {
            self.line(format!("goto test{top}\nlabel {top} :"));
            self.block(node.field("body"));
            self.line(format!("label test{top} :"));
            let condition = self.value_of(node, "condition").place;
            let is_over = self.computed(format!("not {condition}"));
            self.line(format!("ifFalse {is_over} goto {top}"));
        } else {
            self.line(format!("label {top} :"));
            let condition = self.value_of(node, "condition").place;
            self.line(format!("ifFalse {condition} goto end{top}"));
            self.block(node.field("body"));
            self.line_unless(Mistake::NoJumpBack, format!("goto {top}"));
            self.line(format!("label end{top} :"));
        }
    }

    fn write(&mut self, node: Syntax<'a>) {
        let text = node.field_text("value");
        if !text.starts_with('"') {
            let value = self.value_of(node, "value");
            let suffix = if self.makes(Mistake::WriteAsInteger) {
                'i'
            } else {
                suffix(value.basic)
            };
            self.line(format!("write{suffix} {}", value.place));
        } else if self.style.spells_out_strings {
            for letter in text.trim_matches('"').replace(r"\n", "\n").chars() {
                let line = match letter {
                    '\n' => "writeln".into(),
                    _ => format!("writec {}", self.computed(format!("'{letter}'"))),
                };
                self.line(line);
            }
        } else {
            self.line(format!("writes {text}"));
        }
    }

    fn exit(&mut self, node: Syntax<'a>) {
        if node.field("value").is_some() {
            let value = self.value_of(node, "value");
            let value = self.converted(
                value,
                self.function.field_text("result"),
                Mistake::UnconvertedResult,
            );
            self.line_unless(
                Mistake::NoResult,
                format!("{} = {value}", self.style.result_name),
            );
        }
        self.line_unless(Mistake::NoReturn, "return");
    }
}

fn suffix(basic: &str) -> char {
    match basic {
        "float" => 'f',
        "char" => 'c',
        _ => 'i',
    }
}
