using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving.Contracts;

/// <summary>Writes a precondition, with each input named by the expression that reads it.</summary>
internal sealed class ContractWriter(Exploration paths, InputHeap inputs, Contract contract)
{
    private readonly Notation _notation = new(paths.Rules.IsTri, commandLine: null);

    public string Write()
    {
        foreach ((Place place, Variable variable) in inputs.Variables)
        {
            _notation.Name(variable, NameOf(place));
        }

        IEnumerable<string> facts =
            contract.Variant.Select(each => _notation.Write(paths.Terms.In(inputs.VariableOf(each.Tag), each.Values)))
            .Concat(contract.Conditions.SelectMany(Write)).Distinct();
        IEnumerable<Need> outermost = contract.Needs.Where(need => need.Place.Holder is null or { Root: Global });

        // The proof took each input to be a block of its own. Where that may be any memory, it is said to be no global.
        IEnumerable<string> globals =
            paths.UsedGlobals.Where(_ => contract.Needs.Exists(need => need is { Family: Chunk.Borrowed, Targets.IsEmpty: true }))
            .Where(Reach.CanChange).OrderBy(global => global.SourceName, StringComparer.Ordinal)
            .Select(global => $"valid(&{global.SourceName}, {Math.Max(global.Bytes ?? 1, 1)})");
        string memory = string.Join(" * ", Write([.. outermost]).Concat(globals));
        return string.Join(" && ", facts.Append(memory).Where(part => part.Length > 0).DefaultIfEmpty("emp"));
    }

    private IEnumerable<string> Write(List<Need> needs) => needs.Select(need =>
    {
        if (need.Place.Array is not Stepping array)
        {
            return Write(need);
        }

        Affine bytes = (contract.NeedOf(need.Place.Holder) ?? new Need(need.Place.Holder!, null)).EndOf(array);
        string count = Write(new Affine(bytes.Form.DivideBy(array.Stride), (bytes.Constant - array.Start) / array.Stride));
        return $"each({IndexOf(need.Place)} < {count}: {Write(need)})";
    });

    private string Write(Need need)
    {
        string name = NameOf(need.Place);
        List<string> held = [.. Write([.. contract.HeldBy(need.Place)])];
        if (!need.Links.IsEmpty)
        {
            string whole = ShapeOf(need, name);
            whole = held.Count == 0 ? whole : $"each({NodeOf(need.Place)} in {whole}: {string.Join(" * ", held)})";
            return need.MayBeNull ? whole : $"({name} != {_notation.Null} && {whole})";
        }

        if (!need.Targets.IsEmpty)
        {
            IEnumerable<string> targets =
                need.Targets.Select(function => $"&{function.SourceName}").Concat(need.MayBeNull ? [_notation.Null] : []);
            return $"({string.Join(" || ", targets.Select(target => $"{name} == {target}"))})";
        }

        string text = string.Join(" * ", held.Prepend(MemoryOf(need, name)));
        return need.MayBeNull ? $"({name} == {_notation.Null} || {text})" : text;
    }

    /// <summary>The links are named unless the node's type leaves no doubt.</summary>
    private string ShapeOf(Need need, string name)
    {
        string links = string.Join(", ", need.Links.Select(link => FieldOf(need.Place, link, paths.Executor.PointerBytes) ?? $"{link}"));
        bool hasOneLink = (need.Pointee?.Fields.Count(each => each.Type?.Element?.Bytes == need.Pointee.Bytes) ?? 1) <= 1;
        return need.BackLink is not null ? $"dls({name}, {_notation.Null})"
            : need.Links.Count > 1 ? $"tree({name}, {links})"
            : $"ls({name}, {_notation.Null}{(hasOneLink ? "" : $", {links}")})";
    }

    private string MemoryOf(Need need, string name)
    {
        if (paths.Rules.IsTri || need.Family == Families.Stream)
        {
            return paths.Rules.IsTri ? $"{name} |-> _" : $"stream({name})";
        }

        bool isBlock = need.Family != Chunk.Borrowed;
        bool showsBytes = need.Bytes > 0 || (need.Sizes.IsEmpty && (need.Before > 0 || (!isBlock && need.StringAt is null)));
        string[] extents =
        [
            .. (showsBytes ? need.Sizes.Insert(0, Affine.Of(need.Bytes)) : need.Sizes)
                .Select(size => Write(size with { Constant = size.Constant + need.Before })),
        ];
        string start = need.Before == 0 ? name : $"(char *){name} - {need.Before}";
        string extent = extents switch { [] => "", [string only] => $", {only}", _ => $", max({string.Join(", ", extents)})" };
        List<string> parts = isBlock || extents.Length > 0 ? [$"{(isBlock ? "block" : "valid")}({start}{extent})"] : [];
        parts.AddRange(need.StringAt is long at ? [$"string({(at == 0 ? name : $"(char *){name} + {at}")})"] : []);
        return parts.Count == 1 ? parts[0] : $"({string.Join(" && ", parts)})";
    }

    private IEnumerable<string> Write(Relation condition)
    {
        (LinearForm form, Interval range) = condition.Normal;
        bool isUnsigned = form.Addends is [Addend only]
            && contract.TypeOf(inputs.PlaceOf(only.Atom) ?? Place.Of(this))?.Kind == SourceTypeKind.UnsignedInteger;
        string Side(int sign, Int128 constant) => Write(new Affine(
            form.Addends.Where(each => Math.Sign(each.Factor) == sign)
                .Aggregate(LinearForm.Zero, (total, each) =>
                    LinearForm.Combine(total, 1, LinearForm.Of(each.Atom), Math.Abs(each.Factor))!),
            constant));
        return
        [
            .. range.HasMin && !(isUnsigned && range.Min == 0) ? [$"{Side(1, 0)} >= {Side(-1, range.Min)}"] : Array.Empty<string>(),
            .. range.HasMax && !(range.Max == Chunk.LargestBlock && contract.IsInSomeSize(form.Addends[0].Atom))
                ? [$"{Side(1, 0)} <= {(range.Max == Chunk.LargestBlock ? "2^47" : Side(-1, range.Max))}"]
                : Array.Empty<string>(),
        ];
    }

    private string Write(Affine value)
    {
        List<(Int128 Factor, string Text)> parts =
        [
            .. value.Form.Addends.OrderBy(each => each.Factor < 0).Select(each =>
                ((Int128)each.Factor, $"{(each.Factor is 1 or -1 ? "" : $"{Math.Abs(each.Factor)} * ")}{_notation.Operand(each.Atom)}")),
        ];
        parts.AddRange(value.Constant != 0 || parts.Count == 0 ? [(value.Constant, $"{Int128.Abs(value.Constant)}")] : []);
        return string.Concat(
            parts.Select((part, index) => (index == 0 ? (part.Factor < 0 ? "-" : "") : (part.Factor < 0 ? " - " : " + ")) + part.Text));
    }

    private static string IndexOf(Place place) => $"{(char)('i' + place.Ancestors.Count(above => above.Array is not null))}";

    private string NodeOf(Place list) =>
        $"{(char)('N' + list.Ancestors.Count(above => contract.NeedOf(above) is { Links.IsEmpty: false }))}";

    private string? FieldOf(Place holder, long offset, int bytes) =>
        contract.PointeeOf(holder) is { Kind: SourceTypeKind.Struct or SourceTypeKind.Union or SourceTypeKind.Array } type
            ? SourceNames.FieldPath(type, offset, bytes)
            : null;

    private string NameOf(Place place)
    {
        if (place.Holder is not Place holder)
        {
            return place.Root is Parameter parameter ? parameter.Variable?.Name ?? parameter.Name : $"&{((Global)place.Root!).SourceName}";
        }

        string pointer = contract.NeedOf(holder) is { Links.IsEmpty: false } ? NodeOf(holder) : NameOf(holder);
        if (place.IsLength || paths.Rules.IsTri)
        {
            return place.IsLength
                ? $"strlen({(contract.NeedOf(holder)?.StringAt is > 0 and long at ? $"(char *){pointer} + {at}" : pointer)})"
                : $"[{pointer}]";
        }

        pointer = pointer[0] == '*' ? $"({pointer})" : pointer;
        long offset = place.Offset + (place.Array?.Start ?? 0);
        string? field = FieldOf(holder, offset, place.Bytes);
        if (place.Array is Stepping array)
        {
            bool isOwnArray = field?.Contains("[0]", StringComparison.Ordinal) == true && (array.Length > 0 || array.Start > 0);
            field = isOwnArray ? field!.Replace("[0]", $"[{IndexOf(place)}]", StringComparison.Ordinal) : field;
            if (!isOwnArray)
            {
                string part = field is not null ? $".{field}" : array.Stride == place.Bytes ? "" : $"[{offset}..{offset + place.Bytes}]";
                return $"{pointer}[{IndexOf(place)}]{part}";
            }
        }

        bool isWhole = offset == 0 && (contract.PointeeOf(holder)?.Bytes ?? place.Bytes) == place.Bytes;
        return pointer[0] == '&' && (field is not null || isWhole) ? $"{pointer[1..]}{(field is null || field[0] == '[' ? "" : ".")}{field}"
            : field is not null ? (field[0] == '[' ? $"(*{pointer}){field}" : $"{pointer}->{field}")
            : isWhole ? $"*{pointer}"
            : $"{pointer}[{offset}..{offset + place.Bytes}]";
    }
}
