/**
 * t-code, typed (2022 on) and untyped.
 *
 * The input comes from unfinished compilers, so the grammar has error productions for their usual
 * mistakes: closing words and the colon of a label are optional, any operand fits any position, and
 * the `invalid_*` nodes hold what only looks like t-code. The tree keeps its shape, and whoever
 * reads it can say exactly what is wrong.
 */

const TYPES = ['integer', 'float', 'character', 'boolean'];
const READS = ['readi', 'readf', 'readc'];
const WRITES = ['writei', 'writef', 'writec'];
const NUMERIC_OPERATORS = ['+', '-', '*', '/', '==', '<', '<='];
const KEYWORDS = [
  'function', 'endfunction', 'params', 'endparams', 'vars', 'endvars', 'array',
  'label', 'goto', 'ifFalse', 'pushparam', 'popparam', 'call', 'return', 'halt',
  'and', 'or', 'not', 'writes', 'writeln', ...TYPES, ...READS, ...WRITES,
];

module.exports = grammar({
  name: 'tcode',

  extras: $ => [/\s/, $.comment, $.invalid_comment],

  word: $ => $.identifier,

  reserved: { global: _ => KEYWORDS },

  // A line end is only white space, so it takes a few more tokens to tell `pushparam x` from `pushparam`
  // followed by `x = 3`, and `x = a * %1` from `x = a` followed by `*%1 = 3`.
  conflicts: $ => [[$.push], [$.pop], [$.copy, $.binary], [$.parameters], [$.variables]],

  inline: $ => [$._place, $._operand],

  rules: {
    program: $ => repeat($.function),

    function: $ => seq(
      'function',
      field('name', $.identifier),
      repeat(choice($.parameters, $.variables)),
      repeat($._instruction),
      optional(field('end', 'endfunction')),
    ),

    parameters: $ => seq('params', repeat($.parameter), optional(field('end', 'endparams'))),

    parameter: $ => seq(
      field('name', $.identifier),
      optional(seq(field('type', $.type), optional(field('array', 'array')))),
    ),

    variables: $ => seq('vars', repeat($.variable), optional(field('end', 'endvars'))),

    variable: $ => seq(
      field('name', $.identifier),
      choice(field('count', $.integer), seq(field('type', $.type), optional(field('count', $.integer)))),
    ),

    type: _ => choice(...TYPES),

    _instruction: $ => choice(
      $.label, $.goto, $.if_false, $.call, $.return, $.halt, $.push, $.pop,
      $.copy, $.unary, $.binary, $.address, $.load_element, $.store_element, $.load, $.store,
      $.read, $.write, $.write_string, $.write_line,
    ),

    label: $ => seq('label', field('name', $.identifier), optional(field('colon', ':'))),
    goto: $ => seq('goto', field('label', $.identifier)),
    if_false: $ => seq('ifFalse', field('value', $._operand), 'goto', field('label', $.identifier)),
    call: $ => seq('call', field('function', $.identifier)),
    return: _ => 'return',
    halt: $ => seq('halt', optional(field('text', $.string))),
    push: $ => seq('pushparam', optional(field('value', $._operand))),
    pop: $ => seq('popparam', optional(field('target', $._place))),

    copy: $ => assignment($, field('value', $._operand)),
    unary: $ => assignment($, field('operator', choice('-', '-.', 'not', 'float')), field('value', $._operand)),
    binary: $ => assignment(
      $,
      field('left', $._operand),
      field('operator', choice(
        ...NUMERIC_OPERATORS, ...NUMERIC_OPERATORS.map(operator => `${operator}.`), 'and', 'or',
        $.invalid_operator,
      )),
      field('right', $._operand),
    ),
    address: $ => assignment($, '&', field('value', $._place)),
    load_element: $ => assignment($, element($)),
    store_element: $ => seq(element($), '=', field('value', $._operand)),
    load: $ => assignment($, '*', field('pointer', $._place)),
    store: $ => seq('*', field('pointer', $._place), '=', field('value', $._operand)),

    read: $ => seq(field('operator', choice(...READS)), field('target', $._place)),
    write: $ => seq(field('operator', choice(...WRITES)), field('value', $._operand)),
    write_string: $ => seq('writes', field('text', $.string)),
    write_line: _ => 'writeln',

    _place: $ => choice($.identifier, $.temporal),
    _operand: $ => choice($._place, $.integer, $.real, $.character, $.invalid_real, $.invalid_character),

    identifier: _ => /[A-Za-z_][A-Za-z0-9_]*/,
    temporal: _ => /%[A-Za-z0-9_]+/,
    integer: _ => /[0-9]+/,
    real: _ => /[0-9]+\.[0-9]+/,
    character: _ => token(seq("'", choice(/[^\n]/, '\n', /\\[nt\\"]/), "'")),
    string: _ => token(seq('"', repeat(choice(/[^"\\]/, /\\[^\n]/)), '"')),
    comment: _ => /;;;[^\n]*/,

    invalid_operator: _ => choice('>', '>=', '!=', '>.', '>=.', '!=.', '<>', '%', '&&', '||'),
    invalid_real: _ => token(choice(/[0-9]+\./, /\.[0-9]+/, /[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]+/)),
    invalid_character: _ => token(choice("'\\''", /'\\[^nt\\"'\n]'/)),
    invalid_comment: _ => token(choice(/;;?([^;\n][^\n]*)?/, /(\/\/|#)[^\n]*/)),
  },
});

function assignment($, ...rightSide) {
  return seq(field('target', $._place), '=', ...rightSide);
}

function element($) {
  return seq(field('base', $._place), '[', field('index', $._operand), ']');
}
