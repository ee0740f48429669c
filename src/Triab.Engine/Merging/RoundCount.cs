using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Merging;

/// <summary>
/// The number k of rounds that one widening skips. Each <see cref="Counter"/> becomes <c>now + k * step</c>, so that counters stay
/// in step. Where the header tests one against a bound, the path that leaves knows k, and so has the bound itself in its counter.
/// </summary>
/// <remarks>
/// <code>
/// for (i = 0, left = n; i &lt; n; i++) left--;      in the loop: i = 2 + k, left = n - 2 - k      after it: i = n, left = 0
/// </code>
/// </remarks>
public sealed class RoundCount
{
    private const int LongestHeader = 16;

    // These leave room for a counter's first value, so that adding k overflows no int, and no address.
    private const long MostNarrowRounds = int.MaxValue - (1 << 16);
    private const long MostWideRounds = 1L << 40;

    private readonly Executor _executor;
    private readonly TermFactory _terms;
    private readonly Block _header;
    private readonly List<Counter> _counters;
    private readonly Variable _skipped;
    private readonly Compare? _test;
    private readonly int _exit;

    /// <summary>The values that the header's test compared before the last round, as differences.</summary>
    private readonly HashSet<Term> _earlierGaps = [];

    public RoundCount(Executor executor, Loop loop)
    {
        BlockOrder order = executor.Current.Layout.Order;
        (_executor, _terms, _header) = (executor, executor.Terms, order.Blocks[loop.Start]);
        _counters = Counter.AllOf(loop, order).FindAll(counter => executor.IsUsed(counter.Phi));
        bool hasNarrow = _counters.Exists(counter => counter.Phi.Type.Bits < 64);
        _skipped = _terms.Fresh(VariableKind.Forgotten, ValueSet.Between(0, hasNarrow ? MostNarrowRounds : MostWideRounds));
        _exit = Array.FindIndex(_header.Successors, next => !loop.Holds(order.PositionOf(next)));
        bool isPlain = _header.Body.Count <= LongestHeader && !_header.Body.Exists(instruction => instruction is Store);
        _test = isPlain && _exit >= 0 && _counters.Count > 0 ? (_header.Terminator as Branch)?.Condition as Compare : null;
    }

    /// <summary>Notes a widened path at the header. One that stays while <c>i != n</c> has not passed the bound.</summary>
    public void Enter(State state)
    {
        if (GapIn(state) is not Term gap)
        {
            return;
        }

        _earlierGaps.Add(gap);
        if (StaysWhileUnequal && RoundsToClose(gap) is Term all)
        {
            _executor.Assume(state, _terms.In(_terms.Subtract(all, _skipped), ValueSet.NonNegative), _header.Terminator, stated: false);
        }
    }

    /// <summary>Makes a path that has gone round once more the one that ends the loop. False if it cannot be.</summary>
    public bool Finish(State state)
    {
        // A bound that the round has moved too says nothing of k.
        if (GapIn(state) is not Term gap || !_earlierGaps.Contains(_terms.Add(gap, -StepOf(gap))) || RoundsToClose(gap) is not Term all)
        {
            return true;
        }

        if (!_executor.Assume(state, _terms.Equal(_skipped, all), _header.Terminator, _exit))
        {
            return false;
        }

        var known = new Replacement(_terms, _skipped, all);
        foreach (Phi phi in _header.Phis.Where(_executor.IsUsed))
        {
            // The bound of an unsigned counter was compared without its sign, and a register holds it with one.
            Term value = known.Map(_executor.ValueOf(state, phi));
            bool canWrap = _counters.Exists(counter => counter.Phi == phi && counter.CanWrap);
            _executor.Set(state, phi, canWrap ? _terms.Wrap(value, phi.Type.Bits) : value);
        }

        return true;
    }

    /// <summary>A counter's value k rounds later. Null if the phi is none, or if that value may have wrapped.</summary>
    internal Term? Advanced(Phi phi, Term now)
    {
        Counter counter = _counters.Find(each => each.Phi == phi);
        Term? later = counter.Phi is null ? null : _terms.AddScaled(now, _skipped, counter.Step);
        return counter.CanWrap && !later!.Range.IsSubsetOf(ValueSet.OfWidth(phi.Type.Bits)) ? null : later;
    }

    private bool StaysWhileUnequal => _test!.Comparison == (_exit == 0 ? Comparison.Equal : Comparison.NotEqual);

    /// <summary>A term that is negative while the path stays in the loop; or, for a test of equality, not zero.</summary>
    private Term? GapIn(State state)
    {
        if (_test is null || Foresee(state, _test.Left) is not Term left || Foresee(state, _test.Right) is not Term right)
        {
            return null;
        }

        bool isUnsigned = StaysWhileUnequal
            ? _counters.Exists(counter => counter.CanWrap && counter.Phi == PointerFates.Strip(_test.Left))
            : _test.Comparison >= Comparison.UnsignedLess;
        if (isUnsigned)
        {
            (left, right) = (_terms.ZeroExtend(left, Arithmetic.WidthOf(_test)), _terms.ZeroExtend(right, Arithmetic.WidthOf(_test)));
        }

        Term difference = _terms.Subtract(left, right);
        Term? ofTest = _test.Comparison switch
        {
            Comparison.SignedLess or Comparison.UnsignedLess => difference,
            Comparison.SignedLessOrEqual or Comparison.UnsignedLessOrEqual => _terms.Add(difference, -1),
            Comparison.SignedGreater or Comparison.UnsignedGreater => _terms.Scale(difference, -1),
            Comparison.SignedGreaterOrEqual or Comparison.UnsignedGreaterOrEqual => _terms.Subtract(_terms.Number(-1), difference),
            _ => null,
        };
        return ofTest is not null ? (_exit == 0 ? _terms.Subtract(_terms.Number(-1), ofTest) : ofTest)
            : StaysWhileUnequal ? _terms.Scale(difference, StepOf(difference) < 0 ? -1 : 1)
            : null;
    }

    private static ReadOnlySpan<Addend> AddendsOf(Term term) =>
        term.Symbolic switch { null => [], Sum sum => sum.Addends, Term atom => new[] { new Addend(atom, 1) } };

    private long StepOf(Term gap) => Array.Find(AddendsOf(gap).ToArray(), addend => addend.Atom == _skipped).Factor;

    /// <summary>The least k for which the gap is closed. Null if no linear term says that.</summary>
    private Term? RoundsToClose(Term gap)
    {
        long step = StepOf(gap);
        if (step <= 0 || gap.UndefinedBits != 0 || (StaysWhileUnequal && gap.Constant % step != 0))
        {
            return null;
        }

        (long whole, long rest) = Math.DivRem(-gap.Constant, step);
        Term rounds = _terms.Number(rest > 0 ? whole + 1 : whole);
        foreach ((Term atom, long factor) in AddendsOf(gap))
        {
            if (atom == _skipped)
            {
                continue;
            }

            // The distance between two pointers that are not known to share a block would cost a counter its base.
            List<Term> leaves = [];
            atom.CollectLeaves(leaves);
            if (factor % step != 0 || atom.IsPointer || leaves.Contains(_skipped))
            {
                return null;
            }

            rounds = _terms.AddScaled(rounds, atom, -factor / step);
        }

        return rounds;
    }

    /// <summary>What the header is about to compute, without running it. <see cref="LongestHeader"/> bounds the depth.</summary>
    private Term? Foresee(State state, Value value)
    {
        if (value is not Instruction instruction || !_header.Body.Contains(instruction))
        {
            return _executor.ValueOf(state, value);
        }

        Term?[] operands = instruction is Copy or Cast or Binary or Offset or Load { IsVolatile: false } && value.Type.Bits <= 64
            ? Array.ConvertAll(instruction.Operands, operand => Foresee(state, operand))
            : [null];
        return (instruction, operands) switch
        {
            (Copy, [Term source]) => source,
            (Cast cast, [Term source]) => Arithmetic.Convert(_terms, cast, source),
            (Binary binary, [Term left, Term right]) => Arithmetic.Apply(_terms, binary, left, right),
            (Offset offset, [Term start]) => _terms.Add(start, offset.Bytes),
            (Offset offset, [Term start, Term index]) => _terms.AddScaled(_terms.Add(start, offset.Bytes), index, offset.Strides[0].Bytes),
            (Load load, [Term pointer]) when _executor.Memory.Resolve(state, pointer) is { Base: not null, Index: null } address =>
                _executor.Memory.Read(state, address, load.Type.Bytes),
            _ => null,
        };
    }

    private sealed class Replacement(TermFactory terms, Variable replaced, Term value) : Substitution(terms)
    {
        protected override Term? Recall(Term term) => (term.Mentions & replaced.Mentions) == 0 || term is Content ? term : null;

        protected override void Remember(Term term, Term mapped)
        {
        }

        protected override Term MapVariable(Variable variable) => variable == replaced ? value : variable;
    }
}
