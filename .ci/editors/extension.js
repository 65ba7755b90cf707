// @ts-check
// Tests the VS Code extension without VS Code. Usage: cargo xtask highlights | node extension.js
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { keepConsoleFocus } = require("../../editors/vscode/focus");
const { isPascalAssembly, operandAt } = require("../../editors/vscode/text");

const root = path.resolve(__dirname, "../..");

/** @type {(name: string) => string} */
const read = (name) => fs.readFileSync(path.join(root, name), "utf8");

/**
 * How the TextMate scope starts, for each capture of the tree-sitter queries. Punctuation has no colour.
 * @type {Record<string, string>}
 */
const SCOPES = {
  character: "string.quoted",
  comment: "comment",
  function: "entity.name.function",
  "function.builtin": "support.function",
  "function.call": "entity.name.function",
  keyword: "keyword.other",
  "keyword.control": "keyword.control",
  label: "entity.name.label",
  number: "constant.numeric",
  operator: "keyword.operator",
  "punctuation.bracket": "source",
  "punctuation.delimiter": "source",
  string: "string.quoted",
  type: "support.type",
  variable: "variable.other",
  "variable.builtin": "variable.language",
  "variable.parameter": "variable.other",
};

/** @typedef {{ language: string, text: string, captures: [number, number, string][] }} Example */

/**
 * Each character that shows must have the colour that tree-sitter gives it.
 * @param {textmate.IGrammar} grammar
 * @param {Example} example
 * @returns {void}
 */
function compare(grammar, { language, text, captures }) {
  const expected = Array(text.length).fill("source");
  for (const [start, end, name] of captures) {
    expected.fill(SCOPES[name], start, end);
  }
  let state = textmate.INITIAL;
  let lineStart = 0;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of tokens) {
      const scope = scopes[1] ?? scopes[0];
      for (let column = startIndex; column < endIndex; column++) {
        const wanted = expected[lineStart + column];
        assert(!line[column]?.trim() || scope.startsWith(wanted), `${language}: column ${column + 1} of \`${line}\` is ${scope}, not ${wanted}`);
      }
    }
    state = ruleStack;
    lineStart += line.length + 1;
  }
}

/** @returns {Promise<void>} */
async function checkHighlighting() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  /** @type {{ scopeName: string, path: string }[]} */
  const grammars = JSON.parse(read("editors/vscode/package.json")).contributes.grammars;
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => JSON.parse(read(`editors/vscode/${grammars.find((one) => one.scopeName === scope)?.path}`)),
  });
  /** @type {Example[]} */
  const examples = fs.readFileSync(0, "utf8").trim().split("\n").map((line) => JSON.parse(line));
  for (const example of examples) {
    const grammar = await registry.loadGrammar(`source.${example.language}`);
    assert(grammar);
    compare(grammar, example);
  }
  console.log(`extension: ${examples.length} examples have tree-sitter's colours`);
}

/**
 * Plays tdbg's messages up to a stop and its stack.
 * @param {boolean} isFromConsole
 * @param {{ preserveFocusHint?: boolean }} body
 * @returns {Promise<[boolean | undefined, number]>} The stop's hint, and how many commands it has led to.
 */
async function stop(isFromConsole, body) {
  let commands = 0;
  const { onDidSendMessage } = keepConsoleFocus({ customRequest: async () => {} }, () => commands++);
  const stack = { command: "stackTrace" };
  [isFromConsole ? { event: "continued" } : {}, { event: "stopped", body }, stack, stack].forEach(onDidSendMessage);
  await new Promise((resolve) => setTimeout(resolve));
  return [body.preserveFocusHint, commands];
}

/** @returns {Promise<void>} */
async function checkFocus() {
  assert.deepEqual(await stop(false, {}), [undefined, 0]);
  assert.deepEqual(await stop(true, {}), [true, 2]);
  assert.deepEqual(await stop(false, { preserveFocusHint: true }), [true, 2]);
}

/** @returns {void} */
function checkText() {
  assert.deepEqual(operandAt("tcode", "  %3 = %2 * b", 3), { start: 2, end: 4, expression: "%3" });
  assert.equal(operandAt("tcode", "  %3 = a[%12]", 9)?.expression, "%12");
  assert.equal(operandAt("tcode", "  %3 = 25", 8), undefined);
  assert.equal(operandAt("asl", "x = a%b;", 6)?.expression, "b");
  assert.equal(operandAt("hack-vm", "push local 2", 11)?.expression, "local[2]");
  assert.deepEqual([8, 12, 18].map((column) => operandAt("pasm", "add.i #14,bp-8, 120", column)?.expression), [undefined, "bp-8", "[120]"]);
  assert.equal(isPascalAssembly(read("examples/pasm/power.asm")), true);
  assert.equal(isPascalAssembly(read("examples/triangle/Triangle.asm") + "@Main.i \n"), false);
}

checkText();
checkFocus().then(checkHighlighting).catch((error) => {
  console.error(error);
  process.exit(1);
});
