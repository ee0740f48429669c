using Triab.Logic.Separation;

namespace Triab.Logic.Tests.Separation;

/// <summary>Small heaps over x, y, z and null.</summary>
internal sealed class RandomHeaps(int seed, NodeShape shape)
{
    private readonly Random _random = new(seed);

    public ListMeaning Meaning { get; } = seed % 2 == 0 ? ListMeaning.Lax : ListMeaning.Acyclic;

    public static NodeShape ShapeFor(int seed) => (seed / 2 % 4) switch { 0 => Heaps.Single, 1 => Heaps.Double, _ => NodeShape.Cell };

    public SymbolicHeap Next(int mostPieces = 3, bool mayBeOpen = false)
    {
        IEnumerable<PureFact> facts =
            Enumerable.Range(0, _random.Next(5) / 2).Select(_ => new PureFact(Variable(), Term(), _random.Next(4) == 0));
        return new([.. facts.Where(fact => fact.Left != fact.Right)],
            [.. Enumerable.Range(0, _random.Next(mostPieces) + 1).SelectMany(_ => Piece())])
        {
            IsOpen = mayBeOpen && _random.Next(8) == 0,
        };
    }

    /// <summary>Two unrelated heaps seldom entail each other, so most goals are made by joining parts of the left side.</summary>
    public SymbolicHeap GoalFor(SymbolicHeap left)
    {
        if (_random.Next(4) == 0)
        {
            return Next(mayBeOpen: true);
        }

        List<Segment> lists = [];
        foreach (SpatialAtom atom in left.Atoms)
        {
            foreach (Segment span in ListPiece.Starts(shape, [atom]).SelectMany(start => Spans(left, atom, start)))
            {
                int before = _random.Next(3) == 0 ? -1 : lists.FindIndex(list => list.End == span.Address);
                if (before >= 0)
                {
                    lists[before] = lists[before] with { End = span.End, Last = span.Last };
                }
                else
                {
                    lists.Add(span with { IsNonEmpty = _random.Next(8) == 0 });
                }
            }
        }

        IEnumerable<SpatialAtom> atoms =
            lists.SelectMany(list => _random.Next(6) == 0 ? shape.NodeAt(list.Address, list.End, list.Previous) : [list]);
        return new(_random.Next(5) == 0 ? Next().Facts : [], [.. atoms, .. left.Atoms.OfType<Freed>()]) { IsOpen = _random.Next(6) == 0 };
    }

    /// <summary>Now and then turns one variable into the existential <paramref name="name"/>.</summary>
    public SymbolicHeap Quantify(SymbolicHeap heap, char name) => _random.Next(3) > 0
        ? heap
        : heap.Substitute(new Dictionary<int, HeapTerm> { [Variable().Variable] = new(name) }) with { Existentials = [name] };

    private IEnumerable<Segment> Spans(SymbolicHeap heap, SpatialAtom atom, HeapTerm start) =>
        ListPiece.At(start, shape, heap.Atoms, new HeapCase(SymbolicHeap.Empty, Meaning), _ => true)
            .Where(piece => ReferenceEquals(heap.Atoms[piece.Indices[0]], atom)).Select(piece => piece.Span);

    private HeapTerm Variable() => new('x' + _random.Next(3));

    private HeapTerm Term() => _random.Next(5) == 0 ? HeapTerm.Null : Variable();

    private HeapTerm BackLink() => shape.IsDoublyLinked ? Term() : default;

    private IEnumerable<SpatialAtom> Piece() => _random.Next(10) switch
    {
        0 when shape == NodeShape.Cell => [new Freed(Variable())],
        <= 3 => shape.NodeAt(Variable(), Term(), BackLink()),
        _ => [new Segment(Variable(), Term(), shape) { Previous = BackLink(), Last = BackLink(), IsNonEmpty = _random.Next(8) == 0 }],
    };
}
