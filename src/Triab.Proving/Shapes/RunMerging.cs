using Triab.Engine.Heaps;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving.Shapes;

/// <summary>Keeps an array to a few runs. A boundary stays only between elements that differ, and where some variable marks it.</summary>
internal sealed class RunMerging(Inequalities inequalities, State state, Datum[] roots, Dictionary<Term, Chunk> chunks)
{
    private readonly Summation _summation = new(chunks);

    public void Merge()
    {
        foreach (Chunk chunk in chunks.Values.Where(chunk => chunk is { Body.Elements: not null, Form: null }).ToList())
        {
            chunks[chunk.First] = chunk with { Body = chunk.Body.WithRuns(Merged(chunk.Body.Elements!)) };
        }
    }

    private List<Run> Merged(Elements elements)
    {
        List<Run> runs = [];
        Term start = inequalities.Terms.Number(elements.Start);
        foreach (Run run in elements.Runs)
        {
            if (!run.IsSingle && inequalities.IsAtMost(state, run.End.Term!, start))
            {
                continue;
            }

            Run next = run with { IsSingle = run.IsSingle && run.Element.Links.Any(link => !link.IsToGlobal) };
            if (runs is [.., Run last] && (last.Likeness == next.Likeness || !IsMarked(start, elements))
                && last.Element.Links.Where(link => !link.IsToGlobal).SequenceEqual(next.Element.Links.Where(link => !link.IsToGlobal))
                && _summation.Join(last.Element, next.Element, isSummary: true) is Body both)
            {
                runs[^1] = new Run(next.End, both, IsSingle: false);
            }
            else
            {
                runs.Add(next.IsSingle ? next : next with { Element = _summation.Join(next.Element, next.Element, true) ?? next.Element });
            }

            start = run.End.Term!;
        }

        return runs;
    }

    /// <summary>True if a number in the state looks like the index at the boundary, or a pointer like its address.</summary>
    private bool IsMarked(Term boundary, Elements elements)
    {
        List<(Term Mark, long Scale, long Start)> marks = [];
        foreach (Datum datum in roots.Concat(
            chunks.Values.Where(chunk => chunk.Form is null).SelectMany(chunk => chunk.Body.Fields.Select(each => each.Datum))))
        {
            if (datum is Link { Index.Term: Term offset })
            {
                marks.Add((offset, 1, 0));
            }
            else if (datum is Scalar { Term: { IsPointer: false } index } and not Scalar
            {
                IsZero: true, Bits: 64,
                Use: ScalarUse.NotKnown
            })
            {
                marks.Add((index is Operation { Operator: Operator.Wrap } wrap ? wrap.Left : index, elements.Stride, elements.Start));
            }
        }

        LinearTheory theory = inequalities.TheoryOf(state, [boundary]);
        var near = new Interval(-elements.Stride, elements.Stride);
        return marks.Exists(each => Affine.Of(boundary).Plus(Affine.Of(each.Mark), -each.Scale) is Affine distance
            && near.Contains(theory.BoundsOf(distance.Form).Shift(distance.Constant - each.Start)));
    }
}
