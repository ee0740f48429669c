namespace Triab.Graphs.Nesting;

/// <summary>A whole stack in three numbers. Equal stacks, statuses included, are equal values.</summary>
/// <param name="Top">The newest allocation, or <see cref="StackStates.Bottom"/>.</param>
/// <param name="Frozen">This many entries at the bottom are undeallocatable.</param>
/// <param name="Closed">The set of depths whose entries are pending or out of order.</param>
internal readonly record struct StackState(int Top, int Frozen, int Closed);

/// <summary>The operations on states.</summary>
/// <remarks>
/// Whenever an allocation is on the stack, the same ones are beneath it. So the allocations form a tree,
/// a stack is a path to its root, and the common prefix of two stacks is their closest common ancestor.
/// </remarks>
internal sealed class StackStates
{
    private readonly StackProgram _program;
    private readonly SharedSets _sets;
    private readonly int[] _below;
    private readonly int[] _depth;

    // An ancestor at a skew-binary distance, by which any ancestor is reached in logarithmic time.
    private readonly int[] _jump;

    public StackStates(StackProgram program)
    {
        _program = program;
        Bottom = program.AllocationCount;
        _sets = new SharedSets(Bottom + 1);
        _below = new int[Bottom + 1];
        _depth = new int[Bottom + 1];
        _jump = new int[Bottom + 1];
        _below[Bottom] = _jump[Bottom] = Bottom;
    }

    /// <summary>The root of the tree, at depth 0, which stands for no allocation.</summary>
    public int Bottom { get; }

    public StackState Empty => new(Bottom, 0, SharedSets.Empty);

    public int Below(int allocation) => _below[allocation];

    public int Depth(int allocation) => _depth[allocation];

    public StackState Push(StackState state, int allocation)
    {
        int below = state.Top;
        int jump = _jump[below];
        _below[allocation] = below;
        _depth[allocation] = _depth[below] + 1;
        _jump[allocation] = _depth[below] - _depth[jump] == _depth[jump] - _depth[_jump[jump]] ? _jump[jump] : below;
        return state with { Top = allocation };
    }

    public StackState Pop(StackState state)
    {
        int closed = IsClosed(state, state.Top) ? _sets.Toggle(state.Closed, _depth[state.Top]) : state.Closed;
        return new StackState(_below[state.Top], state.Frozen, closed);
    }

    /// <summary>Makes an allocated entry pending or, if it is pinned, out of order.</summary>
    public StackState Close(StackState state, int allocation) => state with { Closed = _sets.Toggle(state.Closed, _depth[allocation]) };

    public bool IsClosed(StackState state, int allocation) => _sets.Contains(state.Closed, _depth[allocation]);

    public bool Holds(StackState state, int allocation) => AncestorAt(state.Top, _depth[allocation]) == allocation;

    public StackStatus StatusOf(StackState state, int allocation)
    {
        if (_depth[allocation] <= state.Frozen)
        {
            return StackStatus.Undeallocatable;
        }

        if (!IsClosed(state, allocation))
        {
            return StackStatus.Allocated;
        }

        return _program.KindOf(allocation) == AllocationKind.Pinned ? StackStatus.OutOfOrder : StackStatus.Pending;
    }

    /// <summary>The conservative merge: equal states stay, and others leave their common prefix, all undeallocatable.</summary>
    public StackState Merge(StackState first, StackState second)
    {
        if (first == second)
        {
            return first;
        }

        int left = AncestorAt(first.Top, _depth[second.Top]);
        int right = AncestorAt(second.Top, _depth[first.Top]);
        while (left != right)
        {
            (left, right) = _jump[left] != _jump[right] ? (_jump[left], _jump[right]) : (_below[left], _below[right]);
        }

        return new StackState(left, _depth[left], SharedSets.Empty);
    }

    public StackEntry[] Entries(StackState state)
    {
        var entries = new StackEntry[_depth[state.Top]];
        for (int allocation = state.Top; allocation != Bottom; allocation = _below[allocation])
        {
            entries[_depth[allocation] - 1] = new StackEntry(allocation, StatusOf(state, allocation));
        }

        return entries;
    }

    private int AncestorAt(int allocation, int depth)
    {
        while (_depth[allocation] > depth)
        {
            allocation = _depth[_jump[allocation]] >= depth ? _jump[allocation] : _below[allocation];
        }

        return allocation;
    }
}
