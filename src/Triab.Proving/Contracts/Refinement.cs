using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Ending = Triab.Proving.Paths.Ending;

namespace Triab.Proving.Contracts;

/// <summary>Abduces what a precondition lacks from the access that stood in the way of a proof.</summary>
internal sealed class Refinement(Exploration paths, InputHeap inputs, Func<IndirectCalls> indirectCalls)
{
    private const int MostNumbers = 40;
    private const int MostNeeds = 32;
    private const int Deepest = 4;
    private const int MostExtensions = 24;
    private const int MostDoublyLinked = 2;
    private const string NullIsLeftOut = "it leaves out a null pointer that the code tests for";

    private Provenance Provenance => paths.Provenance;

    /// <summary>What the entry's own declaration promises.</summary>
    public static Contract Initial(Function entry) => new()
    {
        Needs =
        [
            .. entry.Parameters.Where(parameter => (parameter.Traits & (ParameterTraits.ByValue | ParameterTraits.Result)) != 0)
                .Select(parameter => new Need(Place.Of(parameter), null) { Bytes = parameter.PointeeBytes }),
        ],
    };

    /// <summary>Stronger preconditions that together take the place of one. None if it is not the inputs that are at fault.</summary>
    public Contract[] Refine(Contract contract, Ending obstacle)
    {
        if (obstacle.Attempt is not Attempt attempt || paths.Rules is { StartsProgram: true, IsTri: false })
        {
            return [];
        }

        Contract named = WithNumbers(contract);
        Address address = paths.Memory.Resolve(attempt.State, attempt.Pointer);
        if (address.Base is not Variable { IsAddress: true })
        {
            // What looks like the base of an element of a null array is its index.
            bool isPointer = address.Base is not null && (address.Base.IsPointer || paths.Rules.IsTri);
            if (isPointer)
            {
                return Provenance.PlaceOf(address.Base) is Place raw && contract.NeedOf(raw) is null
                    ? Supply(contract, named, raw, address, attempt)
                    : [];
            }

            return contract.NeedOf(PathNotes.Of(attempt.State).NullInput) is { MayBeNull: true } optional
                ? [named.With(optional with { MayBeNull = false }).Limited(optional.IsTested ? NullIsLeftOut : null)]
                : [];
        }

        MemoryObject block = PathNotes.Of(attempt.State).SegmentAt(address.Base)?.Block
            ?? paths.Memory.ObjectAt(attempt.State, address.Base);
        if (block.Lifetime != Lifetime.Live || contract.NeedOf(Provenance.PlaceOf(block)) is not Need need)
        {
            return [];
        }

        address = address with { Offset = address.Offset - need.Before };
        bool isFixed = address.Index is null && attempt.Bytes is Number;
        if (isFixed && address.Offset + attempt.Bytes.Constant > need.Pointee?.Bytes
            && Variants(contract, named, need, attempt) is { Length: > 0 } split)
        {
            return split;
        }

        if (need.Extensions < MostExtensions && Extended(need, address, attempt, named) is Need larger && larger != need)
        {
            return [named.With(larger)];
        }

        if (isFixed || named.IsRepeated(need.Place) || !need.Links.IsEmpty)
        {
            return [];
        }

        // A size can only be stated in numbers that have names.
        var guess = new ExtentGuess(paths, inputs, contract, need, attempt, paths.Memory.OffsetOf(address));
        return (named != contract ? named : guess.Refined()) is Contract refined ? [refined] : [];
    }

    /// <summary>
    /// Presumes that no count is negative or huge, so that none wraps, and guesses the sizes again. Null if that is no news.
    /// </summary>
    public Contract? WithPlainCounts(Contract contract)
    {
        contract = WithNumbers(contract);
        IEnumerable<Place> parameters =
            paths.Rules.Entry.Parameters.Where(each => each.Type is { Kind: TypeKind.Integer, Bits: >= 32 }).Select(Place.Of);
        List<Relation> plain =
        [
            .. parameters.Concat(contract.Numbers.Where(number => number.Bytes >= 4))
                .Where(place => !contract.Variant.Exists(each => each.Tag == place))
                .Select(inputs.VariableOf).Where(count => count.Min < 0)
                .Select(count =>
                    Affine.Of(count).In(count.Min == long.MinValue ? new Interval(0, Chunk.LargestBlock) : Interval.AtLeast(0)))
                .Except(contract.Conditions),
        ];
        return plain.Count == 0 || !contract.Presumed.IsEmpty || paths.Rules.StartsProgram || paths.Rules.IsTri ? null : contract with
        {
            Needs = contract.Needs.ConvertAll(need =>
                need is { Extensions: > 0, Pointee.Kind: not SourceTypeKind.Struct } && !contract.HeldBy(need.Place).Any()
                    ? need with { Bytes = 0, Extensions = 0 }
                    : need),
            Conditions = contract.Conditions.AddRange(plain),
            Presumed = [.. plain],
        };
    }

    private static bool IsLetter(SourceType? type) => type is { Bytes: 1, Spelling: "char" or "const char" };

    private static bool AreAlike(SourceType? first, SourceType? second) => first is { Kind: SourceTypeKind.Struct } && second is not null
        && first.Bytes == second.Bytes && first.Fields.Select(field => field.Name).SequenceEqual(second.Fields.Select(field => field.Name));

    private Contract WithNumbers(Contract contract)
    {
        foreach (Place number in Provenance.Numbers)
        {
            SourceType? holder = contract.PointeeOf(number.Holder!);
            bool isField = holder?.Kind == SourceTypeKind.Struct || (number.Offset == 0 && number.Bytes > 1);
            if (isField && contract.Numbers.Count < MostNumbers && number.Bytes <= 8 && !contract.IsRepeated(number)
                && contract.NeedOf(number.Holder) is null or { Sizes.IsEmpty: true }
                && !contract.Numbers.Concat(contract.Needs.Select(need => need.Place)).Any(number.Overlaps))
            {
                contract = contract with { Numbers = contract.Numbers.Add(number) };
            }
        }

        return contract;
    }

    /// <summary>Gives a pointer that has none something to point at.</summary>
    private Contract[] Supply(Contract contract, Contract named, Place place, Address address, Attempt attempt)
    {
        Need? holder = contract.NeedOf(place.Holder);
        bool isMentioned = contract.Mentioned(inputs.PlaceOf)
            .Any(other => other.Ancestors.Append(other).Any(each => each == place || each.Overlaps(place)));
        if (isMentioned || contract.Needs.Count >= MostNeeds || place.Ancestors.Count() > Deepest
            || (holder is null && place.Holder is { Root: not Global })
            || !FitsBeside(contract, holder, place))
        {
            return [];
        }

        if (holder is not null && place.Offset >= DeclaredBytes(contract, holder)
            && Variants(contract, named, holder, attempt) is { Length: > 0 } split)
        {
            return split;
        }

        ValueSet values = paths.ValuesOf(attempt.State, address.Base!);
        SourceType? pointee = contract.PointeeOf(place) is { Bytes: > 0 } declared ? declared : Provenance.ViewOf(place, 1);
        bool isTested = !values.Contains(0) && !paths.Rules.IsTri;
        var need = new Need(place, pointee)
        {
            Bytes = pointee?.Kind == SourceTypeKind.Struct && address.Index is null ? pointee.Bytes : paths.Rules.IsTri
                ? TriPrimitives.CellBytes
                : 0,
            IsTested = isTested,
            MayBeNull = !values.Contains(0) || (attempt.Kind == AttemptKind.Free && !values.IsSingle && !paths.Rules.IsTri),
            Family = paths.Rules.IsTri ? Families.Malloc : Chunk.Borrowed,
        };
        named = named.Limited(values.IsSingle ? NullIsLeftOut : null);
        if (attempt.At is Call call && attempt.Kind == AttemptKind.Call)
        {
            IReadOnlyList<Function> allocators = indirectCalls().AllocatorsOf(call);
            PossibleTargets targets = allocators.Count > 0 ? new(allocators, IsClosed: true) : indirectCalls().TargetsOf(call);
            return targets.Functions.Count == 0 ? [] :
            [
                named.With(need with { Bytes = 0, Targets = [.. targets.Functions] })
                    .Limited(targets.IsClosed ? null : "it admits only the program's own functions as callbacks"),
            ];
        }

        bool IsNode(Need? other) => other is not null && (paths.Rules.IsTri || AreAlike(other.Pointee, pointee));
        return place.Array is null && IsNode(holder) && (!holder!.Links.IsEmpty || IsNode(contract.NeedOf(holder.Place.Holder)))
            ? Linked(named, holder.Links.IsEmpty ? contract.NeedOf(holder.Place.Holder)! : holder, place, IsNode)
            : [named.With(Extended(need, address, attempt, named) ?? need)];
    }

    /// <summary>A block has at most one array of pointers, which starts at an element's boundary and holds no other input.</summary>
    private static bool FitsBeside(Contract contract, Need? holder, Place place)
    {
        List<Place> others = place.Holder is null ? [] : [.. contract.HeldBy(place.Holder).Select(need => need.Place)];
        return !others.Exists(other => other.Overlaps(place) && (place.Array is null || other.Array is not null))
            && holder?.Links.Contains(place.Offset) != true && holder?.BackLink != place.Offset
            && (place.Array is null
                || (others.TrueForAll(other => (other.Array ?? place.Array) == place.Array) && holder?.Before is null or 0));
    }

    private static long DeclaredBytes(Contract contract, Need need) =>
        contract.TypeOf(need.Place)?.Element is { Kind: SourceTypeKind.Struct, Bytes: > 0 } declared ? declared.Bytes : long.MaxValue;

    /// <summary>Once the code has followed nodes three deep, it is taken to follow them to any depth.</summary>
    private Contract[] Linked(Contract contract, Need first, Place next, Func<Need, bool> isNode)
    {
        ImmutableList<Need> below = contract.Needs.FindAll(need => need.Place.Ancestors.Contains(first.Place));
        ImmutableSortedSet<long> links = first.Links.Union(below.Where(isNode).Select(need => need.Place.Offset)).Add(next.Offset);
        string NameAt(long offset) => first.Pointee?.Fields.FirstOrDefault(field => field.BitOffset == 8 * offset)?.Name ?? "";
        long[] back = [.. links.Where(link => NameAt(link).Contains("prev", StringComparison.OrdinalIgnoreCase))];
        bool isDoubly = links.Count > 1 && back.Length > 0;
        bool isPlain = first is { Before: 0, Sizes.IsEmpty: true }
            && !links.Any(link => NameAt(link).Contains("parent", StringComparison.OrdinalIgnoreCase));
        if (!isPlain || first.BackLink is not null || contract.Mentioned(inputs.PlaceOf).Any(place => place.Ancestors.Contains(first.Place))
            || (isDoubly && (links.Count > 2 || contract.IsRepeated(first.Place)
            || contract.Needs.Count(need => need.BackLink is not null) >= MostDoublyLinked)))
        {
            return [];
        }

        Contract bare = contract with
        {
            Needs = first.Links.IsEmpty ? contract.Needs.RemoveRange(below) : contract.Needs,
            Numbers = contract.Numbers.RemoveAll(number => number.Ancestors.Contains(first.Place)),
        };
        return
        [
            bare.With(first with
            {
                Links = isDoubly ? links.Remove(back[0]) : links,
                BackLink = isDoubly ? back[0] : null,
                Family = Families.Malloc,
            }),
        ];
    }

    /// <summary>
    /// Code that looks beyond a struct's declared end has usually tested a tag in it. Other tags then need no such memory.
    /// </summary>
    private Contract[] Variants(Contract contract, Contract named, Need need, Attempt attempt)
    {
        if (need.Pointee?.Kind != SourceTypeKind.Struct || contract.IsRepeated(need.Place) || !need.Links.IsEmpty)
        {
            return [];
        }

        if (named.Numbers.Except(contract.Numbers).Any(number => number.Holder == need.Place))
        {
            return [named];
        }

        foreach (Place tag in contract.Numbers.Where(number => number.Holder == need.Place))
        {
            Variable variable = inputs.VariableOf(tag);
            ValueSet signed = paths.ValuesOf(attempt.State, inputs.StoredValueOf(tag));
            (ValueSet here, int known) =
                (signed.Min >= 0 ? signed : paths.ValuesOf(attempt.State, variable), contract.Variant.FindIndex(each => each.Tag == tag));
            ValueSet all = known < 0 ? variable.Range : contract.Variant[known].Values;
            if ((here.IsSingle || here.Max == -1) && here.IsSubsetOf(all) && here != all)
            {
                ImmutableList<(Place, ValueSet)> others = known < 0 ? named.Variant : named.Variant.RemoveAt(known);
                return [named with { Variant = others.Add((tag, here)) }, named with { Variant = others.Add((tag, all.Except(here))) }];
            }
        }

        return [];
    }

    /// <summary>For what needs no arithmetic: a block to free, a string, or more bytes at a known offset.</summary>
    private Need? Extended(Need need, Address address, Attempt attempt, Contract contract)
    {
        if (attempt.Kind is AttemptKind.Free or AttemptKind.Stream)
        {
            long before = attempt.Kind == AttemptKind.Free && need.Links.IsEmpty ? -address.Offset : 0;
            return address.Index is null && before >= need.Before && need.Family == Chunk.Borrowed
                && (before == 0 || !contract.IsRepeated(need.Place))
                ? need with { Family = attempt.Kind == AttemptKind.Free ? Families.Malloc : Families.Stream, Before = before }
                : null;
        }

        if (attempt.Kind == AttemptKind.String
            || (attempt is { Kind: AttemptKind.Read, At: Load } && IsLetter(need.Pointee) && need.Sizes.IsEmpty))
        {
            bool isInStruct = need.Pointee?.Kind == SourceTypeKind.Struct && address is { Index: null, Offset: > 0 };
            if (need is { StringAt: null, Links.IsEmpty: true })
            {
                return need with { StringAt = isInStruct ? address.Offset : 0 };
            }
        }

        if (address.Index is not null || attempt.Bytes is not Number { Constant: > 0 and < int.MaxValue } bytes
            || attempt.Kind == AttemptKind.Call
            || Math.Abs(address.Offset) > int.MaxValue)
        {
            return null;
        }

        if (-address.Offset > need.Before)
        {
            return need is { Family: Chunk.Borrowed, Links.IsEmpty: true } && !contract.IsRepeated(need.Place)
                ? need with { Before = -address.Offset }
                : null;
        }

        long end = address.Offset + bytes.Constant;
        SourceType? view = need.Pointee is { Kind: SourceTypeKind.Struct } known && end > known.Bytes
            ? Provenance.ViewOf(need.Place, end)
            : null;
        return end <= need.Bytes ? null : need with { Bytes = end, Pointee = view ?? need.Pointee, Extensions = need.Extensions + 1 };
    }
}
