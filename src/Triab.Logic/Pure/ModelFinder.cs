namespace Triab.Logic.Pure;

/// <summary>Concrete values for variables and contents. A leaf with no entry takes the value nearest to zero.</summary>
public sealed class Valuation(IReadOnlyDictionary<Term, long> values)
{
    public bool Assigns(Term leaf) => values.ContainsKey(leaf);

    public long Evaluate(Term term)
    {
        switch (term)
        {
            case Number:
                return term.Constant;
            case Shifted:
                return Evaluate(term.Symbolic!) + term.Constant;
            case Sum sum:
                long total = 0;
                foreach (Addend addend in sum.Addends)
                {
                    total += Evaluate(addend.Atom) * addend.Factor;
                }

                return total;
            case Operation operation:
                return Operators.Apply(operation.Operator, Evaluate(operation.Left), Evaluate(operation.Right));
            case Member member:
                return member.Values.Contains(Evaluate(member.Subject)) ? 1 : 0;
            default:
                return values.TryGetValue(term, out long value) ? value : term.Range.Nearest(0);
        }
    }
}

/// <summary>Searches for values that satisfy conditions, trying a few likely values per leaf with the solver pruning.</summary>
public static class ModelFinder
{
    private const long BlockSpacing = 1 << 24;
    private const int ConditionsPerAttempt = 32;

    /// <summary>Values under which every condition evaluates to true, or null if none were found within the attempts.</summary>
    /// <param name="path">The solver's view of the same conditions.</param>
    public static Valuation? Find(Solver solver, PathCondition path, IReadOnlyList<Term> conditions, int attempts = 2000)
    {
        var distinct = new HashSet<Term>();
        foreach (Term condition in conditions)
        {
            condition.CollectLeaves(distinct);
        }

        // Addresses first, so that a pointer which must equal one follows it.
        Term[] leaves = [.. distinct.OrderBy(leaf => leaf is Variable { IsAddress: true } ? 0 : 1).ThenBy(leaf => leaf.Id)];
        return Find(solver, path, conditions, leaves, (_, _) => [], attempts);
    }

    /// <summary>Chooses values for the given leaves in their order. They must include those of the conditions.</summary>
    /// <param name="preferred">The values to try first for a leaf, given the path with the earlier leaves fixed.</param>
    public static Valuation? Find(
        Solver solver,
        PathCondition path,
        IReadOnlyList<Term> conditions,
        Term[] leaves,
        Func<Term, PathCondition, IEnumerable<long>> preferred,
        int attempts)
    {
        var values = new Dictionary<Term, long>();
        var choices = new Stack<(PathCondition Path, Queue<long> Candidates)>();
        while (true)
        {
            if (choices.Count < leaves.Length)
            {
                Term next = leaves[choices.Count];
                choices.Push((path, Candidates(solver, path, next, choices.Count, preferred(next, path))));
            }
            else if (new Valuation(values) is var valuation && conditions.All(condition => valuation.Evaluate(condition) != 0))
            {
                return valuation;
            }
            else
            {
                // Evaluating all the conditions costs as much as that many attempts.
                attempts -= conditions.Count / ConditionsPerAttempt;
            }

            bool advanced = false;
            while (!advanced)
            {
                if (choices.Count == 0 || --attempts < 0)
                {
                    return null;
                }

                (path, Queue<long> candidates) = choices.Peek();
                if (!candidates.TryDequeue(out long value))
                {
                    choices.Pop();
                    continue;
                }

                Term leaf = leaves[choices.Count - 1];
                values[leaf] = value;
                advanced = solver.Assume(ref path, leaf, ValueSet.Of(value), stated: true);
            }
        }
    }

    private static Queue<long> Candidates(Solver solver, PathCondition path, Term leaf, int position, IEnumerable<long> preferred)
    {
        ValueSet allowed = solver.ValuesOf(path, leaf);
        Fact? fact = path.About(leaf);
        long ones = fact?.OneBits ?? 0;
        long zeros = fact?.ZeroBits ?? 0;
        long least = allowed.Nearest(0);
        List<long> guesses = leaf.IsPointer ? [(position + 1) * BlockSpacing, least] : [least];
        guesses.AddRange([least + 1, least + 2, allowed.Nearest(-1), allowed.Max, allowed.Min]);
        for (int bit = 2; bit < 32; bit++)
        {
            guesses.Add(least + (1L << bit));
        }

        return new Queue<long>(preferred.Concat(guesses).Select(guess => (guess | ones) & ~zeros).Where(allowed.Contains).Distinct());
    }
}
