using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>
/// <paramref name="Common"/> is satisfiable and entails both <c>left * LeftFrame</c> and <c>right * RightFrame</c>. The scope of its
/// existentials extends over the frames.
/// </summary>
public sealed record TriAbductionAnswer(SymbolicHeap Common, SymbolicHeap LeftFrame, SymbolicHeap RightFrame);

/// <summary>
/// Finds one precondition for two branches. The rules stand in rows, and the first row that gives any answer gives them all.
/// Aliasing is never guessed. Each answer stands alone, so a search that runs out of steps just has fewer.
/// </summary>
public sealed class TriAbduction
{
    private const int StateLimit = 20_000;

    private readonly Dictionary<string, List<SymbolicHeap>> _answers = [];
    private readonly Budget _budget = new(StateLimit);
    private readonly ListMeaning _meaning;

    private TriAbduction(ListMeaning meaning) => _meaning = meaning;

    private delegate IEnumerable<Step> Rule(Problem problem, HeapCase facts);

    public static IReadOnlyList<TriAbductionAnswer> Solve(SymbolicHeap left, SymbolicHeap right, ListMeaning meaning)
    {
        List<TriAbductionAnswer> answers = [];
        foreach (SymbolicHeap common in AbduceParallel(left with { IsOpen = true }, right with { IsOpen = true }, meaning))
        {
            // How a proof splits depends on the order of atoms, which must not depend on which side is the left.
            var facts = new HeapCase(common, meaning);
            SymbolicHeap sorted = common with
            {
                Atoms = [.. common.Atoms.OrderBy(atom => atom.Map(facts.Normalize).ToString(), StringComparer.Ordinal)],
            };
            if (Entailment.InferFrame(sorted, left, meaning) is [var first]
                && Entailment.InferFrame(sorted, right, meaning) is [var second])
            {
                answers.Add(new(common, first.Frame with { Facts = [] }, second.Frame with { Facts = [] }));
            }
        }

        return answers;
    }

    /// <summary>Candidates for a heap that entails both as they are, without frames.</summary>
    internal static List<SymbolicHeap> AbduceParallel(SymbolicHeap left, SymbolicHeap right, ListMeaning meaning)
    {
        if (left.Atoms.Length + right.Atoms.Length > Budget.AtomLimit / 2)
        {
            return [];
        }

        // Exists, applied once and for all.
        int unused = SymbolicHeap.FirstUnused(left, right);
        left = left.RenameExistentials(unused);
        right = right.RenameExistentials(unused + left.Existentials.Length);
        var problem = new Problem([.. left.Facts.Union(right.Facts)], new(left.Atoms, left.IsOpen), new(right.Atoms, right.IsOpen));
        IEnumerable<SymbolicHeap> answers = new TriAbduction(meaning).Search(problem);
        return [.. answers.Select(answer => Tidy(answer, meaning) with { Existentials = [.. left.Existentials, .. right.Existentials] })];
    }

    /// <summary>Drops each fact that the rest implies.</summary>
    private static SymbolicHeap Tidy(SymbolicHeap heap, ListMeaning meaning)
    {
        for (int index = heap.Facts.Length - 1; index >= 0; index--)
        {
            SymbolicHeap without = heap with { Facts = heap.Facts.RemoveAt(index) };
            heap = new HeapCase(without, meaning).Proves(heap.Facts[index]) ? without : heap;
        }

        return heap;
    }

    private static IEnumerable<Step> BothWays(Rule rule, Problem problem, HeapCase facts) =>
        rule(problem, facts).Concat(rule(problem.Swap(), facts).Select(step => step with { Rest = step.Rest.Swap() }));

    /// <summary>Matches commute, so all that apply are one step. Neither side may have two atoms that coincide.</summary>
    private static IEnumerable<Step> Match(Problem problem, HeapCase facts)
    {
        var step = new Step(problem, []);
        foreach (SpatialAtom left in problem.Left.Atoms)
        {
            if (problem.Right.Atoms.FirstOrDefault(atom => ListPiece.Coincide(left, atom, facts)) is { } right)
            {
                var rest = new Problem(step.Rest.Facts, step.Rest.Left.Without(left), step.Rest.Right.Without(right));
                step = new(rest.Assume(left.Terms.Zip(right.Terms, PureFact.Equal).Skip(1)), step.Shared.Add(left));
            }
        }

        return step.Shared.IsEmpty ? [] : [step];
    }

    private static IEnumerable<Step> EmptySegment(Problem problem, HeapCase facts) =>
        from segment in problem.Left.Atoms.OfType<Segment>()
        where !segment.IsNonEmpty
        select new Step((problem with { Left = problem.Left.Without(segment) }).Assume(segment.EmptyFacts), []);

    private IEnumerable<Step> SegmentStart(Problem problem, HeapCase facts) => SharePrefix(problem, facts, isNode: true);

    private IEnumerable<Step> SegmentEnd(Problem problem, HeapCase facts) => SharePrefix(problem, facts, isNode: false);

    /// <summary>A node (Ls-Start) or a segment (Ls-End) on the right becomes the first part of a segment on the left.</summary>
    private IEnumerable<Step> SharePrefix(Problem problem, HeapCase facts, bool isNode)
    {
        foreach (Segment segment in problem.Left.Atoms.OfType<Segment>())
        {
            ImmutableArray<SpatialAtom> others = problem.Right.Atoms;
            IEnumerable<ListPiece> pieces = ListPiece.At(segment.Address, segment.Shape, others, facts, _ => true);
            foreach (ListPiece piece in pieces.Where(piece => piece.IsNode == isNode))
            {
                var rest = new Problem(
                    problem.Facts,
                    problem.Left with { Atoms = problem.Left.Atoms.Replace(segment, segment.After(piece.Span)) },
                    problem.Right with { Atoms = [.. others.Where((_, index) => !piece.Indices.Contains(index))] });
                rest = rest.Assume([PureFact.Equal(segment.Previous, piece.Span.Previous)]);
                rest = isNode && _meaning == ListMeaning.Acyclic ? rest.Assume([PureFact.Distinct(segment.Address, segment.End)]) : rest;
                Segment shared = piece.Span with { IsNonEmpty = piece.Span.IsNonEmpty || segment.IsNonEmpty };
                yield return new(rest, isNode ? [.. piece.Indices.Select(index => others[index])] : [shared]);
            }
        }
    }

    private IEnumerable<Step> Missing(Problem problem, HeapCase facts) =>
        from atom in problem.Left.Atoms
        where problem.Right.IsOpen && new SymbolicHeap(problem.Facts, problem.Right.Atoms.Add(atom)).IsSatisfiable(_meaning)
        select new Step(problem with { Left = problem.Left.Without(atom) }, [atom]);

    private List<SymbolicHeap> Search(Problem problem)
    {
        var facts = new HeapCase(new(problem.Facts, []), _meaning);
        problem = problem with { Left = problem.Left.WithoutEmptySegments(facts), Right = problem.Right.WithoutEmptySegments(facts) };
        string key = $"{KeyOf(new(problem.Facts, problem.Left.Atoms))} ; {KeyOf(new(problem.Facts, problem.Right.Atoms))}";
        if (!_answers.TryGetValue(key, out List<SymbolicHeap>? answers))
        {
            bool isPossible = !(facts with { Atoms = problem.Left.Atoms }).HasConflict()
                && !(facts with { Atoms = problem.Right.Atoms }).HasConflict();
            _answers[key] = answers = isPossible && _budget.Spend() ? ApplyRules(problem, facts) : [];
        }

        return answers;
    }

    private List<SymbolicHeap> ApplyRules(Problem problem, HeapCase facts)
    {
        (Side left, Side right) = (problem.Left, problem.Right);
        if ((left.Atoms.IsEmpty && (left.IsOpen || right.Atoms.IsEmpty)) || (right.Atoms.IsEmpty && right.IsOpen))
        {
            // Base-Emp, Base-True-L and Base-True-R.
            var rest = new SymbolicHeap(problem.Facts, [.. left.Atoms, .. right.Atoms]);
            return rest.IsSatisfiable(_meaning) ? [rest] : [];
        }

        Step[][] sharing =
            [[.. BothWays(SegmentStart, problem, facts)], [.. Match(problem, facts)], [.. BothWays(SegmentEnd, problem, facts)]];
        var union = new SymbolicHeap(problem.Facts, [.. left.Atoms, .. right.Atoms]);
        if (left.IsOpen && right.IsOpen && sharing.All(row => row.Length == 0) && union.IsSatisfiable(_meaning))
        {
            // Every order of Missing would end in this.
            return [union];
        }

        IEnumerable<Step>[] rows = [.. sharing, BothWays(Missing, problem, facts), BothWays(EmptySegment, problem, facts)];

        // Without segments no rule has an alternative, so one order of applying them stands for all.
        return union.Atoms.Any(atom => atom is Segment)
            ? rows.Select(Collect).FirstOrDefault(answers => answers.Count > 0, [])
            : Collect(rows.SelectMany(row => row).Take(1));
    }

    private List<SymbolicHeap> Collect(IEnumerable<Step> steps) =>
    [
        .. steps.SelectMany(step => Search(step.Rest).Select(answer => answer with { Atoms = [.. step.Shared, .. answer.Atoms] }))
            .Where(answer => answer.IsSatisfiable(_meaning))
            .DistinctBy(KeyOf),
    ];

    /// <summary>The same for heaps that differ only in order, or in which of two equal terms they use.</summary>
    private string KeyOf(SymbolicHeap heap)
    {
        var facts = new HeapCase(heap, _meaning);
        IEnumerable<string> parts =
        [
            .. heap.Atoms.Select(atom => atom.Map(facts.Normalize).ToString()),
            .. facts.Distinct.Select(fact => fact.Map(facts.Normalize).ToString()).Distinct(),
            .. heap.Variables.Select(v => PureFact.Equal(new(v), facts.Normalize(new(v)))).Where(f => f.Left != f.Right)
                .Select(f => $"{f}"),
        ];
        return string.Join(" ", parts.Order(StringComparer.Ordinal));
    }

    private readonly record struct Side(ImmutableArray<SpatialAtom> Atoms, bool IsOpen)
    {
        public Side Without(SpatialAtom atom) => this with { Atoms = Atoms.Remove(atom) };

        public Side WithoutEmptySegments(HeapCase facts) =>
            this with
            {
                Atoms =
                Atoms.RemoveAll(atom => atom is Segment { IsNonEmpty: false } segment && segment.EmptyFacts.All(facts.Proves))
            };
    }

    /// <param name="Facts">Those of both sides.</param>
    private sealed record Problem(ImmutableArray<PureFact> Facts, Side Left, Side Right)
    {
        public Problem Swap() => new(Facts, Right, Left);

        public Problem Assume(IEnumerable<PureFact> facts) =>
            this with { Facts = [.. Facts.Union(facts.Where(fact => !fact.IsEqual || fact.Left != fact.Right))] };
    }

    /// <summary>One use of a rule: the smaller problem, and the atoms to add to each of its answers.</summary>
    private sealed record Step(Problem Rest, ImmutableArray<SpatialAtom> Shared);
}
