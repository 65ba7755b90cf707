//! The functions' names, parameters and variables.

use super::builder::Builder;
use super::literal;
use crate::machines::asl::ir::{Area, Basic, Declaration, Function, MEMORY_WORDS, Type};
use crate::source::{SymbolTable, Syntax, nearest};
use crate::vm::Purpose;

impl<'a> Builder<'a> {
    pub fn declare_function(&mut self, node: Syntax<'a>) {
        let name = node.field("name").unwrap_or(node);
        let index = self.module.functions.len();
        if let Some(duplicate) = self.function_names.define(name.text(), index, name.span()) {
            let message = format!("function `{}` is defined twice", name.text());
            self.errors
                .push(duplicate.error("duplicate-function", message));
        }
        let result = node.field("result").map(|result| {
            let declared = self.declared_type(result);
            if declared.length.is_some() {
                let error = result.error("type", "a function cannot return an array");
                self.errors.push(
                    error.help("make the array a parameter; the function can change its elements"),
                );
            }
            declared.basic
        });
        let mut function = Function {
            name: name.text().into(),
            result,
            words: result.is_some().into(),
            ..Function::default()
        };
        let mut scope = SymbolTable::default();
        for group in node.parts() {
            let purpose = match group.kind() {
                "parameter" => Purpose::Parameter,
                "variables" => Purpose::Local,
                _ => continue,
            };
            let declared = self.declared_type(group.field("type").unwrap_or(group));
            for name in group.parts().filter(|part| part.kind() == "name") {
                if let Some(duplicate) =
                    scope.define(name.text(), function.variables.len(), name.span())
                {
                    let message =
                        format!("`{}` is declared twice in `{}`", name.text(), function.name);
                    self.errors
                        .push(duplicate.error("duplicate-variable", message));
                }
                self.add_variable(&mut function, name, purpose, declared);
            }
        }
        self.scopes.push(scope);
        self.module.functions.push(function);
    }

    fn add_variable(
        &mut self,
        function: &mut Function,
        name: Syntax,
        purpose: Purpose,
        declared: Type,
    ) {
        let declaration = Declaration {
            name: name.text().into(),
            span: name.span(),
            purpose,
            declared,
            offset: function.words,
        };
        let end = function.words + declaration.words();
        if end > MEMORY_WORDS {
            let message = format!(
                "with `{}`, the variables of `{}` do not fit in memory",
                name.text(),
                function.name
            );
            let help = format!("memory has {MEMORY_WORDS} words");
            self.errors.push(name.error("limit", message).help(help));
        } else {
            if declaration.operand().area() == Area::Array {
                function.arrays.push(function.words..end);
            }
            function.words = end;
        }
        function.parameter_count += usize::from(purpose == Purpose::Parameter);
        function.variables.push(declaration);
    }

    fn declared_type(&mut self, node: Syntax) -> Type {
        let basic = match node.field("element").unwrap_or(node).text() {
            "float" => Basic::Float,
            "bool" => Basic::Bool,
            "char" => Basic::Char,
            _ => Basic::Int,
        };
        let length = node.field("length").map(|length| {
            let error = match literal::integer(length) {
                Ok(0) => length.error("type", "an array needs at least one element"),
                Ok(length) => return length,
                Err(error) => *error,
            };
            self.errors.push(error);
            1
        });
        Type { basic, length }
    }

    pub fn find_main(&mut self, root: Syntax) {
        let Some(index) = self.function_names.get("main") else {
            let help = match nearest("main", self.function_names.names()) {
                Some(name) => format!("should `{name}` be `main`?"),
                None => "a program starts in `func main()`".into(),
            };
            let error = root
                .span()
                .prefix(0)
                .error("no-main", "there is no function `main`");
            return self.errors.push(error.help(help));
        };
        self.module.main = index;
        let main = &self.module.functions[index];
        if main.parameter_count > 0 || main.result.is_some() {
            let name = root.parts().nth(index).and_then(|main| main.field("name"));
            let error = name
                .unwrap_or(root)
                .error("type", "`main` can have no parameters and no result");
            self.errors.push(error.help("write `func main()`"));
        }
    }
}
