//! The `params` and `vars` sections, and the frame that they lay out.

use super::{Lowering, literal, slips};
use crate::machines::tcode::ir::{Declaration, Type};
use crate::source::Diagnostic;
use crate::source::syntax::Syntax;

impl<'a> Lowering<'a> {
    /// `previous` is the function's name, or the section before this one.
    pub(super) fn section(&mut self, node: Syntax<'a>, previous: Syntax) {
        let is_parameters = node.kind() == "parameters";
        let keyword = if is_parameters { "params" } else { "vars" };
        let opening = node.tokens().next().map_or(node.span(), Syntax::span);
        if previous.kind() == "variables" || previous.kind() == node.kind() {
            let error =
                Diagnostic::error("misplaced-section", format!("`{keyword}` cannot come here"));
            let help =
                "a function has at most one `params` section and then at most one `vars` section";
            self.diagnostics
                .push(error.at(opening, "too late").help(help));
        }
        if is_parameters && self.scope.function.name == "main" {
            let error =
                Diagnostic::error("main-parameters", "`main` cannot have a `params` section")
                    .at(opening, "not even an empty one")
                    .help("emit `params` … `endparams` only for functions that have parameters")
                    .reference_text("ERROR - 'main' function does not admit parameters");
            self.diagnostics.push(error);
        }

        let mut last = None;
        for child in node.children() {
            if matches!(child.kind(), "parameter" | "variable") {
                self.declaration(child, last);
                last = Some(child);
            } else {
                self.comment(child);
            }
        }
        if node.field("end").is_none()
            && !self.lost_words.contains(format!("end{keyword}").as_str())
        {
            self.diagnostics.push(slips::unclosed(
                keyword,
                opening,
                last.map_or(opening, Syntax::span),
            ));
        }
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
        let row = node.node.start_position().row;
        let follows_name = previous
            .is_some_and(|one| one.node.end_position().row == row && one.field("type").is_none());
        if follows_name && declared.is_none() && slips::instead_of_type(name.text()).is_some() {
            return self.diagnostics.push(slips::unknown_type(name));
        }
        self.forms[usize::from(declared.is_none())].get_or_insert(node.span());

        let is_parameter = node.kind() == "parameter";
        let words = node
            .field("count")
            .map_or(1, |count| self.or_report(literal::integer(count)));
        let is_hidden = self.bind(name, is_parameter);
        let function = &mut self.scope.function;
        let (name, span, offset) = (name.text().to_owned(), node.span(), function.frame_words());
        function.variables.push(Declaration {
            name,
            span,
            declared,
            offset,
            words,
            is_parameter,
            is_hidden,
        });
        if is_parameter {
            function.parameter_count += 1;
        } else {
            function.local_words = function.local_words.saturating_add(words);
        }
        self.inner_comments(node);
    }

    /// Gives a name to the next declaration, and says whether an earlier one hides it. As in tvm, the last
    /// parameter of a name wins, and otherwise the first variable.
    fn bind(&mut self, name: Syntax<'a>, is_parameter: bool) -> bool {
        let index = self.scope.function.variables.len();
        let winner = self.scope.variables.entry(name.text()).or_insert(index);
        if *winner == index {
            return false;
        }
        let earlier = &mut self.scope.function.variables[*winner];
        if is_parameter {
            *winner = index;
            earlier.is_hidden = true;
        }
        let (used, unused) = (
            "the name means this one",
            "takes its words, but cannot be named",
        );
        let warning = Diagnostic::warning(
            "duplicate-variable",
            format!("`{}` is declared twice", name.text()),
        )
        .at(name.span(), if is_parameter { used } else { unused })
        .at(earlier.span, if is_parameter { unused } else { used })
        .help("give one of them another name");
        self.diagnostics.push(warning);
        !is_parameter
    }

    pub(super) fn check_one_form(&mut self) {
        if let [Some(typed), Some(untyped)] = self.forms {
            let warning = Diagnostic::warning("tvm-trap", "some declarations have a type and some have none")
                .at(untyped, "without a type")
                .at(typed, "with a type")
                .help("every tvm refuses this; since 2022 each declaration needs a type, as in `n integer`");
            self.diagnostics.push(warning);
        }
    }
}
