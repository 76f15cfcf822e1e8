// Connects VS Code to `reknit lsp`.

import { ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const command = workspace.getConfiguration("reknit").get<string>("path", "reknit");
  const models = workspace.createFileSystemWatcher("**/*.rkn");
  context.subscriptions.push(models);
  client = new LanguageClient(
    "reknit",
    "Reknit",
    { command, args: ["lsp"] },
    {
      documentSelector: [
        { scheme: "file", language: "rkn" },
        { scheme: "untitled", language: "rkn" },
      ],
      synchronize: { fileEvents: models },
    },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(`Cannot run "${command} lsp". Install Reknit, or set reknit.path.`);
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
