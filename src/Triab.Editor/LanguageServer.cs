using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;
using StreamJsonRpc;
using StreamJsonRpc.Protocol;
using Triab.Ir;
using Triab.Reports;

namespace Triab.Editor;

/// <summary>Speaks the Language Server Protocol. It only passes messages on, so it stays responsive while a check runs.</summary>
public sealed class LanguageServer
{
    private const int WholeTexts = 1;
    private const string WatchedFiles = "**/{*.{c,cc,cpp,cxx,h,hh,hpp,hxx,inc,sarif},triab.toml,compile_commands.json}";

    private readonly Client _client;
    private readonly Session _session;
    private bool _canWatchFiles;
    private bool _isShutDown;

    private LanguageServer(ServerOptions options, Client client) => (_client, _session) = (client, new Session(options, client));

    /// <summary>Serves until the editor says <c>exit</c> or closes the input. The calling thread does the checking.</summary>
    /// <returns>True if the editor asked for a shutdown first, as the protocol demands.</returns>
    public static bool Serve(Stream input, Stream output, ServerOptions options, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var connection = new Connection(new HeaderDelimitedMessageHandler(output, input, NewFormatter()));
        var server = new LanguageServer(options, new Client(connection));
        string? trouble = null;
        void Disconnect(object? sender, JsonRpcDisconnectedEventArgs ending)
        {
            trouble = ending.Reason is DisconnectedReason.ParseError or DisconnectedReason.StreamError or DisconnectedReason.FatalException
                ? ending.Description
                : null;
            stop.Cancel();
        }

        connection.Disconnected += Disconnect;
        server.AddMethods(connection);
        connection.On("exit", () => stop.Cancel());
        connection.StartListening();
        server._session.Run(stop.Token);
        connection.Disconnected -= Disconnect;
        return trouble is null || server._isShutDown
            ? server._isShutDown
            : throw new InputException($"the input is not the Language Server Protocol. Let an editor start 'triab lsp'. {trouble}");
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Every type comes from the generated context.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Every type comes from the generated context.")]
    private static SystemTextJsonFormatter NewFormatter() => new() { JsonSerializerOptions = new(ProtocolJson.Default.Options) };

    private void AddMethods(Connection connection)
    {
        connection.On("initialize", Initialize);
        connection.On("initialized", (JsonElement _) => Begin());
        connection.On("shutdown", ShutDown);
        connection.On("textDocument/didOpen", (DocumentParams opened) => Put(opened.TextDocument, opened.TextDocument.Text));
        connection.On("textDocument/didChange", (ChangeParams edit) => Put(edit.TextDocument, edit.ContentChanges.LastOrDefault()?.Text));
        connection.On("textDocument/didSave", (JsonElement _) => _session.Recheck(hasDiskChanged: true));
        connection.On("textDocument/didClose", Close);
        connection.On("textDocument/hover", (PositionParams request) => Hovers.At(_session, request));
        connection.On("textDocument/codeAction", (CodeActionParams request) =>
            _session.Find(request.TextDocument.Uri) is Document document ? IgnoreActions.For(document, request.Context.Diagnostics) : []);
        connection.On("workspace/didChangeWatchedFiles", (JsonElement _) => _session.Recheck(hasDiskChanged: true));
    }

    private JsonObject Initialize(InitializeParams request)
    {
        string? root = Document.PathOf(request.WorkspaceFolders?.FirstOrDefault()?.Uri ?? request.RootUri) ?? request.RootPath;
        if (Directory.Exists(root))
        {
            Environment.CurrentDirectory = root;
        }

        bool Offers(params string[] path) => path.Aggregate((JsonNode?)request.Capabilities, (node, name) => (node as JsonObject)?[name])
            ?.GetValueKind() == JsonValueKind.True;
        _client.ShowsProgress = Offers("window", "workDoneProgress");
        _canWatchFiles = Offers("workspace", "didChangeWatchedFiles", "dynamicRegistration");
        return new JsonObject
        {
            ["serverInfo"] = new JsonObject { ["name"] = "triab", ["version"] = Report.ToolVersion },
            ["capabilities"] = new JsonObject
            {
                ["textDocumentSync"] = new JsonObject { ["openClose"] = true, ["change"] = WholeTexts, ["save"] = true },
                ["hoverProvider"] = true,
                ["codeActionProvider"] = true,
            },
        };
    }

    private void Begin()
    {
        if (_canWatchFiles)
        {
            _client.Watch(WatchedFiles);
        }

        _session.Recheck(hasDiskChanged: true);
    }

    private void ShutDown() => _isShutDown = true;

    private void Put(TextDocument named, string? text)
    {
        if (Document.Of(named, text) is Document document)
        {
            _session.Put(document);
        }
    }

    private void Close(DocumentParams closed)
    {
        if (Document.PathOf(closed.TextDocument.Uri) is string path)
        {
            _session.Close(path);
        }
    }

    private sealed class Connection(IJsonRpcMessageHandler handler) : JsonRpc(handler)
    {
        /// <summary>A message's parameters are one object.</summary>
        public void On(string method, Delegate handle) => AddLocalRpcMethod(handle.Method, handle.Target, new JsonRpcMethodAttribute(method)
        {
            UseSingleObjectParameterDeserialization = true,
        });

        // The library would add the stack.
        protected override JsonRpcError.ErrorDetail CreateErrorDetails(JsonRpcRequest request, Exception exception) => new()
        {
            Code = exception is JsonException or RpcArgumentDeserializationException
                ? JsonRpcErrorCode.InvalidParams
                : JsonRpcErrorCode.InternalError,
            Message = exception.GetBaseException().Message,
        };
    }
}
