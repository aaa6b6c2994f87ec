const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = vscode.workspace.getConfiguration("rel").get("program");
  client = new LanguageClient("relc", { command, args: ["lsp"] }, { documentSelector: ["rel"] });
  return client.start();
};

exports.deactivate = () => client?.stop();
