// @ts-check
// VS Code gives the keyboard to the editor at each stop, so the next line meant for the console would go into the file.

/** @typedef {{ event?: string, command?: string, body?: { preserveFocusHint?: boolean } }} Message */

/**
 * Follows tdbg's messages. At a stop for input, or one that a line in the console led to, the console gets the keyboard.
 * @param {{ customRequest: (command: string) => PromiseLike<unknown> }} session
 * @param {(command: string, ...rest: unknown[]) => unknown} executeCommand
 * @returns {{ onDidSendMessage: (message: Message) => void }}
 */
exports.keepConsoleFocus = (session, executeCommand) => {
  let isFromConsole = false;
  let mustShowFrame = false;
  return {
    onDidSendMessage({ event, command, body }) {
      if (event === "continued") {
        // tdbg sends this only for a move that the console began.
        isFromConsole = true;
      } else if (event === "stopped" && body) {
        mustShowFrame = isFromConsole || body.preserveFocusHint === true;
        isFromConsole = false;
        if (mustShowFrame) {
          body.preserveFocusHint = true;
          executeCommand("workbench.debug.action.focusRepl");
        }
      } else if (command === "stackTrace" && mustShowFrame) {
        mustShowFrame = false;
        // With the hint VS Code shows neither the line nor the variables. This command does, but needs the stack. VS Code
        // takes responses in order, so it has that once a later request is answered.
        session.customRequest("threads").then(() => executeCommand("workbench.action.debug.focusProcess", null));
      }
    },
  };
};
