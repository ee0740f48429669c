using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Forgets the detail of an outcome that every call would pay for, and that few callers could use.</summary>
internal static class Trimming
{
    private const int MostNewBlocks = 8;
    private const int MostElementsPerBlock = 3;

    /// <summary>Many writes at computed places become one unknown stretch.</summary>
    public static void ForgetElements(Memory memory, State state)
    {
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            if (block.Elements.Length > MostElementsPerBlock && block.Elements.Count(element => element.IsWritten) > MostElementsPerBlock)
            {
                foreach (Element element in block.Elements.Where(element => element.IsWritten))
                {
                    if (memory.ObjectAt(state, block.Base).Elements.Contains(element))
                    {
                        memory.Forget(state, new Address(block.Base, element.Index, element.Offset), element.Bytes);
                    }
                }
            }
        }
    }

    /// <summary>Of a large new structure, such as the copy of a tree, only the blocks nearest to the roots stay in sight.</summary>
    public static void ForgetDeepBlocks(Memory memory, State state, IEnumerable<Term> roots)
    {
        List<MemoryObject> blocks = state.ObjectsTagged(MemoryObject.AnyTag);
        if (blocks.Count(block => block.IsAllocation) <= MostNewBlocks)
        {
            return;
        }

        MemoryObject? NewBlockAt(Term value) =>
            Memory.BaseOf(value) is Term start && state.Objects.Find(start) is { IsAllocation: true } block ? block : null;

        HashSet<Term> kept = [.. roots.Select(Memory.BaseOf).OfType<Term>()];
        var pending = new Queue<MemoryObject>(blocks.Where(block => kept.Contains(block.Base)));
        int room = MostNewBlocks;
        while (pending.TryDequeue(out MemoryObject? holder))
        {
            foreach (Cell cell in holder.Cells)
            {
                if (NewBlockAt(cell.Value) is not MemoryObject held || kept.Contains(held.Base))
                {
                    continue;
                }

                if (room-- > 0)
                {
                    kept.Add(held.Base);
                    pending.Enqueue(held);
                }
                else
                {
                    state.Doubts |= Doubts.Approximate;
                    memory.Forget(state, new Address(holder.Base, null, cell.Offset), cell.Bytes);
                }
            }
        }
    }
}
