using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <param name="Rounds">Of a loop, counting those in which some path splits; and the depth of a recursion.</param>
/// <param name="Width">The paths kept where control flow joins.</param>
internal sealed record Unrolling(int Rounds, int Width, long Steps)
{
    /// <summary>A round of a loop whose test compares a counter with a known value is not counted.</summary>
    public bool FinishesCountedLoops { get; init; }

    /// <summary>Paths that can no longer be told apart go on as one, which keeps their weights but not their postconditions.</summary>
    public bool Merges { get; init; }

    /// <summary>A path that comes back to a state that it or another had in an earlier round ends there, and closes a cycle.</summary>
    public bool ClosesCycles { get; init; }
}

/// <summary>Follows paths one by one, without abstraction. Those beyond its bounds end as unknown.</summary>
internal sealed class UnrollingPolicy(PathRules rules, Unrolling bounds) : ExactPolicy(rules, recursionLimit: bounds.Rounds + 1)
{
    private const int MostFreeRounds = 5000;

    private bool _wasThinned;

    public bool NeedsMoreRounds => Paths.NeedsMoreRounds;

    /// <summary>Those that some path has come back to.</summary>
    public List<Checkpoint> Revisited { get; } = [];

    protected override long StepLimit => 2 * bounds.Steps;

    /// <summary>After the exploration: false if one with other bounds would be stopped by the same things, or sooner.</summary>
    public bool MayGainFrom(Unrolling other) => Paths.NeedsMoreRounds
        || (Executor.Steps > bounds.Steps ? other.Steps > bounds.Steps : _wasThinned && other.Width > bounds.Width);

    public override void Reduce(List<State> states, LiveValue[] live)
    {
        if (bounds.Merges)
        {
            Merge(states, live);
        }

        // Once steps run short, a few paths still get to the end.
        int width = Executor.Steps > bounds.Steps ? 2 : bounds.Width;
        if (states.Count > width)
        {
            _wasThinned = true;
            Thin(states, live, width);
        }
    }

    public override void RunLoop(Activation activation, Loop loop)
    {
        Block header = activation.Layout.Order.Blocks[loop.Start];
        List<State> states = activation.Take(loop.Start);
        bool hasCounter = bounds.FinishesCountedLoops && TestsCounter(activation.Layout.Order, loop);
        int counted = 0;
        int free = 0;
        Dictionary<string, Checkpoint> seen = [];
        CloseCycles(states, activation.Layout.LiveAt(header), seen);
        do
        {
            HashSet<Step?> histories = [.. states.Select(state => state.History)];
            activation.SawConcreteBound = false;
            Executor.RunBlock(loop.Start, states, Edges.All);
            Executor.RunBlocks(loop.Start + 1, loop.End);
            states = activation.Take(loop.Start);
            bool isFree = (hasCounter && activation.SawConcreteBound)
                || states.TrueForAll(state => histories.Contains(state.History));
            (counted, free) = isFree ? (counted, free + 1) : (counted + 1, free);
            Reduce(states, activation.Layout.LiveAt(header));
            CloseCycles(states, activation.Layout.LiveAt(header), seen);
        }
        while (states.Count > 0 && counted <= bounds.Rounds && free < MostFreeRounds && Executor.Steps <= StepLimit);

        Paths.NeedsMoreRounds |= states.Count > 0;
        states.ForEach(state => Paths.GiveUp(state, PlaceOf(header), "the loop may run longer than it was unrolled"));
    }

    /// <summary>True if a way out of the loop depends on a variable that each round moves on.</summary>
    private static bool TestsCounter(BlockOrder order, Loop loop)
    {
        static Value SourceOf(Value value)
        {
            while (value is Copy or Cast or Binary { Right: Constant })
            {
                value = ((Instruction)value).Operands[0];
            }

            return value;
        }

        bool IsCounter(Value value) => SourceOf(value) is Phi phi && order.Blocks[loop.Start].Phis.Contains(phi)
            && phi.Operands.Any(next => next != phi && SourceOf(next) == phi);
        return order.Blocks[loop.Start..loop.End]
            .Where(block => block.Successors.Any(next => !loop.Holds(order.PositionOf(next))))
            .Any(block => block.Terminator is Branch { Condition: Compare test } && test.Operands.Any(IsCounter));
    }

    private string KeyOf(State state, LiveValue[] live)
    {
        string key = StateKey.Of(Executor, state, [.. Paths.CallersValues(), .. live.Select(value => state[value.Register])]);
        Executor.Steps += key.Length / 8;
        return key;
    }

    private void CloseCycles(List<State> states, LiveValue[] live, Dictionary<string, Checkpoint> seen) => states.RemoveAll(state =>
    {
        if (!bounds.ClosesCycles)
        {
            return false;
        }

        string key = KeyOf(state, live);
        if (seen.TryGetValue(key, out Checkpoint? earlier) && state.History is Step last)
        {
            Revisited.AddRange(earlier.Returns.Count == 0 ? [earlier] : []);
            earlier.Returns.Add(last);
            return true;
        }

        state.History = seen[key] = new Checkpoint(state.History);
        state.Notes = PathNotes.Of(state) with { FreedWhen = PathNotes.Of(state).FreedWhen.Clear() };
        return false;
    });

    private void Merge(List<State> states, LiveValue[] live)
    {
        if (states.Count < 2)
        {
            return;
        }

        Dictionary<string, State> kept = [];
        states.RemoveAll(state =>
        {
            string key = KeyOf(state, live);
            if (kept.TryAdd(key, state))
            {
                return false;
            }

            // The key leaves out the order in which blocks were made and freed.
            PathNotes notes = PathNotes.Of(kept[key]);
            kept[key].Notes = notes with { FreedWhen = notes.FreedWhen.Clear() };
            kept[key].History = new Junction(kept[key].History, state.History, []);
            return true;
        });
    }

    /// <summary>Keeps paths that differ in their blocks and their known values, before a second of any kind.</summary>
    private void Thin(List<State> states, LiveValue[] live, int width)
    {
        (long, int, bool, long) KindOf(State state)
        {
            List<MemoryObject> blocks = state.ObjectsTagged(MemoryObject.AnyTag).FindAll(block => block.IsAllocation);
            Executor.Steps += 4 + (blocks.Count / 8);
            long numbers =
                live.Aggregate(0L, (hash, value) => (hash * 31) + (state[value.Register] is Number known ? known.Constant + 1 : 0));
            long origins = blocks.Sum(block => 1 + (1024L * (block.Created?.At.Id ?? 0)));
            return (origins, blocks.Count(block => block.Lifetime == Lifetime.Live), state.AllocationFailed, numbers);
        }

        State[] shuffled = [.. states];
        new Random(states.Count).Shuffle(shuffled);
        IEnumerable<(int Rank, State State)> ranked = shuffled.GroupBy(KindOf).SelectMany(kind => kind.Index());
        HashSet<State> dropped =
            [.. ranked.OrderBy(each => (each.Rank, each.State.AllocationFailed)).Skip(width).Select(each => each.State)];
        Instruction place = live.Select(value => value.Definition).OfType<Instruction>().Where(each => each.Location.IsKnown)
            .MaxBy(each => each.Id)
            ?? PlaceOf(Executor.Current.Function.Blocks[0]);
        foreach (State state in states.Where(dropped.Contains))
        {
            Paths.GiveUp(state, place, "there are too many paths");
        }

        states.RemoveAll(dropped.Contains);
    }
}
