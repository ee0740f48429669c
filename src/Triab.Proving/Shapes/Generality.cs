using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Upper bounds of data. A join is null where it would lose a pointer that must be kept.</summary>
/// <remarks>Where the first operand already covers the second, the join equals it.</remarks>
internal abstract class Generality
{
    /// <param name="isSummary">The data stand for many, so no number of theirs can be given a name.</param>
    public Datum? Join(Datum old, Datum next, bool isSummary) => (old, next) switch
    {
        (Scalar first, Scalar second) => isSummary ? JoinSummaries(first, second) : JoinNumbers(first, second),
        (Link { Index: Scalar first } link, Link { Index: Scalar second } other) when link.Target == other.Target && !isSummary =>
            link with { Index = JoinNumbers(first, second) },
        (Owned first, Owned second) => first.Block.Family == second.Block.Family && Join(first.Body, second.Body, true) is Body body
            ? new Owned(first.Block, body, first.MayBeNull || second.MayBeNull)
            : null,
        (Owned, { IsZero: true }) or ({ IsZero: true }, Owned) =>
            (Owned)(old as Owned ?? next).Rewrite(Unpaired, address => address) with { MayBeNull = true },
        (Recursive, Recursive or { IsZero: true }) or ({ IsZero: true }, Recursive) => Recursive.Instance,
        (Owned or Recursive, _) or (_, Owned or Recursive) => null,
        _ when old == next && old is not Link { Index: not null } => old,
        _ => old.Links.Concat(next.Links).All(MayForget) ? Blank.Anything : null,
    };

    public Body? Join(Body old, Body next, bool isSummary)
    {
        List<Field> fields = [];
        int pointers = 0;
        foreach ((Field mine, Datum theirs) in old.Align(next))
        {
            if (Join(mine.Datum, theirs, isSummary) is not Datum joined)
            {
                return null;
            }

            pointers += (mine.Datum.IsPointer ? 1 : 0) + (theirs.IsPointer ? 1 : 0);
            fields.Add(mine with { Datum = joined });
        }

        // A pointer that the other body cuts in two would be lost.
        if (pointers != old.Fields.Concat(next.Fields).Count(field => field.Datum.IsPointer)
            || JoinRuns(old, next, isSummary) is not { } runs)
        {
            return null;
        }

        // An array that is being filled would otherwise give up its undefined bytes one round at a time.
        if (old.Stepping is not null && !fields.Where(field => field.Datum == Blank.Undefined)
            .SequenceEqual(old.Fields.Where(field => field.Datum == Blank.Undefined)))
        {
            fields = fields.ConvertAll(field => field.Datum == Blank.Undefined ? field with { Datum = Blank.Anything } : field);
        }

        return old.WithRuns(runs) with
        {
            Size = (Scalar)Join(old.Size, next.Size, isSummary)!,
            Fields = Body.Tidy(fields),
            Terminators = Join(old.Terminators, next.Terminators, isSummary),
            Stepping = old.Stepping ?? next.Stepping,
        };
    }

    protected abstract Scalar JoinNumbers(Scalar old, Scalar next);

    protected abstract Scalar JoinSummaries(Scalar old, Scalar next);

    /// <summary>A number in a block that only one of the operands has.</summary>
    protected virtual Scalar Unpaired(Scalar scalar) => scalar;

    protected abstract bool MayForget(Link link);

    private Terminators? Join(Terminators? old, Terminators? next, bool isSummary) =>
        old is null || next is null ? null
        : isSummary ? Terminators.From(Math.Max(0, Math.Min(old.Start.Values.Min, next.Start.Values.Min)))
        : new(JoinNumbers(old.Start, next.Start), JoinNumbers(old.First, next.First), JoinNumbers(old.Last, next.Last));

    private List<Run>? JoinRuns(Body old, Body next, bool isSummary)
    {
        if ((old.Elements?.Start, old.Elements?.Stride, old.Runs.Length) != (next.Elements?.Start, next.Elements?.Stride, next.Runs.Length))
        {
            return null;
        }

        List<Run> runs = [];
        foreach ((Run mine, Run theirs) in old.Runs.Zip(next.Runs))
        {
            bool isSingle = mine.IsSingle && theirs.IsSingle;
            if ((isSummary && !(mine.End.Values.IsSingle && mine.End.Values == theirs.End.Values))
                || Join(mine.Element, theirs.Element, isSummary || !isSingle) is not Body element)
            {
                return null;
            }

            runs.Add(new Run(isSummary ? JoinSummaries(mine.End, theirs.End) : JoinNumbers(mine.End, theirs.End), element, isSingle));
        }

        return runs;
    }
}

/// <summary>Joins the blocks or elements of one state into a summary. A number keeps its term if it is the same in all.</summary>
internal sealed class Summation(IReadOnlyDictionary<Term, Chunk> chunks) : Generality
{
    protected override Scalar JoinNumbers(Scalar old, Scalar next) => JoinSummaries(old, next);

    protected override Scalar JoinSummaries(Scalar old, Scalar next) =>
        old with { Values = Widening.None.Join(old.Values, next.Values, ValueSet.All), Term = old.Term == next.Term ? old.Term : null };

    protected override bool MayForget(Link link) => chunks.GetValueOrDefault(link.Target) is not { IsOnHeap: true, MustBeFreed: true };
}
