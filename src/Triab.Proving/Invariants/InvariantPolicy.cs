using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Contracts;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>
/// Runs each loop until an invariant holds of all that reaches its header, and makes calls by their triples. The first path that
/// does not end well ends the whole attempt.
/// </summary>
internal sealed class InvariantPolicy : ExactPolicy
{
    /// <summary>Fewer paths than this go through a join as they are.</summary>
    private const int CrowdedJoin = 32;

    private readonly long _steps;
    private readonly Obstacles _obstacles;
    private readonly Dictionary<Block, Widening> _widenings = [];

    /// <param name="steps">For all attempts together.</param>
    public InvariantPolicy(PathRules rules, long steps)
        : base(rules with { Inputs = InputPointers.Refused, Abstracts = true }, recursionLimit: int.MaxValue)
    {
        _steps = steps;
        _obstacles = new Obstacles(Paths);
        Triples = new CallTriples(Paths, _obstacles, MustStop);
        Inputs = new InputHeap(Paths);
    }

    public CallTriples Triples { get; }

    public InputHeap Inputs { get; }

    public Exploration Exploration => Paths;

    /// <summary>The loops that got an invariant.</summary>
    public HashSet<Block> Headers { get; } = [];

    /// <summary>The entry's blocks that some path has reached.</summary>
    public HashSet<Block> Reached { get; } = [];

    protected override long StepLimit => _obstacles.First is null ? _steps : 0;

    /// <summary>Explores from all the states that satisfy a precondition. Null if every path ends well.</summary>
    public Ending? Attempt(Contract contract)
    {
        _obstacles.RollBack(0);
        Triples.Reset();
        Headers.Clear();
        Reached.Clear();
        Paths.Provenance.Reset();
        foreach ((State state, Term[] arguments, List<Term> held) in Inputs.Build(contract, StartState(), Arguments))
        {
            Paths.CallersBlocks = held;
            if (Explore(state, arguments) is Activation run)
            {
                Reached.UnionWith(run.Layout.Order.Blocks.Where((_, position) => run.Reached[position]));
            }
        }

        return _obstacles.First;
    }

    public override void Reduce(List<State> states, LiveValue[] live)
    {
        if (states.Count < CrowdedJoin || MustStop())
        {
            return;
        }

        // A join is passed only so often, so a state that has no picture can go on as it is.
        List<State> apart = [];
        List<State> merged = new Invariant(Paths, live, Widening.None).Admit(states, MustStop, (state, _) => apart.Add(state));
        states.Clear();
        states.AddRange(merged.Concat(apart));
    }

    public override void RunLoop(Activation activation, Loop loop)
    {
        Block header = activation.Layout.Order.Blocks[loop.Start];
        if (!_widenings.TryGetValue(header, out Widening? widening))
        {
            _widenings[header] = widening = Widening.For(activation.Layout.Order.BlocksOf(loop));
        }

        // Each visit of an inner loop starts afresh, so that what the outer one has fixed stays fixed.
        bool isShort = header.Terminator is Branch { Condition: Compare { Right: Constant { Value: > 1 and <= Picture.LargestFlag } } };
        var invariant = new Invariant(Paths, activation.Layout.LiveAt(header), widening, keepsCountersApart: isShort);
        do
        {
            List<State> states =
                invariant.Admit(activation.Take(loop.Start), MustStop, (state, reason) => Paths.GiveUp(state, PlaceOf(header), reason));
            Executor.RunBlock(loop.Start, states, Edges.All);
            Executor.RunBlocks(loop.Start + 1, loop.End);
        }
        while (activation.HasPending(loop.Start));

        Headers.UnionWith(invariant.Count > 0 ? [header] : []);
    }

    protected override bool TryCompose(CallSite site, List<State> results) => Triples.TryApply(site, results);

    private bool MustStop() => Executor.Steps > StepLimit;
}
