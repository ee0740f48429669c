using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>
/// Weakens a heap so that a loop meets only finitely many. Make each value that a program variable holds a free variable, and
/// every other one an existential: only existentials are forgotten.
/// </summary>
public static class ListAbstraction
{
    /// <summary>Folds lists, and replaces what is unreachable by <c>true</c>. The heap entails the result.</summary>
    public static SymbolicHeap Abstract(SymbolicHeap heap, IReadOnlyList<NodeShape> shapes, ListMeaning meaning)
    {
        heap = Fold(heap, shapes, meaning);
        IReadOnlyList<SpatialAtom> garbage = Unreachable(heap);
        return garbage.Count == 0 ? heap : DropUnusedExistentials(heap with { Atoms = heap.Atoms.RemoveRange(garbage), IsOpen = true });
    }

    /// <summary>Joins neighbouring nodes and segments wherever nothing else names the joint. The heap entails the result.</summary>
    public static SymbolicHeap Fold(SymbolicHeap heap, IReadOnlyList<NodeShape> shapes, ListMeaning meaning)
    {
        heap = SubstituteEqualities(heap);
        while (shapes.SelectMany(shape => Joins(heap, shape, meaning)).FirstOrDefault() is { } joined)
        {
            heap = joined;
        }

        return DropUnusedExistentials(heap);
    }

    /// <summary>
    /// The atoms that no free variable leads to. Unless they are freed or are segments that may be empty, they are leaks.
    /// </summary>
    public static IReadOnlyList<SpatialAtom> Unreachable(SymbolicHeap heap)
    {
        var known = new HeapCase(heap, ListMeaning.Lax);
        int ClassOf(HeapTerm term) => known.Normalize(term).Variable;
        HashSet<int> reached = [0, .. heap.Variables.Except(heap.Existentials).Select(variable => ClassOf(new(variable)))];
        bool IsReached(SpatialAtom atom) =>
            reached.Contains(ClassOf(atom.Address))
                || (atom is Segment { Last.IsConstant: false } list && reached.Contains(ClassOf(list.Last)));
        List<SpatialAtom> rest = [.. heap.Atoms];
        while (rest.Find(IsReached) is { } atom)
        {
            reached.UnionWith(atom.Terms.Select(ClassOf));
            rest.Remove(atom);
        }

        return rest;
    }

    private static IEnumerable<SymbolicHeap> Joins(SymbolicHeap heap, NodeShape shape, ListMeaning meaning)
    {
        var known = new HeapCase(heap, meaning);
        return
            from start in ListPiece.Starts(shape, heap.Atoms)
            from first in ListPiece.At(start, shape, heap.Atoms, known, _ => true)
            from second in ListPiece.At(first.Span.End, shape, heap.Atoms, known, index => !first.Indices.Contains(index))
            let joined = Join(heap, first, second)
            where joined is not null && Entailment.Holds(heap.Body, joined.Body, meaning)
            select joined;
    }

    private static SymbolicHeap? Join(SymbolicHeap heap, ListPiece first, ListPiece second)
    {
        Segment joined = first.Span with
        {
            End = second.Span.End,
            Last = second.Span.Last,
            IsNonEmpty = first.Span.IsNonEmpty || second.Span.IsNonEmpty,
        };
        int[] indices = [.. first.Indices, .. second.Indices];
        ImmutableArray<SpatialAtom> others = [.. heap.Atoms.Where((_, index) => !indices.Contains(index))];
        int[] joint = joined.Shape.IsDoublyLinked ? [first.Span.End.Variable, first.Span.Last.Variable] : [first.Span.End.Variable];

        // The inner ends of a doubly linked piece may live on as the outer ends of the whole.
        int[] kept = joined.Shape.IsDoublyLinked ? [joined.Address.Variable, joined.Last.Variable] : [];
        HashSet<int> named = [.. others.Append(joined).SelectMany(atom => atom.Terms).Select(term => term.Variable)];
        if (!joint.Any(heap.Existentials.Contains) || joint.Except(kept).Any(v => named.Contains(v) || !heap.Existentials.Contains(v)))
        {
            return null;
        }

        // A payload that leads to more of the heap would be cut off from it.
        IEnumerable<int> forgotten = indices.SelectMany(index => heap.Atoms[index].Terms).Except(joined.Terms).Select(term => term.Variable)
            .Except(joined.Terms.Select(term => term.Variable)).Where(heap.Existentials.Contains);
        return forgotten.Intersect(others.Where(atom => atom is not Freed).Select(atom => atom.Address.Variable)).Any()
            ? null
            : heap with { Atoms = others.Add(joined) };
    }

    private static SymbolicHeap SubstituteEqualities(SymbolicHeap heap)
    {
        for (int index = heap.Facts.Length - 1; index >= 0; index--)
        {
            PureFact fact = heap.Facts[index];
            (HeapTerm bound, HeapTerm value) =
                heap.Existentials.Contains(fact.Left.Variable) ? (fact.Left, fact.Right) : (fact.Right, fact.Left);
            if (fact.IsEqual && bound.Variable != value.Variable && heap.Existentials.Contains(bound.Variable))
            {
                heap = heap.Substitute(new Dictionary<int, HeapTerm> { [bound.Variable] = value - bound.Offset });
            }
        }

        return heap with { Facts = heap.Facts.RemoveAll(fact => fact.IsEqual && fact.Left == fact.Right) };
    }

    private static SymbolicHeap DropUnusedExistentials(SymbolicHeap heap)
    {
        HashSet<int> unused = [.. heap.Existentials.Except(heap.Atoms.SelectMany(atom => atom.Terms).Select(term => term.Variable))];
        return heap with
        {
            Existentials = heap.Existentials.RemoveAll(unused.Contains),
            Facts = heap.Facts.RemoveAll(fact => unused.Contains(fact.Left.Variable) || unused.Contains(fact.Right.Variable)),
        };
    }
}
