using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>The known heap and <paramref name="Missing"/> together entail the wanted one times one of the frames.</summary>
public sealed record BiAbduction(SymbolicHeap Missing, IReadOnlyList<FrameCase> Frames);

/// <summary>
/// Finds what a known heap lacks to satisfy a wanted one. The rules only propose, and entailment confirms the answer. The known
/// heap's existentials count as free; a wanted existential that nothing matched becomes a new free variable of the answer.
/// </summary>
public sealed class Abduction
{
    private readonly SymbolicHeap _known;
    private readonly ListMeaning _meaning;
    private SymbolicHeap _wanted;
    private SymbolicHeap _missing = SymbolicHeap.Empty;
    private ImmutableArray<SpatialAtom> _unused;
    private int _nextVariable;

    private Abduction(SymbolicHeap known, SymbolicHeap wanted, ListMeaning meaning)
    {
        int unused = SymbolicHeap.FirstUnused(known, wanted);
        (_known, _meaning, _unused) = (known, meaning, known.Atoms);
        (_wanted, _nextVariable) = (wanted.RenameExistentials(unused), unused + wanted.Existentials.Length);
    }

    /// <summary>An M such that <c>known * M</c> is satisfiable and entails <paramref name="wanted"/>, or null.</summary>
    public static SymbolicHeap? Abduce(SymbolicHeap known, SymbolicHeap wanted, ListMeaning meaning) =>
        new Abduction(known.Body, wanted, meaning).Propose() is { } missing && Entailment.Holds(known.Body.Star(missing), wanted, meaning)
            ? missing
            : null;

    public static BiAbduction? BiAbduce(SymbolicHeap known, SymbolicHeap wanted, ListMeaning meaning) =>
        new Abduction(known.Body, wanted with { IsOpen = true }, meaning).Propose() is { } missing
        && Entailment.InferFrame(known.Body.Star(missing), wanted, meaning) is { } frames
            ? new(missing, frames)
            : null;

    private SymbolicHeap? Propose()
    {
        while (_wanted.Facts.Where(fact => fact.IsEqual).Select(fact => (PureFact?)fact).FirstOrDefault() is { } equality)
        {
            _wanted = _wanted with { Facts = _wanted.Facts.Remove(equality) };
            Require(equality);
        }

        while (!_wanted.Atoms.IsEmpty)
        {
            var facts = new HeapCase(_known.Star(_missing), _meaning);
            _ = Apply(Match, facts) || Apply(SegmentLeft, facts) || Apply(SegmentRight, facts) || Apply(Remove, facts) || AddMissing();
        }

        foreach (PureFact fact in _wanted.Facts)
        {
            Require(fact);
        }

        if (!_wanted.IsOpen)
        {
            _unused.OfType<Segment>().SelectMany(segment => segment.EmptyFacts).ToList().ForEach(Require);
        }

        return _known.Star(_missing).IsSatisfiable(_meaning) ? _missing : null;
    }

    private bool Apply(Func<SpatialAtom, HeapCase, bool> rule, HeapCase facts) => _wanted.Atoms.Any(atom => rule(atom, facts));

    private bool Match(SpatialAtom wanted, HeapCase facts)
    {
        if (_unused.FirstOrDefault(atom => ListPiece.Coincide(atom, wanted, facts)) is not { } found)
        {
            return false;
        }

        _unused = _unused.Remove(found);
        Replace(wanted, []);
        if ((found, wanted) is (PointsTo known, PointsTo cell))
        {
            Require(PureFact.Equal(known.Value, cell.Value));
        }

        return true;
    }

    /// <summary>A wanted cell lies in the first node of a known segment, which must then have one.</summary>
    private bool SegmentLeft(SpatialAtom wanted, HeapCase facts)
    {
        bool Hides(Segment segment) => segment.Shape.NodeAt(segment.Address, next: default)
            .Any(part => ListPiece.Coincide(part, wanted, facts));
        if (_unused.OfType<Segment>().FirstOrDefault(Hides) is not { } whole)
        {
            return false;
        }

        Segment first = whole with { End = new HeapTerm(_nextVariable++), Last = whole.Address };
        _unused = [.. _unused.Remove(whole), .. whole.Shape.NodeAt(whole.Address, first.End, whole.Previous), whole.After(first)];
        if (!whole.IsNonEmpty)
        {
            Require(PureFact.Distinct(whole.Address, whole.End));
        }

        return true;
    }

    private bool SegmentRight(SpatialAtom wanted, HeapCase facts)
    {
        if (wanted is not Segment segment
            || IsEmpty(segment, facts)
            || ListPiece.At(segment.Address, segment.Shape, _unused, facts, _ => true).FirstOrDefault() is not { } piece)
        {
            return false;
        }

        _unused = [.. _unused.Where((_, index) => !piece.Indices.Contains(index))];
        Replace(wanted, [segment.After(piece.Span)]);
        if (piece.IsNode && _meaning == ListMeaning.Acyclic)
        {
            _wanted = _wanted with { Facts = _wanted.Facts.Add(PureFact.Distinct(segment.Address, segment.End)) };
        }

        Require(PureFact.Equal(piece.Span.Previous, segment.Previous));
        return true;
    }

    private static bool IsEmpty(Segment segment, HeapCase facts) => !segment.IsNonEmpty && segment.EmptyFacts.All(facts.Proves);

    private bool Remove(SpatialAtom wanted, HeapCase facts)
    {
        bool applies = wanted is Segment segment && IsEmpty(segment, facts);
        if (applies)
        {
            Replace(wanted, []);
        }

        return applies;
    }

    private bool AddMissing()
    {
        SpatialAtom atom = _wanted.Atoms.MinBy(candidate => _wanted.Existentials.Contains(candidate.Address.Variable))!;
        Replace(atom, []);
        _wanted = _wanted with { Existentials = [.. _wanted.Existentials.Except(atom.Terms.Select(term => term.Variable))] };
        _missing = _missing with { Atoms = _missing.Atoms.Add(atom) };
        return true;
    }

    private void Replace(SpatialAtom wanted, SpatialAtom[] by) =>
        _wanted = _wanted with { Atoms = [.. _wanted.Atoms.Remove(wanted), .. by] };

    /// <summary>Binds an existential if the fact is an equality on one, and otherwise asks for it unless it is known.</summary>
    private void Require(PureFact fact)
    {
        (HeapTerm open, HeapTerm other) =
            _wanted.Existentials.Contains(fact.Left.Variable) ? (fact.Left, fact.Right) : (fact.Right, fact.Left);
        if (fact.IsEqual && open.Variable != other.Variable && _wanted.Existentials.Contains(open.Variable))
        {
            _wanted = _wanted.Substitute(new Dictionary<int, HeapTerm> { [open.Variable] = other - open.Offset });
        }
        else if (!new HeapCase(_known.Star(_missing), _meaning).Proves(fact))
        {
            _missing = _missing with { Facts = _missing.Facts.Add(fact) };
        }
    }
}
