namespace Triab.Graphs.Nesting;

/// <summary>What goes wrong at the end of a <see cref="StackViolation"/>'s path.</summary>
public enum StackFault
{
    /// <summary>The allocation is made again while it is open.</summary>
    AllocatedWhileOpen,

    /// <summary>The allocation is deallocated before it is made, or twice.</summary>
    DeallocatedWhileClosed,

    /// <summary>The function is left while the allocation is open.</summary>
    OpenAtExit,

    /// <summary>The allocation is deallocated while a newer one is open. Only this fault can be repaired.</summary>
    DeallocatedOutOfOrder,
}

/// <summary>A path on which an allocation is misused.</summary>
/// <param name="Fault">What goes wrong.</param>
/// <param name="Allocation">To which allocation.</param>
/// <param name="Path">The blocks from the entry to the one in which it goes wrong.</param>
/// <param name="Index">The position of the operation in the last block; at an exit, the number of operations there.</param>
public sealed record StackViolation(StackFault Fault, int Allocation, IReadOnlyList<int> Path, int Index);
