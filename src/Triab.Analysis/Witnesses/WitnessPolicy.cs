using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Analysis.Programs;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Witnesses;

/// <summary>A path that has reached its goal.</summary>
/// <param name="Fault">Null for a path that went on past its fault, and has returned.</param>
/// <param name="Rest">The same path as if the faulty instruction did nothing, if it can go on.</param>
internal sealed record Arrival(State State, Fault? Fault, Walk? Rest);

/// <summary>
/// Runs single paths exactly, as the witness will: nothing is merged or summarised, every callee is entered, and unknown code does only
/// what a stub can. <see cref="PathFinder"/> picks the path to run.
/// </summary>
internal sealed partial class WitnessPolicy : Policy
{
    /// <summary>The most bytes that a witness allocates or touches at once.</summary>
    public const long LargestBlock = 1 << 20;
    private const int DeepestCall = 48;
    private const int Redzone = 16;

    /// <summary>A number that is put together from its bytes must stay exact, or no stub could say what those are.</summary>
    private const int LargestExactTerm = 200;

    private readonly Goal _goal;
    private readonly Hooks _hooks;
    private readonly Surroundings _surroundings;
    private Walk? _walk;
    private List<Walk> _successors = [];

    public WitnessPolicy(Checking.CheckContext context, Goal goal)
    {
        (_goal, _hooks) = (goal, context.Hooks);
        Executor = new Executor(context.Program, context.Models, this, goal.Root.Module, context.Cancellation)
        {
            LargestTerm = LargestExactTerm,
        };
        Control = new Control();
        _surroundings = new Surroundings(Executor, Control);
        Inputs = Executor.Inputs(goal.Root);
    }

    public Executor Executor { get; }

    public Control Control { get; }

    public Term[] Inputs { get; }

    public Queue<Arrival> Arrivals { get; } = [];

    /// <summary>Faults are stepped over, to learn what the rest of the function needs once it is fixed.</summary>
    public bool IsPastFault { get; set; }

    public override bool AllocationsCanFail => _goal.Finding.NeedsAllocationFailure && !IsPastFault;

    private TermFactory Terms => Executor.Terms;

    /// <param name="mayBeNull">Tells the pointer parameters that need not be valid.</param>
    public Walk Start(Func<Parameter, bool> mayBeNull)
    {
        var activation = new Activation(Executor.Program.LayoutOf(_goal.Root), null, null);
        Block entry = _goal.Root.Blocks[0];
        State state = Executor.Enter(activation, new State(0), Inputs);
        foreach (Parameter parameter in _goal.Root.Parameters.Where(each => each.Type.Kind == TypeKind.Pointer && !mayBeNull(each)))
        {
            Executor.NoteDereferenced(state, Inputs[parameter.Id], entry.Terminator);
        }

        return new Walk(state, new Frame(activation, null, null, 0), entry, 0);
    }

    /// <summary>Performs one instruction, and adds the paths that go on.</summary>
    public void Step(Walk walk, bool isWaypoint, List<Walk> successors)
    {
        (_walk, _successors) = (walk, successors);
        Executor.Focus(walk.Frame.Activation, walk.Block);
        Heaps.Step? before = walk.State.History;
        if (walk.Instruction is Terminator)
        {
            Leave(walk);
        }
        else if (walk.IsPinned || !Pin(walk))
        {
            Perform(walk, isWaypoint);
        }

        foreach (Walk next in successors)
        {
            for (Heaps.Step? step = next.State.History; step != before && step is not null; step = step.Previous)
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
                _successors.Add(rest);
            }
        }
        else if (_goal.Matches(fault) && MakeReal(state, fault))
        {
            Arrivals.Enqueue(new Arrival(state.Fork(), fault, StepOver(state, fault)));
        }
    }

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
            Trail.Add(state, new Access(address.Base!, offset, bytes));
            return Bound(state, offset, 0, LargestBlock) || Bound(state, offset, -LargestBlock, 0);
        }

        Term excess = Executor.Excess(block, address, bytes);
        if (_goal.Rule == Rule.OutOfBounds && !IsPastFault && excess.Slope is not null && _goal.IsAt(Executor.EventOf(state, use)))
        {
            State beyond = state.Fork();
            if (Bound(beyond, excess, 1, LargestBlock))
            {
                Fail(beyond, Executor.OutOfBounds(beyond, block, address, bytes, use));
            }
        }

        return Bound(state, offset, 0, long.MaxValue) && Bound(state, excess, long.MinValue, 0);
    }

    public override void Reduce(List<State> states, LiveValue[] live)
    {
    }

    public override void RunLoop(Activation activation, Loop loop) => throw new NotSupportedException("a path is stepped through loops");

    // A model calls back into the program. The real library will, but this path does not follow it there.
    public override void CallDefined(CallSite site, List<State> results)
    {
        Trail.AddGuess(site.State);
        Executor.CallUnknown(site, results);
    }

    public override void CallUnresolved(CallSite site, Term target, List<State> results) => CallDefined(site, results);

    private bool Bound(State state, Term value, long min, long max) =>
        Executor.Assume(state, Terms.In(value, ValueSet.Between(min, max)), _walk!.Instruction, stated: false);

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

        if (fault is { Rule: Rule.UseAfterFree or Rule.DoubleFree, Value: Term freed })
        {
            Trail.Add(state, new Access(freed, Terms.Number(fault.Block?.FreedAt ?? 0), Terms.One));
            return Executor.NoteDereferenced(state, freed, _walk!.Instruction);
        }

        return true;
    }

    /// <summary>Goes on as fixed code would: with a block that was freed too early still alive, or else without the instruction.</summary>
    private Walk? StepOver(State state, Fault fault)
    {
        if (_walk!.Instruction is Terminator)
        {
            return null;
        }

        State rest = state.Fork();
        if (fault is { Rule: Rule.UseAfterFree, Block: MemoryObject freed })
        {
            rest.Put(freed with { Lifetime = Lifetime.Live, Ended = null });
            return _walk with { State = rest };
        }

        Executor.Set(rest, _walk.Instruction, Terms.Fresh(VariableKind.Forgotten, ValueSet.OfWidth(_walk.Instruction.Type.Bits)));
        return _walk.Next(rest);
    }

    private void Perform(Walk walk, bool isWaypoint)
    {
        if (walk.Instruction is not Call call)
        {
            if (Executor.Perform(walk.State, walk.Instruction))
            {
                _successors.Add(walk.Next(walk.State));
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

            target = _hooks.TargetsOf(site.Call).MinBy(function => function.DefinitionCount);
            state.Notes = Trail.Of(state) with { Targets = Trail.Of(state).Targets.Add(pointer, target) };
        }

        site = site with { Callee = target };
        return true;
    }

    private void Enter(Walk walk, CallSite site)
    {
        if (walk.Frame.Activation.Depth < DeepestCall)
        {
            var activation = new Activation(Executor.Program.LayoutOf(site.Callee!), walk.Frame.Activation, site);
            State entry = Executor.Enter(activation, site.State, site.Arguments);
            var frame = new Frame(activation, walk.Frame, walk.Block, walk.Index);
            _successors.Add(new Walk(entry, frame, site.Callee!.Blocks[0], 0) { Stage = walk.Stage });
        }
    }

    /// <summary>Goes on after the walk's call, which has returned or thrown.</summary>
    private void Continue(Walk walk)
    {
        if (walk.State.Exception is null || (walk.Block.Terminator is AfterCall && walk.Index == walk.Block.Body.Count - 1))
        {
            _successors.Add(walk.Next(walk.State));
        }
        else
        {
            Return(walk, new Exit(walk.State, walk.Instruction, null, []));
        }
    }

    private void Leave(Walk walk)
    {
        foreach ((Block target, State state) in Executor.Depart(walk.State, walk.Block))
        {
            _successors.Add(walk with { State = state, Block = target, Index = 0, IsPinned = false });
        }

        Exit[] exits = [.. walk.Frame.Activation.Exits];
        walk.Frame.Activation.Exits.Clear();
        Array.ForEach(exits, exit => Return(walk, exit));
    }

    private void Return(Walk walk, Exit exit)
    {
        Frame frame = walk.Frame;
        if (frame.Caller is null)
        {
            Finish(exit);
            return;
        }

        Executor.EndStack(exit);
        CallSite site = frame.Activation.Site!.Value;
        Executor.Focus(frame.Caller.Activation, frame.CallBlock!);
        exit.State.ReturnTo(site.State);
        Executor.Set(exit.State, site.Call, exit.Result ?? Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(site.Call.Type.Bits)));
        Continue(new Walk(exit.State, frame.Caller, frame.CallBlock!, frame.CallIndex) { Stage = walk.Stage });
    }

    private void Finish(Exit exit)
    {
        State state = exit.State;
        Event leaving = Executor.EventOf(state, new Use(EventKind.Returned, exit.At, null));
        if (IsPastFault)
        {
            Arrivals.Enqueue(new Arrival(state, null, null));
        }
        else if (_goal.Rule == Rule.UseAfterScope && exit.Result is Term result && _goal.Root.ReturnType.Kind == TypeKind.Pointer
            && Executor.Memory.Resolve(state, result).Base is Variable { Role: VariableKind.Stack } local)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.UseAfterScope, leaving, local), null));
        }
        else if (_goal.Rule == Rule.MemoryLeak
            && Reachability.Leaks(state, new[] { exit.Result, state.Exception }.OfType<Term>()).Find(_goal.IsLeakOf) is MemoryObject lost)
        {
            Arrivals.Enqueue(new Arrival(state, new Fault(Rule.MemoryLeak, leaving, lost.Base) { Block = lost }, null));
        }
    }
}
