using static Triab.Facts.Library.LibraryEffect;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Syntax;

/// <summary>Reads the <c>[[models]]</c> of <c>triab.toml</c> and of the packs.</summary>
/// <param name="homeOf">Says where a key belongs that is known elsewhere in the file.</param>
public sealed class ModelReader(TomlFile file, Func<string, string?>? homeOf = null)
{
    /// <summary>Every call forks its path this many times.</summary>
    private const int MostOutcomes = 8;

    private static readonly string[] Kinds = ["allocates", "frees", "takes-ownership", "never-returns", "borrows"];
    private static readonly string[] KindKeys = ["function", "kind", "argument", "family"];
    private static readonly string[] ModelKeys = [.. KindKeys, "outcomes", .. EffectReader.Keys];
    private static readonly string[] OutcomeKeys = ["when", "fails", "family", .. EffectReader.Keys];

    public List<UserModel> Read(TomlEntry entry)
    {
        List<UserModel> models = [];
        HashSet<string> known = new(StringComparer.Ordinal);
        foreach (TomlTable table in file.ListOf<TomlTable>(entry, "a list of tables, each under the heading [[models]]"))
        {
            file.Checked(table, ModelKeys, "in [[models]]", key =>
                OutcomeKeys.Contains(key) ? "It belongs in an outcome." : homeOf?.Invoke(key));
            TomlEntry function = table.Find("function") ?? throw file.At(table, "this model has no 'function'. Add it.");
            UserModel model = table.Find("kind") is TomlEntry kind ? OfKind(table, kind) : OfEffects(table);
            foreach (string name in NamesIn(function))
            {
                models.Add(known.Add(name)
                    ? model with { Function = name }
                    : throw file.At(function, $"'{name}' has a model already. Remove one of the two."));
            }
        }

        return models;
    }

    private static string TextOf(object value) => value switch
    {
        TomlTable table => $"{{{string.Join(", ", table.Entries.Where(each => each.Key != "function").Select(TextOf))}}}",
        TomlEntry entry => $"{entry.Key} = {TextOf(entry.Value)}",
        List<object> items => $"[{string.Join(", ", items.Select(TextOf))}]",
        _ => FormattableString.Invariant($"{value}"),
    };

    /// <summary>An out-parameter may be null, and then gets nothing. That parts an outcome in two.</summary>
    private static IEnumerable<LibraryEffect[]> WithOptionalResults(LibraryEffect[] outcome)
    {
        static int? OutParameterOf(LibraryEffect effect) =>
            effect is Act { Deed: Deed.Allocates, Place.Kind: CallPlaceKind.Pointee } made ? made.Place.Argument : null;

        List<LibraryEffect[]> cases = [outcome];
        foreach (int argument in outcome.Select(OutParameterOf).OfType<int>().Distinct())
        {
            cases = [.. cases.SelectMany(each => new LibraryEffect[][]
            {
                [When(argument, isZero: false), .. each],
                [When(argument, isZero: true), .. each.Where(effect => OutParameterOf(effect) != argument)],
            })];
        }

        return cases;
    }

    private List<string> NamesIn(TomlEntry function)
    {
        const string Expected = "a name in quotes, or a list of them";
        List<string> names = function.Value is string name ? [name] : file.ListOf<string>(function, Expected);
        return names.Count == 0 || names.Exists(each => each is "" or "*") ? throw file.Wrong(function, Expected) : names;
    }

    private UserModel OfKind(TomlTable table, TomlEntry kindEntry)
    {
        string kind = Kinds[file.ChoiceOf(kindEntry, Kinds)];
        TomlEntry? argument = table.Find("argument");
        TomlEntry? family = table.Find("family");
        TomlEntry? unused = table.Entries.Find(entry => !KindKeys.Contains(entry.Key)) ?? kind switch
        {
            "never-returns" or "borrows" => argument ?? family,
            "takes-ownership" => family,
            _ => null,
        };
        if (unused is not null)
        {
            throw file.At(unused, $"a model of kind '{kind}' has no '{unused.Key}'. Remove one of the two.");
        }

        // People count arguments from 1, as GCC's attributes do.
        int? position = file.NumberOf(argument, EffectReader.MostArguments) - 1 ?? (kind is "frees" or "takes-ownership" ? 0 : null);
        string familyName = FamilyIn(table) ?? Families.Malloc;
        LibraryFunction row = kind switch
        {
            "allocates" => (Row("") with { ManagesMemory = true })
                .Outcome(position is int size ? Allocates(Arg(size), NewBytes.Filled, familyName) : Creates(familyName))
                .Outcome(RunsOutOfMemory),
            "frees" => Row("", Frees(position!.Value, familyName)) with { ManagesMemory = true, Releases = position },
            "takes-ownership" => Row("", TakesOver(position!.Value)),
            "borrows" => Row("", new BorrowOthers([])),
            _ => Row("", Ends(Ending.Abort)),
        };
        return new UserModel("", row, TextOf(table)) { LastArgument = position };
    }

    private UserModel OfEffects(TomlTable table)
    {
        if (table.Entries.TrueForAll(entry => KindKeys.Contains(entry.Key)))
        {
            throw file.At(table, "this model has no 'kind', and names no effect. Add one of the two.");
        }

        if (table.Find("argument") is TomlEntry argument)
        {
            throw file.At(argument, "'argument' goes with 'kind'. An effect names its own argument, as in frees = 2.");
        }

        var reader = new EffectReader(file);
        LibraryEffect[] always = reader.Read(table, FamilyIn(table));
        List<LibraryEffect[]> outcomes =
            [.. OutcomesIn(table).Select(outcome => reader.Read(outcome, FamilyIn(outcome) ?? FamilyIn(table)))];
        if (outcomes.Count == 0)
        {
            (always, outcomes) = WithOptionalResults(always).Skip(1).Any() ? ([], [always]) : (always, outcomes);
        }
        else
        {
            outcomes =
                outcomes.ConvertAll(outcome => Array.Exists(outcome, EffectReader.ExplainsOutcome) ? outcome : [ByChance, .. outcome]);
        }

        if (outcomes.Count > MostOutcomes || outcomes.SelectMany(WithOptionalResults).Skip(2 * MostOutcomes).Any())
        {
            throw file.At(table, $"this model has too many outcomes or out-parameters. Give it at most {MostOutcomes} outcomes.");
        }

        var row =
            new LibraryFunction([""], [new BorrowOthers([.. reader.Named]), .. always], [.. outcomes.SelectMany(WithOptionalResults)]);
        row = row with
        {
            ManagesMemory = row.Effects.Any(effect => effect is Free || (effect is Allocate made && !Families.IsCounted(made.Family))),
            Replaces = row.Effects.OfType<MoveFrom>().FirstOrDefault()?.Argument,
            Releases = always.Select(ArgumentReleasedBy).FirstOrDefault(released => released is not null),
        };
        return new UserModel("", row, TextOf(table)) { LastArgument = reader.LastArgument };
    }

    private static int? ArgumentReleasedBy(LibraryEffect effect) => effect switch
    {
        Free free => free.Argument,
        Act { Deed: Deed.Closes or Deed.Releases, Place.Kind: CallPlaceKind.Argument } act => act.Place.Argument,
        _ => null,
    };

    private IEnumerable<TomlTable> OutcomesIn(TomlTable model) => model.Find("outcomes") is TomlEntry outcomes
        ? file.ListOf<TomlTable>(outcomes, "a list of tables, such as [{ returns = 0 }, { returns = -1 }]")
            .Select(outcome => file.Checked(outcome, OutcomeKeys, "in an outcome"))
        : [];

    private string? FamilyIn(TomlTable table) =>
        table.Find("family") is not TomlEntry family ? null : file.TextOf(family) == "malloc" ? Families.Malloc : file.TextOf(family);
}
