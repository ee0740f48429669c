using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Merging;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Turns a function's exits into a summary: drops what no caller can see, merges, and copies the rest out.</summary>
public sealed class SummaryBuilder(Executor executor, StateReducer reducer)
{
    private const int LightSummary = 40;
    private const int MostEffects = 10;
    private const int MostCellsPerEffect = 40;
    private const int MostFacts = 14;
    private const int MostConditions = 10;
    private const int MostFootprints = 12;
    private const int MostNotedInputs = 4;

    private readonly Memory _memory = executor.Memory;
    private readonly Export _export = new();
    private readonly Dictionary<string, Variable> _results = [];

    public Summary Build(Activation activation, Obligations obligations, int limit, bool isComplete)
    {
        Function function = activation.Function;
        LiveValue[] live = [new LiveValue(0, new Parameter(function.ReturnType, "result"))];
        List<Outcome> outcomes = [];
        List<(Ending Ending, List<State> States)> groups = [.. activation.Exits.Select(Leave).GroupBy(Failures.EndingOf)
            .OrderBy(group => group.Key).Select(group => (group.Key, group.ToList()))];
        foreach ((_, List<State> states) in groups)
        {
            reducer.Reduce(states, live, PathLimits.Of(4 * limit), _ => true);
            states.ForEach(HideLocals);
        }

        // Every call pays for every outcome, so only light ones stay apart without a reason.
        bool isLight = groups.Where(group => group.Ending != Ending.Exception).Sum(group => group.States.Sum(WeightOf)) <= LightSummary;
        foreach ((Ending ending, List<State> states) in groups)
        {
            int kept = isLight && ending != Ending.Exception ? limit : 1;
            reducer.Reduce(states, live, new PathLimits(kept, kept, limit, limit), _ => true);
            states.ForEach(HideLocals);
            outcomes.AddRange(states.Select(state => OutcomeOf(state, function.ReturnType.Kind != TypeKind.Void, ending)));
        }

        if (outcomes is [Outcome only] && isComplete)
        {
            outcomes[0] = only with { Doubts = only.Doubts & ~Doubts.UnknownResult };
        }

        HoldEffects.PairConditionalLocks(outcomes);
        Requirement[] requirements = [.. obligations.Needs.Select(RequirementOf)];
        return new Summary
        {
            Outcomes = [.. outcomes],
            Requirements = requirements,
            Faults = [.. obligations.Faults.Select(pending => PendingFaultOf(pending.Fault, pending.Condition)).OfType<PendingFault>()],
            Reaches = [.. obligations.Reaches.Select(reach => new PendingFault(Copy(reach.Fault), Copy(reach.Conditions)))],
            CalledPointers = [.. obligations.CalledPointers.Select(_export.Map)],
            Counters = NearInputs(executor.Counters),
            Unlinked = NearInputs(executor.Unlinked.Where(element => element is Variable)),
            SetOnceFlags = NearInputs(executor.SetOnceFlags),
            FailureFlags = NearInputs(executor.FailureFlags),
            Footprints = FootprintsOf(outcomes, requirements),
            LooseParameters = _memory.LooseParameters,
            IsComplete = isComplete,
            TermCount = _export.Count,
        };
    }

    private Term[] NearInputs(IEnumerable<Term> terms) =>
        [.. terms.Where(Obligations.IsNearInput).OrderBy(term => term.Id).Take(MostNotedInputs).Select(_export.Map)];

    private State Leave(Exit exit)
    {
        State state = exit.State.WithRegisters(1);
        state[0] = exit.Result ?? executor.Terms.Zero;
        HideBlocks(state);
        NameResult(state);
        state.Holds = [.. HoldEffects.Visible(state)];
        return state;
    }

    private static int WeightOf(State state) =>
        state.ObjectsTagged(MemoryObject.AnyTag)
            .Sum(block => 1 + block.Cells.Length + block.Elements.Length + (block.Backing == block.Base ? 0 : 1));

    // A new block that only the result points at gets one name on all paths, so that paths which allocate in different places can merge.
    private void NameResult(State state)
    {
        if (state[0].Symbolic is not Variable { Role: VariableKind.Allocation } address
            || state.Objects.Find(address) is not { IsOwned: true } block
            || Array.Exists(state.Holds, hold => hold.IsUnsettled && hold.Key.Symbolic == address))
        {
            return;
        }

        List<Term> leaves = [];
        foreach (Term value in state.ObjectsTagged(MemoryObject.AnyTag).Where(each => !address.IsHandle || each != block)
            .SelectMany(Memory.ValuesIn))
        {
            value.CollectLeaves(leaves);
        }

        if (!leaves.Contains(address))
        {
            if (!_results.TryGetValue(block.Family ?? "", out Variable? name))
            {
                _results[block.Family ?? ""] = name = executor.Terms.Fresh(VariableKind.Allocation, address.Range);
            }

            state.Remove(address);
            state.Put(block with { Base = name, Backing = block.Backing == address ? name : block.Backing });
            state[0] = executor.Terms.Add(name, state[0].Constant);
        }
    }

    private void HideLocals(State state)
    {
        Trimming.ForgetElements(_memory, state);
        HashSet<Term> visible = HideBlocks(state);
        List<Term> leaves = [];
        int kept = 0;

        // Facts about parameters and results come first, as those are what callers know and test.
        foreach (Fact fact in state.Condition.All().OrderBy(fact => fact.Subject.Size))
        {
            leaves.Clear();
            fact.Subject.CollectLeaves(leaves);
            bool isVisible = leaves.TrueForAll(leaf => leaf.Sources is Sources.Input or Sources.None || visible.Contains(leaf));
            bool tells = fact.IsStated
                || (fact.Subject.Sources == Sources.Input && fact.Subject != state[0].Symbolic
                    ? fact.Values.IsSingle
                    : fact.Values != fact.Subject.Range);
            if (fact.Subject is Variable { Role: VariableKind.Forgotten } && fact.Subject != state[0].Symbolic && fact.Values.Contains(0))
            {
                // The bounds of a merged value in memory are seldom worth their cost.
                state.Condition = state.Condition.Without(fact.Subject);
                continue;
            }

            if (isVisible && tells && kept++ < MostFacts)
            {
                continue;
            }

            state.Condition = state.Condition.Without(fact.Subject);
            state.Doubts |= !fact.IsStated ? Doubts.None : isVisible ? Doubts.Approximate : Doubts.UnknownResult;
        }
    }

    /// <summary>Removes the blocks that a caller cannot name, and gives the leaves that it can still reach.</summary>
    private HashSet<Term> HideBlocks(State state)
    {
        executor.Symbols.BeginVisit();
        List<MemoryObject> blocks = state.ObjectsTagged(MemoryObject.AnyTag);
        foreach (MemoryObject block in blocks.Where(block =>
            block is { Lifetime: Lifetime.Live, Base: Content } && IsImplied(state, block)))
        {
            Hide(state, _memory.ObjectAt(state, block.Base));
            state.Remove(block.Base);
        }

        blocks = state.ObjectsTagged(MemoryObject.AnyTag);
        List<MemoryObject> shared =
            [.. blocks.Where(IsCallers).OrderBy(block => block.Lifetime == Lifetime.Freed ? 0 : 1).ThenBy(block => block.Base.Size)];
        foreach (MemoryObject block in shared.Where(block =>
            block.Cells.Length + block.Elements.Length > 0 || block.Backing != block.Base).Skip(MostEffects))
        {
            state.Doubts |= Doubts.Approximate;
            Hide(state, _memory.ObjectAt(state, block.Base));
            HideFreesFrom(state, block);
        }

        List<Term> roots = [state[0], state.Exception ?? state[0], .. shared.Select(block => block.Base)];
        Trimming.ForgetDeepBlocks(_memory, state, roots);
        HashSet<Term> visible = Reachability.From(state, roots);
        foreach (MemoryObject block in blocks.Where(block => !IsCallers(block)))
        {
            if (block.Alias is not null || block.Base is not Variable || !visible.Contains(block.Base))
            {
                Hide(state, _memory.ObjectAt(state, block.Base));
            }
        }

        return visible;
    }

    // A caller that is not told of the write to a field would find a freed block in it.
    private static void HideFreesFrom(State state, MemoryObject holder)
    {
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.ResourceTag))
        {
            if (block is { Lifetime: Lifetime.Freed, Base: Content field } && Memory.IsReadFrom(field, [holder.Base]))
            {
                state.Put(new MemoryObject(field, field) { Exposure = Exposure.Escaped });
            }
        }
    }

    // A caller that overwrites a block, or lets it escape, does the same to all that it reaches. Forgetting a field lets it escape too.
    private static bool IsImplied(State state, MemoryObject block)
    {
        bool onlyEscaped = block is { Cells: [], Elements: [], Alias: null } && block.Backing == block.Base;
        for (Term? step = block.Base; step is Content content;)
        {
            step = Memory.BaseOf(content.Address);
            if (step is null || state.Objects.Find(step) is not MemoryObject holder)
            {
                continue;
            }

            int index = Contents.FirstAfter(holder.Cells, content.Address.Constant);
            bool isWritten = content.Address.Symbolic == step && index < holder.Cells.Length
                && holder.Cells[index].Offset <= content.Address.Constant;

            // What a field held before it was written does not escape with its holder.
            bool escapes = isWritten
                ? holder.Cells[index].Value.Symbolic is Variable { Role: VariableKind.Forgotten }
                : holder.Exposure != Exposure.None;
            if (holder.Exposure == Exposure.Overwritten || (onlyEscaped && escapes))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsCallers(MemoryObject block) =>
        block.Alias is null
            && (block.Base is Variable { Role: VariableKind.Global }
                || (block.Base.Sources == Sources.Input && Memory.IsTracked(block.Base)));

    private void Hide(State state, MemoryObject block)
    {
        state.Remove(block.Base);

        // What a leaked block holds is lost with it, but that fault has been reported, and once is enough.
        Array.ForEach(block.Cells, cell => _memory.Release(state, cell));
        Array.ForEach(block.Elements, element => _memory.Escape(state, element.Value));
        if (block.Backing != block.Base)
        {
            _memory.Release(state, new Cell(0, 0, block.Backing, IsSpan: true));
        }

        if (IsCallers(block) && block.Exposure != Exposure.None)
        {
            _memory.Expose(state, block.Base, block.Exposure == Exposure.Overwritten ? Exposure.Escaped : block.Exposure);
        }
    }

    private Outcome OutcomeOf(State state, bool hasResult, Ending ending)
    {
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag).Where(block => block.Cells.Length > MostCellsPerEffect))
        {
            long start = block.Cells[MostCellsPerEffect].Offset;
            _memory.Forget(state, new Address(block.Base, null, start), block.Cells[^1].End - start);
        }

        MemoryObject[] effects = [.. state.ObjectsTagged(MemoryObject.AnyTag).Select(Copy)];
        Term? exception = state.Exception is null ? null : _export.Map(state.Exception);
        Event? cause = ending == Ending.OutOfMemory ? Failures.CauseOfNulls(state) : null;
        return new Outcome(Copy(state.Condition.All()), effects, hasResult ? _export.Map(state[0]) : null, exception, state.Doubts)
        {
            AllocationFailure = state.AllocationFailed ? Failures.Last(state.History) : state[0] is Number { Constant: 0 } ? cause : null,
            Holds = [.. HoldEffects.Visible(state).Select(hold => hold with { Key = _export.Map(hold.Key), Lent = null })],
            CauseOfNulls = cause,
            IsRefusal = ending == Ending.Refusal,
            Interference = state.Interference with { SoleWritten = null },
        };
    }

    private Requirement RequirementOf(Obligations.Need need)
    {
        List<Fact> stated = need.Condition.Stated();
        Term pointer = Memory.BaseOf(need.Value)!;

        // A test of the pointer itself is always kept: it is what makes passing null harmless.
        List<Fact> conditions = [.. stated.Where(fact => fact.Subject.Sources is Sources.Input or Sources.None)
            .OrderBy(fact => (fact.Subject.Mentions & pointer.Mentions) == 0 ? 1 : 0).ThenBy(fact => fact.Subject.Size)
            .Take(MostConditions)];
        Term? bytes = need.Bytes is null ? null : _export.Map(need.Bytes);
        return new Requirement(
            _export.Map(need.Value), bytes, need.Site, Copy(conditions), need.IsExact && conditions.Count == stated.Count);
    }

    private PendingFault? PendingFaultOf(Fault fault, PathCondition condition)
    {
        List<Fact> stated = condition.Stated();
        return stated.Count is 0 or > MostConditions || stated.Exists(fact => fact.Subject.Sources != Sources.Input)
            ? null
            : new PendingFault(Copy(fault), Copy(stated));
    }

    private Fault Copy(Fault fault) => fault with
    {
        Value = fault.Value is null ? null : _export.Map(fault.Value),
        Block = fault.Block is null ? null : Copy(fault.Block with { Cells = [], Elements = [] }),
        Offset = fault.Offset is null ? null : _export.Map(fault.Offset),
        Bytes = fault.Bytes is null ? null : _export.Map(fault.Bytes),
    };

    private Footprint[] FootprintsOf(List<Outcome> outcomes, Requirement[] requirements)
    {
        var found = new SortedDictionary<int, Footprint>();
        void Touch(Term? start, long from, long to, bool changes)
        {
            if (start is not null && (Obligations.IsNearInput(start) || start is Variable { Role: VariableKind.Global }))
            {
                Footprint old = found.GetValueOrDefault(start.Id, new Footprint(start, from, to, changes));
                found[start.Id] = new Footprint(start, Math.Min(old.Start, from), Math.Max(old.End, to), old.IsChanged || changes);
            }
        }

        foreach (MemoryObject block in outcomes.SelectMany(outcome => outcome.Effects))
        {
            if (block.Lifetime == Lifetime.Freed)
            {
                Touch(block.Base, -Cell.Endless, Cell.Endless, changes: true);
            }

            Array.ForEach(block.Cells, cell => Touch(block.Base, cell.Offset, cell.End, changes: true));
        }

        _export.Contents.ForEach(read =>
            Touch(read.Address.Symbolic, read.Address.Constant, read.Address.Constant + read.Bytes, changes: false));
        foreach (Requirement requirement in requirements.Where(requirement => requirement.Bytes is not null))
        {
            Touch(requirement.Value.Symbolic, requirement.Value.Constant, requirement.Value.Constant + 1, changes: false);
        }

        bool canClash = found.Count > 1 && found.Values.Any(footprint => footprint.IsChanged);
        return canClash ? [.. found.Values.OrderBy(footprint => footprint.Base.Size).Take(MostFootprints)] : [];
    }

    private Fact[] Copy(List<Fact> facts) =>
        [.. facts.Select(fact => new Fact(_export.Map(fact.Subject), fact.Values) { IsStated = fact.IsStated })];

    private MemoryObject Copy(MemoryObject block) => block with
    {
        Base = _export.Map(block.Base),
        Backing = _export.Map(block.Backing),
        Size = block.Size is null ? null : _export.Map(block.Size),
        Cells = Array.ConvertAll(block.Cells, cell => cell with { Value = _export.Map(cell.Value) }),
        Elements = [.. block.Elements.Where(element => element.IsWritten)
            .Select(element => element with { Index = _export.Map(element.Index), Value = _export.Map(element.Value) })],
    };

    /// <summary>Copies terms into a factory of their own, so that their ids are few and the analysis's terms can be collected.</summary>
    private sealed class Export() : Substitution(new TermFactory())
    {
        private readonly Dictionary<Term, Term> _copies = [];

        public List<Content> Contents { get; } = [];

        public int Count => Terms.Count;

        protected override Term? Recall(Term term) => _copies.GetValueOrDefault(term);

        protected override void Remember(Term term, Term mapped) => _copies[term] = mapped;

        protected override Term MapVariable(Variable variable) => Terms.Fresh(variable.Role, variable.Range, variable.Meaning);

        protected override Term MapContent(Content content)
        {
            Contents.Add(Terms.Content(Map(content.Address), content.Bytes));
            return Contents[^1];
        }
    }
}
