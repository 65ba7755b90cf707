/**
 * The VM language of nand2tetris.
 *
 * The input comes from unfinished compilers, so any line of words parses: operands may be missing or spare,
 * and a line that starts with no command is `unknown`. Whoever reads the tree can say exactly what is wrong.
 */

const OPERATORS = ['add', 'sub', 'neg', 'eq', 'gt', 'lt', 'and', 'or', 'not'];

/** Each operand may be left out together with those after it. */
function operands($, ...fields) {
  if (fields.length === 0) return repeat(alias($.word, $.spare));
  const [[name, kind], ...rest] = fields;
  return optional(seq(field(name, alias($.word, kind)), operands($, ...rest)));
}

module.exports = grammar({
  name: 'hack',

  extras: $ => [/[ \t\r\f\v]/, $.comment, $.unclosed_comment],

  word: $ => $.word,

  rules: {
    program: $ => seq(repeat(seq(optional($._command), $._line_end)), optional($._command)),

    _line_end: $ => choice('\n', alias($._long_comment, $.comment)),

    _command: $ => choice(
      $.push, $.pop, $.arithmetic, $.label, $.goto, $.if_goto, $.function, $.call, $.return, $.unknown,
    ),

    push: $ => seq('push', operands($, ['segment', $.segment], ['number', $.number])),
    pop: $ => seq('pop', operands($, ['segment', $.segment], ['number', $.number])),
    arithmetic: $ => seq(field('operator', choice(...OPERATORS)), operands($)),
    label: $ => seq('label', operands($, ['name', $.name])),
    goto: $ => seq('goto', operands($, ['name', $.name])),
    if_goto: $ => seq('if-goto', operands($, ['name', $.name])),
    function: $ => seq('function', operands($, ['name', $.name], ['number', $.number])),
    call: $ => seq('call', operands($, ['name', $.name], ['number', $.number])),
    return: $ => seq('return', operands($)),
    unknown: $ => seq(field('name', $.word), operands($)),

    word: _ => /([^ \t\r\f\v\n\/]|\/[^ \t\r\f\v\n\/*])+|\//,

    comment: _ => token(choice(/\/\/[^\n]*/, /\/\*([^*\n]|\*+[^*\/\n])*\*+\//)),

    // It holds a line end, so it ends a command.
    _long_comment: _ => /\/\*([^*\n]|\*+[^*\/\n])*\**\n([^*]|\*+[^*\/])*\*+\//,

    unclosed_comment: _ => /\/\*([^*]|\*+[^*\/])*\**/,
  },
});
