using Triab.Checking.Bounds;
using Triab.Checking.Moves;
using Triab.Checking.Ownership;
using Triab.Checking.Ranking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Merging;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>What the analysis of one function gave.</summary>
public sealed record FunctionResult(Summary Summary, bool HasCandidates, int BlocksReached, bool WasCutShort)
{
    /// <summary>Null in a result that comes from the cache, which does not keep them.</summary>
    public IReadOnlyList<Candidate>? Candidates { get; init; }
}

/// <summary>
/// Analyses one function for <c>check</c>: from no precondition, merging paths to stay within budgets, with callees summarised.
/// </summary>
public sealed class CheckPolicy : Policy
{
    private const int DeepestInlining = 10;
    private const int LargestWrapper = 60;
    private const int LargestInlined = 400;
    private const int LargestInlinedForAliases = 100;
    private const int LargestInlinedUnderPressure = 20;
    private const int StepsPerInlinedCall = 400;
    private const int StepsPerInstruction = 60;
    private const int FreeSteps = 2000;
    private const int StepsPerJoin = 60;

    private readonly CheckContext _context;
    private readonly Function _function;
    private readonly Func<Function, Summary?> _summaryOf;
    private readonly Executor _executor;
    private readonly StateJoiner _joiner;
    private readonly StateReducer _reducer;
    private readonly LoopRunner _loops;
    private readonly Obligations _obligations;
    private readonly CandidateSet _candidates;
    private readonly BoundsCheck _bounds;
    private readonly MovedObjects? _moves;
    private readonly ExitReview _exits;
    private readonly NullTests _nullTests;
    private readonly Custody? _custody;
    private readonly Func<Definition, bool> _isStatus;
    private readonly long _budget;
    private readonly HashSet<LiveValue[]> _seenJoins = [];
    private readonly HashSet<Term> _testedPointers = [];
    private long _stepsBeforeCall;
    private bool _endedPaths;

    private CheckPolicy(CheckContext context, Function function, Func<Function, Summary?> summaryOf)
    {
        _context = context;
        _function = function;
        _summaryOf = summaryOf;
        _executor = new Executor(context.Program, context.Models, this, function.Module, context.Cancellation);
        _joiner = new StateJoiner(_executor);
        _reducer = new StateReducer(_executor, _joiner);
        _loops = new LoopRunner(_executor, this, new Widening(_executor, _joiner));
        _obligations = new Obligations(_executor);
        _candidates = new CandidateSet(context, _executor, function, _obligations, summaryOf);
        _bounds = new BoundsCheck(_executor, function, (state, fault) => _candidates.Examine(state, fault), _obligations);
        _moves = MovedObjects.Of(_executor, function, (state, fault) => _candidates.Examine(state, fault));
        _exits = new ExitReview(_executor, function, _candidates, new FieldLeaks(_executor, function, context.Owning));
        _nullTests = new NullTests(function);
        _custody = context.TemporariesOf(function, summaryOf) is Temporaries owned ? new Custody(_executor, owned, summaryOf) : null;
        _isStatus = StatusOf(function);
        _budget = context.Options.Budgets.StepsPerFunction + ((long)StepsPerInstruction * function.DefinitionCount);
    }

    public override bool AllocationsCanFail => _context.Options.AllocationsCanFail;

    private bool IsOverBudget => _executor.Steps > _budget;

    /// <summary>How many times over the work so far exceeds what the code seen so far deserves. It thins the paths evenly.</summary>
    private int Pressure => (int)(_executor.Steps / (FreeSteps + (StepsPerJoin * _seenJoins.Count)));

    /// <param name="summaryOf">Null for a function that has no summary yet, as in recursion.</param>
    public static FunctionResult Analyse(CheckContext context, Function function, Func<Function, Summary?> summaryOf) =>
        new CheckPolicy(context, function, summaryOf).Run();

    public override void Fail(State state, Fault fault) => _endedPaths |= _candidates.Examine(state, fault) != Certainty.Certain;

    public override void Reduce(List<State> states, LiveValue[] live)
    {
        _seenJoins.Add(live);
        PathLimits limits = IsOverBudget
            ? new PathLimits(1, 1, 2, 3)
            : PathLimits.Of(Math.Max(1, _context.Options.Budgets.PathsPerBlock / (1 + Pressure)));
        if (states.Count > limits.Status && _executor.Current.Caller is null)
        {
            states.ForEach(state => _exits.CollectLost(state, live));
        }

        // Merged with the other paths, a failure that is never meant to happen would pass for an ordinary one.
        if (states.Count > limits.Status && states.Exists(state => !state.IsFarFetched))
        {
            _endedPaths |= states.RemoveAll(state => state.IsFarFetched) > 0;
        }

        _reducer.Reduce(states, live, limits, _isStatus);
    }

    public override void RunLoop(Activation activation, Loop loop)
    {
        int rounds = _executor.Steps > 2 * _budget ? 0 : Pressure > 1 ? 1 : Math.Max(1, _context.Options.Budgets.LoopRounds);
        _loops.Run(activation, loop, rounds);
    }

    public override void Call(Executor executor, CallSite site, List<State> results)
    {
        _bounds.Vetting.Note(site);
        _moves?.Note(site);
        _stepsBeforeCall = executor.Current.Caller is null ? executor.Steps : _stepsBeforeCall;
        if (executor.Current.Caller is null && _custody is not null)
        {
            _custody.Call(site, results);
        }
        else
        {
            executor.Dispatch(site, results);
        }
    }

    public override void CallDefined(CallSite site, List<State> results)
    {
        if (_summaryOf(site.Callee!) is not Summary summary)
        {
            CallUnsummarised(site, results);
            return;
        }

        if (site.Callee!.IsVariadic && !Effects.TakesVariableArguments(site.Callee.Parameters.Count)(new ModelCall(_executor, site)))
        {
            return;
        }

        _endedPaths |= !summary.IsComplete;
        ExamineAsNull(site, summary);
        if (summary.Reaches.Length > 0 && !IsOverBudget)
        {
            _bounds.CheckCall(site, summary);
        }

        var call = new SummaryCall(_executor, _obligations, site, summary);
        call.NoteCountersAndFlags();
        if ((call.PassesKnownFunction() && CanInline(site.Callee!, LargestInlined))
            || (Pressure == 0 && CanInline(site.Callee!, LargestInlinedForAliases) && call.PassesAliases()))
        {
            _executor.Inline(site, results);
        }
        else if (call.CheckErrors() && !call.ApplyOutcomes(results))
        {
            if (summary.IsComplete && summary.Outcomes.Length == 0)
            {
                return;
            }

            _endedPaths = true;
            int largest = Pressure == 0 ? LargestInlinedForAliases : LargestInlinedUnderPressure;
            if (!summary.IsComplete && CanInline(site.Callee!, largest) && summary.Outcomes.Length > 0)
            {
                _executor.Inline(site, results);
            }
            else if (!summary.IsComplete && summary.Outcomes.Length > 0)
            {
                site.State.Doubts |= Doubts.Approximate;
                _executor.CallUnknown(site, results);
            }
        }
    }

    public override void CallUnresolved(CallSite site, Term target, List<State> results)
    {
        _obligations.AddCalledPointer(target);
        if (IndirectCall.SoleTarget(_context, site, _summaryOf) is Function sole)
        {
            _executor.Call(site with { Callee = sole }, results);
        }
        else
        {
            IndirectCall.Make(_context, _executor, site, _summaryOf, results);
        }
    }

    public override bool Admit(State state, Address address, Term bytes, in Use use)
    {
        Term pointer = address.Base!;
        _bounds.CheckAccess(state, address, bytes, use, isSureSeen: true);
        if (pointer is Variable { IsAddress: true })
        {
            return true;
        }

        bool isFirst = state.Condition.About(pointer) is not { IsDereferenced: true };
        var parameter = (pointer as Variable)?.Meaning as Parameter;
        if (isFirst && (_testedPointers.Contains(pointer)
            || (parameter is not null && _nullTests.Tests(parameter) && use.At is Load or Store)))
        {
            ExamineAsNull(state, pointer, parameter, use);
        }

        if (!Obligations.IsNearInput(pointer))
        {
            return true;
        }

        Term accessed = _executor.Terms.Add(pointer, _executor.Memory.OffsetOf(address));
        bool callerKnows = (accessed.Sources | bytes.Sources) == Sources.Input;

        // A later field of the same struct needs nothing more, but a later element or a longer copy does.
        bool reachesFurther =
            !isFirst && callerKnows && pointer is Variable && (use.At is Call || use.Subject is Offset { SelectsField: false });
        Term? extent = reachesFurther ? _executor.Terms.Add(accessed, bytes) : null;
        if ((isFirst || reachesFurther) && _obligations.Wants(pointer, extent))
        {
            _obligations.Add(
                state, pointer, extent, callerKnows ? accessed : pointer, callerKnows ? bytes : _executor.Terms.Zero, use, isExact: true);
        }

        return true;
    }

    public override void Depend(State state, Term value, in Use use)
    {
        if (value is Member { Subject: { IsLeaf: true, IsPointer: true } tested } && _executor.Current.Caller is null
            && use.Subject is Compare { Right: Constant { Value: 0 } } && !NullTests.IsInMacro(_executor.CurrentBlock))
        {
            _testedPointers.Add(tested);
        }

        if (value is Member { Subject: Content { Address.Symbolic: Variable } content } && _obligations.Wants(content, content))
        {
            _obligations.Add(state, content, content, content, null, use, isExact: true);
        }
    }

    public override void ReadUnlessNull(State state, Term pointer, in Use use)
    {
        if (_obligations.Wants(pointer, pointer) && state.Fork() is var reading
            && _executor.Assume(reading, _executor.Terms.IsNonZero(pointer), use.At))
        {
            _obligations.Add(reading, pointer, pointer, pointer, _executor.Terms.Zero, use, isExact: true);
        }
    }

    public override void UseHandle(State state, Term handle, in Use use)
    {
        if (_obligations.WantsOpen(handle))
        {
            _obligations.AddOpen(state, handle, use, isExact: true);
        }
    }

    public override bool Calculate(State state, Term operand, in Use use)
    {
        if (operand is Content { Address.Symbolic: Variable { Role: VariableKind.Parameter } } && _obligations.HasRoomToSpare
            && _obligations.Wants(operand, operand))
        {
            _obligations.Add(state, operand, operand, operand, null, use, isExact: true);
        }

        return operand.UndefinedBits == 0 || _executor.CheckDefined(state, operand, use);
    }

    public override void MayAccess(State state, Address address, Term bytes, in Use use) =>
        _bounds.CheckAccess(state, address, bytes, use, isSureSeen: false);

    public override void SelectArray(Offset member, Term start) => _bounds.Arrays.NoteStart(member, start);

    public override void Index(State state, Offset instruction, Stride stride, Term index)
    {
        if (stride.Length > 1 && _bounds.UseOf(instruction, stride) is Use use)
        {
            _bounds.CheckSubscript(state, instruction, stride, index, use);
        }

        KeepInArray(_executor, state, instruction, stride, index);
    }

    // An index is taken to stay inside its array, which keeps a store from blurring the fields round it.
    internal static void KeepInArray(Executor executor, State state, Offset instruction, Stride stride, Term index)
    {
        if (index.Symbolic is not null && (stride.Length > 1 || instruction.Base is Offset { SelectsField: true }))
        {
            long last = stride.Length > 1 ? stride.Length - 1 : long.MaxValue;
            if (stride.Length <= 1 || executor.Solver.ValuesOf(state.Condition, index).Max != stride.Length)
            {
                executor.Assume(state, executor.Terms.In(index, ValueSet.Between(0, last)), instruction, stated: false);
            }
        }
    }

    private FunctionResult Run()
    {
        Activation activation = _executor.Run(new FunctionLayout(_function), new State(0), _executor.Inputs(_function));
        activation.Exits.RemoveAll(exit => Executor.IsGuess(exit.State.Exception));
        _exits.Examine(activation.Exits);
        _candidates.SuspectUsesOf(_joiner.LostFrees);
        if (activation.Exits.Exists(exit => !exit.State.IsFarFetched))
        {
            _endedPaths |= activation.Exits.RemoveAll(exit => exit.State.IsFarFetched && exit.Result is Number) > 0;
        }

        activation.Exits.ForEach(_executor.EndStack);
        SetNullResultsApart(activation.Exits);
        bool isComplete = !_endedPaths && !_loops.LeftPathsBehind;
        Summary summary = new SummaryBuilder(_executor, _reducer)
            .Build(activation, _obligations, _context.Options.Budgets.OutcomesPerSummary, isComplete);
        List<Candidate> candidates = _candidates.All;
        return new FunctionResult(summary, candidates.Count > 0, activation.Reached.Count(reached => reached), IsOverBudget)
        {
            Candidates = candidates,
        };
    }

    // A search returns the pointer that it tested, whether or not that is null. Its callers must see null as an outcome of its own.
    private void SetNullResultsApart(List<Exit> exits)
    {
        // An argument that is merely handed back keeps what its caller knows of it.
        bool searches = exits.Exists(exit =>
            exit.Result is not (null or Variable { Role: VariableKind.Parameter }) && _testedPointers.Contains(exit.Result));
        for (int index = searches ? exits.Count - 1 : -1; index >= 0; index--)
        {
            if (exits[index] is not { Result: Term result } exit || !_testedPointers.Contains(result))
            {
                continue;
            }

            State isNull = exit.State.Fork();
            if (_executor.Assume(isNull, _executor.Terms.IsZero(result), exit.At))
            {
                Event returned = _executor.EventOf(isNull, new Use(EventKind.NullAssigned, exit.At, null));
                exits.Add(exit with { State = isNull, Result = _executor.Terms.Number(0, returned) });
                if (!_executor.Assume(exit.State, _executor.Terms.IsNonZero(result), exit.At))
                {
                    exits.RemoveAt(index);
                }
            }
        }
    }

    // An allocator that reports its failures is often in a cycle with its own wrappers, which must not lose their result to that.
    private void CallUnsummarised(CallSite site, List<State> results)
    {
        if (_function is { ReturnType.Kind: TypeKind.Pointer, DefinitionCount: <= LargestWrapper } && _executor.Current.Depth < 2
            && site.Callee is { ReturnType.Kind: TypeKind.Pointer, IsVariadic: false } && CanInline(site.Callee, 4 * LargestWrapper))
        {
            _executor.Inline(site, results);
        }
        else
        {
            _executor.CallUnknown(site, results);
        }
    }

    // The test may come later, or its arms may have merged without a trace.
    private void ExamineAsNull(State state, Term pointer, Parameter? parameter, in Use use)
    {
        State isNull = state.Fork();
        if (_executor.Current.Caller is null && _executor.Assume(isNull, _executor.Terms.IsZero(pointer), use.At))
        {
            Event site = _executor.EventOf(isNull, use);
            Event? origin = parameter is not null && _nullTests.Tests(parameter)
                && _nullTests.TestAfter(parameter, use.At) is Instruction test
                ? new Event(EventKind.NullTested, _function, test, site.Time)
                : null;
            _candidates.Examine(isNull, new Fault(Rule.NullDereference, site, pointer) { Origin = origin });
        }
    }

    // The same for an argument, which the callee may use.
    private void ExamineAsNull(CallSite site, Summary summary)
    {
        foreach (Term argument in _executor.Current.Caller is null && summary.Requirements.Length > 0 ? site.Arguments : [])
        {
            if (argument.Symbolic is Term pointer && _testedPointers.Contains(pointer) && !_executor.IsNull(site.State, pointer)
                && site.State.Fork() is var isNull && _executor.Assume(isNull, _executor.Terms.IsZero(pointer), site.Call))
            {
                new SummaryCall(_executor, new Obligations(_executor), site with { State = isNull }, summary).CheckErrors();
            }
        }
    }

    private bool CanInline(Function callee, int largest) =>
        !IsOverBudget && _executor.Current.Depth < DeepestInlining && _context.Program.HasAtMost(callee, largest)
        && _executor.Steps - _stepsBeforeCall <= StepsPerInlinedCall && !_executor.Current.IsRunning(callee);

    /// <summary>
    /// Tells the values of the variables that the function returns: whether such a value is zero usually says whether all went
    /// well.
    /// </summary>
    private static Func<Definition, bool> StatusOf(Function function)
    {
        static SourceVariable? VariableOf(Value value) => (value as Phi)?.Variable ?? (value as Copy)?.Variable;
        HashSet<Value> results = [.. function.Blocks.Select(block => (block.Terminator as Return)?.Result).OfType<Value>()];
        IEnumerable<Copy> returns = function.Blocks.SelectMany(block => block.Body).OfType<Copy>().Where(copy => copy.Variable is null);
        HashSet<SourceVariable> variables =
            [.. results.Concat(returns.Select(copy => copy.Source)).Select(VariableOf).OfType<SourceVariable>()];
        return definition =>
            definition is Call || results.Contains(definition)
                || (VariableOf(definition) is SourceVariable variable && variables.Contains(variable));
    }
}
