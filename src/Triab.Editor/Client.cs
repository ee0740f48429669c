using System.Diagnostics;
using System.Text.Json.Nodes;
using StreamJsonRpc;

namespace Triab.Editor;

/// <summary>What the server tells the editor. Any thread may call it, and an editor that has gone is no error.</summary>
internal sealed class Client(JsonRpc connection)
{
    private const int ErrorMessage = 1;
    private const int WarningMessage = 2;

    private int _progressCount;

    public bool ShowsProgress { get; set; }

    public void Publish(string uri, int? version, JsonNode diagnostics) => Notify(
        "textDocument/publishDiagnostics",
        version is null
            ? new() { ["uri"] = uri, ["diagnostics"] = diagnostics }
            : new() { ["uri"] = uri, ["version"] = version, ["diagnostics"] = diagnostics });

    public void ShowError(string message) =>
        Notify("window/showMessage", new() { ["type"] = ErrorMessage, ["message"] = $"Triab: {message}" });

    public void Log(string message) => Notify("window/logMessage", new() { ["type"] = WarningMessage, ["message"] = message });

    public void Watch(string pattern)
    {
        var registration = new JsonObject
        {
            ["id"] = "files",
            ["method"] = "workspace/didChangeWatchedFiles",
            ["registerOptions"] = new JsonObject { ["watchers"] = new JsonArray(new JsonObject { ["globPattern"] = pattern }) },
        };
        _ = Ask("client/registerCapability", new() { ["registrations"] = new JsonArray(registration) });
    }

    /// <param name="delay">Work that is done by then shows nothing.</param>
    public Progress BeginProgress(TimeSpan delay) => new(this, $"triab-{Interlocked.Increment(ref _progressCount)}", delay);

    private static bool IsDisconnection(Exception fault) =>
        fault is ConnectionLostException or ObjectDisposedException or IOException or OperationCanceledException;

    private static Dictionary<string, object?> Members(JsonObject parameters) =>
        parameters.ToDictionary(member => member.Key, member => (object?)member.Value);

    private static Dictionary<string, Type> Types(JsonObject parameters) =>
        parameters.ToDictionary(member => member.Key, _ => typeof(JsonNode));

    private void Notify(string method, JsonObject parameters)
    {
        try
        {
            connection.NotifyWithParameterObjectAsync(method, Members(parameters), Types(parameters)).GetAwaiter().GetResult();
        }
        catch (Exception fault) when (IsDisconnection(fault))
        {
            // The server ends with the connection.
        }
    }

    private async Task<bool> Ask(string method, JsonObject parameters)
    {
        try
        {
            await connection.InvokeWithParameterObjectAsync(method, Members(parameters), Types(parameters), CancellationToken.None);
            return true;
        }
        catch (Exception fault) when (fault is RemoteRpcException || IsDisconnection(fault))
        {
            return false;
        }
    }

    /// <summary>A progress bar in the editor, which ends when this is disposed of.</summary>
    public sealed class Progress(Client client, string token, TimeSpan delay) : IDisposable
    {
        private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

        private readonly Lock _gate = new();
        private readonly long _start = Stopwatch.GetTimestamp();
        private Task<bool>? _creation;
        private long? _lastShown;

        public void Report(string phase, int done, int total, int percentage)
        {
            lock (_gate)
            {
                if (!client.ShowsProgress || Stopwatch.GetElapsedTime(_start) < delay)
                {
                    return;
                }

                // The token may be used only once the editor has agreed to it. A busy editor holds up the work for a moment at most.
                if (_creation is null)
                {
                    _creation = client.Ask("window/workDoneProgress/create", new() { ["token"] = token });
                    _creation.Wait(Interval);
                }

                if (_creation is { IsCompleted: true, Result: true }
                    && (_lastShown is not long last || Stopwatch.GetElapsedTime(last) >= Interval))
                {
                    JsonObject value = _lastShown is null
                        ? new() { ["kind"] = "begin", ["title"] = "Triab" }
                        : new() { ["kind"] = "report" };
                    (value["message"], value["percentage"]) = ($"{phase} {done}/{total}", percentage);
                    Send(value);
                    _lastShown = Stopwatch.GetTimestamp();
                }
            }
        }

        public void Dispose()
        {
            if (_lastShown is not null)
            {
                Send(new() { ["kind"] = "end" });
            }
        }

        private void Send(JsonObject value) => client.Notify("$/progress", new() { ["token"] = token, ["value"] = value });
    }
}
