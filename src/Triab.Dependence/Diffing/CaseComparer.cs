using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Dependence.Diffing;

/// <summary>
/// Compares two bodies that make their choices in different ways. Where they differ, it takes the first condition involved to be true
/// and then false, and builds both again. They are the same if their events are the very same vertices in every case.
/// </summary>
/// <remarks>
/// Loops are paired in order, and the variables at their heads are values that both share. That each has the same first and next
/// value is among the events, so by induction the rounds agree. An event involves one round of each loop: the running one of those
/// around it, and the last of the others. So a case is one choice of values for all the heads.
/// </remarks>
internal sealed class CaseComparer
{
    private const int MostCases = 400;

    private readonly ValueGraph _graph = new(budget: 4_000_000);
    private readonly MemoryTerms _memory;
    private readonly Assumptions _assumptions;

    private CaseComparer()
    {
        _memory = new MemoryTerms(_graph);
        _graph.Assumptions = _assumptions = new Assumptions(_graph);
    }

    public static bool AreSame(Function old, ProgramVersion oldVersion, Function @new, ProgramVersion newVersion)
    {
        (BlockOrder oldOrder, BlockOrder newOrder) = (new(old, deepestLoop: int.MaxValue), new(@new, deepestLoop: int.MaxValue));
        if (!oldOrder.IsReducible() || !newOrder.IsReducible())
        {
            return false;
        }

        var comparer = new CaseComparer();
        return comparer.AreSame(() => comparer.Build(old, oldVersion, oldOrder), () => comparer.Build(@new, newVersion, newOrder));
    }

    private Behaviour Build(Function function, ProgramVersion version, BlockOrder order)
    {
        _graph.Spend(function.DefinitionCount);
        return BehaviourBuilder.Build(_graph, _memory, function, version, order);
    }

    private bool AreSame(Func<Behaviour> buildOld, Func<Behaviour> buildNew)
    {
        var cases = new Stack<PathCondition>([default]);
        for (int left = MostCases; left > 0 && cases.TryPop(out PathCondition current); left--)
        {
            _assumptions.Current = current;
            (Behaviour before, Behaviour after) = (buildOld(), buildNew());
            if (_graph.IsExhausted)
            {
                return false;
            }

            if (before.Events.ToHashSet().SetEquals(after.Events))
            {
                continue;
            }

            if (ConditionToSplit(before, after) is not int condition)
            {
                return false;
            }

            foreach (bool holds in (bool[])[true, false])
            {
                _assumptions.Current = current;
                if (_assumptions.Add(condition, holds))
                {
                    cases.Push(_assumptions.Current);
                }
            }
        }

        return cases.Count == 0;
    }

    /// <summary>What both versions need is alike in every case, so only a choice that one alone makes is worth a split.</summary>
    private int? ConditionToSplit(Behaviour before, Behaviour after)
    {
        HashSet<int> unshared = _graph.Needed(before.Events);
        unshared.SymmetricExceptWith(_graph.Needed(after.Events));
        IEnumerable<int> Conditions(IEnumerable<int> vertices) => vertices.Select(_graph.ConditionOf).OfType<int>()
            .Where(condition => condition != _graph.True && condition != _graph.False && _graph.AsIf(condition) is null);

        // An operation on a choice's result may be all that one version has of it.
        IEnumerable<int> inputs = unshared.SelectMany(vertex => _graph[vertex].Inputs.Append(_graph[vertex].Control))
            .Where(input => input != ValueGraph.None);
        return Conditions(unshared).Cast<int?>().Min() ?? Conditions(inputs).Cast<int?>().Min();
    }
}
