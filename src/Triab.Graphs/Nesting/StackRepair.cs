namespace Triab.Graphs.Nesting;

/// <summary>What has become of an allocation that is on the stack.</summary>
public enum StackStatus
{
    /// <summary>It is open.</summary>
    Allocated,

    /// <summary>Its deallocation was removed, and is owed once everything above it is gone.</summary>
    Pending,

    /// <summary>Paths into dead-end code disagreed about the stack, so it is never deallocated from here on.</summary>
    Undeallocatable,

    /// <summary>It is pinned, and was deallocated beneath others. Nothing is owed.</summary>
    OutOfOrder,
}

/// <summary>One allocation on the stack.</summary>
/// <param name="Allocation">Its number.</param>
/// <param name="Status">What has become of it.</param>
public readonly record struct StackEntry(int Allocation, StackStatus Status);

/// <summary>A deallocation to remove or to add.</summary>
/// <param name="Block">The block that changes.</param>
/// <param name="Index">The position, among the block's original operations, of the deallocation to remove or to insert after.</param>
/// <param name="Allocation">The allocation whose deallocation is removed or inserted.</param>
/// <param name="Inserts">True to insert, false to remove.</param>
public readonly record struct StackEdit(int Block, int Index, int Allocation, bool Inserts);

/// <summary>The changes that nest a <see cref="StackProgram"/>, and the states from which they follow.</summary>
public sealed class StackRepair
{
    private readonly StackStates _states;
    private readonly StackState[]?[] _points;

    internal StackRepair(StackStates states, StackState[]?[] points, StackEdit[] edits, int[] nonNested)
    {
        _states = states;
        _points = points;
        Edits = edits;
        NonNested = nonNested;
    }

    /// <summary>Ordered by block and position. Insertions at one position are in the order in which they must run.</summary>
    public IReadOnlyList<StackEdit> Edits { get; }

    /// <summary>The allocations that must become non-nested because a pinned one is deallocated beneath them, in ascending order.</summary>
    public IReadOnlyList<int> NonNested { get; }

    /// <summary>False if the program was nested already.</summary>
    public bool ChangesAnything => Edits.Count > 0 || NonNested.Count > 0;

    /// <summary>The stack, bottom first, after the first <paramref name="operations"/> original operations of a block.</summary>
    /// <returns>Null if the block is unreachable.</returns>
    public IReadOnlyList<StackEntry>? StateAfter(int block, int operations) =>
        _points[block] is { } points ? _states.Entries(points[operations]) : null;
}
