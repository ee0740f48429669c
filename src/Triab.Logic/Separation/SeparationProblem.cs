namespace Triab.Logic.Separation;

/// <summary>Asks for a model of <paramref name="Asserted"/> that does not satisfy <paramref name="Denied"/>, if that is given.</summary>
public sealed record SeparationProblem(SymbolicHeap Asserted, SymbolicHeap? Denied, ListMeaning Meaning)
{
    /// <summary>Null if that could not be decided.</summary>
    public bool? HasModel()
    {
        SymbolicHeap contradiction = new([PureFact.Distinct(HeapTerm.Null, HeapTerm.Null)], []);
        return !Entailment.Decide(Asserted.Body, Denied ?? contradiction, Meaning);
    }
}
