using Triab.Checking.Ranking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Confirming;

/// <summary>What an exact path did that may cast doubt on its fault, newest first. Forks share it.</summary>
internal abstract record Journal
{
    private Journal? Previous { get; init; }

    public static void Add(State state, Journal entry) => state.Notes = entry with { Previous = (Journal?)state.Notes };

    /// <summary>What may have changed the place of the faulty pointer, between two accesses that saw it there.</summary>
    public static PathDoubts DoubtsAbout(State state, Fault fault)
    {
        if (fault.Rule is not (Rule.NullDereference or Rule.UseAfterFree or Rule.DoubleFree))
        {
            return PathDoubts.None;
        }

        List<Journal> entries = InOrder(state);
        PathDoubts doubts = PathDoubts.None;
        for (int first = 0; first < entries.Count; first++)
        {
            if (entries[first] is not PointerAccess held || !held.Holds(fault))
            {
                continue;
            }

            int next = entries.FindIndex(first + 1, entry => entry is PointerAccess access && access.Address == held.Address);
            if (next >= 0 && entries[next] is PointerAccess { At: Load })
            {
                entries[(first + 1)..next].ForEach(between => doubts |= between.DoubtOn(held));
            }
        }

        return doubts;
    }

    /// <summary>The calls that took an inexact outcome of a summary.</summary>
    public static IEnumerable<Call> VagueCalls(State state) => InOrder(state).OfType<VagueCall>().Select(call => call.Call);

    /// <summary>The calls whose summaries forgot a value that the fault, or the test that picks its way, depends on.</summary>
    public static IEnumerable<Call> VagueSources(State state, Fault fault, SinglePath path)
    {
        // The tests before the last mostly say that all went well so far.
        Term? lastTest = path.Steps.OfType<Decision>().LastOrDefault(test => test is { IsStated: true, At: Branch or Switch })?.Condition;
        HashSet<Term> needed = Evidence.LeavesOf(lastTest, fault.Value, fault.Offset, fault.Bytes, fault.Block?.Size);
        needed.RemoveWhere(leaf => !leaf.Sources.HasFlag(Sources.Forgotten));
        return InOrder(state).OfType<VagueCall>().Where(call => needed.Any(call.Made)).Select(call => call.Call).Distinct();
    }

    /// <summary>
    /// The call whose outcome sent the path out of the function, and those that did not take the lost block although they might have.
    /// A summary does not say why its function went that way.
    /// </summary>
    public static IEnumerable<Call> DecidingCalls(State state, Evidence evidence)
    {
        int since = evidence.LastChoice is { At: not Call } own ? own.Time : evidence.Cause?.Time ?? 0;
        List<ForkingCall> calls = evidence.Fault.Rule == Rule.MemoryLeak ? [.. InOrder(state).OfType<ForkingCall>()] : [];
        IEnumerable<ForkingCall> receivers =
            calls.Where(call => call.MayTake && Array.Exists(call.Arguments, argument => IsFaulty(argument, evidence.Fault)));
        return calls.Where(call => call.Time >= since).TakeLast(1).Union(receivers).Select(call => call.Call);
    }

    /// <summary>The calls whose summaries may have forgotten what they do to the memory that the fault is about.</summary>
    public static IEnumerable<Call> VagueWriters(State state, Fault fault, Event? cause)
    {
        List<Journal> entries = InOrder(state);
        HashSet<Term> holders =
            [.. entries.OfType<PointerAccess>().Where(access => access.Holds(fault)).Select(access => access.Address.Base!)];
        bool isInOwnMemory = holders.Count == 0 && fault.Rule == Rule.NullDereference
            && (fault.Site.Inner is not null || Operands.WebOf(fault.Site.Subject).Exists(source => source is Load));

        // A pointer that is only assumed to be null at its use may have been vetted by any call before.
        int since = cause is null or { Kind: EventKind.Call, Inner: null } ? 0 : cause.Time;
        bool MayHaveTouched(VagueCall call) => call.Time >= since && fault.Rule switch
        {
            Rule.MemoryLeak => call.Reached.Contains(fault.Value!),
            Rule.UninitializedRead => fault.Undefined is Variable unset && call.Reached.Contains(unset),
            Rule.UseAfterFree or Rule.DoubleFree when fault.Value is Variable { IsAddress: true } block && call.Reached.Contains(block) =>
                true,
            Rule.NullDereference when Array.Exists(call.Arguments, argument => IsFaulty(argument, fault)) => true,
            _ => holders.Any(holder => call.Reached.Contains(holder) || Memory.IsReadFrom(holder, call.Reached))
                || (isInOwnMemory && call.Reached.Any(block => block is Variable { Sources: Sources.FreshAddress })),
        };

        return entries.OfType<VagueCall>().Where(MayHaveTouched).Select(call => call.Call).Distinct();
    }

    protected static bool IsFaulty(Term value, Fault fault) => value is Number number
        ? number.Origin is not null && ReferenceEquals(number.Origin, fault.Origin)
        : value.Symbolic == fault.Value;

    protected virtual PathDoubts DoubtOn(PointerAccess held) => PathDoubts.None;

    private static List<Journal> InOrder(State state)
    {
        List<Journal> entries = [];
        for (Journal? entry = (Journal?)state.Notes; entry is not null; entry = entry.Previous)
        {
            entries.Add(entry);
        }

        entries.Reverse();
        return entries;
    }
}

/// <summary>A load or store of a pointer, in memory that existed before the function was called.</summary>
internal sealed record PointerAccess(Instruction At, Address Address, Term Value) : Journal
{
    public bool Holds(Fault fault) => IsFaulty(Value, fault);

    protected override PathDoubts DoubtOn(PointerAccess held)
    {
        if (At is not Store || Value.SameAs(held.Value))
        {
            return PathDoubts.None;
        }

        // Within one block, only an index leaves the place open. A store that names no field may go to any.
        bool areGlobals = Address.Base is Variable { IsAddress: true } && held.Address.Base is Variable { IsAddress: true };
        bool mayAlias = Address.Base == held.Address.Base
            ? (Address.Index ?? held.Address.Index) is not null && FieldOf(At) == FieldOf(held.At)
            : !areGlobals && (FieldOf(At) is FieldName field ? field == FieldOf(held.At) : MayGoAnywhere(held));
        return mayAlias ? PathDoubts.StoreThroughAlias : PathDoubts.None;
    }

    private static FieldName? FieldOf(Instruction access) => UseIndex.Original(access.Operands[0]) is Offset { SelectsField: true } field
        ? FieldName.At(SourceNames.TypeOf(field.Base)?.Element, field.Bytes).Field
        : null;

    // A back link is read from memory. A result argument is not taken to point into another argument's struct.
    private bool MayGoAnywhere(PointerAccess held) =>
        Address is { Base: not Variable { Role: VariableKind.Global }, Index: null }
            && (Address.Base is Content || FieldOf(held.At) is null)
        && (PointeeOf(At) is not long own || PointeeOf(held.At) is not long other || own == other);

    /// <summary>The size of what the pointer that is moved points at, which tells most types apart. Null for <c>void</c>.</summary>
    private static long? PointeeOf(Instruction access) => SourceNames.TypeOf(access is Store store ? store.Stored : access)?.Element?.Bytes;
}

/// <summary>A call of code that is out of sight.</summary>
/// <param name="MayCallBack">It goes through a pointer, and so may run any of the program's functions.</param>
internal sealed record UnknownCall(bool MayCallBack) : Journal
{
    protected override PathDoubts DoubtOn(PointerAccess held) =>
        held.Address.Base is Variable { Meaning: Global global } && (MayCallBack || !global.IsDefined)
            ? PathDoubts.GlobalMayBeSet
            : PathDoubts.None;
}

/// <summary>A call whose result is used, and whose summary allowed it several.</summary>
/// <param name="MayTake">Some outcome frees or keeps an argument.</param>
internal sealed record ForkingCall(Call Call, Term[] Arguments, int Time, bool MayTake) : Journal;

/// <summary>A call that took an inexact outcome of a summary.</summary>
/// <param name="Reached">What its arguments lead to.</param>
/// <param name="Terms">The ids of the terms that it made.</param>
internal sealed record VagueCall(Call Call, Term[] Arguments, int Time, HashSet<Term> Reached, (int First, int End) Terms) : Journal
{
    public bool Made(Term leaf)
    {
        while (leaf is Content content && Memory.BaseOf(content.Address) is Term holder)
        {
            leaf = holder;
        }

        return leaf.Id >= Terms.First && leaf.Id < Terms.End;
    }
}
