using Triab.Engine.Heaps;
using Triab.Graphs;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Concrete;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

/// <summary>What is kept of the outcomes: all of them, or only their weights. Equal values mean the same outcomes.</summary>
internal interface IOutcomes<TSelf>
    where TSelf : IOutcomes<TSelf>
{
    /// <summary>True if there is no outcome.</summary>
    bool IsVoid { get; }

    /// <summary>Each side happens, with its probability if it has one.</summary>
    static abstract TSelf All(IReadOnlyList<(Rational? Weight, TSelf Side)> sides);

    /// <summary>It is not known which of the sides happen.</summary>
    static abstract TSelf Some(IReadOnlyList<TSelf> sides);

    /// <summary>The same outcomes, with cells that they leave alone.</summary>
    TSelf Framed(Demand[] frame);
}

internal sealed record Triple<T>(Precondition Before, T After);

/// <summary>Which tests split the precondition. Any other splits the outcomes.</summary>
internal enum Tested : byte
{
    /// <summary>None, and inputs are valid: there is one triple, for all inputs together.</summary>
    Nothing,
    Inputs,

    /// <summary>Also those on what the world outside hands to the program as it runs.</summary>
    InputsAndReadings,
}

/// <summary>Multiplies the tree of a function's splits out into triples, from the endings up.</summary>
/// <param name="top">For the single-path variant, the outcome that stands for the other side of an effect.</param>
internal sealed class SplitTree<T>(ExactPolicy paths, Tested tested, Func<Ending, T> outcomeOf, Func<T>? top = null)
    where T : IOutcomes<T>
{
    private const int MostTriples = 300;
    private const int MostAgreements = 60_000;

    private static readonly Step Root = new Junction(null, null, []);

    private readonly Solver _solver = paths.Executor.Solver;
    private readonly CommonPrecondition _common = new(paths.Executor.Solver, paths.Rules.IsTri);
    private int _agreements;
    private bool _wasCut;

    /// <summary>False if some inputs that the paths cover are in no triple.</summary>
    public bool IsComplete => !_wasCut && !_common.HasFailed;

    public List<Triple<T>> Multiply()
    {
        Dictionary<Step, List<Branch>> branches = new() { [Root] = [] };
        List<Step> steps = [];
        var pending = new Stack<Step>();
        void Reach(Step? step)
        {
            if (step is not null && branches.TryAdd(step, []))
            {
                steps.Add(step);
                pending.Push(step);
            }
        }

        foreach (Ending ending in paths.Endings.Where(ending => tested != Tested.Nothing || !ending.HasBadInput))
        {
            Reach(ending.State.History);
            branches[ending.State.History ?? Root].Add(new Branch(null, [new(Precondition.True, outcomeOf(ending))]));
        }

        (paths as UnrollingPolicy)?.Revisited.ForEach(Reach);
        while (pending.TryPop(out Step? step))
        {
            PredecessorsOf(step).ForEach(Reach);
        }

        foreach (List<Step> group in LastFirst(steps))
        {
            paths.Rules.Cancellation.ThrowIfCancellationRequested();
            HashSet<Step> members = [.. group];
            bool isCycle = group.Count > 1 || PredecessorsOf(group[0]).Contains(group[0]);
            foreach (Step step in group)
            {
                List<Step> before = PredecessorsOf(step).FindAll(each => !members.Contains(each));
                Branch? branch = before.Count == 0
                    ? null
                    : new Branch(step, isCycle ? Solve(group, step, branches) : Combine(branches[step]));
                before.ForEach(each => branches[each].Add(branch!));
            }

            group.ForEach(step => branches.Remove(step));
        }

        return Combine(branches[Root]).FindAll(triple => _common.IsSatisfiable(triple.Before));
    }

    private static List<Step> PredecessorsOf(Step step) =>
        [step.Previous ?? Root, .. step is Junction junction ? [junction.Other ?? Root] : (step as Checkpoint)?.Returns ?? []];

    /// <summary>Each step after all that follow it, and the steps of a cycle together.</summary>
    private static IEnumerable<List<Step>> LastFirst(List<Step> steps)
    {
        if (!steps.Exists(step => step is Checkpoint { Returns.Count: > 0 }))
        {
            return steps.OrderByDescending(step => step.Time).Select(step => (List<Step>)[step]);
        }

        Dictionary<Step, int> numbers = steps.Index().ToDictionary(each => each.Item, each => each.Index);
        List<(int From, int To)> edges =
            [.. from step in steps from before in PredecessorsOf(step) where before != Root select (numbers[before], numbers[step])];
        var components = new StrongComponents(new Digraph(steps.Count, edges));
        return Enumerable.Range(0, components.Count)
            .Select(index => components.Members(index).ToArray().Select(member => steps[member]).ToList());
    }

    /// <summary>
    /// Solves a cycle as a Markov chain, for how likely each way out of it is. One that is no such chain gives no triples.
    /// </summary>
    private List<Triple<T>> Solve(List<Step> cycle, Step entry, Dictionary<Step, List<Branch>> branches)
    {
        var chain = new WeightedGraph();
        Dictionary<Step, int> nodes = cycle.ToDictionary(step => step, _ => chain.AddNode());
        ILookup<Step, Step> inner =
            cycle.SelectMany(PredecessorsOf, (step, before) => (step, before)).ToLookup(edge => edge.before, edge => edge.step);
        OrderedDictionary<int, Branch> exits = [];
        chain.AddEdge(WeightedGraph.Source, nodes[entry], Rational.One);
        foreach (Step step in cycle)
        {
            List<(Step? Next, int Node)> ways = [.. inner[step].Select(next => ((Step?)next, nodes[next]))];
            foreach (Branch exit in branches[step])
            {
                ways.Add((exit.Step, chain.AddNode()));
                exits[ways[^1].Node] = exit;
            }

            _agreements += ways.Count;
            if (_agreements > MostAgreements
                || !ways.TrueForAll(way => way.Next is Draw { Weight: not null } || (ways.Count == 1 && way.Next is not (Demand or Draw))))
            {
                _wasCut = true;
                return [];
            }

            ways.ForEach(way => chain.AddEdge(nodes[step], way.Node, (way.Next as Draw)?.Weight ?? Rational.One));
        }

        Dictionary<int, Rational> weights = chain.Absorb(paths.Rules.Cancellation);
        return exits.Count == 0
            ? [new(Precondition.True, outcomeOf(new Ending(EndKind.Blocked, new State(0), paths.Rules.Entry.Blocks[0].Terminator)))]
            : Effect([.. exits.Values], [.. exits.Keys.Select(exit => (Rational?)weights.GetValueOrDefault(exit))]);
    }

    private static List<Term> LeavesOf(Term term)
    {
        List<Term> leaves = [];
        term.CollectLeaves(leaves);
        return leaves;
    }

    private static bool IsReading(Term leaf) => leaf is Variable { Role: VariableKind.Unknown, Meaning: Call };

    private bool IsOnInputs(Term condition) => tested != Tested.Nothing && LeavesOf(condition).TrueForAll(leaf =>
        (leaf.Sources & ~Sources.Input) == Sources.None || (tested == Tested.InputsAndReadings && IsReading(leaf)));

    private List<Triple<T>> Combine(List<Branch> branches)
    {
        if (branches.TrueForAll(branch => branch.Step is Demand))
        {
            branches = [.. branches.OrderBy(branch => ((Demand)branch.Step!).Kind)];
            return tested == Tested.Nothing
                ? Union(branches, (before, _) => before)
                : Union(branches, (before, step) => before.After(_solver, (Demand)step));
        }

        if (branches.TrueForAll(branch => branch.Step is Draw))
        {
            branches = [.. branches.OrderBy(branch => !((Draw)branch.Step!).IsFirst)];
            return Effect(branches, [.. branches.Select(branch => ((Draw)branch.Step!).Weight)]);
        }

        // A test with one feasible side says nothing new, and nor does one whose sides come to the same.
        if (branches.Skip(1).All(branch => AreAlike(branch.Triples, branches[0].Triples)))
        {
            return branches[0].Triples;
        }

        branches = [.. branches.OrderBy(branch => (branch.Step as Decision)?.Target)];
        if (branches.TrueForAll(branch => branch.Step is Decision decision && IsOnInputs(decision.Condition)))
        {
            // No run is handed a value that the program assumes it is not.
            branches.RemoveAll(
                branch => branch.Triples is [{ After.IsVoid: true }] && LeavesOf(((Decision)branch.Step!).Condition).Exists(IsReading));
            return Union(branches, (before, step) => before.After(_solver, ((Decision)step).Condition));
        }

        bool allHappen = paths.Rules.Rates is null
            && branches.TrueForAll(branch => branch.Step is Decision decision && CanBeChosen(decision));
        return allHappen ? Effect(branches, new Rational?[branches.Count]) : Product(branches, T.Some);
    }

    private static bool AreAlike(List<Triple<T>> first, List<Triple<T>> second) =>
        first == second
        || (first.Count == second.Count && first.Zip(second)
        .All(pair => pair.First.After.Equals(pair.Second.After) && pair.First.Before.SaysTheSameAs(pair.Second.Before)));

    /// <summary>True if the world outside can make a test go this way, whatever the inputs are.</summary>
    private bool CanBeChosen(Decision last)
    {
        List<Term> conditions = [];
        PathCondition path = default;
        for (Step? step = last; step is not null; step = step.Previous)
        {
            if (step is Decision decision && (step == last || !IsOnInputs(decision.Condition)))
            {
                conditions.Add(decision.Condition);
                if (!LeavesOf(decision.Condition).TrueForAll(IsReading) || !_solver.Assume(ref path, decision.Condition))
                {
                    return false;
                }
            }
        }

        return ModelFinder.Find(_solver, path, conditions) is not null;
    }

    private List<Triple<T>> Effect(List<Branch> branches, Rational?[] weights)
    {
        if (top is null || branches.Count == 1)
        {
            return Product(branches, sides => T.All([.. weights.Zip(sides)]));
        }

        IEnumerable<Triple<T>> Alone(Branch branch, int index) => branch.Triples.Where(triple => !triple.After.IsVoid)
            .Select(triple => triple with { After = T.All([(weights[index], triple.After), (Rational.One - weights[index], top())]) });
        return Limited(branches.SelectMany(Alone));
    }

    private List<Triple<T>> Union(List<Branch> branches, Func<Precondition, Step, Precondition?> restrict) => Limited(
        from branch in branches
        from triple in branch.Triples
        let before = restrict(triple.Before, branch.Step!)
        where before is not null
        select triple with { Before = before });

    private List<Triple<T>> Product(List<Branch> branches, Func<T[], T> combine)
    {
        List<Triple<T[]>> partial = branches[0].Triples.ConvertAll(triple => new Triple<T[]>(triple.Before, [triple.After]));
        foreach (Branch branch in branches.Skip(1))
        {
            partial = Limited(
                from left in partial
                from right in branch.Triples
                let agreed = Agree(left.Before, right.Before)
                where agreed is not null
                select new Triple<T[]>(
                    agreed.Common, [.. left.After.Select(side => side.Framed(agreed.LeftFrame)), right.After.Framed(agreed.RightFrame)]));
        }

        return partial.ConvertAll(triple => new Triple<T>(triple.Before, combine(triple.After)));
    }

    private Agreement? Agree(Precondition left, Precondition right)
    {
        // Once the budget is spent, only the pairs that cost nothing are kept.
        bool isTrivial = left is { Demands.IsEmpty: true, Conditions.IsEmpty: true }
            && right is { Demands.IsEmpty: true, Conditions.IsEmpty: true };
        if (!isTrivial && ++_agreements > MostAgreements)
        {
            _wasCut = true;
            return null;
        }

        return _common.Of(left, right);
    }

    private List<Triple<TAfter>> Limited<TAfter>(IEnumerable<Triple<TAfter>> triples)
    {
        List<Triple<TAfter>> some = [.. triples.Take(4 * MostTriples)];
        _wasCut |= some.Count > MostTriples;
        return some.Count > MostTriples ? [.. some.OrderBy(triple => triple.Before.BadInputs).Take(MostTriples)] : some;
    }

    /// <param name="Step">The first on the branch, or null for a path that ends here.</param>
    /// <param name="Triples">Of what follows that step.</param>
    private sealed record Branch(Step? Step, List<Triple<T>> Triples);
}
