using Triab.Checking;
using Triab.Workspace;

namespace Triab.Editor;

/// <summary>What the command line says. Paths are absolute, as the server moves to the project's root.</summary>
public sealed record ServerOptions
{
    public string? Database { get; init; }

    public string? Baseline { get; init; }

    public string? Configuration { get; init; }

    public string? Clang { get; init; }

    public IReadOnlyList<string> CompilerFlags { get; init; } = [];

    /// <summary>Without what <c>triab.toml</c> says.</summary>
    public CheckOptions Checking { get; init; } = new();

    public CacheDirectory? Cache { get; init; }
}
