using Microsoft.Extensions.FileSystemGlobbing;
using Triab.Checking;
using Triab.Facts.Library;
using Triab.Facts.Library.Syntax;
using Triab.Findings;

namespace Triab.Workspace;

/// <summary>Reads <c>triab.toml</c>. Whatever it does not understand is an error, so that no setting is silently lost.</summary>
internal sealed class ConfigurationReader(string path)
{
    private static readonly string[] TopKeys = ["exclude", "flags", "rules", "budgets", "packs", "models"];

    private static readonly string[] BudgetKeys =
        ["paths-per-block", "outcomes-per-summary", "loop-rounds", "steps-per-function", "compile-seconds"];

    private readonly TomlFile _file = new(path);

    public Configuration Read()
    {
        TomlTable root = _file.Checked(TomlTable.Parse(UserFile.ReadText(path), path), TopKeys, "at the top level", HomeOf);
        string directory = RealPath.Of(Path.GetDirectoryName(Path.GetFullPath(path))!);
        TomlTable budgets = TableOf(root.Find("budgets"), BudgetKeys);
        var usual = new Budgets();
        return new Configuration
        {
            Path = Path.Combine(directory, Path.GetFileName(path)),
            Exclusions = root.Find("exclude") is { } exclude ? ReadExclusions(exclude) : null,
            Flags = root.Find("flags") is { } flags ? ReadFlags(flags, directory) : [],
            DisabledRules = SwitchedOff(root.Find("rules"), RuleNames.All).Select(name => RuleNames.Parse(name)!.Value).ToHashSet(),
            DisabledPacks =
                [.. SwitchedOff(root.Find("packs"), [.. ModelPack.All.Select(pack => pack.Name)]).Order(StringComparer.Ordinal)],
            Budgets = new Budgets
            {
                PathsPerBlock = _file.NumberOf(budgets.Find("paths-per-block"), 10_000) ?? usual.PathsPerBlock,
                OutcomesPerSummary = _file.NumberOf(budgets.Find("outcomes-per-summary"), 10_000) ?? usual.OutcomesPerSummary,
                LoopRounds = _file.NumberOf(budgets.Find("loop-rounds"), 1_000) ?? usual.LoopRounds,
                StepsPerFunction = _file.NumberOf(budgets.Find("steps-per-function"), 1_000_000_000) ?? usual.StepsPerFunction,
            },
            CompileLimit = _file.NumberOf(budgets.Find("compile-seconds"), 86_400) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : Configuration.Default.CompileLimit,
            Models = root.Find("models") is { } models ? new ModelReader(_file, HomeOf).Read(models) : [],
        };
    }

    /// <summary>As in <c>.gitignore</c>: a pattern with no slash inside matches at any depth, and a directory covers its content.</summary>
    private Matcher ReadExclusions(TomlEntry entry)
    {
        var matcher = new Matcher(StringComparison.Ordinal);
        foreach (string written in _file.ListOf<string>(entry, "a list of patterns, such as [\"third_party\", \"*_test.c\"]"))
        {
            string pattern = written.Replace('\\', '/').TrimEnd('/');
            if (pattern.Length == 0 || pattern.StartsWith('!') || pattern.Split('/').Contains("..") || pattern.Contains('?'))
            {
                throw _file.At(
                    entry, $"'{written}' cannot be excluded. A pattern is a path below this file, in which only * and ** are special.");
            }

            pattern = pattern.Contains('/') ? pattern.TrimStart('/') : "**/" + pattern;
            matcher.AddInclude(pattern).AddInclude(pattern + "/**");
        }

        return matcher;
    }

    private List<string> ReadFlags(TomlEntry entry, string directory)
    {
        List<string> words = _file.ListOf<string>(entry, "a list of compiler flags, such as [\"-Iinclude\", \"-DNDEBUG\"]");
        List<string> refused = [];
        List<string> kept = CompilerFlags.FromFile(words, directory, refused);
        return refused.Find(flag => !CompilerFlags.IsIrrelevant(flag)) is { } flag
            ? throw _file.At(
                entry, $"'{flag}' is not a flag that {Configuration.FileName} may set. Pass it on the command line, after '--'.")
            : kept;
    }

    private HashSet<string> SwitchedOff(TomlEntry? entry, IReadOnlyList<string> names) =>
        [.. TableOf(entry, names).Entries.Where(each => !_file.TruthOf(each)).Select(each => each.Key)];

    private TomlTable TableOf(TomlEntry? entry, IReadOnlyList<string> keys)
    {
        if (entry is null)
        {
            return new TomlTable();
        }

        TomlTable table = entry.Value as TomlTable ?? throw _file.Wrong(entry, $"a table, under the heading [{entry.Key}]");
        return _file.Checked(table, keys, $"in [{entry.Key}]", HomeOf);
    }

    private static string? HomeOf(string key) => key switch
    {
        _ when TopKeys.Contains(key) => "It belongs above the first heading.",
        _ when BudgetKeys.Contains(key) => "It belongs under [budgets].",
        _ when RuleNames.All.Contains(key) => "It belongs under [rules].",
        _ => null,
    };
}
