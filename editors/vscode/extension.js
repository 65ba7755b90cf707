// @ts-check
const { spawnSync } = require("node:child_process");
const vscode = require("vscode");
const { keepConsoleFocus } = require("./focus");
const { isPascalAssembly, operandAt } = require("./text");

/** @type {vscode.DebugConfiguration} */
const THIS_FILE = { type: "tdbg", request: "launch", name: "Debug this file", program: "${file}", stopOnEntry: true, stopAtEnd: true };

/**
 * @param {vscode.ExtensionContext} context
 * @returns {void}
 */
exports.activate = (context) => {
  const languages = context.extension.packageJSON.contributes.debuggers[0].languages;
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("tdbg", { createDebugAdapterDescriptor }),
    vscode.debug.registerDebugAdapterTrackerFactory("tdbg", {
      createDebugAdapterTracker: (session) => keepConsoleFocus(session, vscode.commands.executeCommand),
    }),
    vscode.debug.registerDebugConfigurationProvider("tdbg", {
      // F5 without a launch.json gives a configuration with at most `noDebug`.
      resolveDebugConfiguration: (_folder, configuration) => (configuration.type ? configuration : { ...configuration, ...THIS_FILE }),
    }),
    vscode.languages.registerEvaluatableExpressionProvider(languages, { provideEvaluatableExpression }),
    vscode.workspace.onDidOpenTextDocument(chooseAssembly),
  );
  vscode.workspace.textDocuments.forEach(chooseAssembly);
};

/**
 * @param {vscode.DebugSession} session
 * @returns {vscode.DebugAdapterExecutable}
 */
function createDebugAdapterDescriptor(session) {
  const command = vscode.workspace.getConfiguration("tdbg").get("path", "tdbg");
  const cwd = session.workspaceFolder?.uri.fsPath;
  // VS Code itself says nothing when the command is not there.
  if (spawnSync(command, ["--version"], { cwd }).error) {
    throw new Error(`Cannot run "${command}". Put tdbg on the PATH, or its place in the setting tdbg.path.`);
  }
  return new vscode.DebugAdapterExecutable(command, ["dap"], { cwd });
}

/**
 * @param {vscode.TextDocument} document
 * @param {vscode.Position} position
 * @returns {vscode.EvaluatableExpression | undefined}
 */
function provideEvaluatableExpression(document, { line, character }) {
  const operand = operandAt(document.languageId, document.lineAt(line).text, character);
  return operand && new vscode.EvaluatableExpression(new vscode.Range(line, operand.start, line, operand.end), operand.expression);
}

/**
 * @param {vscode.TextDocument} document
 * @returns {void}
 */
function chooseAssembly(document) {
  if (document.languageId === "tdbg-asm" && isPascalAssembly(document.getText())) {
    vscode.languages.setTextDocumentLanguage(document, "pasm");
  }
}
