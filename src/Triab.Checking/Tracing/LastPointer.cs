using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Tracing;

/// <summary>Follows the pointers to a block that leaks along an exact path, to learn where the last one went.</summary>
internal sealed class LastPointer
{
    private readonly List<Visit> _holders = [];
    private readonly Itinerary _itinerary;
    private readonly Term _block;

    public LastPointer(Itinerary itinerary, State end, Term block)
    {
        (_itinerary, _block) = (itinerary, block);
        for (int position = 0; position < itinerary.Visits.Count; position++)
        {
            Follow(position);
        }

        foreach (Visit store in _holders.Where(holder => holder.Address is not null))
        {
            if (Memory.BaseOf(store.Address!) is Term holder
                && end.Objects.Find(holder) is { Lifetime: Lifetime.Freed, Ended: Event freed })
            {
                FreedHolder = (freed, NameOf(store));
            }
        }

        // A callee or the library may have stored it in a local, so only the memory itself tells.
        Visit? variable = _holders.Find(holder => holder is { Instruction: Copy, Activation.Depth: 0 });
        (Term Slot, Cell Cell) local = itinerary.Visits[0].Activation.StackBlocks.Select(slot => end.Objects.Find(slot))
            .Concat(itinerary.Visits.Where(visit => visit.Activation.Depth == 0).Select(visit => visit.Ending)).OfType<MemoryObject>()
            .SelectMany(slot => slot.Cells.Select(cell => (slot.Base, cell)))
            .FirstOrDefault(each => !each.cell.IsSpan && Memory.BaseOf(each.cell.Value) == block);
        Name = (local.Slot is null ? null : TermNames.OfPlace(local.Slot, local.Cell.Offset, local.Cell.Bytes))
            ?? (variable is null ? null : NameOf(variable));
        Overwritten = variable is null && local.Slot is null && FreedHolder is null ? Overwritten : null;
    }

    /// <summary>The function's variables that have pointed at the block.</summary>
    public List<SourceVariable> Variables { get; } = [];

    /// <summary>The local variable, or the field of one, that still points at the block when the function returns.</summary>
    public string? Name { get; }

    /// <summary>The position of the assignment over the last pointer, and what it assigns to.</summary>
    public (int Position, string? Name)? Overwritten { get; private set; }

    /// <summary>The freeing of a struct in which a field points at the block, and that field.</summary>
    public (Event Freed, string? Field)? FreedHolder { get; }

    private static string? NameOf(Visit assignment) => assignment.Instruction is Store store
        ? SourceNames.DescribeTarget(store.Address, store.Stored.Type.Bytes)
        : ((Copy)assignment.Instruction).Variable!.Name;

    private static bool HaveOnePlace(Visit first, Visit second) => (first.Instruction, second.Instruction) switch
    {
        (Copy one, Copy other) => one.Variable == other.Variable && first.Activation == second.Activation,
        _ => first.Address is not null && first.Address == second.Address,
    };

    private void Follow(int position)
    {
        Visit visit = _itinerary.Visits[position];
        if (visit.Instruction is not (Store or Copy { Variable: not null }))
        {
            return;
        }

        int held = _holders.FindIndex(holder => HaveOnePlace(holder, visit));
        bool holds = visit.Value is not null && Memory.BaseOf(visit.Value) == _block;
        if (holds && held < 0)
        {
            _holders.Add(visit);
            Variables.AddRange(visit is { Instruction: Copy copy, Activation.Depth: 0 } ? [copy.Variable!] : []);
        }
        else if (!holds && held >= 0)
        {
            _holders.RemoveAt(held);
            Overwritten = visit.Instruction is Store || visit.Activation.Depth == 0 ? (position, NameOf(visit)) : Overwritten;
        }
    }
}
