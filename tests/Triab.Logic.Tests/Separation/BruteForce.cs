using System.Collections.Immutable;
using Triab.Logic.Separation;

namespace Triab.Logic.Tests.Separation;

/// <summary>A store, and a heap of atoms whose terms are all constants. Locations are the multiples of <see cref="Spacing"/>.</summary>
internal sealed record Model(ImmutableDictionary<int, long> Store, ImmutableList<SpatialAtom> Heap, int Locations)
{
    public const long Spacing = 1 << 16;

    /// <summary>Null, each location in use, and one new one: every value, up to renaming.</summary>
    public IEnumerable<(Model Model, long Value)> AnyValue() =>
        Enumerable.Range(0, Locations + 2).Select(index => (index > Locations ? this with { Locations = index } : this, index * Spacing));

    public HeapTerm Evaluate(HeapTerm term) => HeapTerm.Constant(Store.GetValueOrDefault(term.Variable) + term.Offset);

    public bool Holds(PureFact fact) => Evaluate(fact.Left) == Evaluate(fact.Right) == fact.IsEqual;

    public IEnumerable<Model> Assign(IEnumerable<int> variables) => variables.Aggregate(
        (IEnumerable<Model>)[this],
        (models, variable) =>
            models.SelectMany(m => m.AnyValue()).Select(c => c.Model with { Store = c.Model.Store.SetItem(variable, c.Value) }));

    public override string ToString() =>
        $"{string.Join(", ", Store.Select(entry => $"{(char)entry.Key}={entry.Value}"))}: {string.Join(" * ", Heap)}";
}

/// <summary>The semantics of symbolic heaps, straight from the definitions.</summary>
internal sealed class BruteForce(ListMeaning meaning)
{
    /// <summary>
    /// All models up to renaming, with segments of at most two nodes (three if doubly linked) and one cell for <c>true</c>.
    /// </summary>
    public IEnumerable<Model> ModelsOf(SymbolicHeap heap, params SymbolicHeap[] others)
    {
        IEnumerable<int> variables = heap.Variables.Union(others.SelectMany(other => other.Variables.Except(other.Existentials)));
        IEnumerable<Model> models = new Model([], [], 0).Assign(variables).Where(model => heap.Facts.All(model.Holds));
        models = heap.Atoms.Aggregate(models, (partial, atom) => partial.SelectMany(model => Build(model, atom.Map(model.Evaluate), 0)));
        return heap.IsOpen ? models.SelectMany(
            model => Add(model, [new Freed(HeapTerm.Constant(999 * Model.Spacing))]).Append(model)) : models;
    }

    public bool Satisfies(Model model, SymbolicHeap heap) => model.Assign(heap.Existentials).Any(chosen =>
        heap.Facts.All(chosen.Holds)
        && heap.Atoms.Aggregate((IEnumerable<ImmutableList<SpatialAtom>>)[chosen.Heap], (rests, atom) =>
        rests.SelectMany(r => Take(r, atom.Map(chosen.Evaluate))))
            .Any(rest => heap.IsOpen || rest.IsEmpty));

    public Model CounterModel(SymbolicHeap left, params SymbolicHeap[] alternatives) =>
        ModelsOf(left, alternatives).FirstOrDefault(model => !alternatives.Any(goal => Satisfies(model, goal)));

    private static bool IsEmpty(Segment list) => !list.IsNonEmpty && list.Address == list.End && list.Previous == list.Last;

    private static Segment Tail(Segment list, HeapTerm next) =>
        list with { Address = next, Previous = list.Shape.IsDoublyLinked ? list.Address : default, IsNonEmpty = false };

    private static IEnumerable<Model> Add(Model model, IEnumerable<SpatialAtom> atoms)
    {
        foreach (SpatialAtom atom in atoms)
        {
            if (atom.Address.Offset < Model.Spacing / 2
                || model.Heap.Exists(old => old.Address == atom.Address && old is Allocation == atom is Allocation))
            {
                return [];
            }

            model = model with { Heap = model.Heap.Add(atom) };
        }

        return [model];
    }

    private bool MayHaveNode(Segment list) => meaning == ListMeaning.Lax || list.Address != list.End;

    private IEnumerable<Model> Build(Model model, SpatialAtom atom, int length)
    {
        if (atom is not Segment list)
        {
            return Add(model, [atom]);
        }

        IEnumerable<Model> longer = length == (list.Shape.IsDoublyLinked ? 3 : 2) || !MayHaveNode(list) ? [] :
            from choice in model.AnyValue()
            let next = HeapTerm.Constant(choice.Value)
            from extended in Add(choice.Model, list.Shape.NodeAt(list.Address, next, list.Previous))
            from whole in Build(extended, Tail(list, next), length + 1)
            select whole;
        return IsEmpty(list) ? longer.Prepend(model) : longer;
    }

    /// <summary>What may be left of a heap once an atom has taken its part.</summary>
    private IEnumerable<ImmutableList<SpatialAtom>> Take(ImmutableList<SpatialAtom> heap, SpatialAtom atom)
    {
        if (atom is not Segment list)
        {
            return heap.Contains(atom) ? [heap.Remove(atom)] : [];
        }

        IEnumerable<ImmutableList<SpatialAtom>> longer =
            from link in heap.OfType<PointsTo>()
            where MayHaveNode(list) && link.Address == list.Address + list.Shape.NextOffset
            let node = list.Shape.NodeAt(list.Address, link.Value, list.Previous)
            where node.All(heap.Contains)
            from rest in Take(heap.RemoveRange(node), Tail(list, link.Value))
            select rest;
        return IsEmpty(list) ? longer.Prepend(heap) : longer;
    }
}
