namespace Triab.Dependence.Diffing;

/// <summary>Some bytes at an address, and the type as which they are read or written.</summary>
internal readonly record struct Access(int Address, long Bytes, string Type);

internal enum Origin
{
    Global,
    Parameter,
    Slot,
}

/// <summary>Memory as a value. Stores that are shown to be independent get one order, and a load passes the stores that miss it.</summary>
internal sealed class MemoryTerms(ValueGraph graph)
{
    /// <summary>How many stores one access looks past.</summary>
    private const int Reach = 48;

    private readonly Dictionary<int, (int Base, long Offset)> _parts = [];
    private readonly Dictionary<int, (Origin Origin, string Name)> _origins = [];
    private readonly Dictionary<int, Update> _updates = [];

    public int Root(string name, Origin origin)
    {
        int vertex = graph.Add(name);
        _origins[vertex] = (origin, name);
        return vertex;
    }

    public (int Base, long Offset) Split(int address) => _parts.GetValueOrDefault(address, (address, 0));

    public int Offset(int address, long bytes)
    {
        (int start, long offset) = Split(address);
        offset += bytes;
        int vertex = offset == 0 ? start : graph.Add($"offset {offset}", start);
        _parts[vertex] = (start, offset);
        return vertex;
    }

    public int Index(int address, int index, long stride)
    {
        (int start, long offset) = Split(address);
        int element = graph.Add($"index {stride}", start, index);
        if (_origins.TryGetValue(start, out var origin))
        {
            _origins[element] = origin;
        }

        return Offset(element, offset);
    }

    public int Load(int state, Access access)
    {
        int budget = Reach;
        state = PassStores(state, access, ref budget);
        return _updates.TryGetValue(state, out Update last) && last.Access == access && last.Value != ValueGraph.None
            ? last.Value
            : graph.Add($"load {access.Type}", state, access.Address);
    }

    /// <param name="value">None for the start or end of a scope, which neither gives a value nor hides an earlier store.</param>
    public int Store(int state, Access access, int value)
    {
        // Lift off the stores that miss this one, drop one that it overwrites, and put it back where it sorts.
        var lifted = new List<Update>();
        while (lifted.Count < Reach && _updates.TryGetValue(state, out Update earlier))
        {
            bool isOverwritten = value != ValueGraph.None && earlier.Value != ValueGraph.None && earlier.Access == access;
            if (!isOverwritten && !AreDisjoint(earlier.Access, access))
            {
                break;
            }

            if (!isOverwritten)
            {
                lifted.Add(earlier);
            }

            state = earlier.State;
        }

        int place = lifted.FindLastIndex(earlier => SortsBefore(access, earlier.Access)) + 1;
        lifted.Insert(place, new Update(state, access, value));
        lifted.Reverse();
        return lifted.Aggregate(state, Apply);
    }

    /// <summary>The vertex of the store that was just made, wherever it was sorted to.</summary>
    public int Find(int state, Access access)
    {
        while (_updates[state].Access != access)
        {
            state = _updates[state].State;
        }

        return state;
    }

    /// <summary>What a caller sees: the last stores to the frame do not count.</summary>
    public int WithoutFrame(int state)
    {
        while (_updates.TryGetValue(state, out Update last) && OriginOf(last.Access) is (Origin.Slot, _))
        {
            state = last.State;
        }

        return state;
    }

    private int Apply(int state, Update update)
    {
        (_, Access access, int value) = update;
        int next = graph.Add($"store {access.Type}", value == ValueGraph.None ? [state, access.Address] : [state, access.Address, value]);
        _updates[next] = update with { State = state };
        return next;
    }

    private int PassStores(int state, Access access, ref int budget)
    {
        while (budget-- > 0)
        {
            if (_updates.TryGetValue(state, out Update update) && AreDisjoint(update.Access, access))
            {
                state = update.State;
            }
            else
            {
                return graph.AsIf(state) is var (_, whenTrue, whenFalse)
                    && PassStores(whenTrue, access, ref budget) is var common && common == PassStores(whenFalse, access, ref budget)
                    ? common
                    : state;
            }
        }

        return state;
    }

    private (Origin Origin, string Name)? OriginOf(Access access) =>
        _origins.TryGetValue(Split(access.Address).Base, out var origin) ? origin : null;

    private bool AreDisjoint(Access first, Access second)
    {
        ((int firstBase, long firstOffset), (int secondBase, long secondOffset)) = (Split(first.Address), Split(second.Address));
        if (firstBase == secondBase)
        {
            return (Int128)firstOffset + first.Bytes <= secondOffset || (Int128)secondOffset + second.Bytes <= firstOffset;
        }

        // A parameter can point at a global or at what another parameter does, but not into this call's frame.
        return OriginOf(first) is { } one && OriginOf(second) is { } other && one != other
            && (one.Origin == Origin.Slot || other.Origin == Origin.Slot || (one.Origin, other.Origin) == (Origin.Global, Origin.Global));
    }

    private bool SortsBefore(Access first, Access second)
    {
        if (Split(first.Address).Base == Split(second.Address).Base)
        {
            return Split(first.Address).Offset < Split(second.Address).Offset;
        }

        ((Origin origin, string name), (Origin otherOrigin, string otherName)) = (OriginOf(first)!.Value, OriginOf(second)!.Value);
        return origin != otherOrigin ? origin < otherOrigin : string.CompareOrdinal(name, otherName) < 0;
    }

    private readonly record struct Update(int State, Access Access, int Value);
}
