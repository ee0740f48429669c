using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Joins neighbouring nodes and segments wherever nothing else points at the joint, until no two can be joined.</summary>
internal sealed class Folding
{
    private readonly Datum[] _roots;
    private readonly int _pointerBytes;
    private readonly List<Term> _order;
    private readonly Dictionary<Term, int> _references = [];

    public Folding(Picture picture, int pointerBytes)
    {
        (_roots, _pointerBytes) = (picture.Roots, pointerBytes);
        _order = [.. picture.Chunks.Where(chunk => chunk.IsOnHeap).Select(chunk => chunk.First)];
        foreach (Chunk chunk in picture.Chunks)
        {
            Chunks[chunk.First] = Chunks[chunk.Last] = chunk;
        }

        do
        {
            CountReferences();
        }
        while (_order.Exists(JoinNext));
    }

    /// <summary>By their first and their last address.</summary>
    public Dictionary<Term, Chunk> Chunks { get; } = [];

    /// <summary>For the first address of each chunk that was joined to another, the list that it is part of.</summary>
    public Dictionary<Term, ListForm> Forms { get; } = [];

    /// <summary>The blocks that now belong to the nodes of a segment.</summary>
    public HashSet<Term> Swallowed { get; } = [];

    private static Datum Untied(Datum datum) => datum is Scalar scalar ? scalar with { Term = null } : datum;

    private void CountReferences()
    {
        _references.Clear();
        IEnumerable<Link> inChunks = Chunks.Where(entry => entry.Key == entry.Value.First).SelectMany(entry => entry.Value.Body.Links);
        foreach (Link link in _roots.OfType<Link>().Concat(inChunks))
        {
            _references[link.Target] = _references.GetValueOrDefault(link.Target) + 1;
        }
    }

    private bool JoinNext(Term address)
    {
        if (Chunks.GetValueOrDefault(address) is not Chunk left || left.First != address || !left.Body.Size.Values.IsSingle)
        {
            return false;
        }

        foreach (Field field in left.Body.Fields)
        {
            if (field.Datum is Link link && Chunks.GetValueOrDefault(link.Target) is { IsOnHeap: true } right && right.First == link.Target
                && right.First != left.First && right.Body.Size.Values == left.Body.Size.Values
                && FormOf(left, right, new LinkForm(field.Offset, link.Offset)) is ListForm form
                && (left.Form ?? form) == form && (right.Form ?? form) == form && IsJointUnnamed(left, right, form)
                && Join(left, right, form))
            {
                return true;
            }
        }

        return false;
    }

    private ListForm? FormOf(Chunk left, Chunk right, LinkForm next)
    {
        long bytes = left.Body.Size.Values.Min;
        Field back =
            Array.Find(right.Body.Fields, field => field.Offset != next.At && field.Datum is Link link && link.Target == left.Last);
        if (back.Datum is Link previous)
        {
            return back.Offset > next.At ? new ListForm(bytes, _pointerBytes, next, new LinkForm(back.Offset, previous.Offset)) : null;
        }

        // A block from elsewhere that merely has a node's size is more likely a payload.
        bool goesOn = right.Body.At(next.At, _pointerBytes) is Link or { IsZero: true } || HaveOneOrigin(left, right);
        return goesOn ? new ListForm(bytes, _pointerBytes, next, Previous: null) : null;
    }

    private static bool HaveOneOrigin(Chunk first, Chunk second) => first.Block.Created?.Innermost.At == second.Block.Created?.Innermost.At;

    /// <summary>The addresses that vanish must have no other pointers. Two nodes that both have names stay apart.</summary>
    private bool IsJointUnnamed(Chunk left, Chunk right, ListForm form)
    {
        if (form.Previous is not LinkForm back)
        {
            return _references[right.First] == 1;
        }

        bool IsUnnamed(Chunk chunk, Term address, LinkForm onward, LinkForm returning)
        {
            Datum? fromBeyond = chunk.Form is null && chunk.Body.At(onward.At, _pointerBytes) is Link link
                ? Chunks.GetValueOrDefault(link.Target)?.Body.At(link.Offset - onward.To + returning.At, _pointerBytes)
                : null;
            bool isHeldFromBeyond = fromBeyond == new Link(address, returning.To);
            return _references[address] == (isHeldFromBeyond ? 2 : 1);
        }

        bool leftIsUnnamed = IsUnnamed(left, left.Last, back, form.Next);
        bool rightIsUnnamed = IsUnnamed(right, right.First, form.Next, back);
        return (leftIsUnnamed || left.Form is null) && (rightIsUnnamed || right.Form is null) && (leftIsUnnamed || rightIsUnnamed);
    }

    private bool Join(Chunk left, Chunk right, ListForm form)
    {
        Body WithoutLinks(Body body) =>
            body.With(form.Next.At, _pointerBytes, Blank.Anything).With((form.Previous ?? form.Next).At, _pointerBytes, Blank.Anything)
                .Map(Untied);

        List<Field> fields = [];
        List<Term> swallowed = [];
        foreach ((Field mine, Datum theirs) in WithoutLinks(left.Body).Align(WithoutLinks(right.Body)))
        {
            if (JoinPayloads(left, mine.Datum, right, theirs, swallowed) is not Datum joined)
            {
                return false;
            }

            fields.Add(mine with { Datum = joined });
        }

        Body body = new Body(left.Body.Size, Generality.Tidy(fields))
            .With(form.Next.At, _pointerBytes, right.Body.At(form.Next.At, _pointerBytes));
        body = form.Previous is LinkForm back ? body.With(back.At, _pointerBytes, left.Body.At(back.At, _pointerBytes)) : body;
        foreach (Term gone in swallowed.Concat([left.Last, right.First, right.Last]))
        {
            Chunks.Remove(gone);
        }

        Chunk segment = left with { Body = body.Map(Untied), Last = form.Previous is null ? left.First : right.Last, Form = form };
        Chunks[segment.First] = Chunks[segment.Last] = segment;
        Forms[left.First] = Forms[right.First] = form;
        Swallowed.UnionWith(swallowed);
        return true;
    }

    /// <summary>What holds of a field in every node. Null if that would lose a pointer to a heap block.</summary>
    private Datum? JoinPayloads(Chunk left, Datum mine, Chunk right, Datum theirs, List<Term> swallowed)
    {
        bool Holds(Datum datum) => datum is Owned || (datum is Link link && Chunks.GetValueOrDefault(link.Target) is { IsOnHeap: true });
        if (mine is Link && mine == theirs)
        {
            return mine;
        }

        if (!Holds(mine) && !Holds(theirs))
        {
            return mine is Link || theirs is Link ? Blank.Anything : Generality.Exact.Join(mine, theirs);
        }

        (Owned? first, Owned? second) = (AsOwned(left, mine), AsOwned(right, theirs));
        if ((first is null && !mine.IsZero) || (second is null && !theirs.IsZero))
        {
            return null;
        }

        swallowed.AddRange(new[] { mine, theirs }.OfType<Link>().Select(link => link.Target));
        return first is null || second is null ? (first ?? second)! with { MayBeNull = true } : Generality.Exact.Join(first, second);
    }

    /// <summary>A block that only this field points at, and that points at no heap block itself.</summary>
    private Owned? AsOwned(Chunk node, Datum datum)
    {
        if (datum is not Link { Offset: 0 } link || Chunks.GetValueOrDefault(link.Target) is not { IsOnHeap: true, Form: null } block)
        {
            return datum as Owned;
        }

        bool isLeaf = block.Body.Links.All(inner => inner.Target is Variable { Role: VariableKind.Global });
        bool isNode = HaveOneOrigin(node, block) && node.Body.Size.Values == block.Body.Size.Values;
        Body body = block.Body.Map(inner => inner is Link ? Blank.Anything : Untied(inner));
        return isLeaf && !isNode && _references[link.Target] == 1 ? new Owned(block with { Body = body }, MayBeNull: false) : null;
    }
}
