using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Leaks, for a proof: a block is held only by what is certainly a pointer into it.</summary>
internal static class LostBlocks
{
    /// <summary>True if a heap block may be out of reach of the roots, the globals, the live stack and the inputs.</summary>
    public static bool Exist(Exploration paths, State state, IEnumerable<Term> roots)
    {
        PathNotes notes = PathNotes.Of(state);
        var pending = new Stack<Term>(roots);
        HashSet<Term> unreached =
        [
            .. notes.Segments.Select(segment => segment.First),
            .. notes.Folded.Where(entry => entry.Value is Owned { MustBeFreed: true }).Select(entry => entry.Key),
        ];
        void Follow(IEnumerable<Link> links)
        {
            foreach (Link link in links.Where(link => link.Index is null))
            {
                pending.Push(paths.Terms.Add(link.Target, link.Offset));
            }
        }

        void Scan(MemoryObject block)
        {
            foreach (Cell cell in block.Cells.Where(cell => !cell.IsSpan))
            {
                pending.Push(cell.Value);
            }
        }

        if (notes.Arrays.Keys.Any(array =>
            state.Objects.Find(array)?.Lifetime != Lifetime.Live && ArrayRuns.HoldBlocks(paths, state, array)))
        {
            return true;
        }

        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag).Where(block => block.Lifetime == Lifetime.Live))
        {
            if (!block.IsAllocation || block.Family is ExactCalls.OpaqueFamily or Chunk.Borrowed)
            {
                Scan(block);
            }
            else if (notes.SegmentAt(block.Base) is null)
            {
                unreached.Add(block.Base);
            }
        }

        while (unreached.Count > 0 && pending.TryPop(out Term? value))
        {
            foreach (Part part in value is Bundle bundle ? bundle.Parts : [])
            {
                pending.Push(part.Value);
            }

            if (paths.Memory.Resolve(state, value) is not { Base: Term start, Index: null, Offset: >= 0 } address)
            {
                continue;
            }

            if (notes.Folded.ContainsKey(value))
            {
                unreached.Remove(value);
            }
            else if (notes.SegmentAt(start) is Chunk segment)
            {
                Follow(address.Offset <= segment.Form!.Bytes && unreached.Remove(segment.First)
                    ? segment.Body.Fields.Select(field => field.Datum).OfType<Link>()
                    : []);
            }
            else if (state.Objects.Find(start) is MemoryObject block && !(block.Size is Number size && address.Offset > size.Constant)
                && unreached.Remove(start))
            {
                Scan(block);
            }
        }

        return unreached.Count > 0;
    }
}
