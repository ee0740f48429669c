using Triab.Ir;
using static Triab.Facts.PointerFates;

namespace Triab.Checking.Ownership;

/// <summary>What a call frees of one argument: the block itself, or else the one that its field at an offset points at.</summary>
public readonly record struct Release(int Argument, long? Field);

/// <summary>What a call can do to memory whose address it gets.</summary>
public enum Access : byte
{
    Reads,
    Writes,

    /// <summary>It may put a new block there.</summary>
    Fills,
}

/// <summary>A pointer that a local variable holds in memory, at an offset.</summary>
public readonly record struct LocalField(StackSlot Slot, long Offset);

/// <summary>
/// The blocks that a function frees on its normal course. That shows that it owns them, even where the code that makes them is out
/// of sight, and that the calls on the way only borrow them. An early exit that does not free them is then a leak.
/// </summary>
public sealed class Temporaries
{
    private const int MostCandidates = 64;

    private readonly Function _function;
    private readonly Func<Call, int, Access> _accessOf;
    private readonly Dictionary<Call, List<Release>> _releases = [];
    private readonly Dictionary<Call, List<int>> _lent = [];
    private readonly Dictionary<Call, List<(LocalField Field, Call Filler)>> _held = [];
    private readonly HashSet<Call> _sources = [];
    private readonly Lazy<NormalCourse> _course;

    public Temporaries(Function function, Func<Call, IEnumerable<Release>> releasesOf, Func<Call, int, Access> accessOf)
    {
        (_function, _accessOf) = (function, accessOf);
        _course = new(() => new NormalCourse(function));
        List<Call> calls = [.. function.Blocks.SelectMany(block => block.Body).OfType<Call>()];
        HashSet<Call> origins = [];
        HashSet<LocalField> fields = [];
        foreach (Call call in calls)
        {
            _releases[call] = [.. releasesOf(call).Where(release => release.Argument < call.Arguments.Length)];
            foreach (Release release in _releases[call])
            {
                origins.UnionWith(release.Field is null ? OriginsOf(call.Arguments[release.Argument]) : []);
                fields.UnionWith(FieldFreed(call, release) is LocalField field ? [field] : []);
            }
        }

        foreach (Call origin in calls.Where(origins.Contains).Take(MostCandidates))
        {
            FollowResult(origin);
        }

        IEnumerable<(Call, LocalField)> fillers = calls.SelectMany(call => fields
            .Where(field => AccessTo(field.Slot, call) == Access.Fills && !Frees(call, field))
            .OrderBy(field => (field.Slot.Id, field.Offset))
            .Select(field => (call, field)));
        foreach ((Call filler, LocalField field) in fillers.Take(MostCandidates))
        {
            FollowField(filler, field);
        }
    }

    /// <summary>True if the function's result can say that it left early because something failed.</summary>
    public bool EarlyExitsFail => _function.ReturnType.Kind == TypeKind.Integer
        || (_function.ReturnType.Kind == TypeKind.Pointer && _function.Blocks.SelectMany(block => block.Body)
            .Count(each => each is Copy { Variable: null, Source: not Constant, Type.Kind: TypeKind.Pointer }) <= 1);

    /// <summary>True if the function goes on to free the call's result.</summary>
    public bool IsSource(Call call) => _sources.Contains(call);

    /// <summary>The arguments that the function frees after the call.</summary>
    public IReadOnlyList<int> LentTo(Call call) => _lent.GetValueOrDefault(call) ?? [];

    /// <summary>The locals that an earlier call has filled, and whose blocks the function frees after this call.</summary>
    public IReadOnlyList<(LocalField Field, Call Filler)> HeldAcross(Call call) => _held.GetValueOrDefault(call) ?? [];

    public bool IsTestedForNull(LocalField field) => _function.Blocks.Exists(block =>
        block.Terminator is Branch { Condition: Compare { Right: Constant { Value: 0 } } test } && FieldRead(test.Left) == field);

    public Access AccessTo(StackSlot slot, Call call) => Enumerable.Range(0, call.Arguments.Length)
        .Where(argument => PlaceOf(call.Arguments[argument])?.Slot == slot)
        .Select(argument => _accessOf(call, argument)).DefaultIfEmpty().Max();

    private static LocalField? PlaceOf(Value address)
    {
        long distance = 0;
        for (address = Strip(address); address is Offset { Strides.Count: 0 } offset; address = Strip(offset.Base))
        {
            distance += offset.Bytes;
        }

        return address is StackSlot { Variable: not null } slot ? new LocalField(slot, distance) : null;
    }

    private static LocalField? FieldRead(Value value) => Strip(value) is Load load ? PlaceOf(load.Address) : null;

    private static LocalField? FieldFreed(Call call, Release release) => release.Field is long offset
        ? PlaceOf(call.Arguments[release.Argument]) is LocalField start ? start with { Offset = start.Offset + offset } : null
        : FieldRead(call.Arguments[release.Argument]);

    /// <summary>The calls whose result a value may be.</summary>
    private static IEnumerable<Call> OriginsOf(Value value) => SourcesOf([value]).OfType<Call>();

    private bool Frees(Call call, LocalField field) => _releases[call].Exists(release => FieldFreed(call, release) == field);

    private void FollowResult(Call origin)
    {
        bool IsIt(Value value) => value.Type.Kind == TypeKind.Pointer && OriginsOf(value).Contains(origin);
        bool FreesIt(Call call) => _releases[call].Exists(release => release.Field is null && IsIt(call.Arguments[release.Argument]));
        if (CallsBeforeRelease(origin, IsIt, FreesIt, takesOver: _ => false, replaces: _ => false) is List<Call> calls)
        {
            _sources.Add(origin);
            calls.ForEach(call => Lend(call, IsIt));
        }
    }

    private void FollowField(Call filler, LocalField field)
    {
        bool IsIt(Value value) => FieldRead(value) == field;
        bool Writes(Call call) => AccessTo(field.Slot, call) != Access.Reads;
        bool Replaces(Instruction instruction) => instruction is Store store && PlaceOf(store.Address) == field;
        foreach (Call call in CallsBeforeRelease(filler, IsIt, call => Frees(call, field), Writes, Replaces) ?? [])
        {
            Lend(call, IsIt);
            (_held.TryGetValue(call, out var held) ? held : _held[call] = []).Add((field, filler));
        }
    }

    // A block that a borrower gets a part of is lent too.
    private void Lend(Call call, Predicate<Value> isIt)
    {
        for (int argument = 0; argument < call.Arguments.Length; argument++)
        {
            Value pointer = Strip(call.Arguments[argument]);
            while (pointer is Offset offset)
            {
                pointer = Strip(offset.Base);
            }

            if (isIt(pointer))
            {
                (_lent.TryGetValue(call, out List<int>? arguments) ? arguments : _lent[call] = []).Add(argument);
            }
        }
    }

    /// <summary>The calls between one and the release. Null if the normal course can end without a release, or ends in failure.</summary>
    /// <param name="takesOver">Tells a call that may replace the block. What comes after it is not listed.</param>
    /// <param name="replaces">Tells a store that does.</param>
    private List<Call>? CallsBeforeRelease(
        Call start, Predicate<Value> isIt, Predicate<Call> releases, Predicate<Call> takesOver, Predicate<Instruction> replaces)
    {
        Block first = _function.Blocks.Find(block => block.Body.Contains(start))!;
        var pending = new Stack<(Block Block, int Index, bool IsListed)>([(first, first.Body.IndexOf(start) + 1, true)]);
        HashSet<(Block, bool)> seen = [];
        List<Call> calls = [];
        bool isReleased = false;
        while (pending.TryPop(out var next))
        {
            (Block block, int index, bool isListed) = next;
            Call? release = null;
            foreach (Call call in block.Body.Skip(index).OfType<Call>().TakeWhile(_ => release is null))
            {
                release = releases(call) ? call : null;
                isListed &= call != start && !takesOver(call);
                calls.AddRange(isListed && release is null ? [call] : []);
            }

            if (release is null ? block.Terminator is Return : _course.Value.Fails(block))
            {
                return null;
            }

            List<Block> ways = release is null ? [.. WaysOn(block, isIt)] : [];
            if (ways.Exists(way => Reassigns(block, way, isIt)) || (release is null && block.Body.Skip(index).Any(replaces.Invoke)))
            {
                return null;
            }

            isReleased |= release is not null;
            foreach (Block way in ways.Where(way => seen.Add((way, isListed))))
            {
                pending.Push((way, 0, isListed));
            }
        }

        return isReleased ? calls : null;
    }

    // A variable that gets another value on the way, such as null, has handed its block over.
    private static bool Reassigns(Block from, Block to, Predicate<Value> isIt) =>
        to.Phis.Exists(phi => isIt(phi) && !isIt(phi.Operands[to.Predecessors.IndexOf(from)]));

    // Where the pointer is null, there is nothing to free.
    private IEnumerable<Block> WaysOn(Block block, Predicate<Value> isIt) =>
        block.Terminator is Branch { Condition: Compare { Right: Constant { Value: 0 } } test } && isIt(test.Left)
            ? [block.Successors[test.Comparison == Comparison.Equal ? 1 : 0]]
            : _course.Value.After(block);
}
