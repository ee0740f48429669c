using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Concrete;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving.Paths;

/// <summary>
/// The policy of proofs: every run of the program is a run of some path, and every path has an <see cref="Ending"/>. It lets the
/// executor perform an instruction only where that is exact, or merely forgets a value. This part vets arithmetic and ends paths.
/// </summary>
internal abstract partial class ExactPolicy : Policy
{
    public const string DivisionByZero = "division-by-zero";

    private const int MostInitialWords = 64;

    private static readonly ModelTable UnusedModels = new([]);

    private readonly bool _callsExit;

    protected ExactPolicy(PathRules rules)
    {
        Rules = rules;
        Executor = new Executor(rules.Program, UnusedModels, this, rules.Entry.Module, rules.Cancellation);
        Arguments = Executor.Inputs(rules.Entry);
        _callsExit = rules.Program.Modules.SelectMany(module => module.Functions).Any(function => ExitNames.Contains(function.Name));
    }

    public PathRules Rules { get; }

    public Executor Executor { get; }

    public Term[] Arguments { get; }

    public List<Ending> Endings { get; } = [];

    /// <summary>Each place and reason for which a path was given up.</summary>
    public IEnumerable<Gap> Gaps =>
        Endings.Where(ending => ending.Kind == EndKind.Unknown).Select(ending => new Gap(ending.At.Location, ending.Reason!)).Distinct();

    /// <summary>What was taken for granted, with the first place where it was.</summary>
    public OrderedDictionary<string, Instruction> Assumptions { get; } = [];

    public override bool AllocationsCanFail => Rules.AllocationsCanFail;

    public override bool Oversees => true;

    protected TermFactory Terms => Executor.Terms;

    protected Memory Memory => Executor.Memory;

    /// <summary>After so many steps, every path is given up.</summary>
    protected abstract long StepLimit { get; }

    /// <summary>The blocks that the entry's caller holds, besides those among the inputs.</summary>
    protected List<Term> CallersBlocks { get; } = [];

    public void Explore() => Explore(StartState(), Arguments);

    public override void Oversee(State state, Instruction instruction, List<State> results)
    {
        if (Executor.Steps > StepLimit)
        {
            GiveUp(state, instruction, "the limit on steps is reached");
            return;
        }

        switch (instruction)
        {
            case Call call:
                Invoke(state, call, results);
                break;
            case Load load:
                Read(state, load, results);
                break;
            case Store store:
                Write(state, store, results);
                break;
            case Select select when select.Condition.Type == IrType.Bool:
                Pick(state, select, results);
                break;
            case Binary binary when binary.Type.Bits <= 64:
                Calculate(state, binary, results);
                break;
            case Binary { Operator: >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder }:
                GiveUp(state, instruction, "a division of more than 64 bits is not modelled");
                break;
            case Compare compare when MayBeAdjacent(state, compare.Left, compare.Right)
                || MayBeAdjacent(state, compare.Right, compare.Left):
                Executor.Set(state, compare, AnyValue(1));
                results.Add(state);
                break;
            case Unknown { IsPure: false } unknown:
                GiveUp(state, unknown, $"the operation `{unknown.Operation}` is not modelled");
                break;
            case StackSlot slot when !Executor.Current.Layout.IsFixed(slot):
                GiveUp(state, slot, "stack memory of a variable size is not modelled");
                break;
            default:
                Perform(state, instruction, results);
                break;
        }
    }

    public override bool Choose(State state, Choice choice, bool isFirst)
    {
        Rational? first = choice.IsAllocation ? Rational.One - FailureOf("malloc", choice) : Totality.ProbabilityOf(choice);
        return TakeSide(state, choice, isFirst, first);
    }

    public override void Fail(State state, Fault fault) => End(EndKind.Faulted, state, fault.Site.Innermost.At, fault.Rule.Name());

    public override void Stop(State state, Instruction at) => GiveUp(state, at, "a point marked as unreachable may be reached");

    public override bool Admit(State state, Address address, Term bytes, in Use use) => true;

    public override void CallDefined(CallSite site, List<State> results) => Enter(site, results);

    public override void CallUnresolved(CallSite site, Term target, List<State> results) =>
        GiveUp(site.State, site.Call, "the function that is called is not known");

    protected void Explore(State start, Term[] arguments)
    {
        Function entry = Rules.Entry;
        if (Unmodelled() is string obstacle)
        {
            GiveUp(start, entry.Blocks[0].Terminator, obstacle);
            return;
        }

        HoldParameters(start, entry, arguments, depth: 0);
        foreach (Exit exit in Executor.Run(Rules.Program.LayoutOf(entry), start, arguments).Exits)
        {
            Executor.EndStack(exit);
            Term[] roots = [exit.Result ?? Terms.Zero, .. Rules.StartsProgram ? exit.FinalValues : []];
            Endings.Add(Finish(exit.State, exit.At, roots) with { Result = exit.Result, FinalValues = exit.FinalValues });
        }
    }

    protected State StartState()
    {
        var state = new State(0);
        if (Rules is { StartsProgram: true, IsTri: false } && Arguments is [Term argumentCount, ..])
        {
            PathCondition path = default;
            Term hasName = Terms.In(argumentCount, ValueSet.Between(1, int.MaxValue));
            Executor.Solver.Assume(ref path, hasName);
            state.Condition = path;
            state.History = new Decision(null, Rules.Entry.Blocks[0].Terminator, hasName) { IsStated = false };
        }

        if (Rules.StartsProgram)
        {
            IEnumerable<Global> globals = Rules.Program.Modules.SelectMany(module => module.Globals);
            foreach (Global global in globals.Where(global => global is { IsDefined: true, IsConstant: false }))
            {
                if (Rules.Program.Resolve(global) == global)
                {
                    Initialize(state, global);
                }
            }
        }

        return state;
    }

    protected void GiveUp(State state, Instruction at, string reason) => End(EndKind.Unknown, state, at, reason);

    /// <summary>The first instruction of the loop's header that has a line, for messages.</summary>
    protected static Instruction PlaceOf(Block block) =>
        block.Body.Find(instruction => instruction.Location.IsKnown) ?? block.Terminator;

    /// <summary>The values that the calls in progress still need once the running one returns.</summary>
    protected IEnumerable<Term> CallersValues()
    {
        for (Activation callee = Executor.Current; callee is { Caller: Activation caller, Site: CallSite site }; callee = caller)
        {
            foreach (LiveValue live in caller.Layout.LiveAfter(site.Call).Where(live => live.Definition != site.Call))
            {
                yield return site.State[live.Register];
            }
        }

        foreach (Term block in CallersBlocks)
        {
            yield return block;
        }
    }

    private void End(EndKind kind, State state, Instruction at, string? reason = null) => Endings.Add(new Ending(kind, state, at, reason));

    private Ending Finish(State state, Instruction at, IEnumerable<Term> roots) =>
        new(LostBlocks.Exist(Executor, state, roots.Concat(CallersBlocks)) ? EndKind.Leaked : EndKind.Returned, state, at);

    private string? Unmodelled()
    {
        if (Rules.Entry.Module.IsBigEndian)
        {
            return "big-endian memory is not modelled";
        }

        IEnumerable<Global> globals = Rules.Program.Modules.SelectMany(module => module.Globals);
        return Rules.StartsProgram && globals.Any(global => global.Name is "llvm.global_ctors" or "llvm.global_dtors")
            ? "code that runs before or after `main` is not followed"
            : null;
    }

    private void Initialize(State state, Global global)
    {
        const int Word = 8;
        Initializer initializer = global.Initializer!;
        long size = global.Bytes ?? 0;
        long patched = initializer.Patches is [.., Patch last] ? last.Offset + last.Value.Type.Bytes : 0;
        long used = Math.Max(patched, initializer.Bytes.Span.LastIndexOfAnyExcept((byte)0) + 1);
        bool isSmall = used <= Word * MostInitialWords;
        List<Cell> cells = [];
        for (long offset = 0; isSmall && offset < Math.Min(used, size); offset += Word)
        {
            int bytes = (int)Math.Min(Word, size - offset);
            cells.Add(new Cell(offset, bytes, Memory.Contents.ReadInitial(global, offset, bytes) ?? AnyValue(8 * bytes), IsSpan: false));
        }

        Variable address = Executor.Symbols.AddressOf(global);
        Term backing = isSmall ? Terms.Zero : AnyValue(64);
        state.Put(new MemoryObject(address, backing) { Size = Terms.Number(size), Cells = [.. cells] });
    }

    private Variable AnyValue(int bits) => Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(bits));

    private Term ValueOf(State state, Value value) => Executor.ValueOf(state, value);

    private ValueSet ValuesOf(State state, Term term) => Executor.Solver.ValuesOf(state.Condition, term);

    /// <summary>Parts off the runs on which a condition fails. False if there are no others.</summary>
    private bool Require(State state, Term condition, Instruction at, EndKind otherwise, string? reason)
    {
        if (Executor.Solver.Decide(state.Condition, condition) == true)
        {
            return true;
        }

        State failing = state.Fork();
        if (Executor.Assume(failing, Terms.Not(condition), at))
        {
            End(otherwise, failing, at, reason);
        }

        return Executor.Assume(state, condition, at);
    }

    /// <param name="first">The probability of the first side, if it has one.</param>
    private static bool TakeSide(State state, Instruction at, bool isFirst, Rational? first)
    {
        Rational? weight = isFirst ? first : Rational.One - first;
        state.History = new Draw(state.History, at, isFirst, weight);
        return weight is not { IsZero: true };
    }

    private void Perform(State state, Instruction instruction, List<State> results)
    {
        // The undefined bytes of a block share one variable, which must not cancel against itself.
        bool mixesUndefined = instruction is Compare or Binary
            && Array.TrueForAll(instruction.Operands, operand => ValueOf(state, operand).UndefinedBits != 0);
        if (mixesUndefined)
        {
            Executor.Set(state, instruction, Terms.Fresh(VariableKind.Undefined, ValueSet.OfWidth(instruction.Type.Bits)));
            results.Add(state);
            return;
        }

        if (_callsExit && instruction is Copy { Variable: SourceVariable variable } copy)
        {
            state.Notes = PathNotes.Of(state).Holding(Executor.Current.Depth, variable, ValueOf(state, copy.Source));
        }

        if (!Executor.Perform(state, instruction))
        {
            return;
        }

        // A pure operation that is not interpreted, and a term that grew too large, give a value of which nothing is known.
        Doubts harmless = Doubts.Approximate | (instruction is Load or Store ? Doubts.None : Doubts.UnknownCode);
        if ((state.Doubts & ~harmless) != Doubts.None)
        {
            GiveUp(state, instruction, "the effect of this operation is not known exactly");
            return;
        }

        state.Doubts = Doubts.None;
        results.Add(state);
    }

    /// <summary>The terms take pointers into two blocks to differ, but one block can start where another ends.</summary>
    private bool MayBeAdjacent(State state, Value end, Value start) =>
        ValueOf(state, end) is Shifted { Symbolic: Variable { IsAddress: true } first } pointer
        && ValueOf(state, start) is Variable { IsAddress: true } second && second != first && second.Role == first.Role
        && Memory.ObjectAt(state, first).Size is Number size && size.Constant == pointer.Constant;

    private void Pick(State state, Select select, List<State> results)
    {
        Term condition = ValueOf(state, select.Condition);
        if (!Executor.CheckDefined(state, condition, new Use(EventKind.Used, select, select.Condition)))
        {
            return;
        }

        foreach ((Term holds, Value picked) in new[] { (condition, select.WhenTrue), (Terms.Not(condition), select.WhenFalse) })
        {
            State side = state.Fork();
            if (Executor.Assume(side, holds, select))
            {
                Executor.Set(side, select, ValueOf(side, picked));
                results.Add(side);
            }
        }
    }

    private void Calculate(State state, Binary binary, List<State> results)
    {
        (Term left, Term right) = (ValueOf(state, binary.Left), ValueOf(state, binary.Right));
        int bits = binary.Type.Bits;
        bool divides = binary.Operator is >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder;
        if (divides && !CanDivide(state, binary, left, right))
        {
            return;
        }

        if (binary.Operator >= BinaryOperator.ShiftLeft && !ValuesOf(state, right).IsSubsetOf(ValueSet.Between(0, bits - 1)))
        {
            Executor.Set(state, binary, AnyValue(bits));
            results.Add(state);
        }
        else if (binary.NoSignedWrap && (left.UndefinedBits | right.UndefinedBits) == 0)
        {
            // The executor takes signed arithmetic not to overflow. Unoptimised code wraps.
            Term exact = Arithmetic.Apply(Terms, binary, left, right);
            Executor.Set(state, binary, ValuesOf(state, exact).IsSubsetOf(ValueSet.OfWidth(bits)) ? exact : Terms.Wrap(exact, bits));
            results.Add(state);
        }
        else
        {
            Perform(state, binary, results);
        }
    }

    private bool CanDivide(State state, Binary binary, Term left, Term right)
    {
        // A division by zero is no error in the logic: it has no meaning.
        if (!Executor.CheckDefined(state, right, new Use(EventKind.Used, binary, binary.Right))
            || !(Rules.IsTri
                ? Require(state, Terms.IsNonZero(right), binary, EndKind.Unknown, "the divisor may be zero")
                : Require(state, Terms.IsNonZero(right), binary, EndKind.Faulted, DivisionByZero)))
        {
            return false;
        }

        if (Rules.IsTri || binary.Operator is not (BinaryOperator.SignedDivide or BinaryOperator.SignedRemainder))
        {
            return true;
        }

        Term isLeast = Terms.Equal(left, Terms.Number(ValueSet.OfWidth(binary.Type.Bits).Min));
        Term overflows = Terms.And(isLeast, Terms.Equal(right, Terms.Number(-1)));
        return Require(state, Terms.Not(overflows), binary, EndKind.Unknown, "the division may overflow");
    }
}
