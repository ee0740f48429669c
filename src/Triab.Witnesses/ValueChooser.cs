using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Chooses plain values for a path: small numbers, a global's own first value, and a block of its own for each pointer.
/// Pointers that the path subtracts or orders lie in one block, as nothing else fixes their distance in a real run.
/// Or else those that it never follows are the least or the greatest address, which compare in a known way with every block.
/// </summary>
internal sealed class ValueChooser
{
    public const int BlockShift = 32;
    private const int Attempts = 300;

    private readonly Executor _executor;
    private readonly State _state;
    private readonly List<Decision> _decisions = [];
    private readonly List<Term> _descriptors;
    private readonly HashSet<Term> _leaves = [];
    private readonly HashSet<Term> _compared = [];
    private readonly Dictionary<Term, List<Term>> _groups = [];

    public ValueChooser(Executor executor, State state, Term[] inputs)
    {
        (_executor, _state) = (executor, state);
        for (Step? step = state.History; step is not null; step = step.Previous)
        {
            if (step is Decision decision)
            {
                Conditions.Add(decision.Condition);
                _decisions.Add(decision);
            }
        }

        Trail trail = Trail.Of(state);
        Freed = state.ObjectsTagged(MemoryObject.AnyTag)
            .Where(block => block is { Base: not Variable { IsAddress: true }, FreedAt: not MemoryObject.Somewhere }
                && (!Ledger.IsHandle(block) || block.Base.IsPointer)
                && (block.Lifetime == Lifetime.Freed || block.Family is not null) && !executor.IsNull(state, block.Base))
            .ToDictionary(block => block.Base, block => block.FreedAt);
        Accesses =
            [.. trail.Accesses, .. Freed.Select(each => new Access(each.Key, executor.Terms.Number(each.Value), executor.Terms.One))];
        Collect(Conditions.Concat(inputs).Concat(trail.Construction?.Arguments ?? []).Concat(trail.Targets.Keys)
            .Concat(Accesses.ToList().SelectMany(access => (Term[])[access.Base, access.Offset, access.Bytes]))
            .Concat(trail.Calls.Select(call => call.Result).OfType<Term>())
            .Concat(state.ObjectsTagged(MemoryObject.AnyTag).Where(Ledger.IsHandle).Select(block => block.Base))
            .Concat(state.Holds.Select(hold => hold.Key)));
        Bases = [.. Accesses.Select(access => access.Base)];
        Conditions.ForEach(NoteComparedPointers);
        Leaves = [.. _leaves.OrderBy(RankOf).ThenBy(leaf => leaf.Id)];
        Conditions.ForEach(Relate);
        _descriptors = [.. Leaves.Where(leaf => Ledger.IsDescriptor(leaf)
            || (!IsPointer(leaf) && state.Objects.Find(leaf) is MemoryObject block && Ledger.IsHandle(block)))];
    }

    /// <summary>Newest first.</summary>
    public List<Term> Conditions { get; } = [];

    /// <summary>The pointers from outside whose blocks the path frees, with the distance from each to the start of its block.</summary>
    public Dictionary<Term, long> Freed { get; }

    /// <summary>In the order in which they get their values.</summary>
    public Term[] Leaves { get; }

    /// <summary>Those of the path, and one for each content that it depends on.</summary>
    public List<Access> Accesses { get; }

    public HashSet<Term> Bases { get; }

    public bool IsPointer(Term leaf) => leaf.IsPointer || Bases.Contains(leaf) || _compared.Contains(leaf);

    /// <param name="spacing">The bytes between pointers into one block, or 0 to use the least and greatest address where possible.</param>
    public Dictionary<Term, long>? Choose(long spacing) =>
        Likely(spacing) is var values && ValueRepair.Mend(values, Conditions) ? values : null;

    /// <summary>For a path with no values: the first decision from which on none are found.</summary>
    public Decision FirstUnmet(long spacing)
    {
        Dictionary<Term, long> likely = Likely(spacing);
        (int met, int unmet) = (0, Conditions.Count);
        while (unmet - met > 1)
        {
            int count = (met + unmet) / 2;
            (met, unmet) = ValueRepair.Mend(new(likely), Conditions[^count..]) ? (count, unmet) : (met, count);
        }

        return _decisions[^unmet];
    }

    /// <summary>The solver's bounds give values that meet most of the conditions, and usually all.</summary>
    private Dictionary<Term, long> Likely(long spacing)
    {
        Dictionary<Term, long> homes = Leaves.Index().ToDictionary(each => each.Item, each => (each.Index + 1L) << BlockShift);
        IEnumerable<long> Preferred(Term leaf, PathCondition path) =>
            IsDescriptor(leaf) ? [Ledger.FirstNumber + _descriptors.IndexOf(leaf)]
            : leaf is Variable { IsAddress: true } ? [homes[leaf]]
            : IsPointer(leaf) ? Places(leaf, path, homes, spacing)
            : Numbers(leaf, path);

        Valuation? likely = ModelFinder.Find(_executor.Solver, _state.Condition, [], Leaves, Preferred, Attempts + (2 * Leaves.Length));
        return Leaves.ToDictionary(leaf => leaf, leaf => likely?.Evaluate(leaf)
            ?? _executor.Solver.ValuesOf(_state.Condition, leaf).Nearest(Preferred(leaf, _state.Condition).FirstOrDefault()));
    }

    /// <summary>One that the path opens or closes needs a number of its own.</summary>
    private bool IsDescriptor(Term leaf) => _descriptors.Contains(leaf);

    private int RankOf(Term leaf) => leaf is Variable { IsAddress: true } ? 0
        : Freed.ContainsKey(leaf) ? 1
        : Bases.Contains(leaf) ? 2
        : IsPointer(leaf) ? 3
        : leaf is Content { Bytes: 0 } ? 4
        : 5;

    private void Collect(IEnumerable<Term> terms)
    {
        var pending = new Stack<Term>(terms);
        List<Term> found = [];
        while (pending.TryPop(out Term? term))
        {
            found.Clear();
            term.CollectLeaves(found);
            foreach (Content content in found.Where(_leaves.Add).OfType<Content>())
            {
                pending.Push(content.Address);
                if (Memory.BaseOf(content.Address) is Term holder)
                {
                    TermFactory factory = _executor.Terms;
                    Term bytes = content.Bytes == 0 ? factory.Add(content, 1) : factory.Number(content.Bytes);
                    Accesses.Add(new Access(holder, factory.Subtract(content.Address, holder), bytes));
                }
            }
        }
    }

    /// <summary>A word that the path finds at or near a pointer is one too, though the code never follows it.</summary>
    private void NoteComparedPointers(Term condition)
    {
        if (condition is Member { Subject: Sum { Addends: [{ Factor: 1, Atom: var left }, { Factor: -1, Atom: var right }] } }
            && (IsPointer(left) ? right : IsPointer(right) ? left : null) is Content { Bytes: 8 } word
            && _executor.Solver.ValuesOf(_state.Condition, _executor.Terms.Subtract(left, right))
                .IsSubsetOf(ValueSet.Between(-WitnessPolicy.LargestBlock, WitnessPolicy.LargestBlock)))
        {
            _compared.Add(word);
        }
    }

    private void Relate(Term condition)
    {
        // Different blocks are unequal wherever they lie.
        if (condition is Member { Subject: Sum { Addends.Length: 2 } } member && member.Values.Complement().IsSingle)
        {
            return;
        }

        List<Term> leaves = [];
        condition.CollectLeaves(leaves);
        List<Term> group = [.. leaves.Where(IsPointer).SelectMany(leaf => _groups.GetValueOrDefault(leaf) ?? [leaf]).Distinct()];
        group.Sort((left, right) => (RankOf(left), left.Id).CompareTo((RankOf(right), right.Id)));
        group.ForEach(leaf => _groups[leaf] = group);
    }

    private IEnumerable<long> Places(Term leaf, PathCondition path, Dictionary<Term, long> homes, long spacing)
    {
        List<Term> group = _groups.GetValueOrDefault(leaf) ?? [leaf];
        List<Term> inputs = group.FindAll(member => member is not Variable { IsAddress: true });
        long distance = spacing * inputs.IndexOf(leaf);
        long anchor = homes[inputs[0]];
        long nearest = _executor.Solver.ValuesOf(path, leaf).Nearest(anchor + distance);
        if (group.Count > 1 && !Bases.Contains(leaf) && (spacing == 0 || inputs.Count < group.Count))
        {
            return [0, long.MaxValue - 7, homes[leaf], nearest];
        }

        return spacing == 0 ? [homes[leaf], nearest] : [anchor + distance, anchor - distance, nearest];
    }

    private IEnumerable<long> Numbers(Term leaf, PathCondition path)
    {
        if (leaf is not Content content)
        {
            return [];
        }

        ValueSet ValuesOf(Term term) => _executor.Solver.ValuesOf(path, term);
        if (content.Bytes == 0)
        {
            int length = 0;
            while (length < byte.MaxValue
                && !ValuesOf(_executor.Terms.Content(_executor.Terms.Add(content.Address, length), 1)).Contains(0))
            {
                length++;
            }

            return [ValuesOf(leaf).Intersect(ValueSet.Between(length, long.MaxValue)).Nearest(length)];
        }

        if (content.Address.Symbolic is Variable { Meaning: Global global }
            && _executor.Memory.Contents.ReadInitial(global, content.Address.Constant, content.Bytes) is Number initial)
        {
            return [initial.Constant];
        }

        bool IsWithin(Content text) =>
            text.Address.Symbolic == content.Address.Symbolic && content.Address.Constant >= text.Address.Constant
            && content.Address.Constant - text.Address.Constant < ValuesOf(text).Min;
        bool isLetter = content.Bytes == 1 && Leaves.Any(other => other is Content { Bytes: 0 } text && IsWithin(text));

        // Of bits that are tested one by one, only those that the path needs are set.
        IEnumerable<long> flags = [ValuesOf(leaf).Nearest(0), 0, 1, 2, 4, 8, 16, 32, 64];
        return isLetter ? ['a', ValuesOf(leaf).Nearest('a')] : content.Bytes == 1 || path.About(leaf) is { OneBits: not 0 } ? flags : [];
    }
}
