/**
 * ILVM, the language of the intermediate-level virtual machine, with the comments and signed
 * literals of its manual.
 *
 * The input comes from unfinished compilers, so the grammar has error productions for their usual
 * mistakes: a body is any run of statements, `else` is optional, and the `invalid_*` and `later_*`
 * nodes hold operators that ILVM lacks or that only its 2026 dialect has. There is no `word` token,
 * since `ifzr0` is two tokens.
 */

module.exports = grammar({
  name: 'ilvm',

  extras: $ => [/\s/, $.comment],

  inline: $ => [$._statement, $._value],

  rules: {
    program: $ => repeat($.block),

    block: $ => seq('block', field('number', $.integer), field('body', $.body)),

    body: $ => seq('{', repeat($._statement), '}'),

    _statement: $ => choice(
      $.copy, $.unary, $.binary, $.load, $.store, $.malloc, $.free, $.print, $.print_array,
      $.ifz, $.goto, $.exit, $.abort,
    ),

    copy: $ => assignment($, $._value),
    unary: $ => assignment($, field('operator', alias('~', $.later_operator)), $._value),
    binary: $ => assignment(
      $,
      $._value,
      field('operator', choice('+', '-', '*', '/', '%', '==', '<', $.invalid_operator, $.later_operator)),
      $._value,
    ),
    load: $ => assignment($, '*', $._value),
    store: $ => seq('*', $.register, '=', $._value, ';'),
    malloc: $ => assignment($, call('malloc', $._value)),
    free: $ => seq(call('free', $.register), ';'),
    print: $ => seq(call('print', choice($._value, $.string)), ';'),
    print_array: $ => seq(call('print', call('array', $._value, ',', $._value)), ';'),

    ifz: $ => seq('ifz', $._value, field('then', $.body), optional(seq('else', field('else', $.body)))),
    goto: $ => seq(call('goto', $._value), ';'),
    exit: $ => seq(call('exit', $._value), ';'),
    abort: _ => seq('abort', ';'),

    _value: $ => choice($.register, $.integer),

    register: _ => /r[0-9]+/,
    // The lexer looks for this only where a value can stand, so `r1 -1` is a subtraction.
    integer: _ => /[-+]?[0-9]+/,
    string: _ => /"[^"\n]*"/,
    comment: _ => /\/\/[^\n]*/,

    invalid_operator: _ => choice('>', '>=', '<=', '!=', '&&', '||'),
    later_operator: _ => choice('&', '|', '^', '<<', '>>', '>>>'),
  },
});

function assignment($, ...rightSide) {
  return seq(field('target', $.register), '=', ...rightSide, ';');
}

function call(name, ...inside) {
  return seq(name, '(', ...inside, ')');
}
