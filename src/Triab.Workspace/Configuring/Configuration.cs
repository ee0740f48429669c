using Microsoft.Extensions.FileSystemGlobbing;
using Triab.Checking;
using Triab.Engine;
using Triab.Facts;

namespace Triab.Workspace;

/// <summary>The content of <c>triab.toml</c>.</summary>
public sealed record Configuration
{
    public const string FileName = "triab.toml";

    public static Configuration Default { get; } = new();

    /// <summary>The file's absolute path. Null for <see cref="Default"/>.</summary>
    public string? Path { get; init; }

    /// <summary>Null if nothing is excluded.</summary>
    public Matcher? Exclusions { get; init; }

    public IReadOnlyList<string> Flags { get; init; } = [];

    public IReadOnlySet<Rule> DisabledRules { get; init; } = new HashSet<Rule>();

    public Budgets Budgets { get; init; } = new();

    /// <summary>How long clang may take on one file.</summary>
    public TimeSpan CompileLimit { get; init; } = TimeSpan.FromMinutes(5);

    public IReadOnlyList<UserModel> Models { get; init; } = [];

    public IReadOnlyList<string> DisabledPacks { get; init; } = [];

    public string? Directory => System.IO.Path.GetDirectoryName(Path);

    public string Name => Path is null ? FileName : RealPath.Shown(Path);

    public static Configuration Read(string path) => new ConfigurationReader(path).Read();

    /// <summary>Reads the nearest <c>triab.toml</c> at or above the inputs, without leaving their repository.</summary>
    public static Configuration Find(IReadOnlyList<string> inputs)
    {
        string? home = ProjectRoot.NearestWith(FileName, inputs);
        return home is null ? Default : Read(RealPath.Shown(System.IO.Path.Combine(home, FileName)));
    }

    public CheckOptions ApplyTo(CheckOptions options) => options with { Budgets = Budgets, Models = Models, DisabledPacks = DisabledPacks };

    /// <param name="path">Absolute. It is excluded under its own name, or under the one that its links lead to.</param>
    public bool Excludes(string path)
    {
        if (Exclusions is null || Directory is null)
        {
            return false;
        }

        IEnumerable<string> names = new[] { path, RealPath.Of(path) }.Where(name => RealPath.IsWithin(name, Directory));
        return Exclusions.Match(Directory, names).HasMatches;
    }
}
