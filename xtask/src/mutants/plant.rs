//! The single mistakes that can be planted in a t-code program. No mistake moves a line.

use std::ops::Range;

use tree_sitter::{Node, Parser};

use crate::Result;

/// Each has a form for floats, with a point after it.
const OPERATORS: [&str; 7] = ["+", "-", "*", "/", "==", "<", "<="];

pub struct Mutant {
    pub kind: &'static str,
    pub text: String,
    /// The planted line, and then those of the statement that it breaks.
    pub lines: Vec<usize>,
}

pub fn mutants(text: &str) -> Result<Vec<Mutant>> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_tcode::LANGUAGE.into())?;
    let tree = parser.parse(text, None).ok_or("cannot parse")?;
    let functions: Vec<Function> = children(tree.root_node(), &["function"])
        .map(|node| Function::new(text, node))
        .collect();
    let mut mutants = Vec::new();
    for function in &functions {
        for index in 0..function.body.len() {
            mutants.extend(function.drop_operator(index));
            mutants.extend(function.swap_operator(index));
            mutants.extend(function.drop_parameter_load(index));
            mutants.extend(function.loosen_bound(index));
        }
        mutants.extend(function.drop_pushes_and_pops(&functions));
    }
    Ok(mutants)
}

fn children<'a>(node: Node<'a>, kinds: &[&str]) -> impl Iterator<Item = Node<'a>> {
    let all: Vec<Node> = node.named_children(&mut node.walk()).collect();
    all.into_iter()
        .filter(|child| kinds.contains(&child.kind()))
}

fn line(node: Node) -> usize {
    node.start_position().row + 1
}

struct Function<'a> {
    text: &'a str,
    name: &'a str,
    parameters: Vec<&'a str>,
    body: Vec<Node<'a>>,
}

impl<'a> Function<'a> {
    fn new(text: &'a str, node: Node<'a>) -> Self {
        let mut function = Self {
            text,
            name: "",
            parameters: vec![],
            body: vec![],
        };
        let parameters =
            children(node, &["parameters"]).flat_map(|list| children(list, &["parameter"]));
        function.parameters = parameters
            .map(|parameter| function.field(parameter, "name"))
            .collect();
        function.name = function.field(node, "name");
        function.body = node
            .named_children(&mut node.walk())
            .filter(|child| !child.is_extra())
            .collect();
        function
    }

    fn field(&self, node: Node, name: &str) -> &'a str {
        node.child_by_field_name(name)
            .map_or("", |field| &self.text[field.byte_range()])
    }

    /// `edits` are in the order of the text.
    fn mutant(
        &self,
        kind: &'static str,
        edits: &[(Range<usize>, &str)],
        lines: Vec<usize>,
    ) -> Mutant {
        let mut text = self.text.to_owned();
        for (bytes, new) in edits.iter().rev() {
            text.replace_range(bytes.clone(), new);
        }
        Mutant { kind, text, lines }
    }

    /// `d = float a` or `d = &a` becomes `d = a`.
    fn drop_operator(&self, index: usize) -> Option<Mutant> {
        let node = self.body[index];
        let kind = match node.kind() {
            "address" => "drop `&`",
            "unary" if self.field(node, "operator") == "float" => "drop `float`",
            _ => return None,
        };
        let copy = format!(
            "{} = {}",
            self.field(node, "target"),
            self.field(node, "value")
        );
        Some(self.mutant(kind, &[(node.byte_range(), &copy)], vec![line(node)]))
    }

    fn swap_operator(&self, index: usize) -> Option<Mutant> {
        let operator = self.body[index].child_by_field_name("operator")?;
        let old = &self.text[operator.byte_range()];
        let integer = old.trim_end_matches('.');
        let (kind, new) = match old == integer {
            _ if !OPERATORS.contains(&integer) => return None,
            true => ("`+.` for `+`, and the like", &*format!("{old}.")),
            false => ("`+` for `+.`, and the like", integer),
        };
        Some(self.mutant(kind, &[(operator.byte_range(), new)], vec![line(operator)]))
    }

    /// `%1 = p` and then `%1[i]` becomes `p[i]`.
    fn drop_parameter_load(&self, index: usize) -> Option<Mutant> {
        let load = self.body[index];
        let temporal = self.field(load, "target");
        let parameter = self.field(load, "value");
        if load.kind() != "copy"
            || !temporal.starts_with('%')
            || !self.parameters.contains(&parameter)
        {
            return None;
        }
        let mut edits = vec![(load.byte_range(), "")];
        let mut lines = vec![line(load)];
        for &node in &self.body[index + 1..] {
            if self.field(node, "base") == temporal {
                edits.push((node.child_by_field_name("base")?.byte_range(), parameter));
                lines.push(line(node));
            }
            if self.field(node, "target") == temporal {
                break;
            }
        }
        (edits.len() > 1).then(|| self.mutant("drop the load of an array parameter", &edits, lines))
    }

    /// The comparison that ends a loop lets it go round once more: `<` becomes `<=`, and `<=` gets
    /// a larger bound. Compilers write `a > b` as `not (a <= b)`, and there it is `<=` that becomes
    /// `<`.
    fn loosen_bound(&self, index: usize) -> Option<Mutant> {
        let test = self.body[index];
        let after = self.body.get(index + 1)?;
        let is_negated = self.field(*after, "operator") == "not";
        self.body
            .get(index + 1 + usize::from(is_negated))
            .filter(|jump| jump.kind() == "if_false")?;
        let head = self.body[..index]
            .iter()
            .rfind(|node| matches!(node.kind(), "label" | "if_false"))?;
        let closes_loop = |node: &Node| {
            node.kind() == "goto" && self.field(*node, "label") == self.field(*head, "name")
        };
        let body = &self.body[index..][..self.body[index..].iter().position(closes_loop)?];

        let [target, left, right] = ["target", "left", "right"].map(|name| self.field(test, name));
        let new = match (self.field(test, "operator"), is_negated) {
            ("<", false) => format!("{target} = {left} <= {right}"),
            ("<=", true) => format!("{target} = {left} < {right}"),
            ("<=", false) => format!("%bound = {right} + 1  {target} = {left} <= %bound"),
            ("<", true) => format!("%bound = {right} - 1  {target} = {left} < %bound"),
            _ => return None,
        };
        let mut lines = vec![line(test)];
        for &node in body {
            if node.kind().starts_with("load") || node.kind().starts_with("store") {
                lines.push(line(node));
            }
        }
        Some(self.mutant("loosen a loop's bound", &[(test.byte_range(), &new)], lines))
    }

    /// Either breaks the call that it belongs to.
    fn drop_pushes_and_pops(&self, functions: &[Self]) -> Vec<Mutant> {
        // Each pushed word, and the call that has taken it.
        let mut stack: Vec<(Node, Option<Node>)> = Vec::new();
        let mut mutants = Vec::new();
        for &node in &self.body {
            match node.kind() {
                "push" => stack.push((node, None)),
                "call" => {
                    let callee = functions
                        .iter()
                        .find(|one| one.name == self.field(node, "function"));
                    let count = callee.map_or(0, |callee| callee.parameters.len());
                    for (_, call) in stack.iter_mut().rev().take(count) {
                        *call = Some(node);
                    }
                }
                "pop" => {
                    let Some((push, Some(call))) = stack.pop() else {
                        continue;
                    };
                    for (kind, dropped) in [("drop `pushparam`", push), ("drop `popparam`", node)] {
                        let lines = vec![line(dropped), line(call)];
                        mutants.push(self.mutant(kind, &[(dropped.byte_range(), "")], lines));
                    }
                }
                _ => {}
            }
        }
        mutants
    }
}
