//! The sequences of t-code instructions that the engine does with one dispatch.
//!
//! A simple compiler turns `i = i + 1` into `%1 = 1`, `%2 = i + %1`, `i = %2`. A row knows the actions, and also
//! whether each operand is a temporal, a variable, or the value just computed, which then stays in a register.

use crate::machines::tcode::ir::Action::{self, *};
use crate::machines::tcode::ir::Binary::{self, *};
use crate::machines::tcode::ir::{Type, Unary};
use crate::vm::engine::{self, each, numbered};

/// What a row knows about an operand, besides that it has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Nothing.
    Any,
    /// It is a temporal, and its number fits 16 bits.
    Temp,
    Var,
    /// It is what the previous instruction wrote.
    Last,
}

use Mode::{Any, Last, Temp, Var};

/// An action, and the modes of its instruction's fields `d`, `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub action: Action,
    pub d: Mode,
    pub a: Mode,
    pub b: Mode,
}

type Table = engine::Table<Shape>;

pub const SEQUENCES: Table = {
    let mut table = Table::new();
    add_single_instructions(&mut table);
    add_arithmetic(&mut table);
    add_chains(&mut table);
    add_floats(&mut table);
    add_conditions(&mut table);
    add_loop_ends(&mut table);
    add_arrays(&mut table);
    add_subscripts(&mut table);
    add_calls(&mut table);
    add_returns(&mut table);
    numbered!(table, |shape| key(shape))
};

const fn shape(action: Action, d: Mode, a: Mode, b: Mode) -> Shape {
    Shape { action, d, a, b }
}

pub const fn plain(action: Action) -> Shape {
    shape(action, Any, Any, Any)
}

/// `%1 = a OPERATOR b`
const fn binary(operator: Binary, a: Mode, b: Mode) -> Shape {
    shape(Binary(operator), Temp, a, b)
}

/// `%1 = 5`
const LITERAL: Shape = shape(Constant, Temp, Any, Any);
/// `x = %last`
const ASSIGN: Shape = shape(Copy, Var, Last, Any);
/// `ifFalse %last goto L`
const BRANCH: Shape = shape(IfFalse, Any, Last, Any);
/// `%1 = not %last`
const NOT: Shape = shape(Unary(Unary::Not), Temp, Last, Any);
/// `pushparam %last`
const PASS: Shape = shape(Push, Any, Last, Any);
/// `%2 = i * %last`, as of an index by the size of an element
const SCALE: Shape = binary(Multiply, Any, Last);
/// `%1 = parameter`, which comes before each use of an array parameter
const FETCH: Shape = shape(Copy, Temp, Var, Any);
const GOTO: Shape = plain(Goto);
const CALL: Shape = plain(Call);
const RETURN: Shape = plain(Return);

/// Adds an operation and then `tail`: on any operands, on a literal just set, and on a variable and such a literal.
const fn add_operation(table: &mut Table, operator: Binary, tail: &[Shape]) {
    table.add_joined(&[&[binary(operator, Any, Any)], tail]);
    table.add_joined(&[&[LITERAL, binary(operator, Any, Last)], tail]);
    table.add_joined(&[&[LITERAL, binary(operator, Var, Last)], tail]);
}

const fn add_single_instructions(table: &mut Table) {
    each!(action in [
        Constant, Copy, Address, LoadElement, StoreElement, LoadIndexed, StoreIndexed, Load, Store,
        Push, Reserve, Pop, Drop, Call, Return, Goto, IfFalse,
        Write(Type::Integer), Write(Type::Character), WriteString, WriteLine,
    ] => table.add(&[plain(action)]));
    each!(operator in Unary::ALL => table.add(&[plain(Unary(operator.0))]));
    each!(operator in Binary::ALL => table.add(&[plain(Binary(operator.0))]));
}

const fn add_arithmetic(table: &mut Table) {
    table.add_each(&[&[LITERAL, FETCH, shape(Copy, Var, Var, Any)]]);
    table.add_each(&[&[LITERAL], &[LITERAL, ASSIGN]]);
    each!(operator in [Add, Subtract, Multiply, Divide] => add_operation(table, operator, &[]));
    each!(operator in [Add, Subtract] => add_operation(table, operator, &[ASSIGN]));
    let product = binary(Multiply, Any, Any);
    table.add(&[product, ASSIGN]);
    table.add(&[product, binary(Add, Any, Last), ASSIGN]);
    // The index of a matrix's element: `i * 10 + j`.
    table.add(&[LITERAL, binary(Multiply, Var, Last), binary(Add, Last, Any)]);
    // A remainder: `a - a / b * b`.
    let remainder = &[binary(Multiply, Last, Any), binary(Subtract, Any, Last)];
    let is_zero = &[LITERAL, binary(Equal, Any, Last), BRANCH];
    add_operation(table, Divide, remainder);
    table.add_joined(&[&[binary(Divide, Any, Any)], remainder, &[ASSIGN]]);
    table.add_joined(&[&[LITERAL, binary(Divide, Any, Last)], remainder, is_zero]);
    table.add(&[
        binary(Divide, Any, Any),
        binary(Multiply, Any, Last),
        binary(Subtract, Any, Last),
    ]);
    let copy = shape(Copy, Var, Var, Any);
    table.add(&[copy, copy]);
}

/// Two operations of one expression, and a test of what has just been worked out.
const fn add_chains(table: &mut Table) {
    let sums = &[binary(Add, Var, Var), binary(Subtract, Var, Var)];
    table.add_each(&[sums]);
    table.add_each(&[sums, sums]);
    let terms = &[binary(Add, Any, Any), binary(Subtract, Any, Any)];
    table.add_each(&[
        terms,
        &[binary(Less, Any, Last), binary(Equal, Any, Last)],
        &[BRANCH],
    ]);
    table.add(&[
        binary(Multiply, Var, Var),
        binary(LessOrEqual, Last, Any),
        BRANCH,
    ]);
    table.add_each(&[
        &[LITERAL],
        &[binary(Subtract, Var, Last)],
        &[binary(Less, Var, Last)],
        &[BRANCH],
    ]);
    table.add_each(&[
        &[LITERAL],
        &[binary(Subtract, Var, Last)],
        &[binary(Subtract, Last, Any)],
    ]);
    let equal = binary(Equal, Any, Any);
    let joins = &[binary(And, Temp, Last), binary(Or, Temp, Last)];
    table.add(&[binary(Equal, Var, Var)]);
    table.add_each(&[&[equal], joins]);
    table.add_each(&[&[equal, binary(Less, Any, Any)], joins, &[BRANCH]]);
}

const fn add_floats(table: &mut Table) {
    let convert = shape(Unary(Unary::ToFloat), Temp, Any, Any);
    let convert_literal = &[LITERAL, Shape { a: Last, ..convert }];
    table.add(convert_literal);
    each!(operator in [FloatAdd, FloatSubtract, FloatMultiply, FloatDivide] => {
        let operation = binary(operator, Any, Any);
        table.add(&[operation]);
        table.add(&[convert, operation]);
        table.add_joined(&[convert_literal, &[operation]]);
    });
    let product = binary(FloatMultiply, Any, Any);
    table.add(&[LITERAL, binary(FloatMultiply, Any, Last)]);
    table.add(&[LITERAL, binary(FloatAdd, Any, Last)]);
    table.add(&[LITERAL, binary(FloatAdd, Any, Last), ASSIGN]);
    table.add_each(&[
        &[binary(FloatAdd, Any, Any), binary(FloatSubtract, Any, Any)],
        &[ASSIGN],
    ]);
    table.add(&[product, binary(FloatAdd, Any, Last), ASSIGN]);
}

const fn add_conditions(table: &mut Table) {
    table.add(&[LITERAL, binary(Equal, Any, Last), NOT, BRANCH]);
    each!(operator in [Equal, Less, LessOrEqual] => {
        add_operation(table, operator, &[BRANCH]);
        table.add(&[binary(operator, Var, Var), BRANCH]);
        table.add(&[binary(operator, Any, Any), NOT, BRANCH]);
        table.add(&[LITERAL, binary(operator, Var, Last), NOT, BRANCH]);
        table.add(&[LITERAL, binary(operator, Any, Last)]);
    });

    table.add(&[LITERAL, binary(Less, Last, Any), BRANCH]);
    table.add(&[binary(FloatLess, Any, Any), BRANCH]);
    table.add(&[binary(FloatLessOrEqual, Any, Any), NOT, BRANCH]);
    // `and` and `or` work out both sides, the second just before them.
    let not = shape(Unary(Unary::Not), Temp, Any, Any);
    let joins = &[binary(And, Any, Last), binary(Or, Any, Last)];
    table.add_each(&[&[not, binary(LessOrEqual, Any, Any)], joins, &[BRANCH]]);
    table.add_each(&[
        &[not, binary(And, Any, Any), binary(Or, Any, Any)],
        &[BRANCH],
    ]);
    // The end of a `then`.
    table.add(&[plain(Copy), GOTO]);
    table.add(&[LITERAL, ASSIGN, GOTO]);
}

/// The last statement of a `while`, the jump back, and the test there.
const fn add_loop_ends(table: &mut Table) {
    each!(operator in [Add, Subtract] => {
        table.add(&[binary(operator, Var, Any), ASSIGN, GOTO]);
        table.add(&[LITERAL, binary(operator, Var, Last), ASSIGN, GOTO]);
    });
    let add_variable = &[binary(Add, Var, Any), ASSIGN, GOTO];
    let add_literal = &[LITERAL, binary(Add, Var, Last), ASSIGN, GOTO];
    let add_in_place = &[shape(Binary(Add), Var, Var, Any), GOTO];
    each!(operator in [Less, LessOrEqual] => {
        let to_variable = &[binary(operator, Var, Any), BRANCH];
        let to_literal = &[LITERAL, binary(operator, Var, Last), BRANCH];
        table.add_joined(&[add_literal, to_variable]);
        table.add_joined(&[add_literal, to_literal]);
        table.add_joined(&[add_variable, to_literal]);
        table.add_joined(&[add_in_place, to_variable]);
    });
    // Counting down, while `i > 0` in either spelling.
    let count_down = &[LITERAL, binary(Subtract, Var, Last), ASSIGN, GOTO, LITERAL];
    table.add_joined(&[count_down, &[binary(LessOrEqual, Var, Last), NOT, BRANCH]]);
    table.add_joined(&[count_down, &[binary(Less, Last, Var), BRANCH]]);
}

const fn add_arrays(table: &mut Table) {
    each!(load in [LoadElement, LoadIndexed] => {
        table.add_each(&[&[shape(load, Temp, Any, Any)], &[ASSIGN, BRANCH]]);
        table.add(&[shape(load, Temp, Any, Any), NOT, BRANCH]);
        let element = shape(load, Temp, Any, Last);
        table.add_each(&[&[binary(Add, Any, Any), binary(Subtract, Any, Any)], &[element]]);
        table.add(&[LITERAL, SCALE, element]);
    });
    let add_column = binary(Add, Last, Any);
    let element = shape(LoadIndexed, Temp, Any, Last);
    table.add(&[LITERAL, binary(Multiply, Var, Last), add_column, element]);
    table.add(&[FETCH, LITERAL, SCALE, add_column, element]);
    table.add(&[FETCH, LITERAL, SCALE]);
    table.add(&[FETCH, shape(LoadIndexed, Temp, Last, Any)]);
    table.add(&[FETCH, shape(LoadIndexed, Temp, Last, Any), ASSIGN]);
    table.add(&[FETCH, shape(StoreIndexed, Any, Last, Any)]);
    table.add(&[LITERAL, shape(StoreElement, Last, Any, Any)]);
    table.add(&[binary(Add, Any, Any), shape(Store, Any, Last, Any)]);
}

/// `a[i + 1]`, `a[i * size]`, and elements that are compared.
const fn add_subscripts(table: &mut Table) {
    let neighbours = &[binary(Add, Var, Last), binary(Subtract, Var, Last)];
    let elements = &[
        shape(LoadElement, Temp, Any, Last),
        shape(LoadIndexed, Temp, Temp, Last),
    ];
    table.add_each(&[&[LITERAL], neighbours, elements]);
    table.add_each(&[&[FETCH], &[LITERAL], neighbours, &[elements[1]]]);
    let scale = binary(Multiply, Any, Temp);
    table.add_each(&[&[scale], elements]);
    table.add(&[FETCH, scale, elements[1]]);
    table.add(&[FETCH, scale]);
    let of_parameter = &[FETCH, shape(LoadIndexed, Temp, Last, Var)];
    table.add_joined(&[of_parameter, of_parameter]);
    table.add_joined(&[&[FETCH], of_parameter]);
    let loads = &[
        shape(LoadElement, Temp, Any, Any),
        shape(LoadIndexed, Temp, Temp, Any),
    ];
    table.add_each(&[
        loads,
        &[binary(Equal, Any, Any), binary(Less, Any, Any)],
        &[BRANCH],
    ]);
}

/// The room for the result, the arguments, and the call.
const fn add_calls(table: &mut Table) {
    let reserve = plain(Reserve);
    let push = plain(Push);
    table.add_each(&[
        &[
            LITERAL,
            FETCH,
            shape(Address, Temp, Any, Any),
            binary(Add, Any, Any),
        ],
        &[PASS],
    ]);
    each!(operator in [Add, Subtract] => {
        table.add(&[binary(operator, Any, Any), PASS, CALL]);
        table.add(&[LITERAL, binary(operator, Var, Last), PASS, CALL]);
    });
    table.add(&[reserve, LITERAL, binary(Subtract, Var, Last), PASS, CALL]);
    table.add(&[LITERAL, PASS, CALL]);
    each!(operator in [Add, Subtract] => table.add(&[LITERAL, binary(operator, Var, Last), PASS]));
    table.add(&[reserve, LITERAL, binary(Subtract, Var, Last), PASS]);
    table.add(&[reserve, LITERAL, PASS]);
    table.add_each(&[&[push, shape(Push, Any, Temp, Any)], &[CALL]]);
    each!(first in [reserve, push] => {
            table.add(&[first, push]);
            table.add(&[first, push, CALL]);
            table.add(&[first, push, push, CALL]);
    });
    let variable = shape(Push, Any, Var, Any);
    let temporal = shape(Push, Any, Temp, Any);
    table.add(&[variable]);
    table.add(&[reserve, temporal, temporal, CALL]);
    table.add(&[reserve, variable, variable, CALL]);
    table.add(&[reserve, variable, variable, variable, CALL]);
    table.add(&[variable, variable, variable, CALL]);
    table.add(&[push, variable, variable, variable, CALL]);
}

/// The callee's last statement, and the caller's taking the arguments and the result off the stack.
const fn add_returns(table: &mut Table) {
    let drop = plain(Drop);
    let pop = shape(Pop, Temp, Any, Any);
    table.add(&[shape(Copy, Var, Any, Any), RETURN]);
    table.add(&[LITERAL, ASSIGN, RETURN]);
    table.add(&[binary(Add, Any, Any), ASSIGN, RETURN]);
    table.add(&[LITERAL, binary(Add, Any, Last), ASSIGN, RETURN]);
    table.add_each(&[&[drop], &[drop, plain(Pop)]]);
    table.add(&[drop, drop, drop]);
    table.add(&[drop, drop, drop, drop]);
    table.add(&[drop, drop, drop, pop]);
    table.add(&[drop, drop, drop, pop, BRANCH]);
    table.add(&[drop, pop, BRANCH]);
    each!(tail in [&[] as &[Shape], &[ASSIGN], &[PASS, CALL]] => {
        table.add_joined(&[&[drop, pop], tail]);
        table.add_joined(&[&[drop, drop, pop], tail]);
    });
    table.add(&[drop, drop, pop, BRANCH]);
    table.add(&[drop, drop, pop, ASSIGN, RETURN]);
    table.add(&[drop, pop, binary(Add, Any, Last), ASSIGN, RETURN]);
}

const fn key(shape: Shape) -> u64 {
    let action = match shape.action {
        Constant => 0,
        Copy => 1,
        Address => 2,
        LoadElement => 3,
        StoreElement => 4,
        LoadIndexed => 5,
        StoreIndexed => 6,
        Load => 7,
        Store => 8,
        Push => 9,
        Reserve => 10,
        Pop => 11,
        Drop => 12,
        Call => 13,
        Return => 14,
        Goto => 15,
        IfFalse => 16,
        WriteString => 17,
        WriteLine => 18,
        Write(kind) => 32 + kind as u8,
        Unary(operator) => 64 + operator as u8,
        Binary(operator) => 96 + operator as u8,
        // A read has taken its input by the time that a watch would refuse it.
        Read(_) | Halt | End | Undeclared => panic!("this action cannot be in a sequence"),
    };
    u32::from_le_bytes([action, shape.d as u8, shape.a as u8, shape.b as u8]) as u64
}
