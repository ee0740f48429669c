using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Triab.Editor;

// The parts of the Language Server Protocol that Triab uses, under the names that its specification gives them.

/// <summary>Both count from 0, and the character in UTF-16 units.</summary>
internal sealed record Position(int Line, int Character);

internal sealed record Range(Position Start, Position End);

internal sealed record Location(string Uri, Range Range);

internal sealed record TextDocument(string Uri, int? Version = null, string? Text = null);

internal sealed record WorkspaceFolder(string Uri);

internal sealed record InitializeParams(
    string? RootUri = null, string? RootPath = null, WorkspaceFolder[]? WorkspaceFolders = null, JsonObject? Capabilities = null);

internal sealed record DocumentParams(TextDocument TextDocument);

internal sealed record ContentChange(string Text);

internal sealed record ChangeParams(TextDocument TextDocument, ContentChange[] ContentChanges);

internal sealed record PositionParams(TextDocument TextDocument, Position Position);

internal sealed record RelatedInformation(Location Location, string Message);

internal enum Severity
{
    Error = 1,
    Warning,
    Information,
}

internal sealed record Diagnostic(Range Range, Severity Severity, string Message)
{
    public const string OwnSource = "triab";

    public string Source { get; } = OwnSource;

    /// <summary>The rule. Null for a note about the run itself.</summary>
    public string? Code { get; init; }

    public List<RelatedInformation>? RelatedInformation { get; init; }
}

/// <summary>A diagnostic as the editor hands it back. It may be another server's, whose code can be a number.</summary>
internal sealed record ShownDiagnostic(Range Range, string? Source = null, JsonElement? Code = null);

internal sealed record CodeActionContext(ShownDiagnostic[] Diagnostics);

internal sealed record CodeActionParams(TextDocument TextDocument, CodeActionContext Context);

internal sealed record TextEdit(Range Range, string NewText);

internal sealed record WorkspaceEdit(Dictionary<string, TextEdit[]> Changes);

internal sealed record CodeAction(string Title, string Kind, WorkspaceEdit Edit);

internal sealed record MarkupContent(string Kind, string Value);

internal sealed record Hover(MarkupContent Contents, Range Range);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(InitializeParams))]
[JsonSerializable(typeof(DocumentParams))]
[JsonSerializable(typeof(ChangeParams))]
[JsonSerializable(typeof(PositionParams))]
[JsonSerializable(typeof(CodeActionParams))]
[JsonSerializable(typeof(List<CodeAction>))]
[JsonSerializable(typeof(List<Diagnostic>))]
[JsonSerializable(typeof(Hover))]
[JsonSerializable(typeof(JsonNode))]
[JsonSerializable(typeof(JsonElement))]
[JsonSerializable(typeof(object))]
internal sealed partial class ProtocolJson : JsonSerializerContext;
