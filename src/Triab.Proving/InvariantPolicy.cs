using System.Runtime.CompilerServices;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving;

/// <summary>
/// Runs each loop until an invariant holds of all that reaches its header. A callee gets its own invariants for each calling heap.
/// The first path that does not end well ends the whole attempt.
/// </summary>
internal sealed class InvariantPolicy(PathRules rules) : ExactPolicy(rules with { Inputs = InputPointers.Refused }, recursionLimit: 4)
{
    /// <summary>Fewer paths than this go through a join as they are.</summary>
    private const int CrowdedJoin = 48;

    private const int MostThresholds = 12;

    private readonly ConditionalWeakTable<Activation, Dictionary<Loop, Invariant>> _invariants = [];
    private readonly Dictionary<Function, Generality> _generalities = [];
    private int _examined;
    private Ending? _obstacle;

    /// <summary>The first ending that stands in the way of a proof.</summary>
    public Ending? Obstacle
    {
        get
        {
            for (; _obstacle is null && _examined < Endings.Count; _examined++)
            {
                _obstacle = Endings[_examined].Kind is EndKind.Faulted or EndKind.Leaked or EndKind.Unknown ? Endings[_examined] : null;
            }

            return _obstacle;
        }
    }

    /// <summary>The loops that got an invariant.</summary>
    public HashSet<Block> Headers { get; } = [];

    protected override long StepLimit => Obstacle is null ? 20_000_000 : 0;

    /// <summary>Explores from each heap of a precondition, and gives the precondition in words.</summary>
    public string? ExploreFrom(ListPrecondition precondition)
    {
        foreach ((State state, Term[] arguments, Term[] held) in precondition.Cases(Executor, StartState(), Arguments))
        {
            Paths.CallersBlocks.Clear();
            Paths.CallersBlocks.AddRange(held);
            Explore(state, arguments);
        }

        return Obstacle is null ? precondition.Write(Paths.UsedGlobals) : null;
    }

    public override void Reduce(List<State> states, LiveValue[] live)
    {
        if (states.Count < CrowdedJoin)
        {
            return;
        }

        // A join is passed only so often, so a state that has no picture can go on as it is.
        List<State> apart = [];
        var cases = new Invariant(Executor, new Depiction(Executor, live, Paths.CallersValues()), Generality.Exact);
        List<State> merged = cases.Admit(states, StepLimit, (state, _) => apart.Add(state));
        states.Clear();
        states.AddRange(merged.Concat(apart));
    }

    public override void RunLoop(Activation activation, Loop loop)
    {
        Block header = activation.Layout.Order.Blocks[loop.Start];
        Dictionary<Loop, Invariant> invariants = _invariants.GetOrCreateValue(activation);
        if (!invariants.TryGetValue(loop, out Invariant? invariant))
        {
            var depiction = new Depiction(Executor, activation.Layout.LiveAt(header), Paths.CallersValues());
            invariants[loop] = invariant = new Invariant(Executor, depiction, GeneralityOf(activation.Function));
        }

        do
        {
            List<State> arrived = activation.Take(loop.Start);
            List<State> states = invariant.Admit(arrived, StepLimit, (state, reason) => Paths.GiveUp(state, PlaceOf(header), reason));
            Executor.RunBlock(loop.Start, states, Edges.All);
            Executor.RunBlocks(loop.Start + 1, loop.End);
        }
        while (activation.HasPending(loop.Start));

        if (invariant.Count > 0)
        {
            Headers.Add(header);
        }
    }

    /// <summary>A counter usually stops at, or next to, a number that its function compares with.</summary>
    private Generality GeneralityOf(Function function)
    {
        if (!_generalities.TryGetValue(function, out Generality? generality))
        {
            IEnumerable<long> compared = function.Blocks.SelectMany(block => block.Body).OfType<Compare>()
                .SelectMany(compare => compare.Operands).OfType<Constant>().Select(constant => constant.Value).Where(value => value != 0);
            IEnumerable<long> near = compared.Distinct().Take(MostThresholds).SelectMany(value => new[] { value - 1, value, value + 1 });
            _generalities[function] = generality = new Generality([.. near.Concat([-1, 0, 1]).Distinct().Order()]);
        }

        return generality;
    }
}
