using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

/// <summary>Finds the faults of leaving a function: blocks that are lost, and pointers that are left dangling.</summary>
public sealed class ExitReview(Executor executor, Function function, Judge judge, FieldLeaks fieldLeaks)
{
    private const int MostLostPerAllocation = 3;

    private readonly List<(State State, MemoryObject Block)> _lost = [];
    private readonly Lazy<HashSet<Block>> _canReturn = new(() => BlocksThatCanReturn(function));

    /// <summary>Sets aside the blocks that a path has already lost, so that they survive a merge and do not keep paths apart.</summary>
    public void CollectLost(State state, LiveValue[] live)
    {
        if (!Reachability.MayHaveLost(state, live) || !_canReturn.Value.Contains(executor.CurrentBlock))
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
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.ResourceTag)
            .Where(block => block is { IsOwned: true, IsAnchored: false }))
        {
            if (!Reachability.IsNearby(state, live, block))
            {
                state.Put(block with { IsAnchored = true });
            }
        }
    }

    public void Examine(List<Exit> exits)
    {
        HashSet<Instruction?> reported = [];
        foreach (Exit exit in exits)
        {
            State state = exit.State;
            if (exit.Result is Term result && function.ReturnType.Kind == TypeKind.Pointer
                && executor.Memory.Resolve(state, result).Base is Variable { Role: VariableKind.Stack } local)
            {
                judge.Examine(state,
                    new Fault(Rule.UseAfterScope, Leaving(state, exit.At), local) { Block = executor.Memory.ObjectAt(state, local) });
            }

            if (function.Module.Language == SourceLanguage.Cpp && CppFaults.DestroyedStorageIn(executor, exit) is MemoryObject storage)
            {
                var fault = new Fault(Rule.UseAfterFree, Leaving(state, exit.At), storage.Base) { Block = storage, Origin = storage.Ended };
                judge.Examine(state, fault);
            }

            // The variables of a .tri program are its result.
            IEnumerable<Term> kept = function.Name == "main" ? exit.FinalValues : [];
            foreach (MemoryObject block in Outermost(
                state, Reachability.Leaks(state, kept.Concat(new[] { exit.Result, state.Exception }.OfType<Term>()))))
            {
                reported.Add(ExamineLeak(state, exit.At, block) ? block.Created?.At : null);
            }

            ExamineFreedFields(exit, exits);
            foreach (Fault leak in fieldLeaks.At(exit, exits))
            {
                judge.Examine(state, leak);
            }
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

    private Event Leaving(State state, Instruction at) =>
        executor.EventOf(state, new Use(state.Exception is null ? EventKind.Returned : EventKind.Raised, at, null));

    private bool ExamineLeak(State state, Instruction at, MemoryObject block) =>
        judge.Examine(state, new Fault(Rule.MemoryLeak, Leaving(state, at), block.Base) { Block = block }) < Certainty.Latent;

    // A function that frees a field's block to put a new one there, but returns in between, frees the old one again on its next call.
    private void ExamineFreedFields(Exit exit, List<Exit> exits)
    {
        Term? ValueOf(State state, Content field) =>
            executor.Memory.Resolve(state, field.Address) is { Base: Term holder, Index: null } address
            && executor.Memory.ObjectAt(state, holder).Lifetime == Lifetime.Live
            ? executor.Memory.Read(state, address, field.Bytes)
            : null;

        // If one callee does both, the fault is that callee's.
        bool Replaces(State state, Content field, Event freed) => state.Objects.Find(field)?.Ended?.At == freed.At
            && ValueOf(state, field) is { Sources: Sources.FreshAddress, Symbolic: Term made }
            && (state.Objects.Find(made)?.Created?.At != freed.At || freed.Inner is null);

        foreach (MemoryObject block in exit.State.ObjectsTagged(MemoryObject.ResourceTag))
        {
            if (block is { Base: Content field, Ended: { IsSpeculative: false } freed } && ValueOf(exit.State, field) == field
                && !executor.IsNull(exit.State, field) && exits.Exists(other => Replaces(other.State, field, freed)))
            {
                judge.Examine(
                    exit.State, new Fault(Rule.DoubleFree, Leaving(exit.State, exit.At), field) { Origin = freed, Block = block });
            }
        }
    }
}
