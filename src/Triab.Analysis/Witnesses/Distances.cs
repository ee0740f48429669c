using Triab.Analysis.Programs;
using Triab.Ir;

namespace Triab.Analysis.Witnesses;

/// <summary>Estimates the work from each block of a function to some of its instructions, with a call at its callee's cheapest.</summary>
internal sealed class Distances(LinkedProgram program)
{
    public const int Never = int.MaxValue / 256;
    private const int DeepestCall = 24;
    private const int UnseenCall = 40;
    private const int DearestCall = 2000;

    private readonly Dictionary<Function, Map?> _toExit = [];
    private int _depth;

    public Map ToExit(Function function)
    {
        if (_toExit.GetValueOrDefault(function) is not Map map)
        {
            _toExit[function] = null;
            _depth++;
            _toExit[function] = map = To(function, instruction => instruction is Return);
            _depth--;
        }

        return map;
    }

    public Map To(Function function, Func<Instruction, bool> isTarget)
    {
        int[] distances = new int[function.Blocks.Count];
        int[] lastTargets = new int[function.Blocks.Count];
        Array.Fill(distances, Never);
        var pending = new PriorityQueue<Block, (int Distance, int Index)>();
        foreach (Block block in function.Blocks)
        {
            lastTargets[block.Index] = isTarget(block.Terminator) ? block.Body.Count : block.Body.FindLastIndex(each => isTarget(each));
            if (lastTargets[block.Index] >= 0)
            {
                pending.Enqueue(block, (distances[block.Index] = 0, block.Index));
            }
        }

        while (pending.TryDequeue(out Block? block, out (int Distance, int Index) key))
        {
            foreach (Block before in block.Predecessors.Where(before => distances[before.Index] == Never))
            {
                distances[before.Index] = Math.Min(Never, key.Distance + CostOf(before));
                if (distances[before.Index] < Never)
                {
                    pending.Enqueue(before, (distances[before.Index], before.Index));
                }
            }
        }

        return new Map(distances, lastTargets);
    }

    private int CostOf(Block block) => (int)Math.Min(Never, 1 + block.Body.OfType<Call>().Sum(call => (long)CostOf(call)));

    private int CostOf(Call call)
    {
        if (call.Target is null || program.Resolve(call.Target) is not Function { IsDefined: true } callee)
        {
            return call.Target is null ? UnseenCall : 2;
        }

        bool isSeen = _toExit.TryGetValue(callee, out Map? map);
        if (isSeen ? map is null : _depth >= DeepestCall)
        {
            return UnseenCall;
        }

        // A callee that never returns may still throw, or hold the fault.
        return Math.Min(DearestCall, 1 + ToExit(callee).From(callee.Blocks[0], 0));
    }

    /// <param name="lastTargets">Per block, the index of its last target; the terminator comes after the body.</param>
    internal sealed class Map(int[] distances, int[] lastTargets)
    {
        public bool IsEmpty => Array.TrueForAll(lastTargets, last => last < 0);

        public int From(Block block, int index)
        {
            if (index <= lastTargets[block.Index] || lastTargets[block.Index] < 0)
            {
                return distances[block.Index];
            }

            return block.Successors.Select(next => Math.Min(Never, distances[next.Index] + 1)).DefaultIfEmpty(Never).Min();
        }
    }
}
