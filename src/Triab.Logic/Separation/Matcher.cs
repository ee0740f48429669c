using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>
/// Finds a goal's atoms in one case of the left side, by backtracking and without splitting. When it fails, it leaves
/// hints at the split that might help.
/// </summary>
/// <param name="goal">Its existentials must not occur in the case.</param>
/// <param name="allowsFrame">Atoms may be left over, and are the frame.</param>
internal sealed class Matcher(HeapCase known, SymbolicHeap goal, bool allowsFrame, Budget budget)
{
    public Progress? Result { get; private set; }

    /// <summary>The terms at the first dead end.</summary>
    public HeapTerm[] StuckAt { get; private set; } = [];

    /// <summary>A disequality that was needed, and is neither known nor refuted.</summary>
    public PureFact? Doubt { get; private set; }

    /// <summary>A non-empty segment that hides a wanted cell in its first or last node.</summary>
    public (int Index, bool AtBack)? Hidden { get; private set; }

    public bool Run()
    {
        Progress? progress = new([], ImmutableDictionary<int, HeapTerm>.Empty);
        foreach (PureFact fact in goal.Facts.Where(fact => fact.IsEqual))
        {
            progress = Unify(progress, fact.Left, fact.Right);
            if (progress is null)
            {
                return DeadEnd(fact.Left, fact.Right);
            }
        }

        return MatchAll([.. goal.Atoms], progress);
    }

    private static HeapTerm Resolve(Progress progress, HeapTerm term) => term.Substitute(progress.Witnesses);

    private bool IsUnbound(Progress progress, HeapTerm term) => goal.Existentials.Contains(Resolve(progress, term).Variable);

    private Progress? UnifyAll(Progress? progress, IEnumerable<PureFact> equalities) =>
        equalities.Aggregate(progress, (sofar, fact) => Unify(sofar, fact.Left, fact.Right));

    private Progress? Unify(Progress? progress, HeapTerm left, HeapTerm right)
    {
        if (progress is null)
        {
            return null;
        }

        (left, right) = (Resolve(progress, left), Resolve(progress, right));
        (left, right) = IsUnbound(progress, left) ? (left, right) : (right, left);
        if (left.Variable == right.Variable || !IsUnbound(progress, left))
        {
            return known.AreEqual(left, right) ? progress : null;
        }

        Dictionary<int, HeapTerm> binding = new() { [left.Variable] = right - left.Offset };
        var witnesses = progress.Witnesses.ToImmutableDictionary(entry => entry.Key, entry => entry.Value.Substitute(binding));
        return progress with { Witnesses = witnesses.AddRange(binding) };
    }

    private bool DeadEnd(params HeapTerm[] terms)
    {
        StuckAt = StuckAt.Length == 0 ? terms : StuckAt;
        return false;
    }

    private bool MatchAll(ImmutableList<SpatialAtom> wanted, Progress progress)
    {
        if (!budget.Spend(known.Atoms.Length + 1))
        {
            return false;
        }

        // Atoms that leave no choice go first, and bind existentials for the others.
        SpatialAtom? next =
            wanted.MinBy(atom => (IsUnbound(progress, atom.Address), atom is Segment, atom is Segment s && IsUnbound(progress, s.End)));
        return next switch
        {
            null => Finish(progress),
            Segment segment => MatchSegment(segment, wanted.Remove(next), progress),
            _ => MatchCell(next, wanted.Remove(next), progress),
        };
    }

    private bool MatchCell(SpatialAtom wanted, ImmutableList<SpatialAtom> rest, Progress progress)
    {
        for (int index = 0; index < known.Atoms.Length; index++)
        {
            SpatialAtom atom = known.Atoms[index];
            if (progress.Used.Contains(index))
            {
                continue;
            }

            if (atom is Segment { IsNonEmpty: true } segment)
            {
                bool Hides(HeapTerm node) => segment.Shape.NodeAt(node, next: default)
                    .Any(part => ListPiece.AreAlike(part, wanted) && known.AreEqual(part.Address, Resolve(progress, wanted.Address)));
                if (segment.OuterNodes.Any(Hides))
                {
                    Hidden ??= (index, AtBack: !Hides(segment.Address));
                }
            }
            else if (ListPiece.AreAlike(atom, wanted)
                && UnifyAll(progress, wanted.Terms.Zip(atom.Terms, PureFact.Equal)) is { } matched
                && MatchAll(rest, matched.Use([index])))
            {
                return true;
            }
        }

        return DeadEnd([.. wanted.Terms.Select(term => Resolve(progress, term))]);
    }

    private bool MatchSegment(Segment wanted, ImmutableList<SpatialAtom> rest, Progress progress)
    {
        if (!IsUnbound(progress, wanted.Address))
        {
            return Walk(wanted, wanted, [], rest, progress);
        }

        bool WalkFrom(HeapTerm start) => Walk(wanted, wanted, [], rest, Unify(progress, wanted.Address, start)!);
        return ListPiece.Starts(wanted.Shape, known.Atoms).Any(WalkFrom) || Stop(wanted, wanted, [], rest, progress);
    }

    /// <summary>Follows the left side's links from the start of <paramref name="remaining"/>, trying to end the segment at each.</summary>
    private bool Walk(Segment wanted, Segment remaining, ImmutableList<ListPiece> path, ImmutableList<SpatialAtom> rest, Progress progress)
    {
        if (Stop(wanted, remaining, path, rest, progress))
        {
            return true;
        }

        HeapTerm start = Resolve(progress, remaining.Address);
        foreach (ListPiece piece in ListPiece.At(start, wanted.Shape, known.Atoms, known, index => !progress.Used.Contains(index)))
        {
            if (budget.Spend(known.Atoms.Length)
                && Unify(progress, remaining.Previous, piece.Span.Previous) is { } linked
                && Walk(wanted, remaining.After(piece.Span), path.Add(piece), rest, linked.Use(piece.Indices)))
            {
                return true;
            }
        }

        return DeadEnd(start, Resolve(progress, wanted.End));
    }

    private bool Stop(Segment wanted, Segment remaining, ImmutableList<ListPiece> path, ImmutableList<SpatialAtom> rest, Progress progress)
    {
        if (UnifyAll(progress, remaining.EmptyFacts) is not { } ended)
        {
            return false;
        }

        (HeapTerm start, HeapTerm end) = (Resolve(ended, wanted.Address), Resolve(ended, wanted.End));
        if (wanted.IsNonEmpty && !path.Exists(piece => piece.Span.IsNonEmpty) && !known.AreDistinct(start, end))
        {
            return DeadEnd(start, end);
        }

        // A singly linked path that passes its end early still holds the segment, if `true` may take the surplus.
        bool mayPassEnd = known.Meaning == ListMeaning.Lax || (goal.IsOpen && !wanted.Shape.IsDoublyLinked && !wanted.IsNonEmpty);
        return (mayPassEnd || path.TrueForAll(piece => Avoids(piece, end))) && MatchAll(rest, ended);
    }

    private bool Avoids(ListPiece piece, HeapTerm end)
    {
        bool avoids = piece.IsNode
            ? known.AreDistinct(piece.Span.Address, end)
            : known.AreEqual(piece.Span.End, end) || known.IsOutside(end, piece.Indices[0]);
        if (!avoids && piece.IsNode && !known.AreEqual(piece.Span.Address, end))
        {
            Doubt ??= PureFact.Distinct(piece.Span.Address, end);
        }

        return avoids || DeadEnd(end, piece.Span.Address);
    }

    private bool Finish(Progress progress)
    {
        foreach (PureFact fact in goal.Facts.Where(fact => !fact.IsEqual).Select(fact => fact.Map(term => Resolve(progress, term))))
        {
            // An existential that nothing bound can be chosen to differ from everything else.
            bool isFree = fact.Left != fact.Right && (IsUnbound(progress, fact.Left) || IsUnbound(progress, fact.Right));
            if (!isFree && !known.Proves(fact))
            {
                return DeadEnd(fact.Left, fact.Right);
            }
        }

        if (!allowsFrame && !goal.IsOpen)
        {
            Allocation[] blocks = [.. progress.Used.Select(index => known.Atoms[index]).OfType<Allocation>()];
            bool IsSurplus(SpatialAtom atom, int index) =>
                !progress.Used.Contains(index) && !blocks.Any(b => ListPiece.IsPayload(atom, b, known));
            if (known.Atoms.Where(IsSurplus).FirstOrDefault() is { } surplus)
            {
                return DeadEnd([.. surplus.Terms]);
            }
        }

        Result = progress;
        return true;
    }

    /// <param name="Used">The indices of the left side's atoms that are matched.</param>
    /// <param name="Witnesses">The existentials bound so far. No value mentions a bound one.</param>
    internal sealed record Progress(ImmutableHashSet<int> Used, ImmutableDictionary<int, HeapTerm> Witnesses)
    {
        public Progress Use(IEnumerable<int> indices) => this with { Used = Used.Union(indices) };
    }
}
