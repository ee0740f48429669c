using Microsoft.Extensions.FileSystemGlobbing;
using Triab.Checking;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Reads <c>triab.toml</c>. Whatever it does not understand is an error, so that no setting is silently lost.</summary>
internal sealed class ConfigurationReader(string path)
{
    private const int MaxArgument = 127;

    private static readonly string[] TopKeys = ["exclude", "flags", "rules", "budgets", "models"];
    private static readonly string[] ModelKeys = ["function", "kind", "argument", "family"];
    private static readonly string[] ModelKinds = ["allocates", "frees", "takes-ownership", "never-returns"];

    private static readonly string[] BudgetKeys =
        ["paths-per-block", "outcomes-per-summary", "loop-rounds", "steps-per-function", "compile-seconds"];

    public Configuration Read()
    {
        TomlTable root = Checked(TomlTable.Read(path), TopKeys, "at the top level");
        string directory = RealPath.Of(Path.GetDirectoryName(Path.GetFullPath(path))!);
        TomlTable budgets = TableOf(root.Find("budgets"), BudgetKeys);
        var usual = new Budgets();
        return new Configuration
        {
            Path = Path.Combine(directory, Path.GetFileName(path)),
            Exclusions = root.Find("exclude") is { } exclude ? ReadExclusions(exclude) : null,
            Flags = root.Find("flags") is { } flags ? ReadFlags(flags, directory) : [],
            DisabledRules = TableOf(root.Find("rules"), RuleNames.All).Entries
                .Where(entry => !(entry.Value as bool? ?? throw Wrong(entry, "true or false, without quotes")))
                .Select(entry => RuleNames.Parse(entry.Key)!.Value).ToHashSet(),
            Budgets = new Budgets
            {
                PathsPerBlock = NumberOf(budgets.Find("paths-per-block"), 10_000) ?? usual.PathsPerBlock,
                OutcomesPerSummary = NumberOf(budgets.Find("outcomes-per-summary"), 10_000) ?? usual.OutcomesPerSummary,
                LoopRounds = NumberOf(budgets.Find("loop-rounds"), 1_000) ?? usual.LoopRounds,
                StepsPerFunction = NumberOf(budgets.Find("steps-per-function"), 1_000_000_000) ?? usual.StepsPerFunction,
            },
            CompileLimit = NumberOf(budgets.Find("compile-seconds"), 86_400) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : Configuration.Default.CompileLimit,
            Models = root.Find("models") is { } models ? ReadModels(models) : [],
        };
    }

    /// <summary>As in <c>.gitignore</c>: a pattern with no slash inside matches at any depth, and a directory covers its content.</summary>
    private Matcher ReadExclusions(TomlEntry entry)
    {
        var matcher = new Matcher(StringComparison.Ordinal);
        foreach (string written in ListOf<string>(entry, "a list of patterns, such as [\"third_party\", \"*_test.c\"]"))
        {
            string pattern = written.Replace('\\', '/').TrimEnd('/');
            if (pattern.Length == 0 || pattern.StartsWith('!') || pattern.Split('/').Contains("..") || pattern.Contains('?'))
            {
                throw At(
                    entry, $"'{written}' cannot be excluded. A pattern is a path below this file, in which only * and ** are special.");
            }

            pattern = pattern.Contains('/') ? pattern.TrimStart('/') : "**/" + pattern;
            matcher.AddInclude(pattern).AddInclude(pattern + "/**");
        }

        return matcher;
    }

    private List<string> ReadFlags(TomlEntry entry, string directory)
    {
        List<string> words = ListOf<string>(entry, "a list of compiler flags, such as [\"-Iinclude\", \"-DNDEBUG\"]");
        List<string> refused = [];
        List<string> kept = CompilerFlags.FromFile(words, directory, refused);
        return refused.Find(flag => !CompilerFlags.IsIrrelevant(flag)) is { } flag
            ? throw At(entry, $"'{flag}' is not a flag that {Configuration.FileName} may set. Pass it on the command line, after '--'.")
            : kept;
    }

    private List<UserModel> ReadModels(TomlEntry entry)
    {
        List<UserModel> models = [];
        foreach (TomlTable table in ListOf<TomlTable>(entry, "a list of tables, each under the heading [[models]]"))
        {
            UserModel model = ReadModel(Checked(table, ModelKeys, "in [[models]]"));
            if (models.Exists(other => other.Function == model.Function))
            {
                throw At(table.Find("function")!, $"'{model.Function}' has a model already. Remove one of the two.");
            }

            models.Add(model);
        }

        return models;
    }

    private UserModel ReadModel(TomlTable table)
    {
        TomlEntry Required(string key) =>
            table.Find(key) ?? throw InputException.At(path, table.Line, 1, $"this model has no '{key}'. Add it.");
        string function = TextOf(Required("function"));
        string kindName = TextOf(Required("kind"));
        if (!ModelKinds.Contains(kindName))
        {
            throw At(Required("kind"), $"unknown kind '{kindName}'. Did you mean '{Spelling.Nearest(kindName, ModelKinds)}'?");
        }

        var kind = (UserModelKind)Array.IndexOf(ModelKinds, kindName);
        TomlEntry? argument = table.Find("argument");
        TomlEntry? family = table.Find("family");
        TomlEntry? unused = kind switch
        {
            UserModelKind.NeverReturns => argument ?? family,
            UserModelKind.TakesOwnership => family,
            _ => null,
        };
        if (unused is not null)
        {
            throw At(unused, $"a model of kind '{kindName}' has no '{unused.Key}'. Remove it.");
        }

        // People count arguments from 1, as GCC's attributes do.
        int? position = NumberOf(argument, MaxArgument) - 1 ?? (kind is UserModelKind.Frees or UserModelKind.TakesOwnership ? 0 : null);
        return new UserModel(function, kind, position, family is null || TextOf(family) == "malloc" ? null : TextOf(family));
    }

    private TomlTable TableOf(TomlEntry? entry, IReadOnlyList<string> keys) => entry is null
        ? new TomlTable()
        : Checked(entry.Value as TomlTable ?? throw Wrong(entry, $"a table, under the heading [{entry.Key}]"), keys, $"in [{entry.Key}]");

    private TomlTable Checked(TomlTable table, IReadOnlyList<string> keys, string place)
    {
        if (table.Entries.Find(entry => !keys.Contains(entry.Key)) is not { } unknown)
        {
            return table;
        }

        string hint = unknown.Key switch
        {
            _ when TopKeys.Contains(unknown.Key) => "It belongs above the first heading.",
            _ when BudgetKeys.Contains(unknown.Key) => "It belongs under [budgets].",
            _ when RuleNames.All.Contains(unknown.Key) => "It belongs under [rules].",
            _ => $"Did you mean '{Spelling.Nearest(unknown.Key, keys)}'?",
        };
        throw At(unknown, $"unknown key '{unknown.Key}' {place}. {hint}");
    }

    private List<T> ListOf<T>(TomlEntry entry, string expected) =>
        entry.Value is List<object> items && items.TrueForAll(item => item is T) ? [.. items.Cast<T>()] : throw Wrong(entry, expected);

    private string TextOf(TomlEntry entry) => entry.Value is string { Length: > 0 } text ? text : throw Wrong(entry, "a name in quotes");

    private int? NumberOf(TomlEntry? entry, int most) => entry switch
    {
        null => null,
        { Value: long number } when number >= 1 && number <= most => (int)number,
        _ => throw Wrong(entry, $"a whole number from 1 to {most}"),
    };

    private InputException Wrong(TomlEntry entry, string expected) => At(entry, $"'{entry.Key}' must be {expected}.");

    private InputException At(TomlEntry entry, string message) => InputException.At(path, entry.Line, entry.Column, message);
}
