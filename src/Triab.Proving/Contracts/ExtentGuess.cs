using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Contracts;

/// <summary>Guesses how large an input array must be, or what keeps an index from being negative, in terms of the other inputs.</summary>
/// <param name="offset">Of the access, from the input's value.</param>
internal sealed class ExtentGuess(Exploration paths, InputHeap inputs, Contract contract, Need need, Attempt attempt, Term offset)
{
    private const long LargestConstant = 1 << 16;
    private const int MostSizes = 4;
    private const int MostExtensions = 12;

    private readonly Term _end = paths.Terms.Add(offset, attempt.Bytes);

    /// <summary>Null if no guess is new.</summary>
    public Contract? Refined()
    {
        // A struct's own array has the length that it is declared with, whatever lies behind it.
        Term block = paths.Memory.Resolve(attempt.State, attempt.Pointer).Base!;
        if (PathNotes.Of(attempt.State).Steppings.GetValueOrDefault(block) is { Length: > 1 }
            && need.Pointee?.Kind == SourceTypeKind.Struct)
        {
            return null;
        }

        return NotNegative(attempt.Bytes) ?? NotNegative(offset) ?? Larger();
    }

    private static bool IsParameter(Place place) => place.Holder is null;

    private bool IsUnsigned(Term atom) =>
        inputs.PlaceOf(atom) is Place place && contract.TypeOf(place)?.Kind == SourceTypeKind.UnsignedInteger;

    /// <summary>The bounds of a value in terms of some inputs, if nothing wraps.</summary>
    private (List<Affine> Lower, List<Affine> Upper, Interval Range) BoundsOf(Term value, Func<Place, bool> mayUse)
    {
        Term name = paths.AnyValue(64);
        LinearTheory theory = paths.Inequalities.TheoryOf(attempt.State, [value]);
        theory.Define(name, value);
        foreach (Variable input in inputs.Variables.Values.Where(IsUnsigned))
        {
            theory.Add(Affine.Of(input).In(new Interval(0, Chunk.LargestBlock)));
        }

        theory.AssumeUsual();
        LinearSystem known = theory.Projected(atom => atom == name
            || (atom is not Sum
                && atom.Leaves().TrueForAll(leaf => !leaf.IsPointer && inputs.PlaceOf(leaf) is Place place && mayUse(place))));
        (List<Affine> lower, List<Affine> upper) = ([], []);
        foreach ((LinearForm form, Interval range) in known.Relations.OrderBy(relation => relation.Form.Count))
        {
            if (form.FactorOf(name) is (1 or -1) and long sign
                && LinearForm.Combine(LinearForm.Of(name), 1, form, -sign) is LinearForm rest)
            {
                Interval gap = range.Times(sign);
                lower.AddRange(Int128.Abs(gap.Min) <= LargestConstant ? [new Affine(rest, gap.Min)] : []);
                upper.AddRange(Int128.Abs(gap.Max) <= LargestConstant ? [new Affine(rest, gap.Max)] : []);
            }
        }

        return (lower, upper, theory.BoundsOf(LinearForm.Of(name)));
    }

    private Contract? NotNegative(Term value)
    {
        if (value is Number || BoundsOf(value, _ => true) is not ([Affine least, ..], _, { Min: var min }) || min >= -need.Before)
        {
            return null;
        }

        Relation[] signs =
        [
            .. least.Form.Addends.Where(each =>
                each.Factor > 0 && each.Atom.IsLeaf && paths.ValuesOf(attempt.State, each.Atom).Min < 0 && !IsUnsigned(each.Atom))
                .Select(each => Affine.Of(each.Atom).In(Interval.AtLeast(0))).Except(contract.Conditions),
        ];
        if (signs.Length > 0)
        {
            return contract with { Conditions = contract.Conditions.AddRange(signs) };
        }

        // How a struct's fields bound each other is part of its being valid. A parameter is the caller's to choose.
        Relation whole = least.In(Interval.AtLeast(0)).Normal;
        bool isOfFields = !least.Form.Addends.SelectMany(each => each.Atom.Leaves()).Any(leaf => IsParameter(inputs.PlaceOf(leaf)!));
        return contract.Conditions.Contains(whole) ? null : WithSigns(contract with { Conditions = contract.Conditions.Add(whole) }, least)
            .Limited(isOfFields ? null : "it bounds an argument that the code does not check");
    }

    private Contract? Larger()
    {
        HashSet<Place?> own = [.. _end.Leaves().Select(inputs.PlaceOf)];
        bool IsSibling(Place place) => place.Holder == need.Place.Holder || (place.IsLength && place.Holder!.Holder == need.Place.Holder)
            || place.Holder == need.Place;
        bool IsFresh(Affine size) => !need.Sizes.Exists(known => known.Form.Equals(size.Form) && known.Constant >= size.Constant)
            && size.Form.Addends.Any(each => each.Factor > 0)
            && !size.Form.Addends.Any(each => inputs.PlaceOf(each.Atom) == need.Place.At(0, 0) && need.StringAt is null);
        Affine? Over(Func<Place, bool> mayUse) => BoundsOf(_end, mayUse).Upper.Find(IsFresh);

        // An index that the code has compared with a length is best bounded by that, so that a refused index needs no memory.
        Interval range = BoundsOf(_end, _ => false).Range;
        Affine? constant = range.Max <= LargestConstant && range.Max > need.Bytes && need.Extensions < MostExtensions
            ? Affine.Of(range.Max)
            : null;
        Affine? size = (attempt.Bytes is not Number && IsParameter(need.Place) ? Over(place => own.Contains(place)) : null)
            ?? Over(place => IsSibling(place) && !own.Contains(place)) ?? (IsParameter(need.Place) ? null : Over(IsSibling)) ?? constant
            ?? Over(_ => true);
        if (size is null || need.Sizes.Count >= MostSizes)
        {
            bool mayBeString = attempt is { Kind: AttemptKind.Read, Bytes: Number { Constant: 1 } }
                && need is { StringAt: null, Pointee.Kind: not SourceTypeKind.Struct };
            return mayBeString ? contract.With(need with { StringAt = 0, Bytes = 0 }) : null;
        }

        if (size.Form.Count == 0)
        {
            return contract.With(need with { Bytes = (long)size.Constant, Extensions = need.Extensions + MostExtensions / 3 });
        }

        // A bound just short of a length is that length.
        size = size with { Constant = Int128.Max(size.Constant, 0) };

        // What the first rounds of a loop asked for may follow from the size, and is asked for again if it does not.
        bool isFirst = need.Sizes.IsEmpty && !contract.HeldBy(need.Place).Any(held => held.Place.Array is null)
            && !contract.Numbers.Exists(number => number.Holder == need.Place && IsMentioned(number, size));
        Need sized = need with { Sizes = need.Sizes.RemoveAll(known => known.Form.Equals(size.Form)).Add(size) };
        Contract reset = contract with { Numbers = contract.Numbers.RemoveAll(number => number.Holder == need.Place) };
        return WithSigns(isFirst
            ? reset.With(sized with { Bytes = 0, StringAt = IsMentioned(need.Place.At(0, 0), size) ? need.StringAt : null })
            : contract.With(sized), size);
    }

    private bool IsMentioned(Place number, Affine size) =>
        contract.With(need with { Sizes = need.Sizes.Add(size) }).Mentioned(inputs.PlaceOf).Contains(number);

    /// <summary>A number of 64 bits that counts bytes is neither negative nor, if it is unsigned, huge.</summary>
    private static Contract WithSigns(Contract contract, Affine value) => contract with
    {
        Conditions = contract.Conditions.AddRange(
            value.Form.Addends.SelectMany(each => each.Atom.Leaves()).Distinct().Where(leaf => leaf.Min == long.MinValue)
            .Select(leaf => Affine.Of(leaf).In(new Interval(0, Chunk.LargestBlock))).Except(contract.Conditions)),
    };
}
