using System.Text.Json;
using System.Text.Json.Serialization;

namespace Triab.Workspace;

/// <summary>A line of a file, as a sanitizer's stack shows it.</summary>
public sealed record StackLine(string File, int Line);

/// <summary>What <c>replay</c> must know of a finding. It is kept as JSON beside the witness.</summary>
/// <param name="Place">The finding's file, line and column, as the report showed them.</param>
public sealed record WitnessRecord(string Id, string Rule, string Place, string Message)
{
    /// <summary>Why there is no witness, or null if there is one.</summary>
    public string? Obstacle { get; init; }

    /// <summary>The lines that the sanitizer's stack must hold, innermost first.</summary>
    public IReadOnlyList<StackLine>? Stack { get; init; }

    /// <inheritdoc cref="Triab.Witnesses.ExpectedFault.Epilogue"/>
    public StackLine? Epilogue { get; init; }

    /// <inheritdoc cref="Triab.Witnesses.ExpectedFault.DeadFrame"/>
    public StackLine? DeadFrame { get; init; }

    /// <inheritdoc cref="Triab.Witnesses.ExpectedFault.TestsResult"/>
    public bool TestsResult { get; init; }

    /// <inheritdoc cref="Triab.Witnesses.Witness.Guesses"/>
    public bool Guesses { get; init; }
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    WriteIndented = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(WitnessRecord))]
[JsonSerializable(typeof(WitnessRecord[]))]
internal sealed partial class WitnessJson : JsonSerializerContext;
