using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Leaks, for a proof: a block is held only by what is certainly a pointer into it.</summary>
internal static class LostBlocks
{
    /// <summary>True if a heap block may be out of reach of the roots, the globals, the live stack and the inputs.</summary>
    public static bool Exist(Executor executor, State state, IEnumerable<Term> roots)
    {
        PathNotes notes = PathNotes.Of(state);
        var pending = new Stack<Term>(roots);
        HashSet<Term> unreached = [.. notes.Segments.Select(segment => segment.First)];
        void Scan(MemoryObject block)
        {
            foreach (Cell cell in block.Cells.Where(cell => !cell.IsSpan))
            {
                pending.Push(cell.Value);
            }
        }

        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag).Where(block => block.Lifetime == Lifetime.Live))
        {
            if (!block.IsAllocation || block.Family == ExactCalls.OpaqueFamily)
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

            if (executor.Memory.Resolve(state, value) is not { Base: Term start, Index: null, Offset: >= 0 } address)
            {
                continue;
            }

            if (notes.SegmentAt(start) is Chunk segment)
            {
                foreach (Link link in address.Offset <= segment.Form!.Bytes && unreached.Remove(segment.First) ? segment.Body.Links : [])
                {
                    pending.Push(executor.Terms.Add(link.Target, link.Offset));
                }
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
