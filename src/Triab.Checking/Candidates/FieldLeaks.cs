using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>Finds the blocks of <see cref="OwningFields"/> that a function loses by freeing the struct or clearing the field.</summary>
public sealed class FieldLeaks(Executor executor, Function function, OwningFields owning)
{
    public IEnumerable<Fault> At(Exit exit, List<Exit> exits)
    {
        State state = exit.State;
        List<(Event Loss, Term Address, string? Name, OwningField Field, bool IsFreed)> dropped = [];
        foreach (MemoryObject holder in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            if (holder is not { Base: { IsLeaf: true, Sources: Sources.Input }, Exposure: Exposure.None })
            {
                continue;
            }

            if (holder is { Ended: { IsSpeculative: false } freed, FreedAt: 0 } && IsOwnDoing(freed))
            {
                foreach ((string name, OwningField field) in owning.Behind(SourceNames.TypeOf(freed.Subject!), Note))
                {
                    dropped.Add((freed, executor.Terms.Add(holder.Base, field.Offset), name, field, IsFreed: true));
                }
            }

            foreach (Cell cell in holder.Cells)
            {
                if (cell.Value is Number { Origin: Event { Innermost.At: Store store } cleared }
                    && owning.At(store.Address, Note) is { } field)
                {
                    dropped.Add((cleared, executor.Terms.Add(holder.Base, cell.Offset), null, field, IsFreed: false));
                }
            }
        }

        HashSet<Term> held = dropped.Count == 0 ? [] : Held(exit);
        foreach ((Event loss, Term address, string? name, OwningField field, bool isFreed) in dropped)
        {
            // A function that clears a field without looking at its block may be initialising the struct.
            Term block = executor.Terms.Content(address, executor.PointerBytes);
            if (exits.TrueForAll(other => Ignores(other.State, block))
                && (isFreed || state.Condition.About(block) is { IsDereferenced: true })
                && !executor.IsNull(state, block) && !executor.IsNull(state, address.Symbolic!) && !held.Contains(block)
                && !(isFreed && held.Contains(address.Symbolic!)))
            {
                executor.Program.Note(new Question(Topic.Body, field.Maker));
                var made = new Event(EventKind.Allocated, field.Maker, field.Allocation, 0) { Callee = field.Allocation.Target };
                yield return new Fault(Rule.MemoryLeak, loss, block)
                {
                    Block = new MemoryObject(block, block) { Created = made },
                    Field = name,
                };
            }
        }
    }

    // A function that frees the block only in some cases knows when the field has one.
    private static bool Ignores(State state, Term block) =>
        state.Objects.Find(block) is null or { Lifetime: Lifetime.Live, Exposure: < Exposure.Escaped, Alias: null };

    /// <summary>False if a callee frees the block knowing its type, and so answers for its fields.</summary>
    private static bool IsOwnDoing(Event freed)
    {
        for (Event? inner = freed.Inner; inner is not null; inner = inner.Inner)
        {
            if (inner.Subject is null || SourceNames.TypeOf(inner.Subject)?.Element is not null)
            {
                return false;
            }
        }

        return freed.Subject is not null;
    }

    /// <summary>The pointers that the result and memory hold, and the blocks that they hold copies of.</summary>
    private static HashSet<Term> Held(Exit exit)
    {
        HashSet<Term> held = [];
        foreach (MemoryObject block in exit.State.ObjectsTagged(MemoryObject.AnyTag).Where(block => !block.IsStack))
        {
            foreach (Term value in Memory.ValuesIn(block).Where(value => value.Symbolic != block.Base))
            {
                value.CollectLeaves(held);
            }
        }

        exit.Result?.CollectLeaves(held);
        return held;
    }

    private void Note(int holder) => executor.Program.Note(new Question(Topic.Ownership, function, holder));
}
