/**
 * ASL, the source language of UPC's compilers course.
 *
 * It is a little wider than the language, so that these mistakes get exact messages: any type may
 * follow a function's parameters, a string may stand for any value, and quotes may hold anything.
 */

const KEYWORDS = [
  'func', 'endfunc', 'var', 'array', 'of', 'int', 'float', 'bool', 'char', 'if', 'then', 'else', 'endif',
  'while', 'do', 'endwhile', 'return', 'read', 'write', 'and', 'or', 'not', 'true', 'false',
];

/** From the loosest to the tightest. */
const BINARY_OPERATORS = [['or'], ['and'], ['==', '!=', '<', '<=', '>', '>='], ['+', '-'], ['*', '/', '%']];

module.exports = grammar({
  name: 'asl',

  extras: $ => [/\s/, $.comment],

  word: $ => $.name,

  reserved: { global: _ => KEYWORDS },

  inline: $ => [$._statement, $._place, $._type],

  rules: {
    program: $ => repeat($.function),

    function: $ => seq(
      'func',
      field('name', $.name),
      '(', optional(commaList($.parameter)), ')',
      optional(seq(':', field('result', $._type))),
      repeat($.variables),
      optional(field('body', $.block)),
      field('end', 'endfunc'),
    ),

    parameter: $ => seq($.name, ':', field('type', $._type)),
    variables: $ => seq('var', commaList($.name), ':', field('type', $._type)),

    _type: $ => choice($.basic_type, $.array_type),
    basic_type: _ => choice('int', 'float', 'bool', 'char'),
    array_type: $ => seq('array', '[', field('length', $.integer), ']', 'of', field('element', $.basic_type)),

    block: $ => repeat1($._statement),

    _statement: $ => choice(seq(choice($.assignment, $.call, $.read, $.write, $.return), ';'), $.if, $.while),

    assignment: $ => seq(field('target', $._place), '=', field('value', $._expression)),
    read: $ => seq('read', field('target', $._place)),
    write: $ => seq('write', field('value', $._expression)),
    return: $ => seq('return', optional(field('value', $._expression))),

    if: $ => seq(
      'if', field('condition', $._expression), field('open', 'then'),
      optional(field('body', $.block)),
      optional(seq(field('else', 'else'), optional(field('alternative', $.block)))),
      'endif',
    ),

    while: $ => seq(
      'while', field('condition', $._expression), field('open', 'do'),
      optional(field('body', $.block)),
      field('end', 'endwhile'),
    ),

    _place: $ => choice($.name, $.element),

    _expression: $ => choice(
      $.integer, $.float, $.character, $.string, $.boolean, $._place, $.call, $.parenthesized, $.unary, $.binary,
    ),

    element: $ => seq(field('array', $.name), '[', field('index', $._expression), ']'),
    call: $ => seq(field('function', $.name), '(', optional(commaList($._expression)), ')'),
    parenthesized: $ => seq('(', field('value', $._expression), ')'),

    unary: $ => prec(
      BINARY_OPERATORS.length + 1,
      seq(field('operator', choice('not', '+', '-')), field('value', $._expression)),
    ),

    binary: $ => choice(...BINARY_OPERATORS.map((operators, level) => prec.left(
      level + 1,
      seq(
        field('left', $._expression),
        field('operator', operators.length > 1 ? choice(...operators) : operators[0]),
        field('right', $._expression),
      ),
    ))),

    boolean: _ => choice('true', 'false'),
    name: _ => /[A-Za-z_][A-Za-z0-9_]*/,
    integer: _ => /[0-9]+/,
    float: _ => /[0-9]+\.[0-9]+/,
    character: _ => /'([^'\\\n]|\\.)*'/,
    string: _ => /"([^"\\]|\\(.|\n))*"/,
    comment: _ => /\/\/[^\n]*/,
  },
});

function commaList(item) {
  return seq(item, repeat(seq(',', item)));
}
