using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>Turns the only pointer to some blocks into a summary of them: a payload, a whole list, or a whole tree.</summary>
/// <param name="references">How many pointers there are to each address. One in a summary counts as several.</param>
internal sealed class Swallowing(IReadOnlyDictionary<Term, Chunk> chunks, IReadOnlyDictionary<Term, int> references, Origins origins)
{
    private const int Deepest = 32;

    private readonly Summation _summation = new(chunks);

    /// <summary>The datum as an <see cref="Owned"/> if it can be one, and else as it is.</summary>
    /// <param name="taken">Gets the blocks that the summary stands for.</param>
    public Datum Swallow(Datum datum, List<Term> taken) => Swallow(datum, taken, depth: 0);

    /// <summary>Null if the chunk points at a block that must keep its name.</summary>
    public Owned? Summarize(Chunk chunk, List<Term> taken, int depth = 0)
    {
        if (chunk.Form is { Previous: not null } or { Next.To: not 0 } || chunk.Body.Runs.Any(run => !run.End.Values.IsSingle))
        {
            return null;
        }

        List<Term> inner = [];
        Body body = chunk.Body.Map(datum => Swallow(datum, inner, depth + 1));
        body = body.WithRuns(body.Runs.Select(run => run with { IsSingle = false }));
        if (body.Links.Any(link => !link.IsToGlobal) || Generalize(chunk, body) is not Body whole)
        {
            return null;
        }

        taken.AddRange(inner);
        return new Owned(chunk.Block, whole, MayBeNull: false);
    }

    private Datum Swallow(Datum datum, List<Term> taken, int depth)
    {
        if (datum is not Link { Offset: 0, Index: null } link || chunks.GetValueOrDefault(link.Target) is not { IsOnHeap: true } chunk
            || references[link.Target] != 1 || depth > Deepest || Summarize(chunk, taken, depth) is not Owned owned)
        {
            return datum;
        }

        taken.Add(link.Target);
        return owned;
    }

    /// <summary>Makes one description of a node and of those like it that it owns.</summary>
    private Body? Generalize(Chunk chunk, Body body)
    {
        List<Body> alike = [];
        Datum Absorb(Datum datum, bool isLink)
        {
            if (datum is Owned owned && new Chunk(owned.Block, owned.Body) is var child
                && (isLink ? Origins.HaveOneSize(chunk, child) : origins.AreAlike(chunk, child)))
            {
                alike.Add(owned.Body);
                return Recursive.Instance;
            }

            return datum;
        }

        Body general = body;
        if (chunk.Form is SegmentForm form)
        {
            // Every link of a segment, the outer one included, must lead to more of the same.
            foreach (long offset in form.Onward.Append(form.Next.At).Distinct())
            {
                if (Absorb(body.At(offset, form.PointerBytes), isLink: true) is not (Recursive or { IsZero: true }))
                {
                    return null;
                }

                general = general.With(offset, form.PointerBytes, offset == Chunk.LargestBlock ? Blank.Anything : Recursive.Instance);
            }
        }

        bool Continues(Field field) => field.Datum is Owned owned && origins.HaveOneType(chunk.Block, owned.Block) != false
            && owned.Body.At(field.Offset, field.Bytes) is Recursive or Owned;
        general = general with
        {
            Fields = Array.ConvertAll(general.Fields, field => Continues(field) ? field with { Datum = Absorb(field.Datum, true) } : field),
        };
        general = general.Map(datum => Absorb(datum, isLink: false));
        Body? whole = alike.Append(general).Aggregate((Body?)general, (all, one) => all is null ? null : _summation.Join(all, one, true));
        return whole ?? (chunk.Form is null ? _summation.Join(body, body, isSummary: true) : null);
    }
}
