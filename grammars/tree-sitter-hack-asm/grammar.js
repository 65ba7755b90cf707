/**
 * The assembly of the Hack CPU, from nand2tetris.
 *
 * The input comes from unfinished translators, so every text has a tree without error nodes: any word fits
 * any field, closing marks are optional, and `unexpected` takes the rest of a line that fits nothing. The
 * course's assembler drops a line's spaces before it reads the line, so they may stand even within a word.
 */

module.exports = grammar({
  name: 'hack_asm',

  extras: $ => [/[ \t\r\f\v]/, $.comment],

  rules: {
    program: $ => seq(line($), repeat(seq('\n', line($)))),

    label: $ => seq('(', optional(field('name', $._value)), optional(field('end', ')'))),

    address: $ => seq('@', optional(field('value', $._value))),

    compute: $ => choice(
      seq(field('destination', $.destination), optional(field('computation', $.computation)), jump($)),
      seq(field('computation', $.computation), jump($)),
    ),

    _value: $ => choice($.number, $.symbol),

    unexpected: _ => seq(token(prec(-1, /\S/)), optional(token.immediate(prec(1, /[^\n]+/)))),

    destination: _ => /[A-Za-z][A-Za-z \t]*=/,
    computation: _ => /[-+!&|*<>~^A-Za-z0-9]([-+!&|*<>~^A-Za-z0-9 \t]*[-+!&|*<>~^A-Za-z0-9])?/,
    jump: _ => /[A-Za-z]( *[A-Za-z])*/,
    number: _ => /([-+] *)?[0-9]( *[0-9])*/,
    symbol: _ => /[^\s()\/]+( +[-+!&|_.:$A-Za-z0-9]+)*/,
    comment: _ => token(choice(/\/ *\/[^\n]*/, /\/\*([^*]|\*+[^*\/])*\*+\//)),
  },
});

function line($) {
  return seq(optional(choice($.label, $.address, $.compute)), optional($.unexpected));
}

function jump($) {
  return optional(seq(';', optional(field('jump', $.jump))));
}
