using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// For a policy that schedules single paths itself, and so can set one aside inside a callee and take it up later.
public sealed partial class Executor
{
    /// <summary>Makes the activation the running one, for one instruction of one path.</summary>
    public void Focus(Activation activation, Block block)
    {
        (_current, _edges, _position) = (activation, Edges.All, activation.Layout.Order.PositionOf(block));
        Symbols.BeginVisit();
        Symbols.BeginPath();
        Steps++;
    }

    /// <summary>The state at the first instruction of an activation.</summary>
    public State Enter(Activation activation, State start, Term[] arguments)
    {
        Focus(activation, activation.Function.Blocks[0]);
        State entry = start.WithRegisters(activation.Layout.RegisterCount);
        foreach (Parameter parameter in activation.Function.Parameters)
        {
            Set(entry, parameter, Receive(entry, parameter, arguments));
        }

        return entry;
    }

    /// <summary>Performs a block's terminator. A path that leaves the function is among the activation's exits instead.</summary>
    public List<(Block Target, State State)> Depart(State state, Block block)
    {
        Leave(state, block);
        BlockOrder order = Current.Layout.Order;
        return [.. block.Successors.SelectMany(target => Current.Take(order.PositionOf(target)).Select(arrived => (target, arrived)))];
    }
}
