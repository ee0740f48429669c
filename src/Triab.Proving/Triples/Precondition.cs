using System.Collections.Immutable;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

/// <summary>The inputs for which some paths are all the outcomes. Inputs with different names point into different blocks.</summary>
/// <param name="Conditions">What the code tests, in the order in which it does.</param>
/// <param name="Path">The conditions and the demands' facts, as the solver holds them.</param>
internal sealed record Precondition(ImmutableList<Demand> Demands, ImmutableList<Term> Conditions, PathCondition Path)
{
    public static Precondition True { get; } = new([], [], default);

    public int BadInputs => Demands.Count(demand => demand.Kind is DemandKind.Null or DemandKind.Freed);

    /// <summary>Null if the two contradict each other.</summary>
    public Precondition? After(Solver solver, Term condition)
    {
        PathCondition path = Path;
        return solver.Assume(ref path, condition) ? new(Demands, Conditions.Remove(condition).Insert(0, condition), path) : null;
    }

    public Precondition? After(Solver solver, Demand demand)
    {
        PathCondition path = Path;
        return demand.Facts.All(fact => solver.Assume(ref path, fact)) ? new(Demands.Insert(0, demand), Conditions, path) : null;
    }

    /// <summary>True unless it needs a freed argument, or a null one that the code never tests for.</summary>
    public bool HasValidInputs(Solver solver)
    {
        PathCondition tested = default;
        Conditions.ForEach(condition => solver.Assume(ref tested, condition));
        return Demands.All(demand =>
            demand.Kind != DemandKind.Freed && (demand.Kind != DemandKind.Null || solver.ValuesOf(tested, demand.Base) == ValueSet.Of(0)));
    }

    public bool SaysTheSameAs(Precondition other) =>
        Conditions.SequenceEqual(other.Conditions) && Demands.Select(Essence).SequenceEqual(other.Demands.Select(Essence));

    public static (DemandKind, Term, long, long) Essence(Demand demand) => (demand.Kind, demand.Base, demand.Offset, demand.Bytes);
}
