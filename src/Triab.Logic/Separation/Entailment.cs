namespace Triab.Logic.Separation;

/// <summary>One case of frame inference.</summary>
/// <param name="Frame">The atoms left over, and the facts that this case assumes. Its existentials name nodes unfolded
/// from segments.</param>
/// <param name="Witnesses">The values found for the goal's existentials. One that is missing is not fixed by the match.</param>
public sealed record FrameCase(SymbolicHeap Frame, IReadOnlyDictionary<int, HeapTerm> Witnesses);

/// <summary>
/// Proves that every model of one heap satisfies another: match the goal, and where that fails, split the left side into cases
/// and match in each. It is always sound. It is complete for goals without existentials over the logic's own cells and lists:
/// a match that fails with nothing left to split has a counter-model in which all that may differ does.
/// </summary>
public static class Entailment
{
    private const long ProofSteps = 500_000;
    private const long DecisionSteps = 50_000_000;

    /// <summary>False means not proved.</summary>
    public static bool Holds(SymbolicHeap left, SymbolicHeap goal, ListMeaning meaning) =>
        Decide(left, goal, meaning, new(ProofSteps)) == true;

    /// <summary>Null if there is no proof, and the problem is too large or is not one for which the search is complete.</summary>
    public static bool? Decide(SymbolicHeap left, SymbolicHeap goal, ListMeaning meaning) =>
        Decide(left, goal, meaning, new(DecisionSteps));

    /// <summary>
    /// Cases such that the left side entails <c>goal * Frame</c> for one of them; none if it is unsatisfiable, null if no frame was
    /// found. The left side's existentials keep their names, and their scope extends over the frames.
    /// </summary>
    public static IReadOnlyList<FrameCase>? InferFrame(SymbolicHeap left, SymbolicHeap goal, ListMeaning meaning) =>
        left.Atoms.Length + goal.Atoms.Length > Budget.AtomLimit ? null : Prove(left, goal, meaning, allowsFrame: true, new(ProofSteps));

    private static bool? Decide(SymbolicHeap left, SymbolicHeap goal, ListMeaning meaning, Budget budget)
    {
        bool isComplete = goal.Existentials.IsEmpty && IsPlain(left) && IsPlain(goal) && !left.Existentials.Intersect(goal.Variables).Any();
        if (!left.Existentials.IsEmpty)
        {
            left = left.RenameExistentials(SymbolicHeap.FirstUnused(left, goal)).Body;
        }

        // Parts without a common variable are decided alone, so that their cases add up and do not multiply.
        List<(SymbolicHeap Left, SymbolicHeap Goal)> parts = isComplete ? IndependentParts(left, goal) : [(left, goal)];
        if (parts.Exists(part => part.Left.Atoms.Length + part.Goal.Atoms.Length > Budget.AtomLimit))
        {
            return null;
        }

        if (parts.Exists(part => !new HeapCase(part.Left, meaning).IsSatisfiable(budget))
            || parts.TrueForAll(part => Prove(part.Left, part.Goal, meaning, allowsFrame: false, budget) is not null))
        {
            return true;
        }

        return isComplete && !budget.IsSpent ? false : null;
    }

    private static bool IsPlain(SymbolicHeap heap) =>
        heap.Facts.All(fact => fact.Left.Offset == 0 && fact.Right.Offset == 0)
        && heap.Atoms.All(atom => atom.Terms.All(term => term.Offset == 0)
            && (atom is PointsTo { Bytes: 8 } or Freed { Bytes: 8 } || (atom is Segment segment && segment.Shape == NodeShape.Cell)));

    private static List<(SymbolicHeap, SymbolicHeap)> IndependentParts(SymbolicHeap left, SymbolicHeap goal)
    {
        static HeapTerm[] TermsOf(PureFact fact) => [fact.Left, fact.Right];
        SymbolicHeap both = left.Star(goal);
        IEnumerable<HeapTerm[]> groups = both.Atoms.Select(atom => atom.Terms.ToArray()).Concat(both.Facts.Select(TermsOf));
        IEnumerable<PureFact> links = groups.Where(terms => terms is [{ IsConstant: false }, { IsConstant: false }])
            .Select(terms => PureFact.Equal(terms[0], terms[1]));
        var connected = new HeapCase(new([.. links], []), ListMeaning.Lax);
        int PartOf(IEnumerable<HeapTerm> terms) => terms.Max(term => connected.Normalize(term).Variable);
        SymbolicHeap Restrict(SymbolicHeap heap, int part) => heap with
        {
            Facts = heap.Facts.RemoveAll(fact => PartOf(TermsOf(fact)) != part),
            Atoms = heap.Atoms.RemoveAll(atom => PartOf(atom.Terms) != part),
        };

        return [.. groups.Select(PartOf).Append(0).Distinct().Select(part => (Restrict(left, part), Restrict(goal, part)))];
    }

    private static List<FrameCase>? Prove(SymbolicHeap left, SymbolicHeap original, ListMeaning meaning, bool allowsFrame, Budget budget)
    {
        if (left.IsOpen && !original.IsOpen && !allowsFrame)
        {
            return null;
        }

        int unused = SymbolicHeap.FirstUnused(left, original);
        if (left.Existentials.Any(variable => original.Variables.Except(original.Existentials).Contains(variable)))
        {
            throw new ArgumentException("An existential of the left side is free in the goal.", nameof(left));
        }

        SymbolicHeap goal = original.RenameExistentials(unused);
        int firstUnfolded = unused + goal.Existentials.Length;
        int unfoldLimit = goal.Atoms.Count(atom => atom is not Segment);
        List<FrameCase> frames = [];
        Stack<(HeapCase Case, int Unfolded)> pending = new([(new HeapCase(left, meaning), 0)]);
        while (pending.TryPop(out (HeapCase Case, int Unfolded) next))
        {
            if (next.Case.Propagate(budget) is not { } known)
            {
                continue;
            }

            var matcher = new Matcher(known, goal, allowsFrame, budget);
            if (matcher.Run())
            {
                SymbolicHeap frame = new([.. known.Assumed], [.. known.Atoms.Where((_, index) => !matcher.Result!.Used.Contains(index))])
                {
                    Existentials = [.. Enumerable.Range(firstUnfolded, next.Unfolded)],
                    IsOpen = left.IsOpen,
                };
                frames.Add(new(frame, WitnessesOf(original, goal, matcher.Result!)));
            }
            else if (!budget.IsSpent && matcher.Hidden is { } hidden && next.Unfolded < unfoldLimit)
            {
                pending.Push((known.Unfold(hidden.Index, hidden.AtBack, new HeapTerm(firstUnfolded + next.Unfolded)), next.Unfolded + 1));
            }
            else if (!budget.IsSpent && Split(known, matcher) is { } cases)
            {
                pending.Push((cases.Special, next.Unfolded));
                pending.Push((cases.General, next.Unfolded));
            }
            else
            {
                return null;
            }
        }

        return frames;
    }

    private static Dictionary<int, HeapTerm> WitnessesOf(SymbolicHeap original, SymbolicHeap renamed, Matcher.Progress match)
    {
        Dictionary<int, HeapTerm> witnesses = [];
        foreach ((int variable, int standIn) in original.Existentials.Zip(renamed.Existentials))
        {
            if (match.Witnesses.TryGetValue(standIn, out HeapTerm value) && !renamed.Existentials.Contains(value.Variable))
            {
                witnesses[variable] = value;
            }
        }

        return witnesses;
    }

    private static (HeapCase General, HeapCase Special)? Split(HeapCase known, Matcher failed)
    {
        int[] stuck = [.. failed.StuckAt.Select(term => known.Normalize(term).Variable).Where(variable => variable != 0)];
        bool IsAtDeadEnd(int index) => known.Atoms[index].Terms.Any(term => stuck.Contains(known.Normalize(term).Variable));
        int index = known.UndecidedSegments.FirstOrDefault(IsAtDeadEnd, -1);
        if (index < 0 && failed.Doubt is { } doubt)
        {
            return (known.Assume(doubt), known.Assume(doubt.Negate()));
        }

        index = index < 0 ? known.UndecidedSegments.FirstOrDefault(-1) : index;
        return index < 0 ? null : (known.AssumeNonEmpty(index), known.AssumeEmpty(index));
    }
}
