using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

internal readonly record struct Field(long Offset, long Bytes, Datum Datum)
{
    public long End => Offset + Bytes;

    /// <summary>Some of its bytes, which are little-endian.</summary>
    public Datum Slice(long offset, long bytes) => Datum switch
    {
        Filled fill when bytes <= 8 => Known(fill.Byte * 0x0101_0101_0101_0101, bytes),
        _ when bytes == Bytes => Datum,
        Filled or Blank => Datum,
        Scalar { Values.IsSingle: true } known => Known(known.Values.Min >> (int)(8 * (offset - Offset)), bytes),
        _ => Blank.Anything,
    };

    private static Scalar Known(long value, long bytes) =>
        new(ValueSet.Of(Operators.Apply(Operator.Wrap, value, 8 * bytes)), 8 * (int)bytes);
}

/// <summary>Offsets of zero bytes inside a block: the first from <paramref name="Start"/> on, and one that is no earlier.</summary>
internal sealed record Terminators(Scalar Start, Scalar First, Scalar Last)
{
    /// <summary>All that a summary keeps: somewhere from a fixed offset on, there is a zero.</summary>
    public static Terminators From(long start) => new(new Scalar(ValueSet.Of(start), 64), Scalar.AnyMeasure, Scalar.AnyMeasure);

    public static Terminators At(Term start, Term first, Term last) =>
        new(Scalar.Measure(start), Scalar.Measure(first), Scalar.Measure(last));
}

/// <summary>How the code moves through a block.</summary>
/// <param name="Length">The declared number of elements, or 0.</param>
/// <param name="IsIndexed">False if it has only been moved by constants outside loops, as the address of a payload is.</param>
internal sealed record Stepping(long Start, long Stride, long Length, bool IsIndexed);

/// <summary>Elements of an array that are alike, from the end of the run before up to an offset. There may be none.</summary>
/// <param name="IsSingle">There is exactly one, so it may point at blocks that have names.</param>
internal sealed record Run(Scalar End, Body Element, bool IsSingle)
{
    /// <summary>In a state, a single element is kept in its block's cells at this offset, beyond all real ones.</summary>
    public long Window { get; init; }

    /// <summary>Tells elements apart by where they hold pointers, nulls and nothing yet.</summary>
    public string Likeness => string.Concat(Element.Fields.Select(each => each.Datum switch
    {
        Owned owned => $"{each.Offset}{(owned.MayBeNull ? '?' : '!')}",
        Blank { IsUndefined: true } => $"{each.Offset}u",
        { IsZero: true } when each.Bytes >= 4 => $"{each.Offset}z",
        _ => "",
    }));
}

/// <summary>An array that holds pointers, as runs of elements.</summary>
internal sealed record Elements(long Start, long Stride, ImmutableArray<Run> Runs)
{
    public bool Equals(Elements? other) =>
        other is not null && (Start, Stride) == (other.Start, other.Stride) && Runs.SequenceEqual(other.Runs);

    public override int GetHashCode() => Runs.Length;
}

/// <summary>The size and content of a block, or of one element.</summary>
/// <param name="Fields">They cover every offset in order, for a block up to <see cref="Cell.Endless"/>. A dead one has none.</param>
internal sealed record Body(Scalar Size, Field[] Fields)
{
    public Terminators? Terminators { get; init; }

    public Stepping? Stepping { get; init; }

    /// <summary>The fields that they cover are blank.</summary>
    public Elements? Elements { get; init; }

    public ImmutableArray<Run> Runs => Elements?.Runs ?? [];

    /// <summary>What the fields and the elements hold.</summary>
    public IEnumerable<Datum> Data => Fields.Select(each => each.Datum).Concat(Runs.SelectMany(run => run.Element.Data));

    public IEnumerable<Link> Links => Data.SelectMany(datum => datum.Links);

    public static Body Unknown(Scalar size, long bytes = Cell.Endless) => new(size, [new Field(0, bytes, Blank.Anything)]);

    /// <summary>Makes one field of neighbours that are blank or filled alike.</summary>
    public static Field[] Tidy(IEnumerable<Field> fields)
    {
        List<Field> tidy = [];
        foreach (Field field in fields)
        {
            if (field.Datum is Blank or Filled && tidy is [.., Field last] && last.Datum == field.Datum)
            {
                tidy[^1] = last with { Bytes = last.Bytes + field.Bytes };
            }
            else
            {
                tidy.Add(field);
            }
        }

        return [.. tidy];
    }

    public Datum At(long offset, long bytes) =>
        Array.Find(Fields, field => field.Offset <= offset && offset + bytes <= field.End) is { Datum: not null } found
            ? found.Slice(offset, bytes)
            : Blank.Anything;

    public Body With(long offset, long bytes, Datum datum)
    {
        IEnumerable<Field> before = Fields.Where(field => field.Offset < offset)
            .Select(field => Cut(field, field.Offset, Math.Min(field.End, offset)));
        IEnumerable<Field> after = Fields.Where(field => field.End > offset + bytes)
            .Select(field => Cut(field, Math.Max(field.Offset, offset + bytes), field.End));
        return this with { Fields = [.. before, new Field(offset, bytes, datum), .. after] };
    }

    public Body WithRuns(IEnumerable<Run> runs) => Elements is null ? this : this with { Elements = Elements with { Runs = [.. runs] } };

    /// <summary>The two bodies' fields, cut wherever either has a boundary.</summary>
    public IEnumerable<(Field Mine, Datum Theirs)> Align(Body other)
    {
        long offset = 0;
        for (int mine = 0, theirs = 0; mine < Fields.Length && theirs < other.Fields.Length;)
        {
            long end = Math.Min(Fields[mine].End, other.Fields[theirs].End);
            yield return (Cut(Fields[mine], offset, end), other.Fields[theirs].Slice(offset, end - offset));
            mine += Fields[mine].End == end ? 1 : 0;
            theirs += other.Fields[theirs].End == end ? 1 : 0;
            offset = end;
        }
    }

    /// <summary>The body with each of its <see cref="Data"/> replaced.</summary>
    public Body Map(Func<Datum, Datum> map) =>
        (this with { Fields = Array.ConvertAll(Fields, field => field with { Datum = map(field.Datum) }) })
        .WithRuns(Runs.Select(run => run with { Element = run.Element.Map(map) }));

    /// <inheritdoc cref="Datum.Rewrite"/>
    public Body Rewrite(Func<Scalar, Scalar> scalars, Func<Term, Term> addresses)
    {
        Body body = Map(datum => datum.Rewrite(scalars, addresses));
        return body.WithRuns(body.Runs.Select(run => run with { End = scalars(run.End) })) with
        {
            Size = scalars(Size),
            Terminators = Terminators is null
                ? null
                : new(scalars(Terminators.Start), scalars(Terminators.First), scalars(Terminators.Last)),
        };
    }

    public bool Equals(Body? other) => other is not null && Fields.AsSpan().SequenceEqual(other.Fields)
        && (Size, Terminators, Stepping, Elements) == (other.Size, other.Terminators, other.Stepping, other.Elements);

    public override int GetHashCode() => Fields.Length;

    private static Field Cut(Field field, long start, long end) => new(start, end - start, field.Slice(start, end - start));
}
