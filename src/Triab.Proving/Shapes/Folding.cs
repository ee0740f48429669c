using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Folds the blocks that nothing else points at into segments and summaries, until no more can be folded.</summary>
internal sealed class Folding
{
    private readonly Datum[] _roots;
    private readonly int _pointerBytes;
    private readonly Origins _origins;
    private readonly Dictionary<Term, int> _references = [];
    private readonly Swallowing _swallowing;
    private readonly Summation _summation;

    public Folding(Picture picture, Origins origins, int pointerBytes)
    {
        (_roots, _origins, _pointerBytes) = (picture.Roots, origins, pointerBytes);
        _swallowing = new Swallowing(Chunks, _references, origins);
        _summation = new Summation(Chunks);
        foreach (Chunk chunk in picture.Chunks)
        {
            Chunks[chunk.First] = Chunks[chunk.Last] = chunk;
        }

        List<Term> order = [.. picture.Chunks.Select(chunk => chunk.First)];
        order.ForEach(NoteLinks);
        do
        {
            CountReferences();
        }
        while (order.Exists(SwallowInto) || order.Exists(JoinNext));
    }

    /// <summary>By their first and their last address.</summary>
    public Dictionary<Term, Chunk> Chunks { get; } = [];

    /// <summary>A root as a summary of all that it leads to, if it can be one.</summary>
    public Datum Swallow(Datum root) => _swallowing.Swallow(root, []);

    private Chunk? HeapChunkOf(Datum datum) =>
        datum is Link { Index: null } link && Chunks.GetValueOrDefault(link.Target) is { IsOnHeap: true } chunk
            && chunk.First == link.Target
            ? chunk
            : null;

    private void NoteLinks(Term address)
    {
        Chunk node = Chunks[address];
        foreach (Field field in node.IsOnHeap ? node.Body.Fields : [])
        {
            Chunk? target = field.Datum is Owned owned ? new Chunk(owned.Block, owned.Body) : HeapChunkOf(field.Datum);
            if (target is not null && !ReferenceEquals(target, node) && _origins.AreAlike(node, target))
            {
                _origins.NoteLink(node, field.Offset, target);
            }
        }
    }

    private void CountReferences()
    {
        _references.Clear();
        void Count(Datum datum, bool isShared)
        {
            foreach (Link link in datum.Links)
            {
                _references[link.Target] = _references.GetValueOrDefault(link.Target) + (isShared || datum is OneOf ? 3 : 1);
            }
        }

        Array.ForEach(_roots, root => Count(root, isShared: false));
        foreach (Chunk chunk in Chunks.Where(entry => entry.Key == entry.Value.First).Select(entry => entry.Value))
        {
            foreach (Field field in chunk.Body.Fields)
            {
                Count(field.Datum, chunk.Form is SegmentForm form && field.Offset != form.Next.At && field.Offset != form.Previous?.At);
            }

            foreach (Run run in chunk.Body.Runs)
            {
                Array.ForEach(run.Element.Fields, field => Count(field.Datum, isShared: !run.IsSingle || chunk.Form is not null));
            }
        }
    }

    /// <summary>Folds what a chunk alone holds in the elements of an array, or in the branches of a tree.</summary>
    private bool SwallowInto(Term address)
    {
        if (Chunks.GetValueOrDefault(address) is not Chunk chunk || chunk.First != address)
        {
            return false;
        }

        List<Term> taken = [];
        ulong branches = _origins.BranchesOf(chunk);
        if (chunk.Form is not null)
        {
            // A path that leads to nothing with a name is just part of a tree.
            return branches != 0 && _swallowing.Summarize(chunk, taken) is Owned tree
                && Replace(new Chunk(chunk.Block, tree.Unrolled), taken);
        }

        Body body = chunk.Body.WithRuns(
            chunk.Body.Runs.Select(run => run with { Element = run.Element.Map(datum => _swallowing.Swallow(datum, taken)) }));
        foreach (long offset in SegmentForm.OffsetsOf(branches, _pointerBytes))
        {
            if (body.At(offset, _pointerBytes) is Link link)
            {
                body = body.With(offset, _pointerBytes, _swallowing.Swallow(link, taken));
            }
        }

        return taken.Count > 0 && Replace(chunk with { Body = body }, taken);
    }

    private bool Replace(Chunk chunk, IEnumerable<Term> gone)
    {
        foreach (Term address in gone)
        {
            Chunks.Remove(address);
        }

        Chunks[chunk.First] = Chunks[chunk.Last] = chunk;
        return true;
    }

    private bool JoinNext(Term address)
    {
        if (Chunks.GetValueOrDefault(address) is not { IsOnHeap: true } left || left.First != address)
        {
            return false;
        }

        ulong branches = _origins.BranchesOf(left);
        foreach (Field field in left.Body.Fields)
        {
            if (HeapChunkOf(field.Datum) is not Chunk right || right.First == left.First || !Origins.HaveOneSize(left, right)
                || _origins.HaveOneType(left.Block, right.Block) == false)
            {
                continue;
            }

            bool isJoined = branches != 0
                ? AsPath(left, branches) is Chunk above && above.Body.At(Chunk.LargestBlock, _pointerBytes) == field.Datum
                    && AsPath(right, branches) is Chunk below && _references[right.First] == 1 && Join(above, below, above.Form!)
                : FormOf(left, right, new LinkForm(field.Offset, ((Link)field.Datum).Offset)) is SegmentForm form
                    && (left.Form ?? form) == form && (right.Form ?? form) == form && IsJointUnnamed(left, right, form)
                    && Join(left, right, form);
            if (isJoined)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A node or segment of a tree with its one link to the rest set apart. Null if it has none, or several.</summary>
    private Chunk? AsPath(Chunk chunk, ulong branches)
    {
        SegmentForm form = SegmentForm.OfTree(chunk.Body.Size.Values.Min, _pointerBytes, branches);
        long[] exits = chunk.Form is null
            ? [.. form.Onward.Where(offset => chunk.Body.At(offset, _pointerBytes) is Link)]
            : [chunk.Form.Next.At];
        if (exits is not [long exit] || chunk.Body.At(exit, _pointerBytes) is not Link { Offset: 0, Index: null } link
            || (chunk.Form is SegmentForm old
                && (old is { Previous: not null } or { Next.To: not 0 } || old.Onward.Except(form.Onward).Any())))
        {
            return null;
        }

        return chunk with { Body = chunk.Body.With(exit, _pointerBytes, Scalar.Null).With(form.Next.At, _pointerBytes, link), Form = form };
    }

    private SegmentForm? FormOf(Chunk left, Chunk right, LinkForm next)
    {
        long bytes = left.Body.Size.Values.Min;
        Field back = Array.Find(
            right.Body.Fields, field => field.Offset != next.At && field.Datum is Link { Index: null } link && link.Target == left.Last);
        if (back.Datum is Link previous)
        {
            return back.Offset > next.At ? new SegmentForm(bytes, _pointerBytes, next, new LinkForm(back.Offset, previous.Offset)) : null;
        }

        // A block from elsewhere that merely has a node's size is more likely a payload.
        bool goesOn = right.Body.At(next.At, _pointerBytes) is Link or Owned or { IsZero: true } || _origins.AreAlike(left, right);
        return goesOn ? new SegmentForm(bytes, _pointerBytes, next, Previous: null) : null;
    }

    /// <summary>The addresses that vanish must have no other pointers. Two nodes that both have names stay apart.</summary>
    private bool IsJointUnnamed(Chunk left, Chunk right, SegmentForm form)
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

    private bool Join(Chunk left, Chunk right, SegmentForm form)
    {
        long[] links = [form.Next.At, (form.Previous ?? form.Next).At];
        List<Term> taken = [];
        Body PayloadOf(Chunk chunk) => links.Aggregate(chunk.Body, (body, link) => body.With(link, _pointerBytes, Blank.Anything))
            .Map(datum => _swallowing.Swallow(datum, taken));

        // A node that points into itself shares that pointer with no other.
        if (_summation.Join(PayloadOf(left), PayloadOf(right), isSummary: true) is not Body body
            || body.Links.Any(link => link.Target == right.First || link.Target == left.Last)
            || links.Any(link => left.Body.At(link, _pointerBytes) is Link { Index: not null }
                || right.Body.At(link, _pointerBytes) is Link { Index: not null }))
        {
            return false;
        }

        body = body.With(form.Next.At, _pointerBytes, right.Body.At(form.Next.At, _pointerBytes));
        body = form.Previous is LinkForm back ? body.With(back.At, _pointerBytes, left.Body.At(back.At, _pointerBytes)) : body;
        Chunk segment = left with { Body = body, Last = form.Previous is null ? left.First : right.Last, Form = form };
        return Replace(segment, taken.Concat([left.Last, right.First, right.Last]));
    }
}
