using System.Collections.Immutable;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Logic.Separation;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Triples;

/// <summary>One precondition for two branches, and what each of them leaves untouched of it.</summary>
internal sealed record Agreement(Precondition Common, Demand[] LeftFrame, Demand[] RightFrame);

/// <summary>Puts preconditions to tri-abduction. The pure solver decides the conditions that symbolic heaps cannot express.</summary>
internal sealed class CommonPrecondition(Solver solver, bool isTri)
{
    /// <summary>A freed block of C has no size here, and must clash with all of its fields.</summary>
    private const int FreedBytes = 1 << 20;

    private readonly Dictionary<int, Term> _terms = [];

    /// <summary>Set once two branches had inputs in common, but no precondition was found for both.</summary>
    public bool HasFailed { get; private set; }

    public bool IsSatisfiable(Precondition precondition) =>
        HeapOf(precondition, []).IsSatisfiable(ListMeaning.Lax) && !OrderCycles.Refute(precondition.Conditions);

    public Agreement? Of(Precondition left, Precondition right)
    {
        PathCondition path = left.Path;
        if (!right.Conditions.Concat(right.Demands.SelectMany(demand => demand.Facts)).All(fact => solver.Assume(ref path, fact)))
        {
            return null;
        }

        ImmutableList<Term> conditions = [.. left.Conditions.Union(right.Conditions)];
        if (left.Demands.IsEmpty && right.Demands.IsEmpty)
        {
            return new(new([], conditions, path), [], []);
        }

        Dictionary<SpatialAtom, Demand> demands = [];
        (SymbolicHeap first, SymbolicHeap second) = (HeapOf(left, demands), HeapOf(right, demands));
        if (TriAbduction.Solve(first, second, ListMeaning.Lax) is not [TriAbductionAnswer answer, ..])
        {
            bool needsFreed = left.Demands.Concat(right.Demands).Any(demand => demand.Kind == DemandKind.Freed);
            HasFailed |= !needsFreed && IsSatisfiable(new(left.Demands, conditions, path))
                && IsSatisfiable(new(right.Demands, conditions, path));
            return null;
        }

        // A cell that the branches reach by two names has one content.
        foreach (PureFact fact in answer.Common.Facts.Except(first.Facts).Except(second.Facts).Where(fact => fact.IsEqual))
        {
            conditions = conditions.Add(solver.Terms.Equal(TermOf(fact.Left), TermOf(fact.Right)));
            if (!solver.Assume(ref path, conditions[^1]))
            {
                return null;
            }
        }

        Demand[] DemandsOf(SymbolicHeap heap) => [.. heap.Atoms.Select(atom => demands[atom])];
        HashSet<Demand> spatial = [.. DemandsOf(answer.Common)];
        IEnumerable<Demand> kept = left.Demands.Concat(right.Demands).Where(demand => AtomOf(demand) is null || spatial.Remove(demand));
        return new(new([.. kept.DistinctBy(Signature)], conditions, path), DemandsOf(answer.LeftFrame), DemandsOf(answer.RightFrame));
    }

    private static ((DemandKind, Term, long, long), string) Signature(Demand demand) =>
        (Precondition.Essence(demand), demand.Kind == DemandKind.Cell ? string.Join(' ', demand.Facts.Select(fact => fact.Id)) : "");

    private SymbolicHeap HeapOf(Precondition precondition, Dictionary<SpatialAtom, Demand> demands)
    {
        List<SpatialAtom> atoms = [];
        foreach (Demand demand in precondition.Demands)
        {
            if (AtomOf(demand) is SpatialAtom atom)
            {
                demands.TryAdd(atom, demand);
                atoms.Add(atom);
            }
        }

        IEnumerable<Term> facts = precondition.Conditions.Concat(precondition.Demands.SelectMany(demand => demand.Facts));
        return new([.. facts.Select(FactOf).OfType<PureFact>().Distinct()], [.. atoms]);
    }

    private SpatialAtom? AtomOf(Demand demand)
    {
        Term address = solver.Terms.Add(demand.Base, demand.Offset);
        return demand switch
        {
            { Kind: DemandKind.Cell, Bytes: > 8 } =>
                new PointsTo(Encode(address), HeapTerm.Null, (int)Math.Min(demand.Bytes, int.MaxValue)),
            { Kind: DemandKind.Cell, Bytes: > 0 } =>
                new PointsTo(Encode(address), Encode(solver.Terms.Content(address, (int)demand.Bytes)), (int)demand.Bytes),
            { Kind: DemandKind.Block } => new Allocation(Encode(address), 1),
            { Kind: DemandKind.Freed } => new Freed(Encode(address), isTri ? TriPrimitives.CellBytes : FreedBytes),
            _ => null,
        };
    }

    private PureFact? FactOf(Term condition)
    {
        if (condition is not Member member
            || (member.Values.IsSingle ? member.Values : member.Subject.Range.Except(member.Values)) is not { IsSingle: true } value)
        {
            return null;
        }

        return member.Subject is Sum { Addends: [{ Factor: 1 } left, { Factor: -1 } right] }
            ? new PureFact(Encode(left.Atom), Encode(right.Atom) + value.Min, member.Values.IsSingle)
            : new PureFact(Encode(member.Subject), HeapTerm.Constant(value.Min), member.Values.IsSingle);
    }

    private HeapTerm Encode(Term term)
    {
        if (term.Symbolic is null)
        {
            return HeapTerm.Constant(term.Constant);
        }

        _terms[term.Symbolic.Id + 1] = term.Symbolic;
        return new HeapTerm(term.Symbolic.Id + 1, term.Constant);
    }

    private Term TermOf(HeapTerm term) => solver.Terms.Add(term.IsConstant ? solver.Terms.Zero : _terms[term.Variable], term.Offset);
}
