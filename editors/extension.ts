// Starts `face lsp` for FACE, and `face lsp PROGRAM` for each language of the setting `face.languages`.

import * as vscode from "vscode";
import { type DocumentFilter, LanguageClient } from "vscode-languageclient/node";

interface ServedLanguage {
  program: string;
  files: string;
  options?: string[];
}

let clients: LanguageClient[] = [];
// Starts and stops take turns, so that no server is left behind.
let lastTurn = Promise.resolve();

function makeClient(name: string, args: string[], filter: DocumentFilter): LanguageClient {
  const settings = vscode.workspace.getConfiguration("face");
  const cwd = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  const server = { command: settings.get("path", "face"), args: ["lsp", ...args], options: { cwd } };
  const initializationOptions = { programs: settings.get<string[]>("programs", []) };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ ...filter, scheme }));
  return new LanguageClient("face", name, server, { documentSelector, initializationOptions });
}

function isFace(document: vscode.TextDocument): boolean {
  return document.languageId === "face";
}

async function start(): Promise<void> {
  const languages = vscode.workspace.getConfiguration("face").get<ServedLanguage[]>("languages", []);
  clients = languages.map(({ program, files, options = [] }) =>
    makeClient(`FACE: ${program}`, [program, "--", ...options], { pattern: files }),
  );
  if (vscode.workspace.textDocuments.some(isFace)) {
    clients.push(makeClient("FACE", [], { language: "face" }));
  }
  // A client that fails says so itself, and the others go on.
  await Promise.allSettled(clients.map((client) => client.start()));
}

async function stop(): Promise<void> {
  await Promise.allSettled(clients.splice(0).map((client) => client.dispose()));
}

function restart(): Promise<void> {
  lastTurn = lastTurn.then(stop).then(start);
  return lastTurn;
}

export function activate(context: vscode.ExtensionContext): Promise<void> {
  let servesFace = vscode.workspace.textDocuments.some(isFace);
  context.subscriptions.push(
    vscode.commands.registerCommand("face.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("face") && restart()),
    vscode.workspace.onDidOpenTextDocument((document) => {
      if (isFace(document) && !servesFace) {
        servesFace = true;
        void restart();
      }
    }),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return lastTurn.then(stop);
}
