// @ts-check
// What the extension reads out of a program's text. It needs no VS Code, so that it can be tested alone.

const NAME = /[A-Za-z_][\w.$]*/g;

/**
 * What can be hovered over, in the languages where that is more than a name. With an `index`, it is a cell.
 * @type {Record<string, RegExp>}
 */
const OPERANDS = {
  tcode: /%\w+|[A-Za-z_]\w*/g,
  ilvm: /r\d+/g,
  pasm: /\*?bp[-+]\d+|(?<![#\w.$+-])(?<index>\d+)\b|[a-z_$][\w$]*/gi,
  "hack-vm": /\b(?<segment>local|argument|this|that|static|temp|pointer)\s+(?<index>\d+)/g,
};

/**
 * The operand at a column, as tdbg's expressions write it. VS Code's own guess would take `%3` for the number 3.
 * @param {string} language
 * @param {string} line
 * @param {number} column
 * @returns {{ start: number, end: number, expression: string } | undefined}
 */
exports.operandAt = (language, line, column) => {
  for (const match of line.matchAll(OPERANDS[language] ?? NAME)) {
    const start = match.index ?? 0;
    const end = start + match[0].length;
    if (start <= column && column <= end) {
      const { segment = "", index } = match.groups ?? {};
      return { start, end, expression: index ? `${segment}[${index}]` : match[0] };
    }
  }
  return undefined;
};

/**
 * Two machines use .asm. Only the Pascal machine has types after its mnemonics, as in `jump.i`.
 * @param {string} text
 * @returns {boolean}
 */
exports.isPascalAssembly = (text) => /^[^@(/\n]*[a-z]\.[ir]\s/im.test(text);
