using Triab.Checking.Ranking;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>Why an access can go too far, and how far it then goes.</summary>
/// <param name="Condition">What the path must assume for it.</param>
internal sealed record Verdict(Admission Admission, Term Condition)
{
    /// <summary>It goes too far by one element at most.</summary>
    public bool IsOffByOne { get; init; }

    public Event? Receipt { get; init; }
}

/// <summary>
/// Decides whether the code admits an access that is outside its object for only some values of a path. That an index could be anything
/// is no reason, as most are bound by invariants. The code's own test is one, and so is a value that the program's user chooses.
/// </summary>
internal sealed class Admissions(Executor executor, Function root, Vetting vetting)
{
    private const int RecentSteps = 60;
    private const int AllSteps = 400;
    private const int ByteValues = 256;

    /// <summary>A test that allows more than this only rejects nonsense, and was not written for the access.</summary>
    private const long WidestGuard = 1 << 16;

    /// <summary>No conversion changes a length below this.</summary>
    private const long LongestInput = 1 << 30;

    private readonly Dictionary<Function, ControlFlow> _flows = [];

    private TermFactory Terms => executor.Terms;

    /// <summary>Null if the access fits, or if nothing says that it may not.</summary>
    public Verdict? Of(State state, Access access, Side side)
    {
        Term overshoot = access.Overshoot(Terms, side);
        ValueSet values = executor.Solver.ValuesOfMultiple(state.Condition, overshoot);
        if (values.Max <= 0 || overshoot.UndefinedBits != 0)
        {
            return null;
        }

        if (values.Min > 0)
        {
            return new Verdict(Admission.Always, Terms.One) { IsOffByOne = IsOneElement(values.Max, overshoot, access) };
        }

        var limits = new Limits(executor.Solver, state, overshoot, RecentSteps);
        long most = Math.Min(values.Max, limits.Most);
        if (limits.Linear is Number { Constant: > 0 } sure)
        {
            // `int n = strlen(s); strcpy(malloc(n), s)`.
            return new Verdict(Admission.Always, Terms.Equal(overshoot, sure)) { IsOffByOne = IsOneElement(sure.Constant, sure, access) };
        }

        if (most <= 0 || limits.Linear is Number)
        {
            return null;
        }

        if (access.IsTestedLater && side == Side.End && limits is { Tightest: null, IsTied: false })
        {
            return new Verdict(Admission.LateTest, Passing(overshoot, limits, most));
        }

        // A test that a size is not zero does not say that it can be one.
        bool isOffByOne = IsOneElement(most, limits.Linear, access);
        if (side == Side.End && (access.Offset.Symbolic ?? access.Bytes.Symbolic) is not null
            && most == limits.Most && limits.Tightest is Decision test
            && (isOffByOne ? test.IsStated || IsLibrarysPromise(test) : IsTooWide(state, access, limits, test)))
        {
            return new Verdict(Admission.Test, Passing(overshoot, limits, most)) { IsOffByOne = isOffByOne };
        }

        bool isByType = limits.Tightest is null && IsTableOfBytes(access, side);
        Term? chosen = isByType ? overshoot : WithOnlyChoices(state, limits.Linear, access, side);
        if (chosen is null || executor.Solver.ValuesOf(state.Condition, chosen).Max <= 0 || IsHeldBack(state, overshoot, chosen, side))
        {
            return null;
        }

        Term condition = Passing(overshoot, limits, Math.Min(most, LongestInput));
        foreach (Term length in Evidence.LeavesOf(chosen).Where(leaf => leaf.Min == 0))
        {
            condition = Terms.And(condition, Terms.In(length, ValueSet.Between(0, LongestInput)));
        }

        return new Verdict(isByType ? Admission.Type : Admission.Input, condition) { Receipt = OutsideData.ReceiptIn(chosen) };
    }

    /// <summary>
    /// The same access with each result of a search as far into its string as it can be, as in <c>memcpy(key, s, strchr(s, '=') - s)</c>.
    /// Null if it has none, or if something else limits one.
    /// </summary>
    public Access? Furthest(State state, Access access)
    {
        Dictionary<Term, Term> positions = executor.Memory.Strings.Positions;
        if (positions.Count == 0 || !access.IsWrite || access.Offset.Symbolic is not null || access.Bytes.Sources == Sources.Input)
        {
            return null;
        }

        var limits = new Limits(executor.Solver, state, access.Bytes, AllSteps, statedOnly: true);
        return Limits.AddendsOf(limits.Linear) is [{ Factor: 1 } found] && positions.TryGetValue(found.Atom, out Term? furthest)
            && limits is { Tightest: null, IsTied: false } && !vetting.HasExamined(state, found.Atom, Side.End)
                ? access with { Bytes = Terms.Add(furthest, limits.Linear.Constant) }
                : null;
    }

    /// <summary>True if a test or a call may keep the values within bounds, in a way that the solver does not see.</summary>
    private bool IsHeldBack(State state, Term overshoot, Term values, Side side) =>
        new Limits(executor.Solver, state, overshoot, AllSteps) is { IsTied: true } or { Most: <= 0 }
        || Evidence.LeavesOf(values).Any(leaf => vetting.HasExamined(state, leaf, side));

    // No conversion has to change a value for the fault to happen.
    private Term Passing(Term overshoot, Limits limits, long most) =>
        Terms.And(Terms.In(overshoot, ValueSet.Between(1, most)), Terms.In(limits.Linear, ValueSet.Between(1, most)));

    private static bool IsOneElement(long overshoot, Term term, Access access)
    {
        long unit = term.Symbolic is null ? 1 : long.MaxValue;
        foreach (Addend addend in Limits.AddendsOf(term))
        {
            unit = Math.Min(unit, Math.Abs(Math.Max(addend.Factor, -long.MaxValue)));
        }

        return overshoot <= unit || (access.Bytes is Number { Constant: <= sizeof(long) } bytes && overshoot == bytes.Constant);
    }

    // A table of 255 or 256 entries is meant for every byte: the last one, or those that a signed char makes negative, miss it.
    private static bool IsTableOfBytes(Access access, Side side) =>
        access is { Block.Size: Number size, Offset.Constant: 0 } && Limits.AddendsOf(access.Offset) is [Addend index]
        && (side == Side.Start
            ? index.Atom is Content { Bytes: 1 } && size.Constant == ByteValues * index.Factor
            : index.Atom is Operation { Operator: Operator.And, Left: Content { Bytes: 1 }, Right.Constant: ByteValues - 1 }
                && size.Constant == (ByteValues - 1) * index.Factor);

    // `read` may fill all that it is given.
    private bool IsLibrarysPromise(Decision test) => (test.Inner?.At ?? test.At) is Call { Target: Function callee }
        && executor.Models.Find(callee)?.Row is { Receives: true };

    private bool IsTooWide(State state, Access access, Limits limits, Decision test)
    {
        if (limits.Most > WidestGuard || limits.Leaves.Count != 1 || access.Block.Size is not Number
            || (test.Inner?.At ?? test.At) is not Branch branch)
        {
            return false;
        }

        Function function = test.Inner?.Function ?? root;
        if (!_flows.TryGetValue(function, out ControlFlow? flow))
        {
            _flows[function] = flow = new ControlFlow(function);
        }

        Event? site = executor.EventOf(state, access.Use).Chain.FirstOrDefault(link => link.Function == function);
        return site is not null && flow.Guards(new Decision(null, branch, test.Condition) { Target = test.Target }, site.At)
            && !IsHeldBack(state, access.Overshoot(Terms, Side.End), limits.Linear, Side.End);
    }

    /// <summary>The overshoot with its least for all that the user does not choose. Null if there is no choice, or no least.</summary>
    private Term? WithOnlyChoices(State state, Term overshoot, Access access, Side side)
    {
        Term chosen = Terms.Number(overshoot.Constant);
        foreach ((Term atom, long factor) in Limits.AddendsOf(overshoot))
        {
            long least = executor.Solver.ValuesOf(state.Condition, atom).Min;
            if (Evidence.LeavesOf(atom).All(leaf => IsChosen(leaf, side)))
            {
                chosen = Terms.AddScaled(chosen, atom, factor);
            }
            else if (factor > 0 && least >= 0)
            {
                chosen = Terms.Add(chosen, least * factor);
            }
            else
            {
                return null;
            }
        }

        return chosen.Symbolic is null || (side == Side.End && access.Block.Size is not Number) ? null : chosen;
    }

    // Callers mostly know that their strings are short, but seldom that they are not empty.
    private bool IsChosen(Term leaf, Side side) => executor.Outside.Includes(leaf)
        || (leaf is Content { Bytes: 0, Address.Symbolic: Variable { Role: VariableKind.Parameter } }
            && (side == Side.Start || IsCalledFromOutside()));

    // A function that the program exports and never calls is there for callers that may pass any string.
    private bool IsCalledFromOutside() => root.Linkage == Linkage.External
        && executor.Program.UsageOf(root) is { Callers.Count: 0, IsAddressTaken: false };
}
