using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>A disjunction of pictures that grows until it holds of every state that reaches one point.</summary>
internal sealed class Invariant(Executor executor, Depiction depiction, Generality generality)
{
    private const int MostCases = 1500;
    private const int MostChunks = 20;
    private const int StepsPerChunk = 12;

    private readonly Dictionary<string, Picture> _cases = [];

    public int Count => _cases.Count;

    /// <summary>Weakens the invariant to hold of some states, and gives a state for each case that is new or has grown.</summary>
    /// <param name="refuse">Takes a state that the invariant cannot describe, and all after it, with the reason.</param>
    public List<State> Admit(List<State> states, long stepLimit, Action<State, string> refuse)
    {
        OrderedDictionary<string, State> changed = [];
        string? refusal = null;
        foreach (State state in states)
        {
            refusal ??= executor.Steps > stepLimit ? "no invariant was found within the limit on steps" : Admit(state, changed);
            if (refusal is not null)
            {
                refuse(state, refusal);
            }
        }

        return [.. changed.Where(entry => depiction.Restore(entry.Value, _cases[entry.Key])).Select(entry => entry.Value)];
    }

    private string? Admit(State state, OrderedDictionary<string, State> changed)
    {
        (Datum[] roots, Dictionary<Term, Chunk> chunks) = depiction.Take(state);
        var heap = new Picture(roots, chunks, depiction.IsFixed);
        executor.Steps += StepsPerChunk * (heap.Chunks.Length + 1);
        if (chunks.Values.Any(chunk => chunk.IsOnHeap && !heap.Has(chunk.First)))
        {
            return "a block may have been lost";
        }

        var folding = new Folding(heap, executor.PointerBytes);
        Picture folded = new Picture(roots, folding.Chunks, depiction.IsFixed).WithoutLoneTerms(depiction.PinnedCount);
        Picture? known = _cases.GetValueOrDefault(folded.Key);
        if (known is null && (_cases.Count >= MostCases || folded.Chunks.Count(chunk => chunk.IsOnHeap) > MostChunks))
        {
            return "no invariant was found, as the heap takes too many shapes";
        }

        // The key only proposes a case, and says which of its addresses stands for which.
        int blocks = heap.Chunks.Count(chunk => chunk.IsOnHeap);
        executor.Steps += StepsPerChunk * blocks * blocks;
        Picture candidate = known ?? folded;
        if (!ShapeEntailment.Holds(heap, folding, candidate, address => candidate.Counterpart(address, folded), executor.PointerBytes))
        {
            return "the heap could not be shown to satisfy the invariant";
        }

        if (known is null || !known.CoversDataOf(folded))
        {
            _cases[folded.Key] = known is null ? folded : folded.Widen(known, generality);
            changed[folded.Key] = state;
        }

        return null;
    }
}
