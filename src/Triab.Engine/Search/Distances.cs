using Triab.Facts;
using Triab.Ir;

namespace Triab.Engine.Search;

/// <summary>Estimates the work from each block of a function to some of its instructions, with a call at its callee's cheapest.</summary>
/// <param name="looksIntoCallees">False counts every call alike, for a search that enters few of them.</param>
public sealed class Distances(LinkedProgram program, IndirectCalls calls, bool looksIntoCallees)
{
    public const int Never = int.MaxValue / 256;
    private const int DeepestCall = 24;
    private const int UnseenCall = 40;
    private const int DearestCall = 2000;

    private readonly Dictionary<Function, Map?> _toExit = [];
    private readonly Dictionary<string, Dictionary<Function, int>> _callsTo = [];
    private ILookup<Function, Function>? _callers;
    private int _depth;

    /// <summary>The fewest calls that lead from a function to one of a given name.</summary>
    public int CallsTo(string name, Function from)
    {
        if (!_callsTo.TryGetValue(name, out Dictionary<Function, int>? counts))
        {
            _callers ??= program.Functions.SelectMany(caller => caller.Blocks.SelectMany(block => block.Body).OfType<Call>()
                .SelectMany(CalleesOf).Distinct().Select(callee => (caller, callee))).ToLookup(each => each.callee, each => each.caller);
            _callsTo[name] = counts = program.Functions.Where(each => each.SourceName == name).ToDictionary(each => each, _ => 0);
            var pending = new Queue<Function>(counts.Keys);
            while (pending.TryDequeue(out Function? callee))
            {
                foreach (Function caller in _callers[callee].Where(caller => counts.TryAdd(caller, counts[callee] + 1)))
                {
                    pending.Enqueue(caller);
                }
            }
        }

        return counts.GetValueOrDefault(from, Never);
    }

    public int CallsTo(string name, Call call) => CalleesOf(call).Select(callee => CallsTo(name, callee)).DefaultIfEmpty(Never).Min();

    public Map ToExit(Function function)
    {
        if (_toExit.GetValueOrDefault(function) is not Map map)
        {
            _toExit[function] = null;
            _depth++;
            _toExit[function] = map = To(function, instruction => instruction is Return ? 0 : Never);
            _depth--;
        }

        return map;
    }

    /// <param name="workFrom">The work that is left at a target, and Never for every other instruction.</param>
    public Map To(Function function, Func<Instruction, int> workFrom)
    {
        int[] distances = new int[function.Blocks.Count];
        int[] lastTargets = new int[function.Blocks.Count];
        var pending = new PriorityQueue<Block, (int Distance, int Index)>();
        foreach (Block block in function.Blocks)
        {
            int[] work = [.. block.Body.Append(block.Terminator).Select(workFrom)];
            (lastTargets[block.Index], distances[block.Index]) = (Array.FindLastIndex(work, each => each < Never), work.Min());
            if (lastTargets[block.Index] >= 0)
            {
                pending.Enqueue(block, (distances[block.Index], block.Index));
            }
        }

        while (pending.TryDequeue(out Block? block, out (int Distance, int Index) key))
        {
            foreach (Block before in block.Predecessors.Where(before => distances[before.Index] > key.Distance + 1))
            {
                if (key.Distance + CostOf(before) is int distance && distance < distances[before.Index])
                {
                    pending.Enqueue(before, (distances[before.Index] = distance, before.Index));
                }
            }
        }

        return new Map(distances, lastTargets);
    }

    private IEnumerable<Function> CalleesOf(Call call) =>
        (call.Target is null ? calls.UsualTargetOf(call) : program.Resolve(call.Target)) is Function callee ? [callee] : [];

    private int CostOf(Block block) => (int)Math.Min(Never, 1 + block.Body.OfType<Call>().Sum(call => (long)CostOf(call)));

    private int CostOf(Call call)
    {
        if (!looksIntoCallees)
        {
            return 2;
        }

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
    public sealed class Map(int[] distances, int[] lastTargets)
    {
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
