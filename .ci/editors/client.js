// @ts-check
// Drives `tdbg dap` with Microsoft's own test client. Usage: node client.js TDBG
const assert = require("node:assert/strict");
const path = require("node:path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const program = path.resolve(__dirname, "../../examples/gcd.t");
const input = path.resolve(__dirname, "../../examples/gcd.in");

/**
 * @param {string} tdbg
 * @returns {Promise<void>}
 */
async function main(tdbg) {
  const client = new DebugClient(tdbg, "dap", "tdbg");
  client.defaultTimeout = 60_000;
  await client.start();
  await client.hitBreakpoint({ program, input }, { path: program, line: 15 });

  const [, stack] = await Promise.all([client.stepBackRequest({ threadId: 1 }), client.assertStoppedLocation("step", { line: 14 })]);
  const { scopes } = (await client.scopesRequest({ frameId: stack.body.stackFrames[0].id })).body;
  const { variables } = (await client.variablesRequest({ variablesReference: scopes[0].variablesReference })).body;
  assert.equal(variables.find((variable) => variable.name === "a")?.value, "84");

  await client.disconnectRequest();
  console.log("dap client: launch, breakpoint, step back, variable and disconnect passed");
}

main(path.resolve(process.argv[2])).catch((error) => {
  console.error(error);
  process.exit(1);
});
