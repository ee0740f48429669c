using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Gathers, while a function runs, what its callers will have to check: the abduced part of its summary.</summary>
public sealed class Obligations(Executor executor)
{
    private const int MostRequirements = 14;
    private const int MostPathsPerValue = 2;
    private const int MostTriesPerValue = 12;
    private const int MostFaults = 6;
    private const int MostReaches = 4;
    private const int MostReachConditions = 6;
    private const int MostCalledPointers = 6;

    /// <summary>The size of a term such as <c>p->a->b</c>. A caller seldom knows a deeper pointer.</summary>
    private const int LongestPath = 5;

    private readonly Dictionary<(Term Value, Term? Extent), Group> _groups = [];

    public List<Need> Needs { get; } = [];

    public List<(Fault Fault, PathCondition Condition)> Faults { get; } = [];

    public List<(Fault Fault, List<Fact> Conditions)> Reaches { get; } = [];

    public List<Term> CalledPointers { get; } = [];

    /// <summary>True while a minor requirement cannot crowd out that of a pointer.</summary>
    public bool HasRoomToSpare => Needs.Count < MostRequirements / 2;

    public static bool IsNearInput(Term value) => value is { IsLeaf: true, Sources: Sources.Input, Size: <= LongestPath };

    /// <summary>False if another path to such a use of the value would add nothing.</summary>
    public bool Wants(Term value, Term? extent) => IsNearInput(value)
        && (_groups.TryGetValue((value, extent), out Group? group)
            ? group.Tries < MostTriesPerValue
            : Needs.Count < MostRequirements || value is Variable);

    /// <param name="extent">Tells uses of one input apart: null for its first use, or else the end of the bytes used.</param>
    public void Add(State state, Term input, Term? extent, Term value, Term? bytes, in Use use, bool isExact)
    {
        if (!_groups.TryGetValue((input, extent), out Group? group))
        {
            _groups[(input, extent)] = group = new Group();
        }

        group.Tries++;
        isExact &= (state.Doubts & Doubts.Inexact) == 0;
        bool isUnconditional = use.Inner is null && IsAlwaysUsed(input, use);
        PathCondition condition = isUnconditional ? default : state.Condition;
        foreach (Need need in group.Needs)
        {
            if (executor.Solver.JoinsPlainly(need.Condition, condition))
            {
                if (isExact || !need.IsExact)
                {
                    need.Condition = executor.Solver.Join(need.Condition, condition, [], out _);
                    if (bytes is not null && (need.Value != value || need.Bytes != bytes))
                    {
                        // The paths touch different bytes, and agree only in needing the block.
                        (need.Value, need.Bytes) = (input, executor.Terms.Zero);
                    }
                }

                return;
            }
        }

        if (group.Needs.Count < MostPathsPerValue && Needs.Count < 2 * MostRequirements)
        {
            var need = new Need(value, bytes, executor.EventOf(state, use), isExact) { Condition = condition };
            group.Needs.Add(need);
            Needs.Add(need);
        }
    }

    public bool WantsOpen(Term handle) => HasRoomToSpare && Wants(handle, executor.Terms.One);

    public void AddOpen(State state, Term handle, in Use use, bool isExact) =>
        Add(state, handle, executor.Terms.One, handle, null, use, isExact);

    public void AddFault(Fault fault, PathCondition condition)
    {
        // A path goes on after the fault of a hold, so its callers learn of that from the outcomes.
        if (Faults.Count < MostFaults && fault.Hold is null && fault is not { Rule: Rule.MemoryLeak, Value: Content })
        {
            Faults.Add((fault, condition));
        }
    }

    public bool WantsReach(Use use) => Reaches.Count < MostReaches
        && !Reaches.Exists(reach => reach.Fault.Site.Innermost is var site
            && (site.At, site.Subject) == (use.Inner?.Innermost is Event inner ? (inner.At, inner.Subject) : (use.At, use.Subject)));

    public void AddReach(Fault fault, List<Fact> conditions)
    {
        if (conditions.Count <= MostReachConditions)
        {
            MemoryObject block = fault.Block!;
            var bare = new MemoryObject(block.Base, block.Base) { Size = block.Size, Created = block.Created };
            Reaches.Add((fault with { Block = bare }, conditions));
        }
    }

    public void AddCalledPointer(Term target)
    {
        if (target is { IsLeaf: true, Sources: Sources.Input, Size: <= LongestPath + 2 } && CalledPointers.Count < MostCalledPointers
            && !CalledPointers.Contains(target))
        {
            CalledPointers.Add(target);
        }
    }

    // The tests on the way to such a use are no condition of it, however many paths they make.
    private bool IsAlwaysUsed(Term input, in Use use)
    {
        Value? used = use.Subject;
        while (used is Offset or Copy or Cast)
        {
            used = ((Instruction)used).Operands[0];
        }

        return used is Parameter && input is Variable { Meaning: var meaning } && meaning == used && use.At is Load or Store
            && executor.Current.Caller is null && executor.Current.Layout.AlwaysRuns(executor.CurrentBlock);
    }

    public sealed record Need(Term Value, Term? Bytes, Event Site, bool IsExact)
    {
        public Term Value { get; set; } = Value;

        public Term? Bytes { get; set; } = Bytes;

        public PathCondition Condition { get; set; }
    }

    private sealed class Group
    {
        public List<Need> Needs { get; } = [];

        public int Tries { get; set; }
    }
}
