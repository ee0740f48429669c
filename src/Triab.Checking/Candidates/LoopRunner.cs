using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Merging;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>
/// How <c>check</c> runs a loop: a few exact rounds, or all of them if the bound is concrete and small; then one round
/// from a state that has forgotten what the loop changes, so that the code after the loop is reached.
/// </summary>
public sealed class LoopRunner(Executor executor, Policy policy, Widening widening)
{
    private const int MostConcreteRounds = 130;
    private const int StepsForConcreteRounds = 1500;

    /// <summary>A loop with more blocks than this, or inside another, gets one exact round.</summary>
    private const int SmallLoop = 24;

    /// <summary>True once some path has been left in a loop, so that the outcomes are not all.</summary>
    public bool LeftPathsBehind { get; private set; }

    /// <param name="rounds">The exact rounds for a small loop; 0 runs the body once and abandons the paths that go round.</param>
    public void Run(Activation activation, Loop loop, int rounds)
    {
        int wanted = loop.Depth > 1 || loop.End - loop.Start > SmallLoop ? Math.Min(rounds, 1) : rounds;
        long firstStep = executor.Steps;
        List<State> states = TakeHeader(activation, loop);
        for (int round = 1; ; round++)
        {
            activation.SawConcreteBound = false;
            states.ForEach(state => NoteEntry(state, loop));
            states = RunRound(activation, loop, states, Edges.All);
            bool counts = activation.SawConcreteBound && round < MostConcreteRounds && executor.Steps - firstStep < StepsForConcreteRounds;
            if (states.Count == 0)
            {
                return;
            }

            if (round >= wanted && !counts)
            {
                break;
            }
        }

        LeftPathsBehind = true;
        RunExitTest(activation, loop, states);
        if (rounds > 0)
        {
            RunWidened(activation, loop, states);
        }
    }

    /// <summary>Keeps the state in which a path begins a round.</summary>
    public static void NoteEntry(State state, Loop loop) => state.LoopEntry = new LoopEntry(loop, state.Fork(), OuterEntry(state, loop));

    /// <summary>That state, if the path has been at the loop's header.</summary>
    public static LoopEntry? OwnEntry(State state, Loop loop)
    {
        LoopEntry? entry = state.LoopEntry;
        while (entry is not null && entry.Loop != loop)
        {
            entry = entry.Outer;
        }

        return entry;
    }

    private void RunWidened(Activation activation, Loop loop, List<State> states)
    {
        Block header = activation.Layout.Order.Blocks[loop.Start];
        var rounds = new RoundCount(executor, loop);
        foreach (State state in states)
        {
            if (OwnEntry(state, loop) is LoopEntry entry)
            {
                widening.Widen(state, entry.State, header, activation.Layout, rounds);
            }
        }

        // Leaving only after the body has run once more lets it write, free or read "any element".
        policy.Reduce(states, activation.Layout.LiveAt(header));
        executor.Symbols.BeginVisit();
        states.ForEach(rounds.Enter);
        bool testsFirst = header.Successors.Any(next => next != header && loop.Holds(activation.Layout.Order.PositionOf(next)));
        List<State> again = RunRound(activation, loop, states.ConvertAll(state => state.Fork()), testsFirst ? Edges.IntoLoop : Edges.All);
        RunExitTest(activation, loop, again.Count > 0 ? again.FindAll(rounds.Finish) : states);
    }

    private void RunExitTest(Activation activation, Loop loop, List<State> states)
    {
        BlockOrder order = activation.Layout.Order;
        if (order.Blocks[loop.Start].Successors.Any(next => !loop.Holds(order.PositionOf(next))))
        {
            executor.RunBlock(loop.Start, states.ConvertAll(state => state.Fork()), Edges.OutOfLoop);
        }
    }

    private List<State> RunRound(Activation activation, Loop loop, List<State> states, Edges edges)
    {
        executor.RunBlock(loop.Start, states, edges);
        executor.RunBlocks(loop.Start + 1, loop.End);
        List<State> again = TakeHeader(activation, loop);
        again.ForEach(ForgetDrainedFields);
        return again;
    }

    // A loop that hands the first element to unknown code, frees it and reads the same field again has had it unlinked.
    private void ForgetDrainedFields(State state)
    {
        executor.Symbols.BeginVisit();
        foreach (MemoryObject block in state.ObjectsTagged(MemoryObject.AnyTag))
        {
            if (block is
                {
                    Lifetime: Lifetime.Freed, Exposure: Exposure.Overwritten,
                    Base: Content or Variable { Role: VariableKind.Forgotten }
                })
            {
                executor.Memory.ForgetSource(state, block.Base);
            }
        }
    }

    private List<State> TakeHeader(Activation activation, Loop loop)
    {
        List<State> states = activation.Take(loop.Start);
        if (states.Count > 1)
        {
            policy.Reduce(states, activation.Layout.LiveAt(activation.Layout.Order.Blocks[loop.Start]));
        }

        return states;
    }

    private static LoopEntry? OuterEntry(State state, Loop loop)
    {
        LoopEntry? entry = state.LoopEntry;
        while (entry is not null && !(entry.Loop.Depth < loop.Depth && entry.Loop.Holds(loop.Start)))
        {
            entry = entry.Outer;
        }

        return entry;
    }
}
