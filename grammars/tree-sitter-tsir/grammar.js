/**
 * TSIR, the intermediate code that tsvm runs.
 *
 * tsvm splits a statement into words and looks at them only when it gets there, so a wrong line does no harm
 * in dead code. Here too any words make a statement, and the `invalid_*` nodes hold those that mean nothing.
 */

const COMPARISONS = ['cmp<', 'cmp<=', 'cmp>', 'cmp>=', 'cmp==', 'cmp='];
const MNEMONICS = ['mov', 'add', 'sub', 'mul', 'div', 'mod', 'ld', 'st', 'ret', 'nop', ...COMPARISONS];

// A comma ends an operand, but not the first word of a statement or the name of a procedure.
const OPERAND = /[^ \t\r\n;#,]+/;
const WORD = /[^ \t\r\n;#,][^ \t\r\n;#]*/;

module.exports = grammar({
  name: 'tsir',

  extras: $ => [/[ \t,]/, $.comment],

  inline: $ => [$._instruction, $._operand, $._name, $._target],

  rules: {
    program: $ => seq(
      repeat(choice($.label, $.procedure, seq($._instruction, $._end), $._end)),
      optional($._instruction),
    ),

    procedure: $ => seq('proc', choice(field('name', alias($._word, $.name)), $._end)),

    _instruction: $ => choice($.operation, $.call, $.jump, $.branch, $.invalid_instruction),

    operation: $ => seq(alias(choice(...MNEMONICS), $.mnemonic), repeat($._operand)),
    call: $ => seq(alias('call', $.mnemonic), optional($._target)),
    jump: $ => seq(alias('jmp', $.mnemonic), optional($._target)),
    branch: $ => seq(alias(choice('jz', 'jnz'), $.mnemonic), optional(seq($._operand, optional($._target)))),
    invalid_instruction: $ => seq(alias($._word, $.invalid_mnemonic), repeat($._operand)),

    _target: $ => seq(field('target', $._name), repeat($._operand)),
    _name: $ => alias($.invalid_operand, $.name),
    _operand: $ => choice($.register, $.integer, $.invalid_operand),

    // Of two tokens that match the same text, the earlier one wins.
    label: _ => /([^ \t\r\n;#,][^ \t\r\n;#]*)?:/,
    register: _ => /r[0-9]+/,
    integer: _ => /[-+]?[0-9]+/,
    invalid_operand: _ => OPERAND,
    _word: _ => WORD,
    _end: _ => /[\r\n;]/,
    comment: _ => /#[^\n]*/,
  },
});
