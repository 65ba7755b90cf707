// @ts-check
const vscode = require("vscode");

/** @type {vscode.DebugConfiguration} */
const THIS_FILE = { type: "tdbg", request: "launch", name: "Debug this file", program: "${file}", stopOnEntry: true, stopAtEnd: true };

/**
 * @param {vscode.ExtensionContext} context
 * @returns {void}
 */
exports.activate = (context) => {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("tdbg", {
      createDebugAdapterDescriptor: (session) =>
        new vscode.DebugAdapterExecutable(vscode.workspace.getConfiguration("tdbg").get("path", "tdbg"), ["dap"], {
          cwd: session.workspaceFolder?.uri.fsPath,
        }),
    }),
    vscode.debug.registerDebugConfigurationProvider("tdbg", {
      // F5 without a launch.json gives an empty configuration.
      resolveDebugConfiguration: (_folder, configuration) => (configuration.type ? configuration : THIS_FILE),
    }),
  );
};
