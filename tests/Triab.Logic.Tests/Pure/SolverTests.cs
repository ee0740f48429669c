using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Tests;

namespace Triab.Logic.Tests.Pure;

/// <summary>Terms and the solver against plain arithmetic, on seeded random expressions and values near the edges.</summary>
public class SolverTests
{
    [Fact]
    public void RewritingKeepsEveryValueAndEveryBound()
    {
        foreach (int seed in Seeds.Take(4000))
        {
            var sample = new Sample(seed);
            (Term term, long value) = sample.Expression(4);

            Assert.True(sample.Valuation.Evaluate(term) == value, $"seed {seed}: {term} should be {value}");
            Assert.True(term.Range.Contains(value) && (value & ~term.PossibleBits) == 0, $"seed {seed}: the bounds of {term} miss {value}");
        }
    }

    [Fact]
    public void ConditionsThatHoldAreNeverRefuted()
    {
        foreach (int seed in Seeds.Take(4000))
        {
            var sample = new Sample(seed);
            PathCondition path = sample.TruePath(6, []);
            (Term term, long value) = sample.Expression(2);

            Assert.True(sample.Solver.ValuesOf(path, term).Contains(value), $"seed {seed}: {term} can be {value}");
            Assert.True(sample.Solver.ValuesOfMultiple(path, term).Contains(value), $"seed {seed}: the multiple {term} can be {value}");
        }
    }

    [Fact]
    public void LinearArithmeticAdmitsTheValuesThatHold()
    {
        foreach (int seed in Seeds.Take(2000))
        {
            var sample = new Sample(seed);
            var theory = new LinearTheory(sample.Solver, sample.TruePath(1 + (seed % 6), []), [], subjects: null, new WorkMeter());
            (Term term, long value) = sample.Expression(3);
            Int128 ValueOf(LinearForm form) =>
                form.Addends.Aggregate(Int128.Zero, (sum, each) => sum + ((Int128)each.Factor * sample.Valuation.Evaluate(each.Atom)));
            bool Holds(Relation relation) =>
                relation.Range.Contains(Interval.Exactly(Int128.Clamp(ValueOf(relation.Form), -Interval.Infinity, Interval.Infinity)));

            Assert.True(theory.BoundsOf(LinearForm.Of(term)).Contains(Interval.Exactly(value)), $"seed {seed}: {term} can be {value}");
            Assert.All(theory.Projected(atom => atom.Id % 3 != 0).Relations, each => Assert.True(Holds(each), $"seed {seed}: {each}"));
            Assert.False(theory.IsRefuted(splits: true), $"seed {seed}");
        }
    }

    [Fact]
    public void AJoinAdmitsWhatEitherSideDoes()
    {
        foreach (int seed in Seeds.Take(4000))
        {
            var sample = new Sample(seed);
            PathCondition holding = sample.TruePath(3, []);
            PathCondition other = default;
            sample.Solver.Assume(ref other, sample.Condition().Term);
            sample.Solver.Assume(ref other, sample.Condition().Term);
            PathCondition joined =
                seed % 2 == 0 ? sample.Solver.Join(holding, other, [], out _) : sample.Solver.Join(other, holding, [], out _);

            foreach (Variable variable in sample.Variables)
            {
                Assert.True(sample.Solver.Assume(ref joined, variable, ValueSet.Of(sample.Valuation.Evaluate(variable)), true),
                    $"seed {seed}");
            }
        }
    }

    [Fact]
    public void FoundValuesSatisfyTheConditionsAndMostAreFound()
    {
        int found = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var sample = new Sample(seed);
            List<Term> conditions = [];
            Valuation values = ModelFinder.Find(sample.Solver, sample.TruePath(3, conditions), conditions);

            Assert.True(values is null || conditions.TrueForAll(condition => values.Evaluate(condition) == 1), $"seed {seed}");
            found += values is null ? 0 : 1;
        }

        Assert.InRange(found, 270, 300);
    }

    [Fact]
    public void TheTwoArmsOfATestCancel()
    {
        var terms = new TermFactory();
        var solver = new Solver(terms);
        Term test = terms.Less(
            terms.Fresh(VariableKind.Parameter, ValueSet.All), terms.Fresh(VariableKind.Parameter, ValueSet.All), signed: false);
        PathCondition taken = default;
        PathCondition skipped = default;
        solver.Assume(ref taken, test);
        solver.Assume(ref skipped, terms.Not(test));

        Assert.Empty(solver.Join(taken, skipped, [], out bool isExact).Stated());
        Assert.True(isExact);
    }

    [Fact]
    public void AMergedDisjunctionStillRefutesItsOpposite()
    {
        var terms = new TermFactory();
        var solver = new Solver(terms);
        Term first = terms.IsZero(terms.Fresh(VariableKind.Parameter, ValueSet.All));
        Term second = terms.IsZero(terms.Fresh(VariableKind.Parameter, ValueSet.All));
        PathCondition left = default;
        PathCondition right = default;
        solver.Assume(ref left, first);
        solver.Assume(ref right, terms.And(terms.Not(first), second));
        PathCondition joined = solver.Join(left, right, [], out _);

        Assert.True(solver.Assume(ref joined, terms.Not(first)));
        Assert.False(solver.Assume(ref joined, terms.Not(second)));
    }

    [Fact]
    public void MapsAgreeWithDictionaries()
    {
        var terms = new TermFactory();
        Term[] keys = [.. Enumerable.Range(0, 70).Select(_ => terms.Fresh(VariableKind.Unknown, ValueSet.All))];
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            (TermMap<string> Map, Dictionary<Term, string> Oracle) Change(TermMap<string> map, Dictionary<Term, string> oracle)
            {
                oracle = new(oracle);
                for (int count = random.Next(30); count > 0; count--)
                {
                    Term key = keys[random.Next(keys.Length)];
                    map = random.Next(3) == 0 && oracle.Remove(key)
                        ? map.Without(key)
                        : map.With(key, oracle[key] = new string('x', 1 + count), 1);
                }

                return (map, oracle);
            }

            var shared = Change(default, []);
            var left = Change(shared.Map, shared.Oracle);
            var right = Change(shared.Map, shared.Oracle);
            List<Difference<string>> differences = [];
            left.Map.Compare(right.Map, differences);

            Assert.Equal(keys.Select(left.Oracle.GetValueOrDefault), keys.Select(left.Map.Find));
            Assert.Equal(
                keys.Where(key => !ReferenceEquals(left.Oracle.GetValueOrDefault(key), right.Oracle.GetValueOrDefault(key))),
                differences.Select(difference => difference.Key));
        }
    }

    private sealed class Sample
    {
        private static readonly long[] Edges =
            [0, 1, 2, 3, -1, 7, 8, 127, 128, 255, int.MaxValue, int.MinValue, uint.MaxValue, long.MaxValue, long.MinValue];
        private static readonly int[] Widths = [8, 32, 32, 64];
        private readonly Random _random;
        private readonly TermFactory _terms = new();

        public Sample(int seed)
        {
            _random = new Random(seed);
            Solver = new Solver(_terms);
            Variables = [.. Widths.Select(bits => _terms.Fresh(VariableKind.Parameter, ValueSet.OfWidth(bits)))];
            Valuation = new Valuation(
                Variables.Zip(Widths).ToDictionary(pair => (Term)pair.First, pair => Wrapped(Constant(), pair.Second)));
        }

        public Solver Solver { get; }

        public Variable[] Variables { get; }

        public Valuation Valuation { get; }

        public PathCondition TruePath(int length, List<Term> conditions)
        {
            PathCondition path = default;
            for (int index = 0; index < length; index++)
            {
                (Term condition, long value) = Condition();
                conditions.Add(value == 1 ? condition : _terms.Not(condition));
                Assert.True(Solver.Assume(ref path, conditions[^1]), $"refuted: {string.Join(" and ", conditions)}");
            }

            return path;
        }

        public (Term Term, long Value) Condition(int depth = 2)
        {
            ((Term left, long first), (Term right, long second)) = (Expression(depth), Expression(depth - 1));
            return _random.Next(3) switch
            {
                0 => (_terms.Equal(left, right), first == second ? 1 : 0),
                1 => (_terms.Less(left, right, signed: true), first < second ? 1 : 0),
                _ => (_terms.Less(left, right, signed: false), (ulong)first < (ulong)second ? 1 : 0),
            };
        }

        public (Term Term, long Value) Expression(int depth)
        {
            if (depth <= 0 || _random.Next(4) == 0)
            {
                Term leaf = _random.Next(3) == 0 ? _terms.Number(Constant()) : Variables[_random.Next(Variables.Length)];
                return (leaf, Valuation.Evaluate(leaf));
            }

            ((Term left, long first), (Term right, long second)) = (Expression(depth - 1), Expression(depth - 2));
            int bits = 8 << _random.Next(3);
            int count = _random.Next(40);
            return _random.Next(14) switch
            {
                0 => (_terms.Add(left, right), first + second),
                1 => (_terms.Subtract(left, right), first - second),
                2 => (_terms.Apply(Operator.Multiply, left, right), first * second),
                3 => (_terms.Apply(Operator.And, left, right), first & second),
                4 => (_terms.Apply(Operator.Or, left, right), first | second),
                5 => (_terms.Apply(Operator.Xor, left, right), first ^ second),
                6 => (_terms.Wrap(left, bits), Wrapped(first, bits)),
                7 => (_terms.ZeroExtend(left, bits), first & ((1L << bits) - 1)),
                8 => (_terms.Apply(Operator.ShiftLeft, left, _terms.Number(count)), first << count),
                9 => (_terms.Apply(Operator.LogicalShiftRight, left, _terms.Number(count)), first >>> count),
                10 => (_terms.Apply(Operator.ArithmeticShiftRight, left, _terms.Number(count)), first >> count),
                11 when second is not (0 or -1) => _random.Next(2) == 0
                    ? (_terms.Apply(Operator.SignedDivide, left, right), first / second)
                    : (_terms.Apply(Operator.SignedRemainder, left, right), first % second),
                12 when second != 0 => _random.Next(2) == 0
                    ? (_terms.Apply(Operator.UnsignedDivide, left, right), (long)((ulong)first / (ulong)second))
                    : (_terms.Apply(Operator.UnsignedRemainder, left, right), (long)((ulong)first % (ulong)second)),
                _ => Condition(depth - 1),
            };
        }

        private static long Wrapped(long value, int bits) => (value << (64 - bits)) >> (64 - bits);

        private long Constant() => Edges[_random.Next(Edges.Length)] + (_random.Next(4) == 0 ? _random.Next(-2, 3) : 0);
    }
}
