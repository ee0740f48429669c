using Triab.Checking;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Editor;

/// <summary>What is to be checked and how, as the files in the current directory said when this was read.</summary>
/// <param name="Paths">What <c>check</c> would be given besides the compile database.</param>
internal sealed record ProjectSetup(string[] Paths, InputPlan Plan, LoadOptions Loading, CheckOptions Checking, Baseline? Baseline)
{
    private const string BaselineName = "triab-baseline.sarif";

    private static readonly string[] Databases = ["compile_commands.json", "build/compile_commands.json"];

    /// <summary>The compile database's files, and the open sources that it does not list. Null if that is nothing.</summary>
    public static ProjectSetup? Read(ServerOptions options, IEnumerable<string> openFiles)
    {
        Configuration configuration = options.Configuration is string named ? Configuration.Read(named) : Configuration.Find([]);
        var loading = new LoadOptions
        {
            Clang = options.Clang,
            CompilerFlags = options.CompilerFlags,
            Database = options.Database ?? Array.Find(Databases, File.Exists),
            Configuration = configuration,
            Threads = options.Checking.Threads,
        };
        InputPlan? listed = loading.Database is null ? null : InputPlan.Make([], loading);
        string[] loose = [.. openFiles.Where(path => IsLoose(path, listed, configuration)).Order(StringComparer.Ordinal)];
        if (listed is null && loose.Length == 0)
        {
            return null;
        }

        // A path selects among a database's entries, and the top directory selects them all.
        string[] paths = listed is not null && loose.Length > 0 ? [Path.GetPathRoot(Environment.CurrentDirectory)!, .. loose] : loose;
        string? baseline = options.Baseline ?? (File.Exists(BaselineName) ? BaselineName : null);
        CheckOptions checking = configuration.ApplyTo(options.Checking);
        InputPlan plan = loose.Length == 0 ? listed! : InputPlan.Make(paths, loading);
        return new ProjectSetup(paths, plan, loading, checking, baseline is null ? null : ReportFiles.ReadBaseline(baseline));
    }

    private static bool IsLoose(string path, InputPlan? listed, Configuration configuration) =>
        Unit.IsSource(path) && File.Exists(path) && !configuration.Excludes(path) && listed?.Compiles(path) != true;
}
