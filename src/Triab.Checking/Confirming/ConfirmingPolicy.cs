using Triab.Checking.Bounds;
using Triab.Checking.Candidates;
using Triab.Checking.Moves;
using Triab.Checking.Ownership;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Confirming;

/// <summary>
/// Runs single paths towards one candidate. It enters the callees that the fault depends on, and takes the summaries of the rest.
/// </summary>
internal sealed class ConfirmingPolicy : SteppingPolicy
{
    private const int LargestTerm = 60;
    private const int DeepestEntry = 24;
    private const int LargestForSpecialCall = 400;
    private const Doubts Vague = Doubts.Widened | Doubts.Approximate;

    private readonly CheckContext _context;
    private readonly Target _target;
    private readonly Func<Function, Summary?> _summaryOf;
    private readonly Custody? _custody;

    /// <summary>Null unless the fault is one that it found.</summary>
    private readonly BoundsCheck? _bounds;
    private readonly MovedObjects? _moves;
    private readonly List<State> _results = [];

    public ConfirmingPolicy(CheckContext context, Target target, Temporaries? temporaries, Func<Function, Summary?> summaryOf)
        : base(context.Program, context.Models, target.Root, LargestTerm, context.Cancellation)
    {
        (_context, _target, _summaryOf) = (context, target, summaryOf);
        _custody = temporaries is null ? null : new Custody(Executor, temporaries, summaryOf);
        _bounds = target.Fault.Admission == Admission.None ? null : new BoundsCheck(Executor, target.Root, Fail, obligations: null);
        _moves = target.Fault.Rule == Rule.UseAfterMove ? MovedObjects.Of(Executor, target.Fault.Site.Innermost.Function, Fail) : null;
    }

    public override bool AllocationsCanFail => _target.AllocationsCanFail;

    /// <summary>True once a path that starts in a caller has come to the call.</summary>
    public bool HasReachedFunction { get; private set; }

    public Walk Start() => Begin(_target.Root, new State(0));

    public override void Step(Walk walk, bool isWaypoint, List<Walk> successors)
    {
        walk.State.LastVisit = new Visit(walk);
        base.Step(walk, isWaypoint, successors);
    }

    public override bool? HasFailed(Walk before, Walk after)
    {
        bool givesPointer = before.Instruction is Call { Type.Kind: TypeKind.Pointer } && ReferenceEquals(before.Frame, after.Frame);
        int register = givesPointer ? after.Frame.Activation.Layout.RegisterOf(before.Instruction) : FunctionLayout.NoRegister;
        return register == FunctionLayout.NoRegister || after.State.Exception is not null
            ? null
            : Executor.IsNull(after.State, after.State[register]);
    }

    public override void Fail(State state, Fault fault)
    {
        if (_target.Matches(fault))
        {
            Arrivals.Enqueue(new Arrival(state.Fork(), fault, null));
        }
    }

    public override bool Admit(State state, Address address, Term bytes, in Use use)
    {
        // These faults hold for some of the values on a path only, so the candidate's site is where they are asked for.
        Fault sought = _target.Fault;
        if (!IsSought(state, use))
        {
            return true;
        }

        if (_bounds is not null)
        {
            _bounds.CheckAccess(state, address, bytes, use, isSureSeen: true);
            return true;
        }

        State faulty = state.Fork();
        MemoryObject block = Executor.Memory.ObjectAt(state, address.Base!);
        if (LateTestOf(sought) is Event test && Executor.Assume(faulty, Terms.IsZero(address.Base!), use.At))
        {
            Event site = Executor.EventOf(faulty, use);
            Fail(faulty, new Fault(Rule.NullDereference, site, address.Base) { Origin = test with { Time = site.Time } });
        }
        else if (IsNullUntested(sought) && Executor.Assume(faulty, Terms.IsZero(address.Base!), use.At))
        {
            Fail(faulty, new Fault(Rule.NullDereference, Executor.EventOf(faulty, use), address.Base));
        }
        else if (sought.Rule == Rule.OutOfBounds && block.Size is not null
            && Executor.Assume(faulty, Terms.In(Executor.Excess(block, address, bytes), ValueSet.Between(1, long.MaxValue)), use.At))
        {
            Fail(faulty, Executor.OutOfBounds(faulty, block, address, bytes, use));
        }

        return true;
    }

    public override void MayAccess(State state, Address address, Term bytes, in Use use)
    {
        if (_bounds is not null && IsSought(state, use))
        {
            _bounds.CheckAccess(state, address, bytes, use, isSureSeen: false);
        }
    }

    public override void SelectArray(Offset member, Term start) => _bounds?.Arrays.NoteStart(member, start);

    public override void Index(State state, Offset instruction, Stride stride, Term index)
    {
        if (_bounds?.UseOf(instruction, stride) is Use use && IsSought(state, use))
        {
            _bounds.CheckSubscript(state, instruction, stride, index, use);
        }

        CheckPolicy.KeepInArray(Executor, state, instruction, stride, index);
    }

    public override bool Calculate(State state, Term operand, in Use use) =>
        operand.UndefinedBits == 0 || Executor.CheckDefined(state, operand, use);

    public override void CallDefined(CallSite site, List<State> results)
    {
        if (_summaryOf(site.Callee!) is not Summary summary)
        {
            Executor.CallUnknown(site, results);
            return;
        }

        var call = new SummaryCall(Executor, new Obligations(Executor), site, summary);
        if (call.CheckErrors() && !call.ApplyOutcomes(results) && !summary.IsComplete && summary.Outcomes.Length > 0)
        {
            site.State.Doubts |= Doubts.Approximate;
            Executor.CallUnknown(site, results);
        }
    }

    public override void CallUnresolved(CallSite site, Term target, List<State> results) =>
        IndirectCall.Make(_context, Executor, site, _summaryOf, results);

    protected override void Perform(Walk walk, bool isWaypoint)
    {
        // Such ways would use up the arrivals before one with a failed allocation came.
        if (AllocationsCanFail && walk.State.IsFarFetched)
        {
            return;
        }

        if (walk.Instruction is Call call)
        {
            PerformCall(walk, call);
            return;
        }

        State state = walk.State;
        Instruction instruction = walk.Instruction;
        bool movesPointer = instruction is Load { Type.Kind: TypeKind.Pointer } or Store { Stored.Type.Kind: TypeKind.Pointer };
        Address address = movesPointer ? Executor.Memory.Resolve(state, Executor.ValueOf(state, instruction.Operands[0])) : default;
        if (!Executor.Perform(state, instruction))
        {
            return;
        }

        if (address.Base is not (null or Variable { Sources: Sources.FreshAddress }))
        {
            Journal.Add(state, new PointerAccess(instruction, address, Executor.Memory.Read(state, address, Executor.PointerBytes)));
        }

        // Unknown code renews only the blocks that the state lists, and one that is merely read would not be among them.
        if (address.Base is Content && state.Objects.Find(address.Base) is null)
        {
            state.Put(Executor.Memory.Untouched(address.Base));
        }

        Successors.Add(walk.Next(state));
    }

    protected override void Took(Walk from, Block target, State state, bool isGuess)
    {
        BlockOrder order = from.Frame.Activation.Layout.Order;
        if (_bounds is not null && order.LoopAt(order.PositionOf(target)) is Loop loop)
        {
            LoopRunner.NoteEntry(state, loop);
        }
    }

    protected override bool Finish(Frame frame, Exit exit)
    {
        if (Executor.IsGuess(exit.State.Exception))
        {
            return false;
        }

        if (!IsOwn(frame))
        {
            return true;
        }

        if (_target.IsAtExit && FaultOnLeaving(exit) is Fault fault)
        {
            Arrivals.Enqueue(new Arrival(exit.State.Fork(), fault, null));
        }

        return true;
    }

    /// <summary>The test that shows a parameter can be null, if it comes only after the use.</summary>
    private static Event? LateTestOf(Fault sought) =>
        sought.Origin is { Kind: EventKind.NullTested } tested && tested.Time == sought.Site.Time && tested.At.Id > sought.Site.At.Id
        && sought.Value is Variable { Role: VariableKind.Parameter }
            ? tested
            : null;

    /// <summary>True if the tests that show the pointer can be null all lie on other paths.</summary>
    private static bool IsNullUntested(Fault sought) =>
        sought is { Rule: Rule.NullDereference, Origin: { Kind: EventKind.Call, Inner: null } origin } && origin.At == sought.Site.At;

    private bool IsSought(State state, in Use use) =>
        use.At == _target.Fault.Site.Innermost.At && _target.IsAtSite(Executor.EventOf(state, use));

    /// <summary>True for a frame of the candidate's own function.</summary>
    private bool IsOwn(Frame frame) => frame.Call == _target.From?.Call && frame.Caller?.Caller is null;

    private Fault? FaultOnLeaving(Exit exit)
    {
        Fault sought = _target.Fault;
        State state = exit.State;
        if (sought.Rule == Rule.MemoryLeak)
        {
            bool isSameWayOut = (sought.Site.Kind == EventKind.Raised) == (state.Exception is not null);
            MemoryObject? lost = isSameWayOut ? ExitFaults.Lost(Executor, exit).Find(_target.IsLeaked) : null;
            return lost is null ? null : ExitFaults.LeakOf(Executor, state, exit.At, lost);
        }

        if (sought.Hold is not null)
        {
            return KeptHolds.Matching(Executor, exit, sought, _target.Within);
        }

        IEnumerable<Fault> faults = sought.Rule == Rule.DoubleFree
            ? ExitFaults.DanglingFields(Executor, exit)
            : ExitFaults.InResult(Executor, exit);
        return faults.FirstOrDefault(fault => fault.Rule == sought.Rule && _target.Within(fault.Origin)?.At == sought.Origin?.At);
    }

    private void PerformCall(Walk walk, Call call)
    {
        _results.Clear();
        if (Executor.Prepare(walk.State, call) is not CallSite site || !Executor.BeginCall(site, _results))
        {
            return;
        }

        _bounds?.Vetting.Note(site);
        _moves?.Note(site);

        // A throw that only serves to reach a handler makes no finding.
        _results.RemoveAll(thrown => thrown.History is Passage { Event.IsSpeculative: true });
        if (site.Callee is null && !CallsBadPointer(site))
        {
            site = site with { Callee = IndirectCall.SoleTarget(_context, site, _summaryOf) };
        }

        Summary? summary = null;
        bool hasBody = site.Callee is { IsDefined: true } && Executor.Models.Find(site.Callee) is null
            && !site.Callee.Traits.HasFlag(FunctionTraits.Coroutine);
        if (hasBody)
        {
            summary = _summaryOf(site.Callee!);
            if (site.Callee!.IsVariadic && !Effects.TakesVariableArguments(site.Callee.Parameters.Count)(new ModelCall(Executor, site)))
            {
                return;
            }
        }

        if (hasBody && Enters(walk, site, summary))
        {
            HasReachedFunction |= call == _target.From?.Call;
            Enter(walk, site);
        }
        else
        {
            CallWithoutEntering(walk, site, summary);
        }

        foreach (State state in _results.ToArray())
        {
            if (AllocationsCanFail || !state.AllocationFailed)
            {
                Continue(walk with { State = state });
            }
        }
    }

    private bool CallsBadPointer(CallSite site)
    {
        Term pointer = Executor.ValueOf(site.State, site.Call.Callee);
        Address address = Executor.Memory.Resolve(site.State, pointer);
        return Executor.FaultOf(site.State, pointer, address, Terms.Zero, site.UseOf(-1, EventKind.Used)) is not null;
    }

    private bool Enters(Walk walk, CallSite site, Summary? summary)
    {
        Activation activation = walk.Frame.Activation;
        if (activation.Depth >= DeepestEntry)
        {
            return false;
        }

        // A call on the way to the fault may be recursive, but is followed only once.
        if (site.Call == _target.From?.Call || (_target.Entered.Contains(site.Call) && !IsWithin(walk.Frame, site.Call)))
        {
            return true;
        }

        if (summary is null || activation.IsRunning(site.Callee!))
        {
            return false;
        }

        // A summary does not know which function a pointer holds, or that two arguments are one.
        var call = new SummaryCall(Executor, new Obligations(Executor), site, summary);
        return (call.PassesKnownFunction() || call.PassesAliases() || call.FallsOutside())
            && Executor.Program.HasAtMost(site.Callee!, LargestForSpecialCall);
    }

    private static bool IsWithin(Frame? frame, Call call)
    {
        while (frame is not null && frame.Call != call)
        {
            frame = frame.Caller;
        }

        return frame is not null;
    }

    private void CallWithoutEntering(Walk walk, CallSite site, Summary? summary)
    {
        State before = site.State;
        bool isOwn = IsOwn(walk.Frame) && _custody is not null;
        bool isLent = isOwn && Enumerable.Range(0, site.Arguments.Length).Any(argument => _custody!.Lends(site.Call, argument));
        bool mayBeVague = summary is { IsExact: false } && !isLent;
        HashSet<Term> reached = mayBeVague ? Reachability.From(before, site.Arguments.Concat(UnsetIn(site))) : [];
        (int first, int time, int firstTerm) = (_results.Count, Engine.Heaps.Step.TimeOf(before.History), Terms.Count);
        before.Doubts &= ~Vague;
        if (summary is null ? site.Callee is null || Executor.Models.Find(site.Callee) is null : summary.CalledPointers.Length > 0)
        {
            Journal.Add(before, new UnknownCall(MayCallBack: summary is not null || site.Callee is null));
        }

        if (isOwn)
        {
            _custody!.Call(site, _results);
        }
        else
        {
            Executor.Dispatch(site, _results);
        }

        if (summary is not null && _results.Count > first + 1 && Executor.IsUsed(site.Call))
        {
            var forking = new ForkingCall(site.Call, site.Arguments, time, summary.MayTakeArgument);
            _results[first..].ForEach(state => Journal.Add(state, forking));
        }

        foreach (State state in _results.Skip(first).Where(state => mayBeVague && (state.Doubts & Vague) != 0))
        {
            Journal.Add(state, new VagueCall(site.Call, site.Arguments, time, reached, (firstTerm, Terms.Count)));
        }
    }

    // A local that nothing has written has no object yet, and so nothing that leads to its unset bytes.
    private IEnumerable<Term> UnsetIn(CallSite site) => site.Arguments.Select(Memory.BaseOf)
        .OfType<Variable>().Where(start => start.Role == VariableKind.Stack)
        .Select(start => Executor.Memory.ObjectAt(site.State, start).Backing);
}
