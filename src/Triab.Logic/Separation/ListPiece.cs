using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>Atoms that make up a stretch of a list: one segment, or the links, block and payload of one node.</summary>
/// <param name="Span">The stretch, written as a segment.</param>
/// <param name="Indices">Where its atoms are among those searched.</param>
internal sealed record ListPiece(Segment Span, ImmutableArray<int> Indices, bool IsNode)
{
    /// <param name="isFree">Whether the atom at an index may be used.</param>
    public static IEnumerable<ListPiece> At(
        HeapTerm start, NodeShape shape, ImmutableArray<SpatialAtom> atoms, HeapCase known, Func<int, bool> isFree)
    {
        int[] free = [.. Enumerable.Range(0, atoms.Length).Where(isFree)];
        if (NodeAt(start, shape, atoms, known, free) is { } node)
        {
            yield return node;
        }

        foreach (int index in free)
        {
            if (atoms[index] is Segment segment && segment.Shape == shape && known.AreEqual(segment.Address, start))
            {
                yield return new(segment, [index], IsNode: false);
            }
        }
    }

    /// <summary>Every address at which a piece of this shape might start.</summary>
    public static IEnumerable<HeapTerm> Starts(NodeShape shape, IEnumerable<SpatialAtom> atoms) =>
        atoms.Where(atom => atom is PointsTo or Segment).Select(atom => atom.Address - (atom is Segment ? 0 : shape.NextOffset)).Distinct();

    /// <summary>Whether two atoms other than segments are of one kind and size.</summary>
    public static bool AreAlike(SpatialAtom first, SpatialAtom second) => (first, second) switch
    {
        (PointsTo a, PointsTo b) => a.Bytes == b.Bytes,
        (Freed a, Freed b) => a.Bytes == b.Bytes,
        (Allocation a, Allocation b) => a.Bytes == b.Bytes && a.Tag == b.Tag,
        _ => false,
    };

    public static bool Coincide(SpatialAtom first, SpatialAtom second, HeapCase known) =>
        AreAlike(first, second) && known.AreEqual(first.Address, second.Address);

    public static bool IsPayload(SpatialAtom atom, Allocation block, HeapCase known) =>
        atom is PointsTo cell && known.IsWithin(cell.Address, block.Address, block.Bytes)
        && known.IsWithin(cell.Address + (cell.Bytes - 1), block.Address, block.Bytes);

    private static ListPiece? NodeAt(HeapTerm start, NodeShape shape, ImmutableArray<SpatialAtom> atoms, HeapCase known, int[] free)
    {
        List<int> parts = [];
        foreach (SpatialAtom wanted in shape.NodeAt(start, next: default))
        {
            parts.Add(free.FirstOrDefault(index => Coincide(atoms[index], wanted, known), -1));
            if (parts[^1] < 0)
            {
                return null;
            }
        }

        var span = new Segment(start, ((PointsTo)atoms[parts[0]]).Value, shape) { IsNonEmpty = true };
        if (shape.IsDoublyLinked)
        {
            span = span with { Previous = ((PointsTo)atoms[parts[1]]).Value, Last = start };
        }

        IEnumerable<int> payload = atoms[parts[^1]] is Allocation block ? free.Where(index => IsPayload(atoms[index], block, known)) : [];
        return new(span, [.. parts.Union(payload)], IsNode: true);
    }
}
