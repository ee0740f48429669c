using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Outcomes;

namespace Triab.Proving.Concrete;

/// <param name="Steps">Instructions over all runs together. Copying and comparing memory at a choice counts too.</param>
/// <param name="States">Distinct states at choices.</param>
public sealed record RunLimits(long Steps = 20_000_000, int States = 10_000);

/// <summary>
/// Finds all outcomes of a <c>.tri</c> procedure from given inputs. Runs that meet in one state at a choice go on as one, so the
/// work follows the number of states and not of paths, and a loop over finitely many states has an exact result.
/// </summary>
public sealed class ConcreteRunner
{
    private const long StepsPerBlock = 16;

    private readonly WeightedGraph _graph = new();
    private readonly StateKeys _keys = new();
    private readonly Dictionary<string, int> _states = [];
    private readonly Dictionary<string, (int Node, ConcreteOutcome Outcome)> _ends = [];
    private readonly Queue<(int Node, Machine Machine)> _paused = [];
    private readonly RunLimits _limits;
    private readonly int _unexplored;
    private long _stepsLeft;
    private string? _limitReached;

    private ConcreteRunner(RunLimits limits) => (_limits, _stepsLeft, _unexplored) = (limits, limits.Steps, _graph.AddNode());

    /// <summary>A new cell holds 0. Throws <see cref="InputException"/> if the procedure has no meaning in the algebra.</summary>
    public static ConcreteOutcomes Run(
        Function entry, IReadOnlyList<long> inputs, OutcomeAlgebra algebra, RunLimits? limits = null, CancellationToken cancellation =
            default)
    {
        Totality.Check(entry, algebra);
        var machine = new Machine(entry.Module);
        machine.Start(entry, [.. inputs.Select(input => new ConcreteValue(input))]);
        return new ConcreteRunner(limits ?? new()).Explore(machine, algebra, cancellation);
    }

    private ConcreteOutcomes Explore(Machine start, OutcomeAlgebra algebra, CancellationToken cancellation)
    {
        Advance(WeightedGraph.Source, Rational.One, start);
        while (_paused.TryDequeue(out (int Node, Machine Machine) state))
        {
            cancellation.ThrowIfCancellationRequested();
            (Rational first, Rational second) = algebra.Split(Totality.ProbabilityOf(state.Machine.PendingChoice))!.Value;
            Follow(state.Node, isFirst: true, first, state.Machine.Clone());
            Follow(state.Node, isFirst: false, second, state.Machine);
        }

        // With Boolean weights every node that was made is reachable, and so has weight 1.
        Dictionary<int, Rational>? weights = algebra == OutcomeAlgebra.Probabilistic ? _graph.Absorb(cancellation) : null;
        Rational WeightOf(int node) => weights is null ? Rational.One : weights.GetValueOrDefault(node);
        IEnumerable<ConcreteOutcome> outcomes =
            _ends.Values.OrderBy(end => end.Node).Select(end => end.Outcome with { Weight = WeightOf(end.Node) });
        return new(
            algebra,
            [.. outcomes.OrderBy(outcome => outcome.Tag).ThenByDescending(outcome => outcome.Weight)],
            _limitReached is null ? Rational.Zero : WeightOf(_unexplored),
            _limitReached);
    }

    private void Follow(int from, bool isFirst, Rational weight, Machine machine)
    {
        if (!weight.IsZero)
        {
            machine.Take(isFirst);
            Advance(from, weight, machine);
        }
    }

    private void Advance(int from, Rational weight, Machine machine)
    {
        // A run that never ends must leave some steps to the runs that wait.
        long before = machine.Steps;
        RunResult? result = machine.RunToChoice(before + (from == WeightedGraph.Source ? _stepsLeft : _stepsLeft / 2));
        _stepsLeft -= machine.Steps - before + StepsPerBlock * machine.Memory.Blocks.Count;
        if (result?.Status != RunStatus.Infeasible)
        {
            _graph.AddEdge(from, result is null ? StateNode(machine) : EndNode(result, machine.Memory), weight);
        }
    }

    private int StateNode(Machine machine)
    {
        string key = _keys.KeyOf(machine);
        if (_states.TryGetValue(key, out int node))
        {
            return node;
        }

        if (_states.Count >= _limits.States)
        {
            return Unexplored("states");
        }

        _states[key] = node = _graph.AddNode();
        _paused.Enqueue((node, machine));
        return node;
    }

    private int EndNode(RunResult result, Memory memory)
    {
        if (result.Status == RunStatus.LimitReached)
        {
            return Unexplored(result.Reason!);
        }

        var outcome = ConcreteOutcome.Of(result, memory);
        string key = outcome.Describe();
        if (!_ends.TryGetValue(key, out (int Node, ConcreteOutcome) end))
        {
            _ends[key] = end = (_graph.AddNode(), outcome);
        }

        return end.Node;
    }

    private int Unexplored(string limit)
    {
        _limitReached ??= limit;
        return _unexplored;
    }
}
