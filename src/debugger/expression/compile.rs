//! Compiles a condition for the engine, by binding its names once. What does not compile is left to `evaluate`.

use super::syntax::{Expression, Node, NodeKind, Unary};
use crate::vm::condition::{Binary, Binding, Condition, Place, Term, arithmetic};
use crate::vm::{Form, Location};

impl Expression {
    /// `None` if `bind` refuses a name, or the expression has a slice or an `&`.
    pub fn compile(&self, bind: &dyn Fn(&str) -> Option<Binding>) -> Option<Condition> {
        // As a whole, `bp-8` or `*bp+12` may be a name instead.
        match self.root.kind {
            NodeKind::Binary(operator, _) if operator.is_arithmetic() => return None,
            NodeKind::Unary(Unary::Deref, _) => return None,
            _ => {}
        }
        let compiler = Compiler {
            expression: self,
            bind,
        };
        compiler.term(&self.root).map(Condition::new)
    }
}

struct Compiler<'a> {
    expression: &'a Expression,
    bind: &'a dyn Fn(&str) -> Option<Binding>,
}

impl Compiler<'_> {
    fn term(&self, node: &Node) -> Option<Term> {
        Some(match &node.kind {
            NodeKind::Literal(value) => Term::Number(*value),
            NodeKind::Name => match self.binding(node).filter(|name| name.length.is_none())? {
                name if name.is_reference => pointed(Term::Cell(name.place), Term::integer(0)),
                name => Term::Cell(name.place),
            },
            NodeKind::Unary(Unary::Deref, address) => match self.typed_term(address)? {
                Term::Number(address) if address.form != Form::Float => {
                    Term::Cell(Place::Fixed(Location::at(address.bits)?))
                }
                address => pointed(address, Term::integer(0)),
            },
            NodeKind::Unary(Unary::Not, operand) => {
                Term::binary(Binary::Equal, self.term(operand)?, Term::integer(0))
            }
            NodeKind::Unary(Unary::Negate, operand) => match self.typed_term(operand)? {
                Term::Number(value) => Term::Number(arithmetic::negate(value)),
                term => Term::binary(Binary::Multiply, term, Term::integer(-1)),
            },
            NodeKind::Binary(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| {
                    if operator.is_arithmetic() {
                        self.typed_term(operand)
                    } else {
                        self.term(operand)
                    }
                });
                Term::binary(*operator, left?, right?)
            }
            NodeKind::Index(operands) => {
                let [base, index] = &**operands;
                match self.binding(base) {
                    Some(Binding {
                        place,
                        length: Some(length),
                        ..
                    }) => Term::Element {
                        array: place,
                        length,
                        index: Box::new(self.term(index)?),
                    },
                    _ => pointed(self.typed_term(base)?, self.term(index)?),
                }
            }
            NodeKind::Unary(Unary::Address, _) | NodeKind::Slice(_) => return None,
        })
    }

    /// For an operand of which it matters whether it is a real. The engine reads no declarations, so it cannot tell
    /// that of a zero in a variable declared real, or in whichever variable a pointer leads to.
    fn typed_term(&self, node: &Node) -> Option<Term> {
        let named = match &node.kind {
            NodeKind::Index(operands) => &operands[0],
            _ => node,
        };
        let may_be_real = matches!(node.kind, NodeKind::Unary(Unary::Deref, _))
            || self.binding(named).is_some_and(|name| name.is_real);
        Some(match self.term(node)? {
            term if may_be_real || matches!(term, Term::Pointed(_)) => {
                Term::Unambiguous(term.into())
            }
            term => term,
        })
    }

    /// `None` unless `node` is a name.
    fn binding(&self, node: &Node) -> Option<Binding> {
        matches!(node.kind, NodeKind::Name)
            .then(|| (self.bind)(self.expression.source(node).text))?
    }
}

fn pointed(pointer: Term, index: Term) -> Term {
    Term::Pointed(Box::new([pointer, index]))
}
