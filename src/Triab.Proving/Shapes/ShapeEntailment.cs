using Triab.Logic.Pure;
using Triab.Logic.Separation;

namespace Triab.Proving.Shapes;

/// <summary>Puts the invariant rule's question to the entailment procedure, on blocks and links. Other data are compared apart.</summary>
internal static class ShapeEntailment
{
    /// <summary>Whether a heap, as it was before folding, satisfies a case of an invariant.</summary>
    /// <param name="witness">The address in the heap that an address of the invariant stands for.</param>
    public static bool Holds(Picture heap, Folding folding, Picture invariant, Func<Term, Term> witness, int pointerBytes)
    {
        IEnumerable<SpatialAtom> known =
            from chunk in heap.Chunks
            where !folding.Swallowed.Contains(chunk.First)
            from atom in AtomsOf(chunk, chunk.Form ?? folding.Forms.GetValueOrDefault(chunk.First), address => address, pointerBytes)
            select atom;
        IEnumerable<SpatialAtom> wanted = invariant.Chunks.SelectMany(chunk => AtomsOf(chunk, chunk.Form, witness, pointerBytes));
        return Entailment.Holds(new SymbolicHeap([], [.. known]), new SymbolicHeap([], [.. wanted]), ListMeaning.Lax);
    }

    /// <param name="form">Of the list that the chunk is, or becomes part of.</param>
    private static List<SpatialAtom> AtomsOf(Chunk chunk, ListForm? form, Func<Term, Term> rename, int pointerBytes)
    {
        HeapTerm AddressOf(Term address, long offset) => new(rename(address).Id + 1, offset);
        HeapTerm ValueAt(long offset)
        {
            // The procedure's back links point where its next links do, unlike those of <sys/queue.h>.
            long shift = form?.Previous is LinkForm back && back.At == offset ? form.Next.To - back.To : 0;
            return chunk.Body.At(offset, pointerBytes) is Link link ? AddressOf(link.Target, link.Offset + shift) : HeapTerm.Null;
        }

        if (chunk.Form is not null)
        {
            var segment = new Segment(AddressOf(chunk.First, form!.Next.To), ValueAt(form.Next.At), form.Shape) { IsNonEmpty = true };
            return [form.Previous is LinkForm back
                ? segment with { Previous = ValueAt(back.At), Last = AddressOf(chunk.Last, form.Next.To) }
                : segment];
        }

        IEnumerable<long> links = form is null
            ? chunk.Body.Fields.Where(field => field.Datum is Link).Select(field => field.Offset)
            : new[] { form.Next.At, (form.Previous ?? form.Next).At }.Distinct();
        return
        [
            .. links.Select(offset => new PointsTo(AddressOf(chunk.First, offset), ValueAt(offset), pointerBytes)),
            .. chunk.IsOnHeap ? [new Allocation(AddressOf(chunk.First, 0), form?.Bytes ?? 1)] : Array.Empty<SpatialAtom>(),
        ];
    }
}
