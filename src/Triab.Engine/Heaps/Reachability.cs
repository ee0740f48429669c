using Triab.Facts;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>Which blocks outlive a function's return.</summary>
public static class Reachability
{
    /// <summary>The leaves that can be reached from the roots through the blocks' contents. Any mention of an address counts.</summary>
    public static HashSet<Term> From(State state, IEnumerable<Term> roots)
    {
        HashSet<Term> reached = [];
        var pending = new Stack<Term>(roots);
        List<Term> leaves = [];
        while (pending.TryPop(out Term? value))
        {
            leaves.Clear();
            value.CollectLeaves(leaves);
            foreach (Term leaf in leaves)
            {
                if (!reached.Add(leaf))
                {
                    continue;
                }

                if (leaf is Content content)
                {
                    pending.Push(content.Address);
                }

                if (state.Objects.Find(leaf) is MemoryObject block)
                {
                    foreach (Term held in block.Alias is null ? Memory.ValuesIn(block) : [block.Alias])
                    {
                        pending.Push(held);
                    }
                }
            }
        }

        return reached;
    }

    /// <summary>A quick test for the blocks of the function's own that no live value, local block or argument's block mentions.</summary>
    public static List<MemoryObject> MaybeLost(State state, LiveValue[] live)
    {
        List<MemoryObject> loose = state.ObjectsTagged(MemoryObject.ResourceTag);
        loose.RemoveAll(block => block is not { IsOwned: true, IsAnchored: false });

        static ulong AddressesIn(Term value) => (value.Sources & Sources.FreshAddress) != 0 ? value.Mentions : 0;
        ulong nearby = 0;
        foreach (LiveValue value in loose.Count == 0 ? [] : live)
        {
            nearby |= AddressesIn(state[value.Register]);
        }

        loose.RemoveAll(block => (nearby & block.Base.Mentions) != 0);
        foreach (MemoryObject holder in loose.Count == 0 ? [] : state.ObjectsTagged(MemoryObject.NearTag))
        {
            foreach (Cell cell in holder.Cells)
            {
                nearby |= AddressesIn(cell.Value);
            }
        }

        loose.RemoveAll(block => (nearby & block.Base.Mentions) != 0);
        return loose;
    }

    /// <summary>The heap blocks that nothing holds once the stack is gone and only <paramref name="results"/> remain.</summary>
    /// <param name="keepsStack">The function has not returned yet, so what its locals hold is still held.</param>
    public static List<MemoryObject> Leaks(State state, IEnumerable<Term> results, bool keepsStack = false)
    {
        List<MemoryObject> owned = state.ObjectsTagged(MemoryObject.ResourceTag).FindAll(block => block.IsOwned);
        if (owned.Count == 0)
        {
            return owned;
        }

        List<Term> roots = [.. results];
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            if (!(block.IsAllocation || (block.IsStack && !keepsStack)) || block.Exposure != Exposure.None)
            {
                roots.AddRange(Memory.ValuesIn(block).Where(value => value.Sources.HasFlag(Sources.FreshAddress)));
            }
        }

        HashSet<Term> reached = From(state, roots);
        return owned.FindAll(block => !reached.Contains(block.Base));
    }
}
