using Triab.Workspace;

namespace Triab.Bench;

/// <summary>A file with the flags that every tool gets for it.</summary>
internal sealed record Source(string Path, string Directory, string[] Flags)
{
    public static Source Of(Unit unit) => new(unit.Path, unit.Directory, [.. unit.BuildFlags, .. unit.UserFlags, .. unit.GuessedFlags]);
}

/// <summary>The program that a command line names, read as <c>triab check</c> reads it.</summary>
internal sealed record Subject(string[] Paths, string? Database, string[] Flags, string Clang)
{
    public Loader Loader { get; } = new(new LoadOptions { Clang = Clang, Database = Database, CompilerFlags = Flags }, default);

    public string[] CheckArguments => [.. Paths, .. Database is null ? Array.Empty<string>() : ["-p", Database], "--", .. Flags];

    public IReadOnlyList<Unit> Units()
    {
        InputPlan plan = Loader.Plan(Paths);
        return plan.Failures.Count == 0 ? plan.Units : throw new Ir.InputException(plan.Failures[0].Message);
    }
}
