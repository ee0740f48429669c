using System.Collections.Immutable;

namespace Triab.Logic.Separation;

/// <summary>∃ Existentials. Facts ∧ (the separating conjunction of Atoms). Compare two with <see cref="Entailment"/>.</summary>
/// <remarks>A procedure that needs new variables numbers them from above the highest in its two inputs.</remarks>
public sealed record SymbolicHeap(ImmutableArray<PureFact> Facts, ImmutableArray<SpatialAtom> Atoms)
{
    public static SymbolicHeap Empty { get; } = new([], []);

    public ImmutableArray<int> Existentials { get; init; } = [];

    /// <summary>It ends in <c>* true</c>: the heap may hold anything besides.</summary>
    public bool IsOpen { get; init; }

    /// <summary>Free and existential, in order of first use.</summary>
    public IEnumerable<int> Variables =>
        Atoms.SelectMany(atom => atom.Terms).Concat(Facts.SelectMany(fact => new[] { fact.Left, fact.Right }))
            .Select(term => term.Variable).Concat(Existentials).Where(variable => variable != 0).Distinct();

    /// <summary>The same with its existentials free.</summary>
    public SymbolicHeap Body => this with { Existentials = [] };

    /// <summary>The separating conjunction. A variable that both mention is the same variable.</summary>
    public SymbolicHeap Star(SymbolicHeap other) => new([.. Facts.Union(other.Facts)], [.. Atoms, .. other.Atoms])
    {
        Existentials = [.. Existentials.Union(other.Existentials)],
        IsOpen = IsOpen || other.IsOpen,
    };

    /// <summary>Replaces variables all at once. An existential that is replaced is no longer bound.</summary>
    public SymbolicHeap Substitute(IReadOnlyDictionary<int, HeapTerm> values) => this with
    {
        Facts = [.. Facts.Select(fact => fact.Map(term => term.Substitute(values)))],
        Atoms = [.. Atoms.Select(atom => atom.Map(term => term.Substitute(values)))],
        Existentials = Existentials.RemoveAll(values.ContainsKey),
    };

    public bool IsSatisfiable(ListMeaning meaning) => new HeapCase(this, meaning).IsSatisfiable(new Budget(long.MaxValue));

    public override string ToString() => HeapPrinter.Default.Print(this);

    internal static int FirstUnused(SymbolicHeap first, SymbolicHeap second) =>
        first.Variables.Concat(second.Variables).Append(0).Max() + 1;

    /// <summary>Gives the existentials, in their order, the numbers from <paramref name="unused"/> on.</summary>
    internal SymbolicHeap RenameExistentials(int unused)
    {
        ImmutableArray<int> renamed = [.. Enumerable.Range(unused, Existentials.Length)];
        Dictionary<int, HeapTerm> values = [];
        foreach ((int old, int fresh) in Existentials.Zip(renamed))
        {
            values[old] = new HeapTerm(fresh);
        }

        return Substitute(values) with { Existentials = renamed };
    }
}
