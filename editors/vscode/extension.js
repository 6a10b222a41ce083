// Starts `mousec lsp`, and runs files. All that is known about Mouse stays in the compiler.

const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = ["mouse", "mouse79", "mouse2002"];

/** @type {LanguageClient | undefined} */
let client;

/** @returns {string} */
function compiler() {
  return vscode.workspace.getConfiguration("mouse").get("path") || "mousec";
}

/** @returns {{ dialect: string, allow: string[] }} */
function settings() {
  const configuration = vscode.workspace.getConfiguration("mouse");
  return { dialect: configuration.get("dialect", "auto"), allow: configuration.get("allow", []) };
}

/** @returns {Promise<void>} */
async function startServer() {
  client = new LanguageClient(
    "mouse",
    "Mouse",
    { command: compiler(), args: ["lsp"] },
    {
      documentSelector: LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
      initializationOptions: settings,
      synchronize: { configurationSection: "mouse" },
    },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot start "${compiler()} lsp". Install mousec, or set mouse.path.`);
  }
}

/** @returns {Promise<void>} */
async function stopServer() {
  if (client?.isRunning()) {
    await client.stop();
  }
}

/**
 * Runs the file in a terminal, where it can read input. No shell sees the file's name.
 * @returns {Promise<void>}
 */
async function runFile() {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || document.isUntitled) {
    vscode.window.showErrorMessage("Save the Mouse program in a file first.");
    return;
  }
  if (document.isDirty && !(await document.save())) {
    return;
  }
  const { dialect, allow } = settings();
  const options = allow.map((name) => `--allow=${name}`);
  // As in the server, the setting comes first, and then a language such as `mouse79`.
  const chosen = dialect === "auto" ? /^mouse(\d+)$/.exec(document.languageId)?.[1] : dialect;
  if (chosen) {
    options.push(`--dialect=${chosen}`);
  }
  const file = document.uri.fsPath;
  const execution = new vscode.ProcessExecution(compiler(), ["run", ...options, file], { cwd: path.dirname(file) });
  const scope = vscode.workspace.getWorkspaceFolder(document.uri) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "mouse" }, scope, path.basename(file), "Mouse", execution);
  task.presentationOptions = { focus: true, clear: true };
  await vscode.tasks.executeTask(task);
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("mouse.run", runFile),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("mouse.path")) {
        await stopServer();
        await startServer();
      }
    }),
  );
  await startServer();
}

module.exports = { activate, deactivate: stopServer };
