using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Merging;

/// <summary>
/// Makes one state that covers two. Values that differ become new variables, and the history keeps what each side had.
/// What cannot be covered is given up in the quiet direction: a block freed on one side is neither freed nor a leak.
/// </summary>
public sealed partial class StateJoiner(Executor executor)
{
    /// <summary>Further values that differ are forgotten outright: the history does not say what they were.</summary>
    private const int MostBindings = 12;

    private readonly Executor _executor = executor;
    private readonly TermFactory _terms = executor.Terms;
    private readonly Memory _memory = executor.Memory;
    private readonly List<Binding> _bindings = [];
    private readonly List<Term> _lost = [];
    private readonly List<Cell> _lostCells = [];
    private readonly List<Cell> _cells = [];
    private readonly List<Difference<MemoryObject>> _differences = [];
    private readonly HashSet<Instruction> _lostFrees = [];
    private State _left = new(0);
    private State _right = new(0);
    private Term? _base;
    private bool _onlyIfEqual;
    private bool _differs;
    private bool _forgot;

    /// <summary>For each call that freed a block on only one side of some join: that block.</summary>
    public List<MemoryObject> LostFrees { get; } = [];

    /// <summary>True if the last join was refused only because it needed a clause.</summary>
    public bool DifferedOnlyInCondition { get; private set; }

    /// <summary>The join, if the two have the same live values and memory and their conditions have an exact disjunction.</summary>
    /// <param name="plainly">Refuses a disjunction that needs a clause.</param>
    public State? JoinEqual(State left, State right, LiveValue[] live, bool plainly) => Join(left, right, live, onlyIfEqual: true, plainly);

    public State Join(State left, State right, LiveValue[] live) => Join(left, right, live, onlyIfEqual: false, plainly: false)!;

    private State? Join(State left, State right, LiveValue[] live, bool onlyIfEqual, bool plainly)
    {
        (_left, _right, _onlyIfEqual, _differs) = (left, right, onlyIfEqual, false);
        DifferedOnlyInCondition = _forgot = false;
        _bindings.Clear();
        _lost.Clear();
        _lostCells.Clear();
        foreach (LiveValue value in onlyIfEqual ? live : [])
        {
            if (Common(left[value.Register], right[value.Register]) is null)
            {
                return null;
            }
        }

        Hold[] holds = Holds.Join(left.Holds, right.Holds, out _differs);
        if (onlyIfEqual && _differs)
        {
            return null;
        }

        State joined = left.Fork();
        joined.Holds = holds;
        _lost.AddRange(_differs ? holds.Where(hold => hold is { IsLost: true, IsLock: false }).Select(hold => hold.Key) : []);
        foreach ((int register, Definition definition) in live)
        {
            if (left[register] != right[register])
            {
                joined[register] = JoinValues(left[register], right[register], definition.Type.Kind == TypeKind.Pointer);
            }
        }

        if (!JoinObjects(joined))
        {
            return null;
        }

        if (plainly && !_executor.Solver.JoinsPlainly(left.Condition, right.Condition))
        {
            DifferedOnlyInCondition = true;
            return null;
        }

        joined.Exception =
            left.Exception is null || right.Exception is null ? left.Exception : JoinValues(left.Exception, right.Exception, true);
        joined.Condition = _executor.Solver.Join(left.Condition, right.Condition, _bindings, out bool isExact);
        if (onlyIfEqual && (_differs || !isExact))
        {
            return null;
        }

        _executor.Steps += 8 + (2 * _differences.Count);
        joined.History = left.History == right.History && _bindings.Count == 0
            ? left.History
            : new Junction(left.History, right.History, [.. _bindings]);
        joined.Doubts |= right.Doubts | (isExact && !_forgot && _lost.Count + _lostCells.Count == 0 ? Doubts.None : Doubts.Approximate);
        joined.AllocationFailed &= right.AllocationFailed;
        joined.IsFarFetched &= right.IsFarFetched;
        joined.Interference = left.Interference.Join(right.Interference);
        _lost.ForEach(value => Lose(joined, value));
        _lostCells.ForEach(cell => _memory.Release(joined, cell));
        return joined;
    }

    /// <summary>
    /// A pointer goes on under another name. Writes through that name go unseen, so a local block's contents are unknown.
    /// </summary>
    public void Lose(State state, Term value)
    {
        foreach (Term pointer in _memory.PointersIn(value))
        {
            if (pointer is Variable { Sources: Sources.FreshAddress } local
                && (local.Role == VariableKind.Stack || state.Objects.Find(local) is not null))
            {
                _executor.Symbols.BeginVisit();
                _memory.Forget(state, new Address(local, null, 0), Cell.Endless);
            }

            _memory.Escape(state, pointer);
        }
    }

    /// <summary>One term that has the right value on both sides, if either of these does.</summary>
    private Term? Common(Term left, Term right)
    {
        if (left == right)
        {
            return left;
        }

        if (left is Number first && right is Number second)
        {
            return first.Constant != second.Constant ? null : ReportWorthOf(second) > ReportWorthOf(first) ? second : first;
        }

        if (left is not Number && right is not Number)
        {
            return null;
        }

        (Term number, State numberSide, Term other, State otherSide) =
            left is Number ? (left, _left, right, _right) : (right, _right, left, _left);

        // `if (!p) p = malloc(n);` leaves p as it was if that fails, but nothing would say any more that it can.
        bool losesFailure = _onlyIfEqual && number is Number { Origin: Event { Innermost.Kind: EventKind.AllocationFailed } };
        if (other.UndefinedBits != 0 || losesFailure)
        {
            return null;
        }

        // A null that a test found is not the null that the code assigned, so the assignment's origin is left behind.
        bool Holds(State side) => _executor.Solver.ValuesOf(side.Condition, other) == number.Range;
        return Holds(numberSide) ? other : Holds(otherSide) ? number : null;
    }

    // Of two null pointers, keep the one whose origin would be reported.
    private static int ReportWorthOf(Number number) =>
        number.Origin is not Event origin ? 0 : origin.Innermost.Kind == EventKind.AllocationFailed ? 3 : origin.IsSpeculative ? 1 : 2;

    private Term JoinValues(Term left, Term right, bool isPointer)
    {
        if (Common(left, right) is Term common)
        {
            return common;
        }

        _differs = true;
        if (_onlyIfEqual || left.UndefinedBits == -1 || right.UndefinedBits == -1)
        {
            return left.UndefinedBits == -1 ? right : left;
        }

        if (left is Bundle || right is Bundle)
        {
            return JoinBundles(left, right);
        }

        Term? start = Memory.BaseOf(left);
        if (start is { IsPointer: true } && start == Memory.BaseOf(right))
        {
            return _terms.Add(start, Bind(_terms.Subtract(left, start), _terms.Subtract(right, start)));
        }

        _lost.Add(left);
        _lost.Add(right);
        Variable variable = Bind(left, right);
        variable.IsPointer = isPointer || start?.IsPointer == true || Memory.BaseOf(right)?.IsPointer == true;
        return variable;
    }

    private Bundle JoinBundles(Term left, Term right)
    {
        if (left is not Bundle first || right is not Bundle second || first.Parts.Length != second.Parts.Length)
        {
            _lost.Add(left);
            _lost.Add(right);
            return _terms.Bundle([]);
        }

        Part[] parts = first.Parts.ToArray();
        for (int index = 0; index < parts.Length; index++)
        {
            parts[index] = parts[index] with { Value = JoinValues(parts[index].Value, second.Parts[index].Value, isPointer: false) };
        }

        return _terms.Bundle(parts);
    }

    private Variable Bind(Term left, Term right)
    {
        foreach (Binding binding in _bindings)
        {
            if (binding.Left.SameAs(left) && binding.Right.SameAs(right))
            {
                return binding.Variable;
            }
        }

        Variable variable =
            _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(Math.Min(left.Min, right.Min), Math.Max(left.Max, right.Max)));
        _forgot |= _bindings.Count == MostBindings;
        if (!_forgot)
        {
            _bindings.Add(new Binding(variable, left, right));
        }

        return variable;
    }
}
