//! The `params` and `vars` sections, and the frame that they lay out.

use super::state::Lowering;
use super::{error_productions, literal};
use crate::machines::tcode::ir::{Action, Declaration, Place, Type};
use crate::source::{Diagnostic, Duplicate, Span, Syntax};

impl<'a> Lowering<'a> {
    /// `previous` is the function's name, or the section before this one.
    pub(super) fn section(&mut self, node: Syntax<'a>, previous: Syntax) {
        let is_parameters = node.kind() == "parameters";
        let keyword = if is_parameters { "params" } else { "vars" };
        let opening = node.tokens().next().map_or(node.span(), Syntax::span);
        if previous.kind() == "variables" || previous.kind() == node.kind() {
            let help =
                "a function has at most one `params` section and then at most one `vars` section";
            let error = opening.error("misplaced-section", format!("`{keyword}` cannot come here"));
            self.report(error.label("too late").help(help));
        }
        if is_parameters && self.scope.function.name == "main" {
            let error = opening
                .error("main-parameters", "`main` cannot have a `params` section")
                .label("not even an empty one")
                .help("emit `params` … `endparams` only for functions that have parameters")
                .reference_text("ERROR - 'main' function does not admit parameters");
            self.report(error);
        }

        let mut last = None;
        for child in node.children() {
            if matches!(child.kind(), "parameter" | "variable") {
                self.declaration(child, last);
                last = Some(child);
            } else {
                self.check_comment(child);
            }
        }
        if node.field("end").is_none() {
            self.report_unclosed(keyword, opening, last.map_or(opening, Syntax::span));
        }
    }

    /// `keyword` is `function`, `params` or `vars`, and `last` is what its closing word should
    /// follow.
    pub(super) fn report_unclosed(&mut self, keyword: &str, opening: Span, last: Span) {
        let end = format!("end{keyword}");
        if self.skipped_words.contains(&*end) {
            return;
        }
        let mut error = last
            .error("missing-end", format!("`{end}` is missing"))
            .label(format!("`{end}` should follow this"))
            .help(format!("close every `{keyword}` with `{end}`"));
        if last != opening {
            error = error.at(opening, "opened here");
        }
        self.report(error);
    }

    fn declaration(&mut self, node: Syntax<'a>, previous: Option<Syntax>) {
        let Some(name) = node.field("name") else {
            return;
        };
        let declared = node.field("type").map(|word| match word.text() {
            "float" => Type::Float,
            "character" => Type::Character,
            _ => Type::Integer,
        });
        // `n int` reads as two untyped parameters.

        let follows_name =
            previous.is_some_and(|one| one.last_row() == node.row() && one.field("type").is_none());
        if follows_name
            && declared.is_none()
            && error_productions::instead_of_type(name.text()).is_some()
        {
            return self.report(error_productions::unknown_type(name));
        }
        match declared {
            Some(_) => self.first_typed.get_or_insert(node.span()),
            None => self.first_untyped.get_or_insert(node.span()),
        };

        let is_parameter = node.kind() == "parameter";
        let words = node
            .field("count")
            .map_or(1, |count| self.or_report(literal::integer(count)));
        let is_hidden = self.bind(name, is_parameter);
        let function = &mut self.scope.function;
        function.variables.push(Declaration {
            name: name.text().into(),
            span: node.span(),
            declared,
            offset: function.frame_words(),
            words,
            is_parameter,
            is_hidden,
        });
        if is_parameter {
            function.parameter_count += 1;
        } else {
            function.local_words = function.local_words.saturating_add(words);
        }
        self.check_inner_comments(node);
    }

    /// Gives a name to the next declaration, and says whether an earlier one hides it. As in tvm,
    /// the last parameter of a name wins, and otherwise the first variable.
    fn bind(&mut self, name: Syntax<'a>, is_parameter: bool) -> bool {
        let index = self.scope.function.variables.len();
        let winner = self.scope.variables.entry(name.text()).or_insert(index);
        if *winner == index {
            return false;
        }
        let earlier = &mut self.scope.function.variables[*winner];
        let duplicate = Duplicate {
            first: earlier.span,
            again: name.span(),
        };
        let warning = Diagnostic::warning(
            "duplicate-variable",
            format!("`{}` is declared twice", name.text()),
        )
        .help("give one of them another name");
        let visible = "the name means this one";
        let hidden = "takes its words, but cannot be named";
        if is_parameter {
            *winner = index;
            earlier.is_hidden = true;
            self.report(duplicate.locate(warning, visible, hidden));
        } else {
            self.report(duplicate.locate(warning, hidden, visible));
        }
        !is_parameter
    }

    /// tdbg takes all the forms that some tvm does, but no tvm takes them together.
    pub(super) fn check_dialect(&mut self) {
        let Some(untyped) = self.first_untyped else {
            return;
        };
        let computing = self
            .module
            .instructions
            .iter()
            .filter(|one| one.action != Action::Constant);
        let literal = computing
            .flat_map(|instruction| &instruction.operands)
            .find(|operand| matches!(operand.place, Place::Literal(..)));
        if let Some(typed) = self.first_typed {
            let help = "every tvm refuses this; since 2022 each declaration needs a type, as in `n integer`";
            let warning = untyped
                .warning(
                    "tvm-trap",
                    "some declarations have a type and some have none",
                )
                .label("without a type")
                .at(typed, "with a type");
            self.report(warning.help(help));
        } else if let Some(literal) = literal {
            let help = "declare types, as in `n integer`; or, for an old tvm, put each literal in a temporal first";
            let warning = literal
                .span
                .warning(
                    "tvm-trap",
                    "no tvm takes both literal operands and declarations without a type",
                )
                .label("an old tvm takes a literal only in `d = literal`")
                .at(untyped, "and a new one needs a type here");
            self.report(warning.help(help));
        }
    }
}
