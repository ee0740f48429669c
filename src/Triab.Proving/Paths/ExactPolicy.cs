using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Concrete;
using Triab.Proving.Invariants;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving.Paths;

/// <summary>
/// The policy of proofs: every run of the program is a run of some path, and every path has an <see cref="Ending"/>. It lets the
/// executor perform an instruction only where that is exact, or merely forgets a value, and hands each to the part that vets it.
/// </summary>
internal abstract class ExactPolicy : Policy
{
    private const int RechecksPerStep = 2;

    private static readonly ModelTable UnusedModels = new([], []);

    private readonly ProgramStart _start;
    private readonly InputBlocks _inputs;
    private readonly ExactArithmetic _arithmetic;
    private readonly ExactAddresses _addresses;
    private readonly ExactMemory _memory;
    private readonly ExactCalls _calls;
    private readonly AbstractMemory? _abstract;
    private long _solverSteps;

    /// <param name="recursionLimit">How often a function may be running at once.</param>
    protected ExactPolicy(PathRules rules, int recursionLimit)
    {
        // A program's `main` is promised nothing but its command line.
        rules = rules is { StartsProgram: true, IsTri: false } ? rules with { Inputs = InputPointers.Refused } : rules;
        Paths = new Exploration(rules, new Executor(rules.Program, UnusedModels, this, rules.Entry.Module, rules.Cancellation));
        Arguments = Executor.Inputs(rules.Entry);
        CommandLine = rules.Abstracts ? null : CommandLine.Of(Paths, Arguments);
        _abstract = rules.Abstracts ? new AbstractMemory(Paths) : null;
        _start = new ProgramStart(Paths);
        _inputs = new InputBlocks(Paths);
        _arithmetic = new ExactArithmetic(Paths);
        _addresses = new ExactAddresses(Paths, _inputs);
        _memory = new ExactMemory(Paths, _inputs, CommandLine, _abstract);
        var bytes = new ExactBytes(Paths, _memory, CommandLine, _abstract);
        var library = new ExactLibrary(Paths, _memory, bytes, new RowCalls(Paths, bytes));
        _calls = new ExactCalls(Paths, _memory, library, recursionLimit, TryCompose);
    }

    public PathRules Rules => Paths.Rules;

    public Executor Executor => Paths.Executor;

    public Term[] Arguments { get; }

    /// <summary>Null unless the entry is a <c>main</c> that uses <c>argv</c>.</summary>
    public CommandLine? CommandLine { get; }

    public List<Ending> Endings => Paths.Endings;

    /// <summary>Each place and reason for which a path was given up.</summary>
    public IEnumerable<Gap> Gaps =>
        Endings.Where(ending => ending.Kind == EndKind.Unknown).Select(ending => new Gap(ending.At.Location, ending.Reason!)).Distinct();

    public OrderedDictionary<string, Instruction> Assumptions => Paths.Assumptions;

    public override bool AllocationsCanFail => Rules.AllocationsCanFail;

    public override bool Oversees => true;

    protected Exploration Paths { get; }

    /// <summary>After so many steps, every path is given up.</summary>
    protected abstract long StepLimit { get; }

    public void Explore()
    {
        // The values of the command line keep their names through every loop, as a caller's do.
        Paths.CallersBlocks.AddRange(CommandLine is null ? [] : [CommandLine.Count, CommandLine.Vector]);
        do
        {
            Endings.Clear();
            Executor.Steps = 0;
            Explore(StartState(), Arguments);
        }
        while (_inputs.Restart());
    }

    public override void Oversee(State state, Instruction instruction, List<State> results)
    {
        // A long path makes each test dear, which a budget of instructions alone would not see.
        long solverSteps = Executor.Solver.Rechecks / RechecksPerStep;
        Executor.Steps += solverSteps - _solverSteps;
        (_solverSteps, Paths.Attempt) = (solverSteps, null);
        if (Executor.Steps > StepLimit)
        {
            Paths.GiveUp(state, instruction, Exploration.OutOfSteps);
            return;
        }

        Vet(state, instruction, results);
        Paths.Attempt = null;
    }

    private void Vet(State state, Instruction instruction, List<State> results)
    {
        switch (instruction)
        {
            case Offset step when _abstract is not null:
                _abstract.Arrays.NoteStep(state, step);
                Paths.Perform(state, step, results);
                break;
            case ScopeStart start when _abstract?.Renew(state, Paths.ValueOf(state, start.Slot)) == false:
                Paths.GiveUp(state, start, Invariant.Lost);
                break;
            case StackSlot slot when _abstract is not null && !Executor.Current.Layout.IsFixed(slot):
                StackScopes.Declare(Paths, state, slot, results);
                break;
            case Cast cast when _abstract is not null:
                _arithmetic.Convert(state, cast, results);
                break;
            case Call call:
                _calls.Invoke(state, call, results);
                break;
            case Load load:
                _memory.Read(state, load, results);
                break;
            case Store store:
                _memory.Write(state, store, results);
                break;
            case Copy copy:
                _calls.Hold(state, copy);
                Paths.Perform(state, copy, results);
                break;
            case Select select when select.Condition.Type == IrType.Bool:
                _arithmetic.Pick(state, select, results);
                break;
            case Binary binary when binary.Type.Bits <= 64:
                if (!_addresses.TryCalculate(state, binary, results))
                {
                    _arithmetic.Calculate(state, binary, results);
                }

                break;
            case Binary { Operator: >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder }:
                Paths.GiveUp(state, instruction, "a division of more than 64 bits is not modelled");
                break;
            case Compare compare when compare.Left.Type.Bits <= 64:
                _addresses.Compare(state, compare, results);
                break;
            case Unknown { IsPure: false } unknown:
                Paths.GiveUp(state, unknown, $"the operation `{unknown.Operation}` is not modelled");
                break;
            case StackSlot slot when !Executor.Current.Layout.IsFixed(slot):
                Paths.GiveUp(state, slot, "stack memory of a variable size is not modelled");
                break;
            case StackSlot { IsCompoundLiteral: true } literal when OutlivesItsRound(literal):
                Paths.GiveUp(state, literal, "the scope of a compound literal in a loop without braces is not known");
                break;
            default:
                Paths.Perform(state, instruction, results);
                break;
        }
    }

    // Clang gives a loop's body a scope only if it has braces, but a literal there ends with each round all the same.
    private bool OutlivesItsRound(StackSlot literal)
    {
        BlockOrder order = Executor.Current.Layout.Order;
        bool Names(Instruction instruction) => instruction is not (ScopeStart or ScopeEnd) && instruction.Operands.Contains(literal);
        bool Starts(Instruction instruction) => instruction is ScopeStart start && start.Slot == literal;
        return Executor.Current.Function.Blocks.Find(block => block.Body.Exists(Names)) is Block home
            && order.LoopOf(home) is { Depth: > 0 } loop && !order.BlocksOf(loop).Any(block => block.Body.Exists(Starts));
    }

    public override bool Choose(State state, Choice choice, bool isFirst)
    {
        Rational? first = choice.IsAllocation ? Rational.One - Paths.FailureOf("malloc", choice) : Totality.ProbabilityOf(choice);
        return Exploration.TakeSide(state, choice, isFirst, first);
    }

    public override void Fail(State state, Fault fault) => Paths.Fail(state, fault);

    public override void Stop(State state, Instruction at) => Paths.GiveUp(state, at, "a point marked as unreachable may be reached");

    public override bool Admit(State state, Address address, Term bytes, in Use use) => true;

    public override void CallDefined(CallSite site, List<State> results) => _calls.Enter(site, results);

    public override void CallUnresolved(CallSite site, Term target, List<State> results) => _calls.Refuse(site);

    /// <summary>The first instruction of the loop's header that has a line, for messages.</summary>
    protected static Instruction PlaceOf(Block block) =>
        block.Body.Find(instruction => instruction.Location.IsKnown) ?? block.Terminator;

    /// <summary>True if a call has been made without running the callee in its caller's heap.</summary>
    protected virtual bool TryCompose(CallSite site, List<State> results) => false;

    protected State StartState() => _start.Create(Arguments);

    protected Activation? Explore(State start, Term[] arguments)
    {
        Function entry = Rules.Entry;
        if (_start.Unmodelled() is string obstacle)
        {
            Paths.GiveUp(start, entry.Blocks[0].Terminator, obstacle);
            return null;
        }

        _calls.HoldParameters(start, entry, arguments, depth: 0);
        Executor.ForgetActivation();
        Activation run = Executor.Run(Rules.Program.LayoutOf(entry), start, arguments);
        foreach (Exit exit in run.Exits)
        {
            Executor.EndStack(exit);
            Term[] roots = [exit.Result ?? Paths.Terms.Zero, .. Rules.StartsProgram ? exit.FinalValues : []];
            Endings.Add(Paths.Finish(
                exit.State, exit.At, roots) with
            { Arguments = arguments, Result = exit.Result, FinalValues = exit.FinalValues });
        }

        return run;
    }
}
