using Triab.Checking;
using Triab.Checking.Ownership;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Runs single paths exactly, as the witness will: nothing is merged or summarised, every callee is entered, and unknown code does only
/// what a stub can. <see cref="PathFinder"/> picks the path to run.
/// </summary>
internal sealed partial class WitnessPolicy : SteppingPolicy
{
    /// <summary>The most bytes that a witness allocates or touches at once.</summary>
    public const long LargestBlock = 1 << 20;
    private const long LowestBlock = 1 << 24;
    private const long HighestBlock = (1L << 47) - 1;
    private const int Redzone = 16;
    private const int MostFatalNulls = 12;

    /// <summary>A number that is put together from its bytes must stay exact, or no stub could say what those are.</summary>
    private const int LargestExactTerm = 200;

    private readonly IndirectCalls _calls;
    private readonly Surroundings _surroundings;
    private Goal _goal;
    private Term[] _fatalNulls = [];

    public WitnessPolicy(CheckContext context, Goal goal)
        : base(context.Program, context.Models, goal.Root, LargestExactTerm, context.Cancellation)
    {
        (_goal, _calls) = (goal, context.Calls);
        Control = new Control();
        var temporaries = new Temporaries(goal.Root, new CallRoles(Executor.Program, Executor.Models, _calls, _ => null));
        _surroundings = new Surroundings(Executor, Control, goal, new Custody(Executor, temporaries, _ => null));
    }

    public Control Control { get; }

    /// <summary>The first fault that ended a path and was neither the goal nor due to a null that the path chose.</summary>
    public Fault? OtherFault { get; private set; }

    /// <summary>Faults are stepped over, to learn what the rest of the function needs once it is fixed.</summary>
    public bool IsPastFault { get; set; }

    public override bool AllocationsCanFail => _goal.Finding.NeedsAllocationFailure && !IsPastFault && !IsConstructing;

    private bool IsConstructing { get; set; }

    /// <param name="mayBeNull">Tells the pointer parameters that need not be valid.</param>
    /// <param name="before">The state in which a constructor has left the method's object, if one has run.</param>
    public Walk Start(Func<Parameter, bool> mayBeNull, State? before = null)
    {
        IsConstructing = false;
        Walk walk = CallRoot(_goal, before ?? new State(0));
        foreach (Parameter parameter in _goal.Root.Parameters.Where(each => each.Type.Kind == TypeKind.Pointer && !mayBeNull(each)))
        {
            Executor.NoteDereferenced(walk.State, Inputs[parameter.Id], walk.Block.Terminator);
        }

        return walk;
    }

    /// <summary>A path into a constructor for the method's object. It arrives when that returns.</summary>
    public Walk Construct(Function constructor)
    {
        Term[] arguments = [Inputs[Construction.ObjectOf(_goal.Root)!.Id], .. Executor.Inputs(constructor).Skip(1)];
        var activation = new Activation(Executor.Program.LayoutOf(constructor), null, null);
        State state = Executor.Enter(activation, new State(0), arguments);
        state.Notes = Trail.Of(state) with { Construction = new Construction(constructor, arguments) };
        foreach (Term pointer in arguments.Where(argument => argument.IsPointer))
        {
            Executor.NoteDereferenced(state, pointer, constructor.Blocks[0].Terminator);
        }

        IsConstructing = true;
        return new Walk(state, new Frame(activation, null, null, 0), constructor.Blocks[0], 0);
    }

    /// <summary>Calls the function, with the same arguments each time.</summary>
    public Walk CallRoot(Goal goal, State before)
    {
        _goal = goal;
        Arrivals.Clear();
        Walk walk = Begin(goal.Root, before);
        walk.State.Notes = Trail.Of(walk.State) with { RootCalls = Trail.Of(walk.State).RootCalls + 1 };
        return walk;
    }

    public override void Step(Walk walk, bool isWaypoint, List<Walk> successors)
    {
        Engine.Heaps.Step? before = walk.State.History;
        base.Step(walk, isWaypoint, successors);
        foreach (Walk next in successors)
        {
            for (Engine.Heaps.Step? step = next.State.History; step != before && step is not null; step = step.Previous)
            {
                if (step is Decision { IsStated: true } decision && !Control.Decides(decision.Condition))
                {
                    Trail.AddGuess(next.State);
                }
            }

            if (Trail.Of(next.State) is { Guesses: > 0, FirstGuess.IsKnown: false } trail)
            {
                next.State.Notes = trail with { FirstGuess = walk.Instruction.Location };
            }
        }
    }

    public override void Fail(State state, Fault fault)
    {
        if (IsPastFault)
        {
            if (StepOver(state, fault) is Walk rest)
            {
                Successors.Add(rest);
            }
        }
        else if (!IsConstructing && _goal.Matches(fault) && MakeReal(state, fault))
        {
            Arrivals.Enqueue(new Arrival(state.Fork(), fault, StepOver(state, fault)));
        }
        else if (fault is { Rule: Rule.NullDereference, Value: Content or Variable } && !_fatalNulls.Contains(fault.Value))
        {
            _fatalNulls = [fault.Value, .. _fatalNulls.Take(MostFatalNulls - 1)];
        }
        else if (fault.Rule != Rule.NullDereference)
        {
            OtherFault ??= fault;
        }
    }

    public override int FlawsOf(State state)
    {
        // The path has chosen null for an input which ended another path, in a fault that is not the goal.
        bool hasFatalNull = Array.Exists(_fatalNulls, pointer => Executor.IsNull(state, pointer));
        return Trail.Of(state).Demerits + Math.Min(Trail.Of(state).Guesses, 3) + (hasFatalNull ? 2 : 0);
    }

    public override bool? HasFailed(Walk before, Walk after) =>
        Trail.Of(after.State).Calls is { IsEmpty: false } calls && calls.Peek().Call == before.Instruction
            ? calls.Peek() is { RunsOutOfMemory: true } or { Result: Number { Constant: 0 }, Allocations: [] }
            : null;

    public override bool Admit(State state, Address address, Term bytes, in Use use)
    {
        MemoryObject block = Executor.Memory.ObjectAt(state, address.Base!);
        Term offset = Executor.Memory.OffsetOf(address);
        if (!Bound(state, bytes, 0, LargestBlock))
        {
            return false;
        }

        if (block.Size is null)
        {
            FailIfNull(state, address.Base!, use);
            Trail.Add(state, new Access(address.Base!, offset, bytes));
            return (!address.Base!.IsLeaf || Bound(state, address.Base, LowestBlock, HighestBlock))
                && (Bound(state, offset, 0, LargestBlock) || Bound(state, offset, -LargestBlock, 0));
        }

        Term excess = Executor.Excess(block, address, bytes);
        if (_goal.Rule == Rule.OutOfBounds && !IsPastFault && excess.Symbolic is not null && _goal.IsAt(Executor.EventOf(state, use)))
        {
            State beyond = state.Fork();
            if (Bound(beyond, excess, 1, LargestBlock))
            {
                Fail(beyond, Executor.OutOfBounds(beyond, block, address, bytes, use));
            }
        }

        return Bound(state, offset, 0, long.MaxValue) && Bound(state, excess, long.MinValue, 0);
    }

    // A model calls back into the program. The real library will, but this path does not follow it there.
    public override void CallDefined(CallSite site, List<State> results)
    {
        Trail.AddGuess(site.State);
        Executor.CallUnknown(site, results);
    }

    public override void CallUnresolved(CallSite site, Term target, List<State> results) => CallDefined(site, results);

    // The test that shows the parameter can be null may come after its use.
    private void FailIfNull(State state, Term pointer, in Use use)
    {
        if (_goal.Rule == Rule.NullDereference && !IsPastFault && pointer is Variable { Meaning: Parameter parameter }
            && Executor.Solver.ValuesOf(state.Condition, pointer).Contains(0) && _goal.StatesNull(parameter)
            && state.Fork() is var withNull && Executor.Assume(withNull, Terms.IsZero(pointer), use.At))
        {
            Fail(withNull, new Fault(Rule.NullDereference, Executor.EventOf(withNull, use), pointer));
        }
    }

    private bool Bound(State state, Term value, long min, long max) =>
        Executor.Assume(state, Terms.In(value, ValueSet.Between(min, max)), Walk.Instruction, stated: false);

    /// <summary>
    /// Narrows the path to values for which a sanitizer sees the fault: no null in place of the block, and no leap over its edge.
    /// </summary>
    private bool MakeReal(State state, Fault fault)
    {
        if (fault is { Rule: Rule.OutOfBounds, Block.Size: Term size, Offset: Term offset, Bytes: Term bytes })
        {
            Term past = Terms.Subtract(offset, size);
            bool isBelow = Executor.Solver.ValuesOf(state.Condition, offset).Max < 0;
            if (Bound(state.Fork(), isBelow ? offset : past, isBelow ? -Redzone : long.MinValue, Redzone))
            {
                Bound(state, isBelow ? offset : past, isBelow ? -Redzone : long.MinValue, Redzone);
            }

            return Bound(state, bytes, 1, long.MaxValue);
        }

        if (_goal.Finding.Rule == Rule.UseAfterClose)
        {
            return Bound(state, fault.Value!, 1, long.MaxValue);
        }

        if (fault is { Rule: Rule.UseAfterFree or Rule.DoubleFree, Value: Term freed })
        {
            return fault.Block?.FreedAt != MemoryObject.Somewhere && Executor.NoteDereferenced(state, freed, Walk.Instruction);
        }

        return true;
    }

    /// <summary>Goes on as fixed code would: with a block that was freed too early still alive, or else without the instruction.</summary>
    private Walk? StepOver(State state, Fault fault)
    {
        if (Walk.Instruction is Terminator)
        {
            return null;
        }

        State rest = state.Fork();
        if (fault is { Rule: Rule.UseAfterFree, Block: MemoryObject freed })
        {
            rest.Put(freed with { Lifetime = Lifetime.Live, Ended = null });
            return Walk with { State = rest };
        }

        Executor.Set(rest, Walk.Instruction, Terms.Fresh(VariableKind.Forgotten, ValueSet.OfWidth(Walk.Instruction.Type.Bits)));
        return Walk.Next(rest);
    }

    protected override void Perform(Walk walk, bool isWaypoint)
    {
        if (!walk.IsPinned && Pin(walk))
        {
            return;
        }

        if (walk.Instruction is not Call call)
        {
            if (HasDivisor(walk) && Executor.Perform(walk.State, walk.Instruction))
            {
                Successors.Add(walk.Next(walk.State));
            }

            return;
        }

        Term pointer = Executor.ValueOf(walk.State, call.Callee);
        if (Executor.Prepare(walk.State, call) is not CallSite site || (site.Callee is null && !Resolve(ref site, pointer)))
        {
            return;
        }

        if (site.Callee is { IsDefined: true } callee && !(LinkedProgram.IsSystemCode(callee) && Executor.Models.Find(callee) is not null))
        {
            Enter(walk, site);
            return;
        }

        foreach (State state in _surroundings.Call(site, pointer, isWaypoint))
        {
            Continue(walk with { State = state });
        }
    }

    /// <summary>Narrows a path that divides to where it does not trap.</summary>
    private bool HasDivisor(Walk walk) =>
        walk.Instruction is not Binary
        {
            Operator: BinaryOperator.SignedDivide or BinaryOperator.UnsignedDivide
                or BinaryOperator.SignedRemainder or BinaryOperator.UnsignedRemainder,
            Type.Kind: TypeKind.Integer,
        } division
        || Executor.Assume(walk.State, Terms.IsNonZero(Executor.ValueOf(walk.State, division.Operands[1])), division);

    /// <summary>Gives a function pointer from outside its usual allocator, or else a stub. False if the path ends.</summary>
    private bool Resolve(ref CallSite site, Term pointer)
    {
        State state = site.State;
        if (!Trail.Of(state).Targets.TryGetValue(pointer, out Function? target))
        {
            var use = new Use(EventKind.Used, site.Call, null);
            if (Executor.FaultOf(state, pointer, Executor.Memory.Resolve(state, pointer), Terms.Zero, use) is Fault fault)
            {
                return Executor.Fail(state, fault);
            }

            if (!Executor.NoteDereferenced(state, pointer, site.Call))
            {
                return false;
            }

            if (!pointer.IsLeaf || !Control.Decides(pointer))
            {
                Trail.AddGuess(state);
            }

            target = _calls.UsualTargetOf(site.Call);
            state.Notes = Trail.Of(state) with { Targets = Trail.Of(state).Targets.Add(pointer, target) };
        }

        site = site with { Callee = target };
        return true;
    }

    protected override void Took(Walk from, Block target, State state, bool isGuess)
    {
        if (isGuess)
        {
            Trail.AddGuess(state);
        }

        // A switch with no `default` usually lists all the values that occur.
        if (from.Block.Terminator is Switch choice && target == choice.Targets[0] && state.History is Decision { At: var at }
            && at == choice && target.Name.StartsWith("sw.epilog", StringComparison.Ordinal))
        {
            Trail.AddDemerit(state);
        }
    }

    protected override bool Finish(Frame frame, Exit exit)
    {
        if (frame.Caller is null)
        {
            ExamineExit(exit);
        }

        return true;
    }

    private void FinishConstruction(Exit exit)
    {
        State state = exit.State;
        if (state.Exception is null)
        {
            Executor.EndStack(exit);
            state.Notes = Trail.Of(state) with { OpenFields = Trail.Of(state).Construction!.OpenFields(Executor, Control, state) };
            Arrivals.Enqueue(new Arrival(state, null, null));
        }
    }

    private void ExamineExit(Exit exit)
    {
        State state = exit.State;
        Event leaving = Executor.EventOf(state, new Use(EventKind.Returned, exit.At, null));
        bool IsLeftDangling(MemoryObject block) => _goal.ShowsFreeOf(block) && block.Base is Content field
            && Executor.Memory.Read(state, Executor.Memory.Resolve(state, field.Address), field.Bytes) == field;
        if (IsPastFault)
        {
            Arrivals.Enqueue(new Arrival(state, null, null));
        }
        else if (IsConstructing)
        {
            FinishConstruction(exit);
        }
        else if (_goal.Rule == Rule.UseAfterScope && exit.Result is Term result && _goal.Root.ReturnType.Kind == TypeKind.Pointer
            && Executor.Memory.Resolve(state, result).Base is Variable { Role: VariableKind.Stack } local)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.UseAfterScope, leaving, local), null));
        }
        else if (_goal.NeedsSecondCall && state.ObjectsTagged(MemoryObject.ResourceTag).Find(IsLeftDangling) is MemoryObject freed)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.DoubleFree, leaving, freed.Base) { Origin = freed.Ended }, null));
        }
        else if (Array.Find(state.Holds, hold => _goal.IsKeptLock(hold, exit)) is Hold kept)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.LockMisuse, leaving, kept.Key) { Origin = kept.Acquired }, null));
        }
        else if (_goal.Rule == Rule.MemoryLeak
            && Reachability.Leaks(state, new[] { exit.Result, state.Exception }.OfType<Term>()).Find(_goal.IsLeakOf) is MemoryObject lost)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.MemoryLeak, leaving, lost.Base) { Block = lost }, null));
        }
    }
}
