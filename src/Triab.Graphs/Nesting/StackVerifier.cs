namespace Triab.Graphs.Nesting;

/// <summary>Two checkers that walk paths, as the definitions do. They use nothing that the repair computes.</summary>
public static class StackVerifier
{
    /// <summary>Finds a shortest path that breaks the contract for some allocation, or returns null.</summary>
    /// <remarks>Takes one search of the graph for each allocation that is not <see cref="AllocationKind.NonNested"/>.</remarks>
    public static StackViolation? CheckContract(StackProgram program)
    {
        ArgumentNullException.ThrowIfNull(program);
        for (int allocation = 0; allocation < program.AllocationCount; allocation++)
        {
            if (program.KindOf(allocation) != AllocationKind.NonNested && CheckContract(program, allocation) is { } violation)
            {
                return violation;
            }
        }

        return null;
    }

    /// <summary>Finds a path on which the allocations are not released last-in, first-out, or returns null.</summary>
    /// <remarks>Visits each block once for each stack that reaches it. In dead-end code there can be exponentially many.</remarks>
    public static StackViolation? CheckNesting(StackProgram program)
    {
        ArgumentNullException.ThrowIfNull(program);

        // Equal stacks get equal numbers. Stack 0 is the empty one.
        List<(int Below, int Top)> stacks = [(0, -1)];
        var numbers = new Dictionary<(int Below, int Top), int>();
        var search = new PathSearch(program);
        while (search.TryNext(out int block, out int stack))
        {
            IReadOnlyList<StackOperation> operations = program.Operations(block);
            for (int index = 0; index < operations.Count; index++)
            {
                (int allocation, bool allocates) = operations[index];
                if (program.KindOf(allocation) == AllocationKind.NonNested)
                {
                    continue;
                }

                if (!allocates && stacks[stack].Top == allocation)
                {
                    stack = stacks[stack].Below;
                }
                else if (Holds(stack, allocation))
                {
                    StackFault fault = allocates ? StackFault.AllocatedWhileOpen : StackFault.DeallocatedOutOfOrder;
                    return search.Violation(fault, allocation, index);
                }
                else if (allocates)
                {
                    stack = Push(stack, allocation);
                }
                else
                {
                    return search.Violation(StackFault.DeallocatedWhileClosed, allocation, index);
                }
            }

            if (program.IsExit(block) && stack != 0)
            {
                return search.Violation(StackFault.OpenAtExit, stacks[stack].Top, operations.Count);
            }

            search.Leave(block, stack);
        }

        return null;

        bool Holds(int stack, int allocation)
        {
            while (stack != 0 && stacks[stack].Top != allocation)
            {
                stack = stacks[stack].Below;
            }

            return stack != 0;
        }

        int Push(int stack, int allocation)
        {
            if (numbers.TryAdd((stack, allocation), stacks.Count))
            {
                stacks.Add((stack, allocation));
            }

            return numbers[(stack, allocation)];
        }
    }

    internal static StackViolation? CheckContract(StackProgram program, int allocation)
    {
        var search = new PathSearch(program);
        while (search.TryNext(out int block, out int state))
        {
            bool isOpen = state == 1;
            IReadOnlyList<StackOperation> operations = program.Operations(block);
            for (int index = 0; index < operations.Count; index++)
            {
                if (operations[index].Allocation != allocation)
                {
                    continue;
                }

                if (operations[index].Allocates == isOpen)
                {
                    return search.Violation(isOpen ? StackFault.AllocatedWhileOpen : StackFault.DeallocatedWhileClosed, allocation, index);
                }

                isOpen = !isOpen;
            }

            if (isOpen && program.IsExit(block))
            {
                return search.Violation(StackFault.OpenAtExit, allocation, operations.Count);
            }

            search.Leave(block, isOpen ? 1 : 0);
        }

        return null;
    }

    /// <summary>A breadth-first search over pairs of a block and a state, from the entry in state 0.</summary>
    private sealed class PathSearch(StackProgram program)
    {
        private readonly List<(int Block, int State, int From)> _visits = [(program.Entry, 0, -1)];
        private readonly HashSet<(int Block, int State)> _seen = [(program.Entry, 0)];
        private int _current = -1;

        public bool TryNext(out int block, out int state)
        {
            bool found = ++_current < _visits.Count;
            (block, state, _) = found ? _visits[_current] : default;
            return found;
        }

        public void Leave(int block, int state)
        {
            foreach (int successor in program.Graph.Successors(block))
            {
                if (_seen.Add((successor, state)))
                {
                    _visits.Add((successor, state, _current));
                }
            }
        }

        public StackViolation Violation(StackFault fault, int allocation, int index)
        {
            var path = new List<int>();
            for (int visit = _current; visit >= 0; visit = _visits[visit].From)
            {
                path.Add(_visits[visit].Block);
            }

            path.Reverse();
            return new StackViolation(fault, allocation, path, index);
        }
    }
}
