using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>Which edges out of a loop's header a run of it may take.</summary>
public enum Edges : byte
{
    All,
    IntoLoop,
    OutOfLoop,
}

/// <summary>
/// The one symbolic executor. It runs all the paths that have reached a block together, in the layout's order.
/// This part schedules blocks and follows edges. An instance serves one function's analysis, on one thread.
/// </summary>
public sealed partial class Executor
{
    private readonly Policy _policy;
    private readonly bool _isOverseen;
    private readonly CancellationToken _cancellation;
    private Activation? _current;
    private Edges _edges;
    private int _position;

    public Executor(LinkedProgram program, ModelTable models, Policy policy, Module module, CancellationToken cancellation)
    {
        Program = program;
        Models = models;
        _policy = policy;
        _isOverseen = policy.Oversees;
        _cancellation = cancellation;
        Terms = new TermFactory(module.PointerBits);
        Solver = new Solver(Terms);
        Symbols = new Symbols(Terms, program);
        Memory = new Memory(Solver, Symbols, new Contents(Terms, Symbols, module.IsBigEndian));
        Library = new LibraryState(this);
        Resources = new Resources(this, policy);
        PointerBytes = module.PointerBits / 8;
    }

    public LinkedProgram Program { get; }

    public ModelTable Models { get; }

    public TermFactory Terms { get; }

    public Solver Solver { get; }

    public Symbols Symbols { get; }

    public Memory Memory { get; }

    public LibraryState Library { get; }

    public OutsideData Outside { get; } = new();

    public Resources Resources { get; }

    public int PointerBytes { get; }

    public bool AllocationsCanFail => _policy.AllocationsCanFail;

    /// <summary>The work done so far: one per instruction and path, and more for calls.</summary>
    public long Steps { get; set; }

    public Activation Current => _current ?? throw new InvalidOperationException("no function is running");

    /// <summary>The block that is running, or whose paths are being merged.</summary>
    public Block CurrentBlock => Current.Layout.Order.Blocks[_position];

    /// <summary>One new variable per parameter.</summary>
    public Term[] Inputs(Function function) =>
    [
        .. function.Parameters.Select(parameter =>
        {
            bool isNonNull = parameter.Traits.HasFlag(ParameterTraits.NonNull) && parameter.Type.Bits == Terms.PointerBits;
            ValueSet range = isNonNull ? Terms.ValidPointers : ValueSet.OfWidth(parameter.Type.Bits);
            Variable input = Terms.Fresh(VariableKind.Parameter, range, parameter);
            input.IsPointer = parameter.Type.Kind == TypeKind.Pointer;
            Outside.CommandLine.UnionWith(LinkedProgram.IsEntry(function) ? [input] : []);
            return input;
        }),
    ];

    /// <summary>Runs a body from one state, and gives the activation with its exits. The stack blocks are still live in them.</summary>
    public Activation Run(FunctionLayout layout, State start, Term[] arguments, CallSite? site = null)
    {
        (Activation? caller, Edges edges, int position) = (_current, _edges, _position);
        var activation = new Activation(layout, caller, site);
        _current = activation;
        State entry = start.WithRegisters(layout.RegisterCount);
        Symbols.BeginVisit();
        foreach (Parameter parameter in layout.Function.Parameters)
        {
            Set(entry, parameter, Receive(entry, parameter, arguments));
        }

        activation.Send(0, entry);
        RunBlocks(0, layout.Order.Blocks.Length);
        (_current, _edges, _position) = (caller ?? activation, edges, position);
        Symbols.BeginVisit();
        return activation;
    }

    /// <summary>Runs what is pending at the positions from start up to end, loops included.</summary>
    public void RunBlocks(int start, int end)
    {
        Activation activation = Current;
        for (int position = start; position < end; position++)
        {
            if (activation.Layout.Order.LoopAt(position) is Loop loop)
            {
                (Loop? outer, bool sawBound) = (activation.Loop, activation.SawConcreteBound);
                activation.Loop = loop;
                _policy.RunLoop(activation, loop);
                (activation.Loop, activation.SawConcreteBound) = (outer, sawBound);
                position = loop.End - 1;
            }
            else if (activation.HasPending(position))
            {
                Block block = activation.Layout.Order.Blocks[position];
                List<State> states = activation.Take(position);
                if (states.Count > 1 && block.Predecessors.Count > 1 && !SortsPathsOut(block))
                {
                    _position = position;
                    _policy.Reduce(states, activation.Layout.LiveAt(block));
                }

                RunBlock(position, states, Edges.All);
            }
        }
    }

    public void RunBlock(int position, List<State> states, Edges edges)
    {
        if (states.Count == 0)
        {
            return;
        }

        _cancellation.ThrowIfCancellationRequested();
        Block block = Current.Layout.Order.Blocks[position];
        Current.Reached[position] = true;
        (_position, _edges) = (position, edges);
        foreach (Instruction instruction in block.Body)
        {
            Symbols.BeginVisit();
            Steps += states.Count;
            if (_isOverseen)
            {
                states = RunOverseen(instruction, states);
                continue;
            }

            if (instruction is Call call)
            {
                states = RunCall(block, call, states);
                continue;
            }

            int kept = 0;
            for (int index = 0; index < states.Count; index++)
            {
                Symbols.BeginPath();
                if (Execute(states[index], instruction))
                {
                    states[kept++] = states[index];
                }
            }

            states.RemoveRange(kept, states.Count - kept);
        }

        Symbols.BeginVisit();
        Steps += states.Count;
        foreach (State state in states)
        {
            Symbols.BeginPath();
            Leave(state, block);
        }
    }

    /// <summary>True for a way that needs a size to overflow, or an assertion to fail.</summary>
    public static bool IsFarFetched(Branch branch, int target) =>
        OverflowGuards.IsExceeded(branch, target) || Assertions.IsFailed(branch, target);

    /// <summary>Adds a condition to a path and its history. False if they contradict each other.</summary>
    public bool Assume(State state, Term condition, Instruction at, int target = 0, bool stated = true)
    {
        PathCondition path = state.Condition;
        int coarsenings = Solver.Coarsenings;
        if (!Solver.Assume(ref path, condition, ValueSet.Of(1), stated))
        {
            return false;
        }

        state.Doubts |= Solver.Coarsenings == coarsenings ? Doubts.None : Doubts.Approximate;

        if (!path.IsSameAs(state.Condition))
        {
            state.Condition = path;
            state.History = new Decision(state.History, OutermostOf(at), condition)
            {
                Target = target,
                IsStated = stated,
                Inner = Current.Caller is null ? null : (Current.Function, at),
            };
            NoteAlias(state, condition);
        }

        return true;
    }

    /// <summary>A use as the function under analysis sees it: within the calls that are being run in its state.</summary>
    public Event EventOf(State state, in Use use)
    {
        var happened = new Event(use.Inner is null ? use.Kind : EventKind.Call, Current.Function, use.At, Step.TimeOf(state.History))
        {
            Inner = use.Inner,
            Subject = use.Subject,
            Callee = use.Callee,
            IsSpeculative = use.IsSpeculative,
        };
        for (Activation activation = Current; activation is { Caller: Activation caller, Site: CallSite site }; activation = caller)
        {
            happened = new Event(EventKind.Call, caller.Function, site.Call, activation.CallTime)
            {
                Inner = happened,
                Callee = activation.Function,
                IsSpeculative = use.IsSpeculative,
            };
        }

        return happened;
    }

    /// <summary>The instruction of the function under analysis that is running.</summary>
    private Instruction OutermostOf(Instruction instruction)
    {
        for (Activation activation = Current; activation is { Caller: Activation caller, Site: CallSite site }; activation = caller)
        {
            instruction = site.Call;
        }

        return instruction;
    }

    // A block that only branches on its own phi, as `a && b` and a scope's exit do, parts the paths again at no cost.
    private static bool SortsPathsOut(Block block) =>
        block.Terminator is Branch or Switch && block.Terminator.Operands[0] is Phi phi && block.Body.Count < 8 && block.Phis.Contains(phi);

    // Of two pointers found equal, one that the path has not written through becomes another name for the other.
    private void NoteAlias(State state, Term condition)
    {
        // `if (fd != wanted) close(fd);` leaves the descriptor under its other name.
        if (condition is Member { Values.IsSingle: true, Subject: Sum { Addends: [var first, var second] } }
            && (first.Atom is Variable { IsHandle: true } || second.Atom is Variable { IsHandle: true }))
        {
            Memory.Escape(state, first.Atom is Variable { IsHandle: true } ? first.Atom : second.Atom);
            return;
        }

        if (condition is not Member { Values.IsSingle: true, Subject: Sum { Addends: [{ Factor: 1 } left, { Factor: -1 } right] } } equality
            || !left.Atom.IsPointer || !right.Atom.IsPointer)
        {
            return;
        }

        bool CanBecomeAlias(Term pointer) => pointer is not Variable { IsAddress: true } && state.Objects.Find(pointer) is null;
        bool isReadThroughRight = left.Atom is Content && Memory.IsReadFrom(left.Atom, [right.Atom]);
        (Term name, Term target) = CanBecomeAlias(right.Atom) && !isReadThroughRight
            ? (right.Atom, Terms.Add(left.Atom, -equality.Values.Min))
            : (left.Atom, Terms.Add(right.Atom, equality.Values.Min));
        if (CanBecomeAlias(name) && Memory.Resolve(state, target).Base is var start && start != name
            && (start is null || !Memory.IsReadFrom(start, [name])))
        {
            state.Put(new MemoryObject(name, name) { Alias = target });
        }
    }

    private void Leave(State state, Block block)
    {
        switch (block.Terminator)
        {
            case Jump jump:
                NoteReturnStatement(state, block, jump);
                Follow(state, block, 0);
                break;
            case Branch branch:
                TakeBranch(state, block, branch);
                break;
            case Switch selection:
                TakeSwitch(state, block, selection);
                break;
            case AfterCall:
                Follow(state, block, state.Exception is null ? 0 : 1);
                break;
            case Choice choice:
                TakeChoice(state, block, choice);
                break;
            case IndirectJump:
                for (int target = 0; target < block.Successors.Length; target++)
                {
                    Follow(state.Fork(), block, target);
                }

                break;
            case Return exit:
                Term? result = exit.Result is null ? null : Assigned(state, exit.Result, exit);
                if (result is null || !ReturnsScalar || CheckDefined(state, result, new Use(EventKind.Returned, exit, exit.Result)))
                {
                    Current.Exits.Add(
                        new Exit(state, exit, result, [.. exit.FinalValues.ToArray().Select(value => Evaluate(state, value))]));
                }

                break;
            case Resume resume:
                state.Exception = PartOf(Evaluate(state, resume.Operands[0]), 0, IrType.Pointer(8 * PointerBytes));
                Current.Exits.Add(new Exit(state, resume, null, []));
                break;
            default:
                _policy.Stop(state, block.Terminator);
                break;
        }
    }

    // Clang sends every `return` to one block, so the jump there is all that says which statement it was.
    private void NoteReturnStatement(State state, Block block, Jump jump)
    {
        static bool IsEpilogue(Block block) => block.Name == "return" || block.Name.StartsWith("cleanup", StringComparison.Ordinal);
        if (Current.Caller is null && IsEpilogue(jump.Targets[0]) && !IsEpilogue(block))
        {
            state.History = new Passage(state.History, EventOf(state, new Use(EventKind.Returned, jump, null)));
        }
    }

    private void TakeBranch(State state, Block block, Branch branch)
    {
        Term condition = Evaluate(state, branch.Condition);
        if (!CheckDefined(state, condition, new Use(EventKind.Used, branch, branch.Condition)))
        {
            return;
        }

        if (Solver.Decide(state.Condition, condition) is bool holds)
        {
            int target = holds ? 0 : 1;
            if (condition is Number && branch.Condition is not Constant && Current.Loop is Loop loop
                && !loop.Holds(PositionOf(block, 1 - target)))
            {
                Current.SawConcreteBound |= _position == loop.Start || PositionOf(block, target) == loop.Start;
            }

            Follow(state, block, target);
            return;
        }

        FollowIf(state.Fork(), block, 0, condition);
        FollowIf(state, block, 1, Terms.Not(condition));
    }

    private void TakeChoice(State state, Block block, Choice choice)
    {
        State first = state.Fork();
        if (_policy.Choose(first, choice, isFirst: true))
        {
            Follow(first, block, 0);
        }

        if ((AllocationsCanFail || !choice.IsAllocation) && _policy.Choose(state, choice, isFirst: false))
        {
            if (choice.IsAllocation)
            {
                FailAllocation(state, new Use(EventKind.AllocationFailed, choice, null));
            }

            Follow(state, block, 1);
        }
    }

    private void TakeSwitch(State state, Block block, Switch choice)
    {
        Term selector = Evaluate(state, choice.Selector);
        if (!CheckDefined(state, selector, new Use(EventKind.Used, choice, choice.Selector)))
        {
            return;
        }

        // Cases with one target are one path.
        ValueSet possible = Solver.ValuesOf(state.Condition, selector);
        List<int> cases = [.. Enumerable.Range(0, choice.Cases.Count).Where(index => possible.Contains(choice.Cases[index]))];
        foreach (IGrouping<Block, int> group in cases.GroupBy(index => choice.Targets[index + 1]))
        {
            FollowIf(state.Fork(), block, group.First() + 1, Terms.In(selector, ValueSet.Of(group.Select(index => choice.Cases[index]))));
        }

        FollowIf(state, block, 0, Terms.In(selector, ValueSet.Of(cases.Select(index => choice.Cases[index])).Complement()));
    }

    private int PositionOf(Block block, int target) => Current.Layout.Order.PositionOf(block.Successors[target]);

    private void FollowIf(State state, Block block, int target, Term condition)
    {
        if (Assume(state, condition, block.Terminator, target))
        {
            state.IsFarFetched |= block.Terminator is Branch branch && IsFarFetched(branch, target);
            Follow(state, block, target);
        }
    }

    private void Follow(State state, Block block, int target)
    {
        int position = PositionOf(block, target);
        if (_edges != Edges.All && Current.Loop!.Holds(position) != (_edges == Edges.IntoLoop))
        {
            return;
        }

        if (position <= _position && Current.Layout.Order.LoopAt(position) is null)
        {
            throw new NotSupportedException("its loops are nested too deeply");
        }

        Block next = block.Successors[target];
        if (next.Phis.Count > 0)
        {
            int edge = next.Predecessors.IndexOf(block);
            var values = new Term[next.Phis.Count];
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = Assigned(state, next.Phis[index].Operands[edge], block.Terminator);
            }

            for (int index = 0; index < values.Length; index++)
            {
                Set(state, next.Phis[index], values[index]);
            }
        }

        Current.Send(position, state);
    }
}
