namespace Triab.Graphs.Nesting;

/// <summary>How an allocation takes part in the stack discipline.</summary>
public enum AllocationKind
{
    /// <summary>Must be released last-in, first-out. Its deallocations may move.</summary>
    Nested,

    /// <summary>Must be released last-in, first-out, but its deallocations cannot move: what is in their way becomes non-nested.</summary>
    Pinned,

    /// <summary>May be released in any order. It is ignored, and so are its deallocations.</summary>
    NonNested,
}

/// <summary>The start or the end of an allocation's lifetime.</summary>
/// <param name="Allocation">The number that <see cref="StackProgram.NewAllocation"/> gave.</param>
/// <param name="Allocates">True for the allocation itself, false for one of its deallocations.</param>
public readonly record struct StackOperation(int Allocation, bool Allocates);

/// <summary>A control-flow graph with nothing in its blocks but allocations and deallocations.</summary>
/// <remarks>
/// The contract: on every path from the entry, each allocation is made and deallocated in turn, and is not open at an exit.
/// A path that never reaches an exit may leave it open. Blocks that the entry does not reach are ignored.
/// </remarks>
public sealed class StackProgram
{
    private readonly List<StackOperation>?[] _operations;
    private readonly bool[] _isExit;
    private readonly List<AllocationKind> _kinds = [];
    private readonly List<bool> _isPlaced = [];

    /// <summary>Starts with empty blocks and no exits. The graph must not change afterwards.</summary>
    public StackProgram(IGraph graph, int entry)
    {
        ArgumentNullException.ThrowIfNull(graph);
        ArgumentOutOfRangeException.ThrowIfNegative(entry);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(entry, graph.NodeCount);
        Graph = graph;
        Entry = entry;
        _operations = new List<StackOperation>?[graph.NodeCount];
        _isExit = new bool[graph.NodeCount];
    }

    /// <summary>The blocks and their edges.</summary>
    public IGraph Graph { get; }

    /// <summary>The block in which every path starts.</summary>
    public int Entry { get; }

    /// <summary>Allocations are numbered from 0 up to this.</summary>
    public int AllocationCount => _kinds.Count;

    /// <summary>Declares an allocation and returns its number.</summary>
    public int NewAllocation(AllocationKind kind = AllocationKind.Nested)
    {
        _kinds.Add(kind);
        _isPlaced.Add(false);
        return _kinds.Count - 1;
    }

    /// <summary>Appends an allocation to a block. Each allocation is made in one place.</summary>
    public void Allocate(int block, int allocation)
    {
        CheckRange(block, allocation);
        if (_isPlaced[allocation])
        {
            throw new ArgumentException($"Allocation {allocation} is already made elsewhere.", nameof(allocation));
        }

        _isPlaced[allocation] = true;
        (_operations[block] ??= []).Add(new StackOperation(allocation, Allocates: true));
    }

    /// <summary>Appends a deallocation to a block. An allocation may have many, or none.</summary>
    public void Deallocate(int block, int allocation)
    {
        CheckRange(block, allocation);
        (_operations[block] ??= []).Add(new StackOperation(allocation, Allocates: false));
    }

    /// <summary>Says that a block without successors leaves the function. One that is not marked is a dead end, such as a trap.</summary>
    public void MarkExit(int block)
    {
        CheckRange(block);
        if (!Graph.Successors(block).IsEmpty)
        {
            throw new ArgumentException($"Block {block} has successors, so it cannot be an exit.", nameof(block));
        }

        _isExit[block] = true;
    }

    /// <summary>Whether the block was marked as an exit.</summary>
    public bool IsExit(int block) => _isExit[block];

    /// <summary>The kind with which the allocation was declared.</summary>
    public AllocationKind KindOf(int allocation) => _kinds[allocation];

    /// <summary>The block's operations, in the order in which they were added.</summary>
    public IReadOnlyList<StackOperation> Operations(int block) => _operations[block] ?? (IReadOnlyList<StackOperation>)[];

    private void CheckRange(int block, int allocation)
    {
        CheckRange(block);
        ArgumentOutOfRangeException.ThrowIfNegative(allocation);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(allocation, AllocationCount);
    }

    private void CheckRange(int block)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(block);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(block, _operations.Length);
    }
}
