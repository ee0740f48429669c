using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Triab.Graphs.Nesting;

/// <summary>Delays deallocations until they are last-in, first-out: <c>+a +b -a -b</c> becomes <c>+a +b -b -a</c>.</summary>
/// <remarks>
/// The algorithm is that of the Swift compiler's StackNesting utility. It never moves an allocation, shortens a lifetime or changes
/// the graph. Each block is visited once, and an operation or an edge costs at most the logarithm of the number of allocations.
/// </remarks>
public static class StackNesting
{
    /// <summary>Computes the repair, or finds the path on which the program breaks its contract. The program is not changed.</summary>
    public static bool TryRepair(
        StackProgram program, [NotNullWhen(true)] out StackRepair? repair, [NotNullWhen(false)] out StackViolation? violation)
    {
        ArgumentNullException.ThrowIfNull(program);
        int[] reachable = Traversal.ReversePostorder(program.Graph, program.Entry);
        if (ContractFlow.FindOffender(program, reachable) is int offender)
        {
            repair = null;
            violation = StackVerifier.CheckContract(program, offender) ?? throw new UnreachableException("The contract checks disagree.");
            return false;
        }

        repair = Repair(program, reachable, pick: count => count - 1);
        violation = null;
        return true;
    }

    /// <summary>Repairs valid input. The result does not depend on which of the queued blocks <paramref name="pick"/> takes next.</summary>
    internal static StackRepair Repair(StackProgram program, int[] reachable, Func<int, int> pick) =>
        new Walk(program, reachable).Run(pick);

    private sealed class Walk(StackProgram program, int[] reachable)
    {
        private readonly StackStates _states = new(program);
        private readonly DeadEndRegions _regions = new(program, reachable);
        private readonly StackState[]?[] _points = new StackState[]?[program.Graph.NodeCount];
        private readonly List<StackEdit>?[] _edits = new List<StackEdit>?[program.Graph.NodeCount];
        private readonly List<int> _queue = [];

        // For each allocation that must become non-nested, one beneath it such that all in between must too.
        private readonly Dictionary<int, int> _nonNested = [];

        public StackRepair Run(Func<int, int> pick)
        {
            var saved = new StackState?[_regions.Count];
            Enqueue(program.Entry, _states.Empty);
            while (_queue.Count > 0)
            {
                int position = pick(_queue.Count);
                int block = _queue[position];
                _queue[position] = _queue[^1];
                _queue.RemoveAt(_queue.Count - 1);

                StackState state = Visit(block);
                foreach (int successor in program.Graph.Successors(block))
                {
                    if (!_regions.IsEntryEdge(block, successor))
                    {
                        Enqueue(successor, state);
                        continue;
                    }

                    // Only here may edges disagree, so the region waits for all of them.
                    int region = _regions.RegionOf(successor);
                    StackState merged = _states.Merge(saved[region] ?? state, state);
                    saved[region] = merged;
                    if (_regions.CountOff(region))
                    {
                        Enqueue(successor, merged);
                    }
                }
            }

            StackEdit[] edits = [.. _edits.SelectMany(inBlock => inBlock ?? [])];
            return new StackRepair(_states, _points, edits, [.. _nonNested.Keys.Order()]);
        }

        private void Enqueue(int block, StackState state)
        {
            if (_points[block] is null)
            {
                var points = new StackState[program.Operations(block).Count + 1];
                points[0] = state;
                _points[block] = points;
                _queue.Add(block);
            }
        }

        private StackState Visit(int block)
        {
            StackState[] points = _points[block]!;
            StackState state = points[0];
            IReadOnlyList<StackOperation> operations = program.Operations(block);
            for (int index = 0; index < operations.Count; index++)
            {
                (int allocation, bool allocates) = operations[index];
                if (program.KindOf(allocation) != AllocationKind.NonNested)
                {
                    state = allocates ? _states.Push(state, allocation) : Deallocate(state, block, index, allocation);
                }

                points[index + 1] = state;
            }

            return state;
        }

        private StackState Deallocate(StackState state, int block, int index, int allocation)
        {
            if (!_states.Holds(state, allocation) || _states.IsClosed(state, allocation))
            {
                throw new UnreachableException($"Allocation {allocation} is not open in block {block}, though the contract holds.");
            }

            if (_states.StatusOf(state, allocation) == StackStatus.Undeallocatable)
            {
                Record(new StackEdit(block, index, allocation, Inserts: false));
                return state;
            }

            if (state.Top != allocation)
            {
                if (program.KindOf(allocation) == AllocationKind.Pinned)
                {
                    MarkNonNested(state.Top, allocation);
                }
                else
                {
                    Record(new StackEdit(block, index, allocation, Inserts: false));
                }

                return _states.Close(state, allocation);
            }

            for (state = _states.Pop(state); _states.IsClosed(state, state.Top); state = _states.Pop(state))
            {
                if (_states.StatusOf(state, state.Top) == StackStatus.Pending)
                {
                    Record(new StackEdit(block, index, state.Top, Inserts: true));
                }
            }

            return state;
        }

        private void Record(StackEdit edit) => (_edits[edit.Block] ??= []).Add(edit);

        /// <summary>Marks everything above <paramref name="pinned"/>. Runs that are marked already are skipped, and joined.</summary>
        private void MarkNonNested(int top, int pinned)
        {
            var passed = new List<int>();
            int next = top;
            while (_states.Depth(next) > _states.Depth(pinned))
            {
                passed.Add(next);
                next = _nonNested.GetValueOrDefault(next, _states.Below(next));
            }

            foreach (int allocation in passed)
            {
                _nonNested[allocation] = next;
            }
        }
    }
}
