using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving;

/// <summary>Answers, in order, all that a concrete run leaves open.</summary>
internal abstract class Script
{
    /// <summary>The next value from outside.</summary>
    public abstract long NextValue();

    /// <summary>True for the first side of the next choice.</summary>
    public abstract bool NextChoice();

    public abstract bool NextAllocationSucceeds();
}

/// <summary>Follows a symbolic path. Beyond its end, values are 0 and allocations succeed.</summary>
internal sealed class PathScript : Script
{
    private readonly Queue<long> _values;
    private readonly Queue<bool> _draws;

    private PathScript(List<Step> steps, List<Term> conditions, Valuation values)
    {
        _values = new(steps.OfType<Reading>().Select(reading => values.Evaluate(reading.Value)));
        _draws = new(steps.OfType<Draw>().Select(draw => draw.IsFirst));
        (Conditions, Values) = (conditions, values);
    }

    public List<Term> Conditions { get; }

    public Valuation Values { get; }

    /// <summary>Null if no values were found that take the path.</summary>
    public static PathScript? Of(Solver solver, State state)
    {
        List<Step> steps = [];
        for (Step? step = state.History; step is not null; step = step.Previous)
        {
            steps.Add(step);
        }

        steps.Reverse();
        List<Term> conditions =
            [.. steps.SelectMany(step => step is Decision decision ? [decision.Condition] : (step as Demand)?.Facts ?? [])];
        return ModelFinder.Find(solver, state.Condition, conditions, attempts: 2000 + (4 * conditions.Count)) is Valuation values
            ? new PathScript(steps, conditions, values)
            : null;
    }

    public override long NextValue() => _values.TryDequeue(out long value) ? value : 0;

    public override bool NextChoice() => !_draws.TryDequeue(out bool isFirst) || isFirst;

    public override bool NextAllocationSucceeds() => NextChoice();
}

/// <summary>Seeded guesses. Each seed has its own taste for zeros, and so for the length of lists, and for failing allocations.</summary>
internal sealed class RandomScript(int seed) : Script
{
    private readonly Random _random = new(seed);
    private readonly int _zeroEvery = 2 << (seed % 5);
    private readonly int _spread = seed % 3 == 0 ? 4 : 50;
    private readonly int _failsEvery = seed % 7 == 6 ? 20 : int.MaxValue;

    public override long NextValue() => _random.Next(_zeroEvery) == 0 ? 0 : (_random.Next(_spread) + 1) * (_random.Next(8) == 0 ? -1 : 1);

    public override bool NextChoice() => (_random.Next(_zeroEvery) == 0) == (seed % 2 == 0);

    public override bool NextAllocationSucceeds() => _random.Next(_failsEvery) != 0;
}
