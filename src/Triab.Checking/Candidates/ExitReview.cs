using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>Finds the faults of leaving a function: blocks that are lost, and pointers that are left dangling.</summary>
public sealed class ExitReview(Executor executor, Function function, CandidateSet candidates, FieldLeaks fieldLeaks)
{
    private const int MostLostPerAllocation = 3;

    private readonly List<(State State, MemoryObject Block)> _lost = [];
    private readonly Lazy<HashSet<Block>> _canReturn = new(() => BlocksThatCanReturn(function));

    /// <summary>Sets aside the blocks that a path has already lost, so that they survive a merge and do not keep paths apart.</summary>
    public void CollectLost(State state, LiveValue[] live)
    {
        if (Reachability.MaybeLost(state, live).Count == 0 || !_canReturn.Value.Contains(executor.CurrentBlock))
        {
            return;
        }

        IEnumerable<Term> held = live.Select(value => state[value.Register]).Concat(state.Exception is Term thrown ? [thrown] : []);
        List<MemoryObject> leaks = Reachability.Leaks(state, held, keepsStack: true);
        foreach (MemoryObject block in Outermost(state, leaks))
        {
            if (_lost.Count(known => known.Block.Created?.At == block.Created?.At) < MostLostPerAllocation)
            {
                _lost.Add((state.Fork(), block));
            }
        }

        leaks.ForEach(block => state.Put(block with { Exposure = Exposure.Escaped }));

        // What is still held, by memory that the quick test does not look at, need not be sought again.
        Reachability.MaybeLost(state, live).ForEach(block => state.Put(block with { IsAnchored = true }));
    }

    public void Examine(List<Exit> exits)
    {
        HashSet<Instruction?> reported = [];
        foreach (Exit exit in exits)
        {
            State state = exit.State;
            List<Fault> faults = [.. ExitFaults.InResult(executor, exit)];
            foreach (MemoryObject block in Outermost(state, ExitFaults.Lost(executor, exit)))
            {
                reported.Add(ExamineLeak(state, exit.At, block) ? block.Created?.At : null);
            }

            faults.AddRange(ExitFaults.DanglingFields(executor, exit).Where(fault => exits.Exists(other => Replaces(other.State, fault))));
            faults.AddRange(fieldLeaks.At(exit, exits));
            faults.AddRange(KeptHolds.At(executor, exit, exits));
            faults.ForEach(fault => candidates.Examine(state, fault));
        }

        // A function that never returns ends the process, and loses nothing.
        if (exits.Find(exit => exit.At is Return) is Exit last)
        {
            _lost.FindAll(lost => !reported.Contains(lost.Block.Created?.At)).ForEach(lost => ExamineLeak(lost.State, last.At, lost.Block));
        }
    }

    // What is lost on the way to `exit` or `exec` is lost with the process.
    private static HashSet<Block> BlocksThatCanReturn(Function function)
    {
        HashSet<Block> found = [.. function.Blocks.Where(block => block.Terminator is Return or Resume)];
        var pending = new Stack<Block>(found);
        while (pending.TryPop(out Block? block))
        {
            foreach (Block earlier in block.Predecessors.Where(found.Add))
            {
                pending.Push(earlier);
            }
        }

        return found;
    }

    /// <summary>Of a lost structure, only the block that holds the others is reported.</summary>
    private static List<MemoryObject> Outermost(State state, List<MemoryObject> leaks)
    {
        // A block that was put away is usually lost only to the analysis: a merge dropped the write that freed or moved it.
        leaks = (state.Doubts & Doubts.Approximate) == 0 ? leaks : leaks.FindAll(block => !block.IsAnchored);
        if (leaks.Count < 2)
        {
            return leaks;
        }

        HashSet<Term> held =
            Reachability.From(state, leaks.SelectMany(block => Memory.ValuesIn(block).Where(value => value.Symbolic != block.Base)));
        return [.. leaks.Where(block => !held.Contains(block.Base)).DefaultIfEmpty(leaks[0])];
    }

    private bool ExamineLeak(State state, Instruction at, MemoryObject block) =>
        candidates.Examine(state, ExitFaults.LeakOf(executor, state, at, block)) < Certainty.Latent;

    // A function that frees a field's block to put a new one there, but returns in between, frees the old one again on its next call.
    // If one callee does both, the fault is that callee's.
    private bool Replaces(State other, Fault dangling) =>
        dangling is { Value: Content field, Origin: Event freed } && other.Objects.Find(field)?.Ended?.At == freed.At
        && ExitFaults.ValueOf(executor, other, field) is { Sources: Sources.FreshAddress, Symbolic: Term made }
        && (other.Objects.Find(made)?.Created?.At != freed.At || freed.Inner is null);
}
