using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// A call that may run any of several functions. It does what they all do, and forgets what only some of them change. A path for each
/// target would let one backend's <c>open</c> meet another's <c>close</c>.
/// </summary>
internal sealed class IndirectCall
{
    /// <summary>Among more targets than this, what only one of them does is not even a latent fault.</summary>
    private const int MostToldApart = 4;

    private readonly Executor _executor;
    private readonly CallSite _site;
    private readonly State _state;
    private readonly List<Target> _targets;

    private IndirectCall(Executor executor, CallSite site, List<Target> targets) =>
        (_executor, _site, _state, _targets) = (executor, site, site.State, targets);

    /// <summary>The function that stands for the call: a replaceable allocator, or the only target. Notes what that assumes.</summary>
    public static Function? SoleTarget(CheckContext context, CallSite site, Func<Function, Summary?> summaryOf)
    {
        bool ManagesMemory(Function function) => context.Models.Find(function) is Model model
            ? model.ManagesMemory
            : function.IsDefined && summaryOf(function) is { ManagesMemory: true };

        IReadOnlyList<Function> allocators = context.Calls.AllocatorsOf(site.Call);
        if (allocators.Count == 1 || (allocators.Count > 0 && allocators.All(ManagesMemory)))
        {
            site.State.Doubts |= Doubts.Hook;
            return context.Calls.UsualTargetOf(site.Call);
        }

        if (context.Calls.TargetsOf(site.Call) is not { Functions: [Function only] } targets)
        {
            return null;
        }

        NoteAssumption(site.State, targets);
        return only;
    }

    /// <summary>Makes a call that has no sole target. It is unknown code unless all its targets have summaries.</summary>
    public static void Make(CheckContext context, Executor executor, CallSite site, Func<Function, Summary?> summaryOf, List<State> results)
    {
        PossibleTargets possible = context.Calls.TargetsOf(site.Call);
        List<Target> targets = [];
        foreach (Function function in possible.Functions)
        {
            if (function is not { IsDefined: true, IsVariadic: false } || context.Models.Find(function) is not null
                || summaryOf(function) is not Summary summary)
            {
                break;
            }

            var view = new Instantiation(executor, site with { Callee = function }, summary);
            bool MayHold(Fact fact) => executor.Solver.Decide(site.State.Condition, view.ConditionOf(fact)) != false;
            Outcome[] outcomes = Array.FindAll(summary.Outcomes, each => each.Exception is null && Array.TrueForAll(each.Facts, MayHold));
            executor.Steps += summary.Outcomes.Sum(outcome => 1 + outcome.Facts.Length + outcome.Effects.Length);
            if (outcomes.Length == 0 && !summary.IsComplete)
            {
                break;
            }

            targets.Add(new Target(function, summary, view, outcomes));
        }

        if (targets.Count < possible.Functions.Count || targets.TrueForAll(target => target.Outcomes.Length == 0))
        {
            executor.CallUnknown(site, results);
            return;
        }

        NoteAssumption(site.State, possible);
        new IndirectCall(executor, site, targets).Apply(results);
    }

    // Code out of sight may have put another function there, so no fault from here on is certain.
    private static void NoteAssumption(State state, PossibleTargets targets) =>
        state.Interference = state.Interference with { IsAssumedAway = state.Interference.IsAssumedAway || !targets.IsClosed };

    private static bool IsArgument(Term? term, int index) =>
        term is Variable { Role: VariableKind.Parameter, Meaning: Parameter parameter } && parameter.Id == index;

    private static MemoryObject? FreedIn(Outcome outcome, int argument) =>
        Array.Find(outcome.Effects, block => block is { Lifetime: Lifetime.Freed, FreedAt: 0 } && IsArgument(block.Base, argument));

    private static bool FreesUnlessNull(Outcome outcome, int argument) => FreedIn(outcome, argument) is { Ended.IsSpeculative: false }
        || Array.Exists(outcome.Facts, fact => IsArgument(fact.Subject, argument) && fact.Values == ValueSet.Of(0));

    private static bool GivesNull(Outcome outcome) => outcome.Result is Number { Constant: 0 };

    private static string? CommonFamily(IEnumerable<MemoryObject?> blocks) =>
        blocks.OfType<MemoryObject>().Select(block => block.Family).Distinct().ToList() is [var only] ? only : null;

    private void Apply(List<State> results)
    {
        List<int> pointers =
            [.. Enumerable.Range(0, _site.Arguments.Length).Where(index => _site.Call.Arguments[index].Type.Kind == TypeKind.Pointer)];
        if (!pointers.TrueForAll(CheckArgument))
        {
            return;
        }

        _targets.RemoveAll(target => target.Outcomes.Length == 0);
        ForgetChanges();
        List<State> states = [_state];
        foreach (int argument in pointers)
        {
            if (!Free(argument, states))
            {
                return;
            }
        }

        states.ForEach(state => Return(state, results));
    }

    private Use UseBy(Target target, int argument, EventKind kind, bool isSpeculative) =>
        _site.UseOf(argument, kind) with { Callee = target.Function, IsSpeculative = isSpeculative };

    /// <summary>False if every target uses the argument, and it is bad.</summary>
    private bool CheckArgument(int argument)
    {
        bool? Holds(Target target, Fact fact) => _executor.Solver.Decide(_state.Condition, target.View.ConditionOf(fact));
        IEnumerable<Requirement> UsesBy(Target target) => target.Summary.Requirements.Where(need => need.Bytes is not null
            && IsArgument(need.Value.Symbolic, argument) && Array.TrueForAll(need.Conditions, fact => Holds(target, fact) != false));
        bool IsSure(Target target) => UsesBy(target).Any(need =>
            need.IsExact && Array.TrueForAll(need.Conditions, fact => !fact.IsStated || Holds(target, fact) == true));

        Term pointer = _site.Arguments[argument];
        Address address = _executor.Memory.Resolve(_state, pointer);
        bool isFreed = address.Base is not null && _executor.Memory.ObjectAt(_state, address.Base).Lifetime == Lifetime.Freed;
        if (isFreed && _targets.TrueForAll(target => Array.Exists(target.Outcomes, outcome => FreedIn(outcome, argument) is not null)))
        {
            // That is a second free, whatever they read first.
            return true;
        }

        if (_targets.TrueForAll(IsSure))
        {
            return _executor.CheckAccess(_state, pointer, _executor.Terms.Zero, UseBy(_targets[0], argument, EventKind.Used, false), out _);
        }

        if (_targets.Count <= MostToldApart && _targets.Find(target => UsesBy(target).Any()) is Target user
            && _executor.FaultOf(_state, pointer, address, _executor.Terms.Zero, UseBy(user, argument, EventKind.Used, true))
                is Fault fault)
        {
            _executor.Fail(_state.Fork(), fault);
        }

        return true;
    }

    /// <summary>What some target may write gets unknown contents, and what it may keep or free is no leak.</summary>
    private void ForgetChanges()
    {
        // The summaries speak of memory as it is before the call, so nothing changes until all of them are read.
        List<(Term Pointer, Exposure Exposure)> exposed = [];
        List<(Term Pointer, long Bytes)> written = [];
        foreach ((Target target, Outcome outcome) in _targets.SelectMany(target => target.Outcomes.Select(outcome => (target, outcome))))
        {
            IEnumerable<Term> kept = outcome.Effects.SelectMany(block => Memory.ValuesIn(block).Where(value => value != block.Base));
            foreach (Term value in (outcome.Result is null ? kept : kept.Append(outcome.Result))
                .Where(value => value.Sources.HasFlag(Sources.Input)))
            {
                exposed.Add((target.View.Map(value), Exposure.Escaped));
            }

            foreach (MemoryObject block in outcome.Effects.Where(block => block.Base.Sources is Sources.Input or Sources.None))
            {
                // A merged outcome may have lost writes, and no search can enter this call to find them.
                bool isVague = block.Backing != block.Base || block.Elements.Length > 0
                    || (block.Cells.Length > 0 && outcome.Doubts.HasFlag(Doubts.Approximate));
                Term pointer = target.View.Map(block.Base);
                exposed.Add((pointer, isVague || block.Lifetime == Lifetime.Freed ? Exposure.Overwritten : block.Exposure));
                written.AddRange(block.Cells.Select(cell => (_executor.Terms.Add(pointer, cell.Offset), cell.Bytes)));
            }
        }

        Memory memory = _executor.Memory;
        foreach (Target target in _targets)
        {
            target.Summary.LetNumbersEscape(memory, _site);
            foreach (Hold hold in target.Outcomes.SelectMany(outcome => outcome.Holds).Where(hold => hold.Count != 0 || hold.IsLost))
            {
                HoldEffects.Apply(_executor, target.View, _state, hold with { IsLost = true }, target.View.Map(hold.Key));
            }
        }

        _state.Doubts |= Doubts.UnknownCode;
        _executor.Library.DisturbErrno(_state);
        written.Distinct().ToList().ForEach(range => memory.Forget(_state, memory.Resolve(_state, range.Pointer), range.Bytes));
        foreach ((Term pointer, Exposure exposure) in exposed.Distinct().Where(each => each.Exposure != Exposure.None))
        {
            // Parts of a pointer may be kept as well as the whole.
            memory.Expose(_state, pointer, exposure);
            Array.ForEach(exposure == Exposure.Escaped ? memory.PointersIn(pointer) : [], part => memory.Escape(_state, part));
        }
    }

    /// <summary>Frees an argument if all targets do. If only some do, it adds a speculative path. False if the free is at fault.</summary>
    private bool Free(int argument, List<State> states)
    {
        if (_targets.Find(target => Array.Exists(target.Outcomes, outcome => FreedIn(outcome, argument) is not null)) is not Target first)
        {
            return true;
        }

        Term pointer = _site.Arguments[argument];
        List<Outcome> outcomes = [.. _targets.SelectMany(target => target.Outcomes)];
        if (outcomes.TrueForAll(outcome => FreesUnlessNull(outcome, argument)))
        {
            string? family = CommonFamily(outcomes.Select(outcome => FreedIn(outcome, argument)));
            states.RemoveAll(state => !_executor.Free(state, pointer, family, UseBy(first, argument, EventKind.Freed, false)));
            return states.Count > 0;
        }

        bool canBeFreed = _executor.Memory.Resolve(_state, pointer) is { Base: Term start, Index: null, Offset: 0 }
            && start is not Variable { IsAddress: true, Role: not VariableKind.Allocation }
            && _executor.Memory.ObjectAt(_state, start).Lifetime == Lifetime.Live;
        if (canBeFreed && _targets.Count <= MostToldApart && _state.Fork() is var freeing
            && _executor.Free(freeing, pointer, null, UseBy(first, argument, EventKind.Freed, true)))
        {
            freeing.Doubts |= Doubts.UnknownResult;
            states.Add(freeing);
        }

        return true;
    }

    private void Return(State state, List<State> results)
    {
        List<Outcome> outcomes = [.. _targets.SelectMany(target => target.Outcomes)];
        List<Outcome> giving = outcomes.FindAll(outcome => !GivesNull(outcome));
        bool isPointer = _site.Call.Type.Kind == TypeKind.Pointer;
        List<MemoryObject?> made =
            giving.ConvertAll(outcome => Array.Find(outcome.Effects, block => block.IsOwned && block.Base == outcome.Result));
        bool makesBlock = isPointer && made.Count > 0 && !made.Contains(null) && !_targets.Exists(target => target.Summary.MayKeepResult);
        if (isPointer && giving.Count < outcomes.Count && (makesBlock || giving.Count == 0 || _targets.Count <= MostToldApart))
        {
            State empty = state.Fork();
            _executor.Set(empty, _site.Call, NullResult(empty, isSure: giving.Count == 0));
            results.Add(empty);
            if (giving.Count == 0)
            {
                return;
            }
        }

        _executor.Set(state, _site.Call, makesBlock ? NewBlock(state, CommonFamily(made)) : AnyResult(state, outcomes));
        results.Add(state);
    }

    private Number NullResult(State state, bool isSure)
    {
        static bool IsOutOfMemory(Outcome outcome) => outcome.Result is Number { Origin: Event { IsSpeculative: false } origin }
            && origin.Innermost.Kind == EventKind.AllocationFailed;
        if (_targets.TrueForAll(target => Array.Exists(target.Outcomes, IsOutOfMemory)))
        {
            return _executor.FailAllocation(state, UseBy(_targets[0], -1, EventKind.AllocationFailed, false));
        }

        state.Doubts |= isSure ? Doubts.None : Doubts.UnknownResult;
        Target giver = _targets.Find(target => Array.Exists(target.Outcomes, GivesNull))!;
        return _executor.Terms.Number(0, _executor.EventOf(state, UseBy(giver, -1, EventKind.Failed, !isSure)));
    }

    private Variable NewBlock(State state, string? family)
    {
        Variable address = _executor.Allocate(state, size: null, family, zeroed: false, UseBy(_targets[0], -1, EventKind.Allocated, false));
        Term contents = _executor.Symbols.Next(VariableKind.Unknown, ValueSet.All);
        state.Put(state.Objects.Find(address)! with { Backing = contents, Exposure = Exposure.ContentsEscaped });
        return address;
    }

    /// <summary>One of the constants that the targets return, if they return nothing else.</summary>
    private Term AnyResult(State state, List<Outcome> outcomes)
    {
        Term result = _executor.Symbols.Next(VariableKind.Unknown, _site.Call.Type);
        if (_site.Call.Type.Kind == TypeKind.Integer && outcomes.TrueForAll(outcome => outcome.Result is Number)
            && _targets.TrueForAll(target => target.Summary.IsComplete))
        {
            Term isListed = _executor.Terms.In(result, ValueSet.Of(outcomes.Select(outcome => outcome.Result!.Constant)));
            _executor.Assume(state, isListed, _site.Call, stated: false);
        }

        return result;
    }

    /// <param name="Outcomes">The ways to return that this call does not rule out.</param>
    private sealed record Target(Function Function, Summary Summary, Instantiation View, Outcome[] Outcomes);
}
