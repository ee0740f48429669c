using System.Globalization;
using System.Text.RegularExpressions;
using static Triab.Facts.Library.LibraryEffect;
using static Triab.Facts.Library.Vocabulary;

namespace Triab.Facts.Library.Syntax;

/// <summary>Reads the effects of one model, and of its outcomes. They happen in a fixed order, whatever that of the keys.</summary>
internal sealed partial class EffectReader(TomlFile file)
{
    public const int MostArguments = 127;

    private const int HighestErrorCode = 4095;

    private static readonly CallPlaceKind[] Arguments = [CallPlaceKind.Argument];
    private static readonly CallPlaceKind[] Inputs = [CallPlaceKind.Argument, CallPlaceKind.Rest, CallPlaceKind.Pointee];
    private static readonly CallPlaceKind[] Outputs = [CallPlaceKind.Result, CallPlaceKind.Pointee];
    private static readonly string[] Contents = ["unset", "zero", "set"];
    private static readonly string[] Failures = ["out-of-memory", "outside", "not-found"];
    private static readonly string[] ConditionKeys = ["argument", "mask", "is", "is-not"];

    /// <summary>In the order in which they happen.</summary>
    private static readonly (string Key, CallPlaceKind[] Places, Func<CallPlace, Setting, LibraryEffect[]> Effects)[] Verbs =
    [
        ("non-null", Arguments, (place, _) => [Does(SpecialEffect.RejectNull, place.Argument)]),
        ("reads", Arguments, (place, _) => [ReadsUpTo(place.Argument)]),
        ("writes", Arguments, (place, _) => [WritesUpTo(place.Argument)]),
        ("uses", Inputs, (place, _) => [new Act(Deed.Uses, place)]),
        ("locks", Arguments, (place, _) => [new Act(Deed.Locks, place)]),
        ("locks-recursively", Arguments, (place, _) => [new Act(Deed.LocksRecursively, place)]),
        ("unlocks", Arguments, (place, _) => [new Act(Deed.Unlocks, place)]),
        ("retains", Inputs, (place, _) => [new Act(Deed.Retains, place)]),
        ("shares", Inputs, (place, _) => [new Act(Deed.Shares, place)]),
        ("steals", Inputs, (place, _) => [new Act(Deed.Steals, place)]),
        ("releases", Inputs, (place, _) => [new Act(Deed.Releases, place)]),
        ("closes", Inputs, (place, setting) => [new Act(Deed.Closes, place) { Family = setting.HandleFamily, Bytes = setting.Size }]),
        ("frees", Inputs, (place, setting) => [place.Kind == CallPlaceKind.Argument
            ? Frees(place.Argument, setting.BlockFamily)
            : new Act(Deed.Frees, place) { Family = setting.BlockFamily }]),
        ("clears", [CallPlaceKind.Pointee], (place, _) => [new Act(Deed.Clears, place)]),
        ("allocates", Outputs, (place, setting) => [Allocation(place, setting, setting.BlockFamily)]),
        ("new-reference", Outputs, (place, setting) => [Allocation(place, setting, Families.Counted(setting.Family ?? Families.Any))]),
        ("borrowed-reference", [CallPlaceKind.Result], (place, _) => [new Act(Deed.Lends, place)]),
        ("opens", [.. Outputs, CallPlaceKind.Argument], (place, setting) =>
            [new Act(Deed.Opens, place) { Family = setting.HandleFamily, Bytes = setting.Size }]),
        ("replaces", Arguments, (place, setting) => [MovesFrom(place.Argument), Frees(place.Argument, setting.BlockFamily)]),
        ("adopts", Arguments, (place, _) => [new Act(Deed.Adopts, place)]),
        ("takes-ownership", [.. Inputs, CallPlaceKind.Result], (place, _) =>
            [place.Kind == CallPlaceKind.Argument ? TakesOver(place.Argument) : new Act(Deed.TakesOwnership, place)]),
    ];

    public static string[] Keys { get; } = [.. Verbs.Select(verb => verb.Key), "size", "contents", "returns"];

    /// <summary>The arguments that some effect is about.</summary>
    public SortedSet<int> Named { get; } = [];

    public int? LastArgument { get; private set; }

    /// <summary>False for all the effects of an outcome that only the world outside the program picks.</summary>
    public static bool ExplainsOutcome(LibraryEffect effect) =>
        effect is Allocate or Fail or WhenBits or Act { Deed: Deed.Allocates or Deed.Opens };

    public LibraryEffect[] Read(TomlTable table, string? family)
    {
        var contents = table.Find("contents") is TomlEntry given ? (NewBytes)file.ChoiceOf(given, Contents) : NewBytes.Filled;
        var setting = new Setting(family, SizeOf(table.Find("size")), contents);
        List<LibraryEffect> effects = table.Find("when") is TomlEntry condition ? [ConditionOf(condition)] : [];
        foreach ((string key, CallPlaceKind[] places, Func<CallPlace, Setting, LibraryEffect[]> effectsAt) in Verbs)
        {
            foreach (CallPlace place in table.Find(key) is TomlEntry entry ? PlacesIn(entry, places) : [])
            {
                effects.AddRange(effectsAt(place, setting));
            }
        }

        Validate(table, effects);

        // A block that is both taken over and freed gives up what it points at, which it can only do first.
        bool IsFreed(LibraryEffect effect) => effect is Keep keep && effects.Exists(other => (other as Free)?.Argument == keep.Argument);
        return [.. effects.OrderBy(effect => effect is not WhenBits && !IsFreed(effect)), .. ResultOf(table)];
    }

    private static LibraryEffect Allocation(CallPlace place, Setting setting, string family) => place.Kind == CallPlaceKind.Result
        ? new Allocate(setting.Size, family, setting.Contents)
        : new Act(Deed.Allocates, place) { Family = family, Bytes = setting.Size, Content = setting.Contents };

    private static string Describe(CallPlaceKind kind) => kind switch
    {
        CallPlaceKind.Argument => "an argument's number, from 1",
        CallPlaceKind.Rest => "\"2...\" for all from the second",
        CallPlaceKind.Result => "\"result\"",
        _ => "\"*1\" for what the first argument points at",
    };

    private static int NumberIn(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static CallPlace? PlaceOf(object value) => value switch
    {
        long number and >= 1 and <= MostArguments => new CallPlace(CallPlaceKind.Argument, (int)number - 1),
        "result" => new CallPlace(CallPlaceKind.Result),
        string text when PlaceForm().Match(text) is { Success: true, Groups: var parts } => new CallPlace(
            parts["rest"].Success ? CallPlaceKind.Rest : CallPlaceKind.Pointee,
            NumberIn(parts["argument"]) - 1,
            parts["element"].Success ? NumberIn(parts["element"]) : 0),
        _ => null,
    };

    private void Validate(TomlTable table, List<LibraryEffect> effects)
    {
        bool allocatesResult = effects.Exists(effect => effect is Allocate);
        int results =
            effects.Count(effect => effect is Allocate or Act { Deed: Deed.Opens or Deed.Lends, Place.Kind: CallPlaceKind.Result });
        if (results + (table.Find("returns") is null ? 0 : 1) > 1)
        {
            throw file.At(
                table.Find("returns") ?? table.Entries[0], "this says twice what the result is. Give each result its own outcome.");
        }

        if (!allocatesResult && (table.Find("replaces") ?? table.Find("adopts")) is TomlEntry needsBlock)
        {
            throw file.At(needsBlock, $"'{needsBlock.Key}' needs allocates = \"result\" beside it.");
        }

        bool hasExtent = allocatesResult || effects.Exists(effect => effect is Act { Deed: Deed.Allocates or Deed.Opens or Deed.Closes });
        if (!hasExtent && (table.Find("size") ?? table.Find("contents")) is TomlEntry detail)
        {
            throw file.At(detail, $"'{detail.Key}' describes a block. Put it beside 'allocates'.");
        }
    }

    private List<CallPlace> PlacesIn(TomlEntry entry, CallPlaceKind[] allowed)
    {
        List<CallPlace> places = [];
        foreach (object value in entry.Value as List<object> ?? [entry.Value])
        {
            CallPlace place = PlaceOf(value) is CallPlace found && allowed.Contains(found.Kind)
                ? found
                : throw file.Wrong(entry, string.Join(", or ", allowed.Select(Describe)));
            places.Add(place);
            int last = place.Kind == CallPlaceKind.Rest ? MostArguments : place.Argument;
            Named.UnionWith(place.Kind == CallPlaceKind.Result ? [] : Enumerable.Range(place.Argument, last - place.Argument + 1));
            if (place.Kind is CallPlaceKind.Argument or CallPlaceKind.Pointee)
            {
                Note(place.Argument);
            }
        }

        return places;
    }

    private int Note(int argument)
    {
        LastArgument = Math.Max(LastArgument ?? 0, argument);
        return argument;
    }

    // A pointer that is only handed back is not borrowed: it may be an error's code, or only have its type changed.
    private int Returned(int argument)
    {
        Named.Add(argument);
        return argument;
    }

    private int ArgumentOf(TomlEntry entry, object value) => Note(file.NumberOf(entry with { Value = value }, MostArguments)!.Value - 1);

    private Quantity? SizeOf(TomlEntry? size) => size?.Value switch
    {
        null => null,
        long => Arg(ArgumentOf(size, size.Value)),
        List<object> and [long count, long each] => Product(ArgumentOf(size, count), ArgumentOf(size, each)),
        _ => throw file.Wrong(size, "an argument's number, or two whose product is the size"),
    };

    private WhenBits ConditionOf(TomlEntry entry)
    {
        const string Expected = "a table such as { argument = 1, is = 0 } or { argument = 2, mask = 0x80, is-not = 0 }";
        TomlTable test = file.Checked(entry.Value as TomlTable ?? throw file.Wrong(entry, Expected), ConditionKeys, "in 'when'");
        (TomlEntry? equal, TomlEntry? unequal) = (test.Find("is"), test.Find("is-not"));
        if (test.Find("argument") is not TomlEntry argument || (equal is null) == (unequal is null)
            || (test.Find("mask")?.Value ?? -1L) is not long mask)
        {
            throw file.Wrong(entry, Expected);
        }

        TomlEntry compared = (equal ?? unequal)!;
        List<long> values = compared.Value is long value ? [value] : file.ListOf<long>(compared, "a number, or a list of them");
        return new WhenBits(ArgumentOf(argument, argument.Value), mask, [.. values], IsEqual: equal is not null);
    }

    private LibraryEffect[] ResultOf(TomlTable table)
    {
        TomlEntry? returns = table.Find("returns");
        Failure? failure = table.Find("fails") is TomlEntry reason ? (Failure)file.ChoiceOf(reason, Failures) : null;
        return (returns?.Value, failure) switch
        {
            (null or "null", Failure.OutOfMemory) => [RunsOutOfMemory],
            (_, Failure.OutOfMemory) => [RunsOutOfMemory, ValueOf(returns!)],
            ("null", _) or (null, not null) => [new Fail(failure ?? Failure.Outside, 0)],
            (long code, Failure known) => [new Fail(known, code)],
            (null, null) => [],
            (_, Failure known) => [new Fail(known, 0), ValueOf(returns!)],
            _ => [ValueOf(returns!)],
        };
    }

    private LibraryEffect ValueOf(TomlEntry returns) => returns.Value switch
    {
        long number => Returns(number),
        List<object> and [long least, long most] when least <= most => ReturnsBetween(least, most),
        "negative" => ReturnsBetween(-HighestErrorCode, -1),
        "positive" => ReturnsBetween(1, int.MaxValue),
        "non-negative" => ReturnsBetween(0, int.MaxValue),
        "non-null" => ReturnsStatic,
        "never" => Ends(Ending.Abort),
        TomlTable { Entries: [{ Key: "argument" } same] } => Returns(Arg(Returned(ArgumentOf(same, same.Value)))),
        TomlTable { Entries: [{ Key: "inside" } outer] } => ReturnsInside(ArgumentOf(outer, outer.Value)),
        _ => throw file.Wrong(
            returns,
            "a number, [least, most], \"null\", \"non-null\", \"negative\", \"positive\", \"non-negative\", \"never\", "
            + "{ argument = 1 } or { inside = 1 }"),
    };

    [GeneratedRegex(@"^(\*(?<argument>[1-9][0-9]?)|(?<argument>[1-9][0-9]?)(\[(?<element>[0-9]{1,3})\]|(?<rest>\.\.\.)))\z")]
    private static partial Regex PlaceForm();

    /// <summary>What the effects of one table share.</summary>
    private sealed record Setting(string? Family, Quantity? Size, NewBytes Contents)
    {
        public string BlockFamily => Family ?? Families.Malloc;

        public string HandleFamily => Families.Handle(Family ?? Families.Descriptor);
    }
}
