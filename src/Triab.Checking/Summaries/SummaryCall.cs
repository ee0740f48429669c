using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// Applies a callee's summary to one path by bi-abduction: what the caller lacks it comes to require, and the rest is the frame.
/// </summary>
public sealed class SummaryCall(Executor executor, Obligations obligations, CallSite site, Summary summary)
{
    private const int LargestCondition = 64;
    private const int RecentSteps = 100;

    private readonly Instantiation _view = new(executor, site, summary);
    private readonly State _state = site.State;
    private readonly Memory _memory = executor.Memory;

    /// <summary>True if the caller knows a function that the summary treats as unknown.</summary>
    public bool PassesKnownFunction()
    {
        foreach (Term pointer in summary.CalledPointers)
        {
            Term target = _view.Map(pointer);
            if (executor.FunctionAt(_state, target) is not null)
            {
                return true;
            }

            obligations.AddCalledPointer(target);
        }

        return false;
    }

    /// <summary>True if bytes that the summary takes to be separate are the same here, and it changes them.</summary>
    public bool PassesAliases()
    {
        Footprint[] footprints = summary.Footprints;
        Address[] addresses = Array.ConvertAll(footprints, footprint => _memory.Resolve(_state, _view.Map(footprint.Base)));
        for (int first = 0; first < footprints.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                long distance = addresses[second].Offset - addresses[first].Offset;
                if (addresses[first].Base is not null && addresses[first] with { Offset = 0 } == addresses[second] with { Offset = 0 }
                    && (footprints[first].IsChanged || footprints[second].IsChanged)
                    && footprints[first].Start < footprints[second].End + distance
                    && footprints[second].Start + distance < footprints[first].End)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>True if the summary lacks the paths that this call takes.</summary>
    public bool FallsOutside() =>
        summary is { IsComplete: false, Outcomes.Length: > 0 }
        && Array.TrueForAll(summary.Outcomes, each => Fit(each.Facts, out _) is null);

    /// <summary>Passes on what the callee knows of reference counts and of flags that record a failure.</summary>
    public void NoteCountersAndFlags()
    {
        foreach (Content counter in summary.Counters.OfType<Content>())
        {
            if (_view.Map(counter).Symbolic is Content content)
            {
                executor.Counters.Add(content);
            }

            // If a release leaves the block alive, the path may have lost sight of the reference that keeps it so.
            Term? holder = counter.Address.Symbolic;
            if ((_state.Doubts & Doubts.Inexact) != 0 && Array.Exists(summary.Outcomes, outcome => outcome.Frees(holder)))
            {
                _memory.Escape(_state, _view.Map(holder!));
            }
        }

        foreach (Content flag in summary.FailureFlags.Concat(_state.AllocationFailed ? summary.SetOnceFlags : []).OfType<Content>())
        {
            if (_view.Map(flag.Address) is { Sources: Sources.Input } address)
            {
                executor.FailureFlags.Add(executor.Terms.Content(address, flag.Bytes));
            }
        }
    }

    /// <summary>Tests the summary's error outcomes. False if the path is sure to end in one.</summary>
    public bool CheckErrors()
    {
        executor.Steps += summary.Requirements.Length / 4;
        return Array.TrueForAll(summary.Requirements, Check) && Array.TrueForAll(summary.Faults, Check);
    }

    /// <summary>Adds a state for each outcome that fits. False if none does.</summary>
    public bool ApplyOutcomes(List<State> results)
    {
        summary.LetNumbersEscape(_memory, site);
        bool fitted = false;
        bool ignoresResult = !executor.IsUsed(site.Call);
        if (!_state.Interference.IsAssumedAway && PassesAliases())
        {
            _state.Interference = _state.Interference with { IsAssumedAway = true };
        }

        foreach (Outcome outcome in summary.Outcomes)
        {
            executor.Steps += 1 + outcome.Facts.Length;
            if (Fit(outcome.Facts, out bool established) is not Term[] conditions)
            {
                continue;
            }

            _view.IsSpeculative =
                !established || (summary.Outcomes.Length > 1 && (outcome.Doubts & Doubts.Inexact) != 0 && !IsFailedConstruction(outcome));
            _view.IsEstablished = established;
            _view.Outcome = outcome;
            _view.DependsOnArgument = Array.Exists(outcome.Facts, Guesses.IsAboutArgument);
            _view.IsProven = established && outcome.Facts.Length > 0 && (outcome.Doubts & Doubts.Inexact) == 0;
            if (outcome.Result is Number { Origin: not null })
            {
                // A test of stored data that happens to be on the path does not show that the caller expects null.
                _view.IsSpeculative = (_view.IsSpeculative || RestsOnStoredData(outcome)) && !IsOnlyOneLeft(outcome);
            }

            var effects = new OutcomeEffects(executor, _view, _state, outcome);
            if (Assuming(outcome.Facts, conditions) is not State state)
            {
                continue;
            }

            fitted = true;
            state.Doubts |= outcome.Doubts;
            state.Interference = state.Interference.Join(outcome.Interference);
            if (outcome.AllocationFailure is Event failure)
            {
                executor.FailAllocation(state, _view.Within(failure));
            }

            if (!established || (state.Doubts & Doubts.Approximate) != 0 || (outcome.Doubts & Doubts.Inexact) != 0)
            {
                foreach ((Term pointer, Exposure exposure) in new Handover(executor, site, summary, _view).TakenByOtherOutcomes(outcome))
                {
                    _memory.Expose(state, pointer, exposure);
                }
            }

            List<Fact> Unmet() => [.. outcome.Facts.Where((_, index) => conditions[index] != executor.Terms.One)];
            bool IsGuess(Term block) => (!established && Guesses.IsDoubtfulFree(summary, outcome, block, Unmet(), ignoresResult))
                || (IsKnownOutside(block) && Guesses.IsDecidedOutside(summary, outcome, block));
            if (effects.Apply(state, IsGuess))
            {
                Array.ForEach(summary.Unlinked, element => executor.Unlink(state, _view.Map(element)));
                executor.Set(state, site.Call, effects.Result ?? executor.Symbols.Next(VariableKind.Unknown, site.Call.Type));
                results.Add(state);
            }
        }

        return fitted;
    }

    private bool RestsOnStoredData(Outcome outcome) =>
        Array.Exists(outcome.Facts, fact => fact.IsStated && _view.ConditionOf(fact) is not Number);

    /// <summary>True if known values, such as a null argument, rule out all the other outcomes.</summary>
    /// <remarks>Unknown code on the way to null is often a handler that does not return.</remarks>
    private bool IsOnlyOneLeft(Outcome outcome) => summary.Outcomes.Length > 1 && !outcome.Doubts.HasFlag(Doubts.UnknownCode)
        && Array.TrueForAll(summary.Outcomes, other =>
        other == outcome || Array.Exists(other.Facts, fact => _view.ConditionOf(fact) == executor.Terms.Zero));

    private bool IsKnownOutside(Term block) =>
        _memory.Resolve(_state, _view.Map(block)).Base is Term start && _state.Objects.Find(start) is { Exposure: Exposure.Overwritten };

    // A function that makes a block returns null when the world fails it, which every caller must expect. A lookup does not.
    private bool IsFailedConstruction(Outcome outcome) =>
        outcome is { IsRefusal: false, Result: Number { Constant: 0, Origin: not Event { IsSpeculative: true } } }
        && Array.TrueForAll(summary.Outcomes, other => other.Result is Number { Constant: 0 } || other.ReturnsNewBlock)
        && Array.Exists(summary.Outcomes, other => other.ReturnsNewBlock);

    /// <summary>True if the path meets a fact only because it took some outcome of another call, and not by its own test.</summary>
    private bool RestsOnEarlierCall(Fact[] facts)
    {
        HashSet<Term> needed = [];
        Array.ForEach(facts, fact => _view.ConditionOf(fact).CollectLeaves(needed));
        HashSet<Term> assumed = [];
        Step? step = _state.History;
        for (int count = 0; count < RecentSteps && step is not null && needed.Count > 0; count++, step = step.Previous)
        {
            if (step is Decision { IsStated: true, At: Call } decision)
            {
                decision.Condition.CollectLeaves(assumed);
            }
        }

        return assumed.Overlaps(needed);
    }

    /// <summary>The facts as conditions of the caller, or null if it contradicts one.</summary>
    private Term[]? Fit(Fact[] facts, out bool established)
    {
        established = true;
        var conditions = new Term[facts.Length];
        for (int index = 0; index < facts.Length; index++)
        {
            Term condition = _view.ConditionOf(facts[index]);
            bool? holds = executor.Solver.Decide(_state.Condition, condition);
            if (holds == false)
            {
                return null;
            }

            established &= holds == true || !facts[index].IsStated;
            conditions[index] =
                holds == true || condition.Size > LargestCondition || condition.UndefinedBits != 0 ? executor.Terms.One : condition;
        }

        return conditions;
    }

    private State? Assuming(Fact[] facts, Term[] conditions)
    {
        State state = _state.Fork();
        for (int index = 0; index < facts.Length; index++)
        {
            if (conditions[index] != executor.Terms.One
                && !executor.Assume(state, conditions[index], site.Call, stated: facts[index].IsStated))
            {
                return null;
            }
        }

        return state;
    }

    private bool Check(Requirement requirement)
    {
        Term value = _view.Map(requirement.Value);
        Use use = _view.Within(requirement.Site, requirement.Value);
        if (requirement.Site.Innermost.Kind == EventKind.UsedHandle)
        {
            return CheckOpen(requirement, value, use);
        }

        if (requirement.Bytes is null)
        {
            return value.UndefinedBits == 0 || Raise(requirement, new Fault(Rule.UninitializedRead, executor.EventOf(_state, use), value));
        }

        Term bytes = _view.Map(requirement.Bytes);
        Address address = _memory.Resolve(_state, value);
        if (executor.FaultOf(_state, value, address, bytes, use) is Fault fault)
        {
            // A null pointer that was itself read through null is the first fault's consequence.
            bool follows = fault is { Rule: Rule.NullDereference, Origin: null, Value: Number } && IsReadThroughNull(requirement.Value);
            return follows || Raise(requirement, fault.Rule == Rule.UseAfterFree ? AsDoubleFree(fault, requirement.Value) : fault);
        }

        if (address.Base is not Term pointer || pointer is Variable { IsAddress: true }
            || _state.Condition.About(pointer) is { IsDereferenced: true })
        {
            return true;
        }

        bool wanted = obligations.Wants(pointer, null);
        if ((!wanted && requirement.Conditions.Length > 0) || Fit(requirement.Conditions, out bool established) is not Term[] conditions)
        {
            return true;
        }

        if (wanted && Assuming(requirement.Conditions, conditions) is State reaching)
        {
            bool onlyInputs = (value.Sources | bytes.Sources) == Sources.Input;
            obligations.Add(
                reaching, pointer, null, onlyInputs ? value : pointer, onlyInputs ? bytes : executor.Terms.Zero, use, requirement.IsExact);
        }

        return !(established && requirement.IsExact) || executor.NoteDereferenced(_state, pointer, site.Call);
    }

    private bool CheckOpen(Requirement requirement, Term handle, in Use use)
    {
        if (executor.Resources.FaultOfUse(_state, handle, use) is Fault fault)
        {
            return Raise(requirement, fault);
        }

        if (obligations.WantsOpen(handle) && Fit(requirement.Conditions, out _) is Term[] conditions
            && Assuming(requirement.Conditions, conditions) is State reaching)
        {
            obligations.AddOpen(reaching, handle, use, requirement.IsExact);
        }

        return true;
    }

    private bool IsReadThroughNull(Term pointer) =>
        Memory.BaseOf(pointer) is Content content && _view.Map(content.Address).Symbolic is null;

    // A deallocator that looks at the block before freeing it is still freeing it twice.
    private Fault AsDoubleFree(Fault fault, Term pointer)
    {
        Term? start = Memory.BaseOf(pointer);
        MemoryObject? freed = summary.Outcomes.SelectMany(outcome => outcome.Effects)
            .FirstOrDefault(block => block.Base == start && block.Lifetime == Lifetime.Freed);
        return freed is null
            ? fault
            : fault with { Rule = Rule.DoubleFree, Site = executor.EventOf(_state, _view.Within(freed.Ended!, pointer)) };
    }

    private bool Raise(Requirement requirement, Fault fault)
    {
        if (Fit(requirement.Conditions, out bool established) is not Term[] conditions
            || Assuming(requirement.Conditions, conditions) is not State state)
        {
            return true;
        }

        bool sure = established && requirement.IsExact;
        state.Doubts |= requirement.IsExact ? Doubts.None : Doubts.Approximate;
        bool isGuess = Array.Exists(conditions, Guesses.IsSpecialCase) || RestsOnEarlierCall(requirement.Conditions);
        executor.Fail(state, fault with { Site = fault.Site with { IsSpeculative = isGuess } });
        return !sure;
    }

    private bool Check(PendingFault pending)
    {
        if (Fit(pending.Conditions, out bool established) is not Term[] conditions
            || Assuming(pending.Conditions, conditions) is not State state)
        {
            return true;
        }

        Term? Map(Term? term) => term is null ? null : _view.Map(term);
        _view.IsSpeculative = pending.Fault.Rule == Rule.NullDereference && RestsOnEarlierCall(pending.Conditions);
        Fault inner = pending.Fault;
        Fault fault = inner with
        {
            Site = _view.Lift(inner.Site)!,
            Origin = _view.Lift(inner.Origin),
            Value = Map(inner.Value),
            Offset = Map(inner.Offset),
            Bytes = Map(inner.Bytes),
            Block = inner.Block is not MemoryObject block
                ? null
                : block with { Size = Map(block.Size), Created = _view.Lift(block.Created) },
        };
        if (established)
        {
            return executor.Fail(state, fault);
        }

        if (fault.Site.Inner?.Inner?.Inner?.Inner is null)
        {
            obligations.AddFault(fault with { Block = null }, state.Condition);
        }

        return true;
    }
}
