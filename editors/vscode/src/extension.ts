import {
  commands,
  DebugAdapterExecutable,
  type DebugConfiguration,
  debug,
  type ExtensionContext,
  languages,
  Uri,
  window,
  workspace,
} from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { BoardPanel } from "./board";
import { findSim51 } from "./finding";

const TYPE = "sim51";
const ASSEMBLY = "asm8051";

let client: LanguageClient | undefined;
let starts: Promise<unknown> = Promise.resolve();

/** Someone who has only C open may be writing for another processor, and is not told to install anything. */
async function startLanguageServer(): Promise<void> {
  await deactivate();
  const sim51 = await findSim51(workspace.textDocuments.some((each) => each.languageId === ASSEMBLY));
  if (!sim51) return;
  const documentSelector = [
    { language: ASSEMBLY, scheme: "file" },
    { language: ASSEMBLY, scheme: "untitled" },
    { language: "c", scheme: "file" },
    { language: "cpp", scheme: "file", pattern: "**/*.[hH]" }, // which is what VS Code takes a header for
  ];
  client = new LanguageClient(
    TYPE,
    { command: sim51.command, args: [...sim51.args, "lsp"] },
    { documentSelector },
  );
  await client.start();
  // A save that was made while the server was starting has not reached it.
  for (const { document } of window.visibleTextEditors) {
    if (!document.isDirty && languages.match(documentSelector, document)) {
      const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
      await client.sendNotification("textDocument/didSave", { textDocument });
    }
  }
}

function restart(): void {
  starts = starts.then(startLanguageServer).catch(console.error);
}

function forOpenFile(): DebugConfiguration | undefined {
  const editor = window.activeTextEditor ?? window.visibleTextEditors[0];
  if (editor && !editor.document.isUntitled) {
    return { type: TYPE, request: "launch", name: TYPE, program: editor.document.uri.fsPath };
  }
  window.showErrorMessage("Open the program, and save it, first.");
  return undefined;
}

export function activate(context: ExtensionContext): void {
  const board = new BoardPanel(Uri.joinPath(context.extensionUri, "dist"));
  context.subscriptions.push(
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("sim51.path") && restart()),
    commands.registerCommand("sim51.board", () => board.show()),
    commands.registerCommand("sim51.debug", () => {
      const configuration = forOpenFile();
      return configuration && debug.startDebugging(undefined, configuration);
    }),
    debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration: (_folder, given) => (given.request ? given : forOpenFile()),
    }),
    debug.registerDebugAdapterDescriptorFactory(TYPE, {
      async createDebugAdapterDescriptor() {
        const sim51 = await findSim51(true);
        if (!sim51) throw new Error("sim51 has to be installed, and the workspace trusted.");
        return new DebugAdapterExecutable(sim51.command, [...sim51.args, "dap"]);
      },
    }),
    debug.onDidStartDebugSession((debugging) => {
      if (debugging.type !== TYPE) return;
      board.show();
      board.follow(debugging);
    }),
    debug.onDidTerminateDebugSession((debugging) => board.leave(debugging)),
  );
  restart();
}

export async function deactivate(): Promise<void> {
  const last = client;
  client = undefined;
  await last?.stop();
}
