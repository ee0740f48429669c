"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
    const settings = vscode.workspace.getConfiguration("triab");
    const server = {
        command: settings.get("path"),
        args: ["lsp", ...settings.get("arguments")],
        options: { cwd: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath },
    };
    const documentSelector = ["c", "cpp"].map(language => ({ scheme: "file", language }));
    client = new LanguageClient("triab", "Triab", server, { documentSelector });
    try {
        await client.start();
    } catch {
        vscode.window.showErrorMessage(`Triab could not start '${server.command}'. Install it, or set triab.path.`);
    }
}

async function stop() {
    if (client?.isRunning()) {
        await client.stop();
    }
}

async function restart() {
    await stop();
    await start();
}

exports.activate = context => {
    context.subscriptions.push(
        vscode.commands.registerCommand("triab.restart", restart),
        vscode.workspace.onDidChangeConfiguration(change => change.affectsConfiguration("triab") && restart()));
    return start();
};

exports.deactivate = stop;
