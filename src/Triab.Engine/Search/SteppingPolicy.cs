using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Search;

/// <summary>A path that has reached its goal.</summary>
/// <param name="Fault">Null for a path that went on past its fault, and has returned.</param>
/// <param name="Rest">The same path as if the faulty instruction did nothing, if it can go on.</param>
public sealed record Arrival(State State, Fault? Fault, Walk? Rest);

/// <summary>
/// Runs single paths, one instruction at a time, so that <see cref="PathFinder"/> can set one aside inside a callee and take it up later.
/// Nothing is merged or widened. A subclass says what a call does, and when a path has arrived.
/// </summary>
public abstract class SteppingPolicy : Policy
{
    protected const int DeepestCall = 48;

    private Walk? _walk;

    protected SteppingPolicy(LinkedProgram program, ModelTable models, Function root, int largestTerm, CancellationToken cancellation)
    {
        Executor = new Executor(program, models, this, root.Module, cancellation) { LargestTerm = largestTerm };
        Inputs = Executor.Inputs(root);
    }

    public Executor Executor { get; }

    public Term[] Inputs { get; }

    public Queue<Arrival> Arrivals { get; } = [];

    protected TermFactory Terms => Executor.Terms;

    /// <summary>The path whose instruction is being performed.</summary>
    protected Walk Walk => _walk ?? throw new InvalidOperationException("no path is running");

    /// <summary>The paths that go on from that instruction.</summary>
    protected List<Walk> Successors { get; private set; } = [];

    /// <summary>Performs one instruction, and adds the paths that go on.</summary>
    public virtual void Step(Walk walk, bool isWaypoint, List<Walk> successors)
    {
        (_walk, Successors) = (walk, successors);
        Executor.Focus(walk.Frame.Activation, walk.Block);
        if (walk.Instruction is Terminator)
        {
            Leave(walk);
        }
        else
        {
            Perform(walk, isWaypoint);
        }
    }

    /// <summary>How many choices on a path make it less desirable. Paths with fewer are tried first.</summary>
    public virtual int FlawsOf(State state) => 0;

    /// <summary>Whether the call that a path has just made failed. Null if it made none, or that is not known.</summary>
    public abstract bool? HasFailed(Walk before, Walk after);

    public override void Reduce(List<State> states, LiveValue[] live)
    {
    }

    public override void RunLoop(Activation activation, Loop loop) => throw new NotSupportedException("a path is stepped through loops");

    /// <summary>Performs an instruction of a block's body.</summary>
    protected abstract void Perform(Walk walk, bool isWaypoint);

    /// <summary>A path leaves the function of a frame, whose locals are still live. False ends it, as it does for the outermost.</summary>
    protected abstract bool Finish(Frame frame, Exit exit);

    /// <summary>A path has gone along an edge.</summary>
    /// <param name="isGuess">The edge is one of a computed <c>goto</c> whose label is not known.</param>
    protected virtual void Took(Walk from, Block target, State state, bool isGuess)
    {
    }

    /// <summary>A path at the first instruction of the outermost function.</summary>
    protected Walk Begin(Function root, State before)
    {
        var activation = new Activation(Executor.Program.LayoutOf(root), null, null);
        return new Walk(Executor.Enter(activation, before, Inputs), new Frame(activation, null, null, 0), root.Blocks[0], 0);
    }

    protected void Enter(Walk walk, CallSite site)
    {
        if (walk.Frame.Activation.Depth < DeepestCall)
        {
            var activation = new Activation(Executor.Program.LayoutOf(site.Callee!), walk.Frame.Activation, site);
            State entry = Executor.Enter(activation, site.State, site.Arguments);
            var frame = new Frame(activation, walk.Frame, walk.Block, walk.Index);
            Successors.Add(walk with { State = entry, Frame = frame, Block = site.Callee!.Blocks[0], Index = 0, IsPinned = false });
        }
    }

    /// <summary>Goes on after the walk's call, which has returned or thrown.</summary>
    protected void Continue(Walk walk)
    {
        if (walk.State.Exception is null || (walk.Block.Terminator is AfterCall && walk.Index == walk.Block.Body.Count - 1))
        {
            Successors.Add(walk.Next(walk.State));
        }
        else
        {
            Return(walk, new Exit(walk.State, walk.Instruction, null, []));
        }
    }

    /// <summary>The text of a label's address, if the value was read from a constant table of them.</summary>
    private static string? LabelIn(Term value) => value is Content entry
        ? Contents.ConstantAt(entry.Address.Symbolic)?.Initializer!.Patches.Where(patch => patch.Offset == entry.Address.Constant)
            .Select(patch => (patch.Value as OpaqueConstant)?.Text).FirstOrDefault()
        : null;

    private void Leave(Walk walk)
    {
        bool isComputed = walk.Block.Terminator is IndirectJump { Operands.Length: > 0 };
        string? label = isComputed ? LabelIn(Executor.ValueOf(walk.State, walk.Block.Terminator.Operands[0])) : null;
        foreach ((Block target, State state) in Executor.Depart(walk.State, walk.Block))
        {
            if (label is null || label.EndsWith($"%{target.Name})", StringComparison.Ordinal))
            {
                Took(walk, target, state, isGuess: isComputed && label is null);
                Successors.Add(walk with { State = state, Block = target, Index = 0, IsPinned = false });
            }
        }

        Exit[] exits = [.. walk.Frame.Activation.Exits];
        walk.Frame.Activation.Exits.Clear();
        Array.ForEach(exits, exit => Return(walk, exit));
    }

    private void Return(Walk walk, Exit exit)
    {
        Frame frame = walk.Frame;
        Executor.Focus(frame.Activation, walk.Block);
        if (!Finish(frame, exit) || frame.Caller is null)
        {
            return;
        }

        Executor.EndStack(exit);
        CallSite site = frame.Activation.Site!.Value;
        Executor.Focus(frame.Caller.Activation, frame.CallBlock!);
        exit.State.ReturnTo(site.State);
        Executor.Set(exit.State, site.Call, exit.Result ?? Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(site.Call.Type.Bits)));
        Continue(walk with { State = exit.State, Frame = frame.Caller, Block = frame.CallBlock!, Index = frame.CallIndex });
    }
}
