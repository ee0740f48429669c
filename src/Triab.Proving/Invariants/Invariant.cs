using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>What holds of every state that has reached one point.</summary>
/// <param name="widening">With none, the point is passed only once, and no blocks are folded.</param>
/// <param name="keepsCountersApart">For a loop of so few rounds that each can have cases of its own.</param>
internal sealed class Invariant(Exploration paths, LiveValue[] live, Widening widening, bool keepsCountersApart = false)
{
    public const string Lost = "a block may have been lost";
    public const string TooManyShapes = "no invariant was found, as the heap takes too many shapes";

    private readonly Root[] _pinned = Root.Pinned(paths.CallersValues());
    private readonly CaseSet _cases = new(paths);

    public int Count => _cases.Cases.Count;

    /// <summary>Weakens the invariant to hold of some states, and gives a state for each case that is new or has grown.</summary>
    /// <param name="refuse">Takes a state that the invariant cannot describe, with the reason.</param>
    public List<State> Admit(List<State> states, Func<bool> mustStop, Action<State, string> refuse)
    {
        OrderedDictionary<int, Sample> changed = [];
        foreach (State state in states)
        {
            bool stops = mustStop();
            Picture? picture = stops ? null : new Depiction(paths, state)
                .Whole(_pinned.Concat(live.Select(value => RootOf(state, value))), folds: widening != Widening.None);
            if (picture is null || _cases.IsTooMuch(picture))
            {
                refuse(state, stops ? Exploration.OutOfSteps : picture is null ? Lost : TooManyShapes);
            }
            else if (new Sample(paths, state, picture) is var sample && _cases.Add(sample, widening) is int index)
            {
                changed[index] = sample;
            }
        }

        return [.. changed.Where(entry => Restore(entry.Value, _cases.Cases[entry.Key])).Select(entry => entry.Value.State)];
    }

    private static SourceVariable? VariableOf(Definition value) =>
        (value as Phi)?.Variable ?? (value as Copy)?.Variable ?? (value as Parameter)?.Variable;

    private Root RootOf(State state, LiveValue value) =>
        new(state[value.Register], value.Definition.Type.Bits)
        {
            Type = VariableOf(value.Definition)?.Type,
            IsFlag = keepsCountersApart
            || !IsCounter(value.Definition)
        };

    /// <summary>True for a value that arithmetic may have made.</summary>
    private static bool IsCounter(Definition value)
    {
        const int MostLookedAt = 16;
        List<Value> sources = [value];
        for (int index = 0; index < Math.Min(sources.Count, MostLookedAt); index++)
        {
            sources.AddRange(sources[index] is Phi or Copy or Cast ? ((Instruction)sources[index]).Operands.Except(sources).ToList() : []);
        }

        return sources.Exists(source => source is Binary { Operator: < BinaryOperator.And });
    }

    /// <summary>Makes a state say no more than a case that covers it. False if that is contradictory.</summary>
    private bool Restore(Sample sample, Case general)
    {
        State state = sample.State;
        int depth = paths.Executor.Current.Depth;
        PathNotes notes = PathNotes.Of(state);
        state.Clear();
        state.Notes = notes.Emptied() with
        {
            Held = notes.Held.Where(held => held.Key.Depth < depth && Array.Exists(_pinned, root => root.Value == held.Value))
                .ToImmutableDictionary(),
        };

        // The blocks keep the names that the state's callers and its code know them by.
        var instance = new Instance(paths, general, renamesAll: false);
        foreach (Term address in general.Picture.Chunks.SelectMany(chunk => new[] { chunk.First, chunk.Last }))
        {
            instance.Bind(address, general.Picture.Counterpart(address, sample.Picture));
        }

        if (instance.PutInto(
            state, [.. _pinned.Select(root => root.Bits), .. live.Select(value => value.Definition.Type.Bits)]) is not Term[] values)
        {
            return false;
        }

        foreach ((LiveValue holder, Term value) in live.Zip(values.Skip(_pinned.Length)))
        {
            state[holder.Register] = value;
            if (VariableOf(holder.Definition) is SourceVariable variable)
            {
                state.Notes = PathNotes.Of(state).Holding(depth, variable, value);
            }
        }

        return true;
    }
}
