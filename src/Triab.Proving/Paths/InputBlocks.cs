using System.Collections.Immutable;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Abduces the memory behind the entry's input pointers, when a path first uses it.</summary>
/// <remarks>
/// An input gets a block of its own, unless the code compares it with a global or another input: then it may also be that one.
/// The comparison can come after the first use. It is then noted, and the exploration starts again to split at that use.
/// </remarks>
internal sealed class InputBlocks(Exploration paths)
{
    /// <summary>No block lies within this distance of null.</summary>
    public const long NullPage = 4096;

    private const int MostRestarts = 2;
    private const int DemandsPerStep = 8;

    private static readonly ValueSet Addresses = ValueSet.Between(1 - NullPage, NullPage - 1).Complement();

    private readonly Dictionary<Term, List<Target>> _targets = [];
    private readonly OrderedDictionary<(Term Input, Target Target), bool> _late = [];
    private int _restarts;

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    private bool IsAbducing => paths.Rules.Inputs != InputPointers.Refused && !paths.Rules.IsTri;

    public static bool IsInput(Term pointer) => pointer is { IsLeaf: true, Sources: Sources.Input };

    public static void Note(State state, Demand demand)
    {
        PathNotes notes = PathNotes.Of(state);
        state.History = demand;
        state.Notes = notes with { Footprint = notes.Footprint.Add(demand) };
    }

    /// <summary>True if the exploration must start again, as it has compared inputs that it took to be apart.</summary>
    public bool Restart()
    {
        if (_late.Count == 0)
        {
            return false;
        }

        foreach ((Term input, Target target) in _late.Keys)
        {
            _targets.TryAdd(input, []);
            _targets[input].Add(target);
        }

        _late.Clear();
        _restarts++;
        return true;
    }

    /// <summary>Notes a test of whether an input is a given address. False if the path had to be given up.</summary>
    public bool MayEqual(State state, Term input, Term address, Instruction at) =>
        !HasOwnBlock(state, input) || Relate(state, input, new Target(address, Bytes: null), at);

    /// <summary>Notes a test of where an input lies in relation to a global. False if the path had to be given up.</summary>
    public bool MayLieIn(State state, Term input, Variable global, Instruction at) =>
        !IsAbducing || Relate(state, input, new Target(global, (global.Meaning as Global)?.Bytes ?? Cell.Endless), at);

    public bool HasOwnBlock(State state, Term input) => IsAbducing && state.Objects.Find(input) is { Alias: null };

    /// <summary>The cases of a path in which an input that has no block yet is another name for a known one, or has its own.</summary>
    public List<State> Abduce(State state, Term input, Use use)
    {
        List<State> cases = [];
        List<Target> targets = _targets.GetValueOrDefault(input, []);
        foreach (Target target in targets.Where(target => target.Bytes is null && IsPlaced(state, target.Address)))
        {
            Term isSame = Terms.Equal(input, target.Address);
            State same = state.Fork();
            if (Executor.Assume(same, isSame, use.At))
            {
                same.Put(new MemoryObject(input, input) { Alias = target.Address });
                cases.Add(same);
            }

            if (!Executor.Assume(state, Terms.Not(isSame), use.At))
            {
                return cases;
            }
        }

        foreach (Target target in targets.Where(target => target.Bytes is not null))
        {
            Term isInside = Terms.In(Terms.Subtract(input, target.Address), ValueSet.Between(0, target.Bytes!.Value - 1));
            string name = ((Symbol)((Variable)target.Address).Meaning!).SourceName;
            if (!paths.Require(state, Terms.Not(isInside), use.At, EndKind.Unknown, $"an input may point into `{name}`"))
            {
                return cases;
            }
        }

        cases.AddRange(GiveOwnBlock(state, input, use));
        return cases;
    }

    /// <summary>Adds the bytes of an input that the path has not touched before to its precondition.</summary>
    public bool DemandCells(State state, Address address, Term bytes, Use use)
    {
        ValueSet lengths = paths.ValuesOf(state, bytes);
        if (address.Index is not null || !lengths.IsSingle || lengths.Min is < 0 or > Cell.Endless)
        {
            paths.GiveUp(state, use.At, "an input is accessed at a variable index or with a variable length");
            return false;
        }

        (long next, long end) = (address.Offset, address.Offset + lengths.Min);
        ImmutableList<Demand> footprint = PathNotes.Of(state).Footprint;
        Executor.Steps += footprint.Count / DemandsPerStep;
        IEnumerable<Demand> known =
            footprint.Where(cell => cell.Base == address.Base && cell.Bytes > 0 && cell.End > address.Offset && cell.Offset < end);
        foreach ((long from, long to) in known.Select(cell => (cell.Offset, cell.End)).Append((end, end)).Order())
        {
            if (next < Math.Min(from, end))
            {
                Note(state, new Demand(state.History, DemandKind.Cell, address.Base!, next, Math.Min(from, end) - next));
            }

            next = Math.Max(next, to);
        }

        return true;
    }

    private bool IsPlaced(State state, Term address) => paths.Memory.Resolve(state, address).Base is Term start
        && (start is Variable { IsAddress: true } || state.Objects.Find(start) is not null);

    private bool Relate(State state, Term input, Target target, Instruction at)
    {
        if (_targets.TryGetValue(input, out List<Target>? known) && known.Contains(target))
        {
            return true;
        }

        if (_restarts < MostRestarts)
        {
            _late.TryAdd((input, target), true);
            return true;
        }

        paths.GiveUp(state, at, "inputs that were taken to be apart may be the same");
        return false;
    }

    private List<State> GiveOwnBlock(State state, Term input, Use use)
    {
        List<Term> apart = [];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag).Where(block => block.Alias is null))
        {
            Term same = Terms.Equal(input, block.Base);
            if (Executor.Solver.Decide(state.Condition, same) == true)
            {
                state.Put(new MemoryObject(input, input) { Alias = block.Base });
                return [state];
            }

            if (IsInput(block.Base))
            {
                apart.Add(Terms.Not(same));
            }
        }

        ValueSet addresses = paths.Rules.IsTri ? ValueSet.NonZero : Addresses;
        if (!paths.ValuesOf(state, input).Overlaps(addresses))
        {
            paths.End(EndKind.Faulted, state, use.At, (use.Kind == EventKind.Freed ? Rule.InvalidFree : Rule.NullDereference).Name());
            return [];
        }

        Term[] isBlock = [.. new[] { Terms.IsNonZero(input), Terms.In(input, addresses) }.Distinct(), .. apart];
        List<State> cases = [];
        void Add(DemandKind kind, Term[] facts, Lifetime lifetime)
        {
            State each = state.Fork();
            PathCondition path = each.Condition;
            if (Array.TrueForAll(facts, fact => Executor.Solver.Assume(ref path, fact)))
            {
                each.Condition = path;
                Note(each, new Demand(each.History, kind, input, 0, 0) { Facts = facts });
                if (kind != DemandKind.Null)
                {
                    each.Put(new MemoryObject(input, input) { Lifetime = lifetime });
                }

                cases.Add(each);
            }
        }

        // A cell of no bytes only says that there is a block. The access then demands what it touches.
        Add(DemandKind.Cell, isBlock, Lifetime.Live);
        if (cases.Count == 0)
        {
            paths.GiveUp(state, use.At, "two inputs may point into one block");
            return cases;
        }

        if (paths.Rules.Inputs >= InputPointers.ValidOrNull)
        {
            Add(DemandKind.Null, [Terms.IsZero(input)], Lifetime.Live);
        }

        if (paths.Rules.Inputs == InputPointers.ValidNullOrFreed)
        {
            Add(DemandKind.Freed, isBlock, Lifetime.Freed);
        }

        return cases;
    }

    /// <summary>An address that an input may equal, or with <paramref name="Bytes"/> a global that it may point into.</summary>
    private readonly record struct Target(Term Address, long? Bytes);
}
