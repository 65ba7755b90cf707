/**
 * The assembly of the Pascal machine of Lodz University of Technology's compilers course.
 *
 * The input comes from unfinished compilers, so every text has a tree without error nodes: any part of an
 * instruction may be missing, any word is a mnemonic, and `unexpected` takes the rest of a line that fits
 * nothing. A mistake never spreads to the next line.
 */

module.exports = grammar({
  name: 'pasm',

  extras: _ => [/[ \t\r\f\v]/],

  rules: {
    program: $ => seq(line($), repeat(seq('\n', line($)))),

    instruction: $ => seq(
      field('mnemonic', $.mnemonic),
      optional(field('suffix', $.suffix)),
      optional($.operand),
      repeat(seq($.comma, optional($.operand))),
    ),

    // Blanks are never needed, so the type is one letter: `write.ibp` is `write.i bp`.
    suffix: $ => prec.right(seq('.', optional(field('type', $.type)))),

    operand: $ => choice(
      seq(field('mode', $.mode), optional(field('value', $._value))),
      field('value', $._value),
    ),

    _value: $ => choice($.number, $.name, $.relative),

    relative: $ => seq($.bp, optional(seq(field('sign', $.sign), optional(field('offset', $.number))))),

    unexpected: _ => seq(token(prec(-1, /[^\s;]/)), optional(token.immediate(prec(1, /[^;\n]+/)))),

    label: _ => /[A-Za-z0-9_$]+[ \t]*:/,
    mnemonic: _ => /[A-Za-z]+/,
    type: _ => token(prec(1, /[A-Za-z]/)),
    mode: _ => /[#*]/,
    comma: _ => ',',
    sign: _ => /[-+]/,
    bp: _ => /[Bb][Pp]/,
    name: _ => /[A-Za-z_$][A-Za-z0-9_$]*(\([A-Za-z0-9_]*\))?/,

    // Wider than any real number, so that a bad one is reported whole.
    number: _ => token(choice(
      /[-+]?\.?[0-9]([0-9A-Za-z_.]|[EePp][-+])*/,
      /[-+][IiNn][A-Za-z]*(\([A-Za-z0-9_]*\))?/,
    )),

    comment: _ => /;[^\n]*/,
  },
});

function line($) {
  return seq(repeat($.label), optional($.instruction), optional($.unexpected), optional($.comment));
}
