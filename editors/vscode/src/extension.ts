import { window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("rtcdsl.path")) {
        await deactivate();
        await start();
      }
    }),
  );
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration("rtcdsl").get("path", "rtcdsl");
  client = new LanguageClient("rtcdsl", { command, args: ["lsp"] }, { documentSelector: [{ language: "rtc" }] });
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(`Cannot start "${command} lsp". Install rtcdsl, or give its path in the setting rtcdsl.path.`);
  }
}
