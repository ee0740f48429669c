using System.Collections.Immutable;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving.Contracts;

/// <summary>What one pointer among the inputs must lead to. That memory is apart from all other.</summary>
internal sealed record Need(Place Place, SourceType? Pointee)
{
    /// <summary>The least number of valid bytes from the pointer on.</summary>
    public long Bytes { get; init; }

    /// <summary>More such numbers, which depend on other inputs.</summary>
    public ImmutableList<Affine> Sizes { get; init; } = [];

    /// <summary>The valid bytes before the pointer.</summary>
    public long Before { get; init; }

    /// <summary>How often <see cref="Bytes"/> has been raised. A loop without a bound would go on asking.</summary>
    public int Extensions { get; init; }

    public bool MayBeNull { get; init; }

    /// <summary>The code compares it with null, and so means null to be a valid input.</summary>
    public bool IsTested { get; init; }

    /// <summary>The family of the block that it starts.</summary>
    public string Family { get; init; } = Chunk.Borrowed;

    /// <summary>The offset at which a string starts.</summary>
    public long? StringAt { get; init; }

    /// <summary>The offsets of the fields that hold null or another such node. What it needs of a node, it needs of all.</summary>
    public ImmutableSortedSet<long> Links { get; init; } = [];

    /// <summary>In a doubly linked list, the offset of the link to the node before.</summary>
    public long? BackLink { get; init; }

    /// <summary>For a pointer to a function, in place of all else: those that it may be.</summary>
    public ImmutableArray<Function> Targets { get; init; } = [];

    /// <summary>The offset up to which an array in it has elements.</summary>
    public Affine EndOf(Stepping array) => array.Length > 0
        ? Affine.Of(array.Start + (array.Length * array.Stride))
        : Sizes.Find(size => size.Form.Divisor % array.Stride == 0 && (size.Constant - array.Start) % array.Stride == 0)
            ?? Affine.Of(Bytes - (Math.Max(Bytes - array.Start, 0) % array.Stride));
}

/// <summary>A precondition. It is found by guessing, and counts for nothing until a proof has started from it.</summary>
internal sealed record Contract
{
    /// <summary>A holder comes before what it holds.</summary>
    public ImmutableList<Need> Needs { get; init; } = [];

    /// <summary>The numbers in memory that have variables. Naming one asks nothing of it.</summary>
    public ImmutableList<Place> Numbers { get; init; } = [];

    public ImmutableList<Relation> Conditions { get; init; } = [];

    /// <summary>Those of the conditions that no access has asked for, and that a proof may be able to do without.</summary>
    public ImmutableList<Relation> Presumed { get; init; } = [];

    /// <summary>The tags that pick this precondition from among several that together cover all their values.</summary>
    public ImmutableList<(Place Tag, ValueSet Values)> Variant { get; init; } = [];

    /// <summary>Why it leaves out inputs that the code seems to be meant for, if it does.</summary>
    public string? Limitation { get; init; }

    public Need? NeedOf(Place? place) => Needs.Find(need => need.Place == place);

    public IEnumerable<Need> HeldBy(Place holder) => Needs.Where(need => need.Place.Holder == holder);

    /// <summary>The inputs that its conditions, sizes and tags speak of.</summary>
    public IEnumerable<Place> Mentioned(Func<Term, Place?> placeOf) =>
        Conditions.Select(each => each.Form).Concat(Needs.SelectMany(need => need.Sizes).Select(size => size.Form))
            .SelectMany(form => form.Addends).SelectMany(each => each.Atom.Leaves()).Select(placeOf).OfType<Place>()
            .Concat(Variant.Select(each => each.Tag));

    public bool IsInSomeSize(Term input) =>
        Needs.SelectMany(need => need.Sizes).SelectMany(size => size.Form.Addends).Any(each => each.Atom.Leaves().Contains(input));

    /// <summary>It takes the place of any other input in the same bytes.</summary>
    public Contract With(Need need) => this with
    {
        Needs = NeedOf(need.Place) is Need old
            ? Needs.Replace(old, need)
            : Needs.RemoveAll(other => other.Place.Ancestors.Append(other.Place).Any(need.Place.Overlaps)).Add(need),
        Numbers = Numbers.RemoveAll(number =>
            number.Ancestors.Append(number).Any(above => above != need.Place ? above.Overlaps(need.Place) : above == number)),
    };

    public Contract Limited(string? why) => this with { Limitation = Limitation ?? why };

    /// <summary>True for one that stands for a value in each of many nodes or elements.</summary>
    public bool IsRepeated(Place place) =>
        place.Array is not null || place.Ancestors.Any(above => above.Array is not null || NeedOf(above) is { Links.IsEmpty: false });

    /// <summary>What the pointer at a place is declared to point at.</summary>
    public SourceType? PointeeOf(Place place) =>
        NeedOf(place)?.Pointee ?? (place.Root is Global global ? global.SourceType : TypeOf(place)?.Element);

    public SourceType? TypeOf(Place place)
    {
        if (place.Holder is null || PointeeOf(place.Holder) is not { Bytes: > 0 } holder)
        {
            return (place.Root as Parameter)?.Variable?.Type;
        }

        long offset = place.Offset + (place.Array?.Start ?? 0);
        return Notation.TypeAt(holder, holder.Kind == SourceTypeKind.Struct ? offset : offset % holder.Bytes, place.Bytes);
    }
}
