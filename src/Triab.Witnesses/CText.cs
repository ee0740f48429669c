using System.Globalization;
using Triab.Ir;

namespace Triab.Witnesses;

/// <summary>Spells values, types and members in C.</summary>
internal static class CText
{
    private const int DeepestMember = 16;

    public static bool IsIdentifier(string name) =>
        name.Length > 0 && !char.IsAsciiDigit(name[0]) && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_');

    public static string Number(long value) => value switch
    {
        long.MinValue => "(-0x7fffffffffffffffLL - 1)",
        > -100_000 and < 100_000 => value.ToString(CultureInfo.InvariantCulture),
        _ => $"{(value < 0 ? "-" : "")}0x{Math.Abs(value):x}{(value is > int.MaxValue or <= int.MinValue ? "LL" : "")}",
    };

    /// <summary>A value of a declared type: a letter for a <c>char</c>, and no minus sign where the type has none.</summary>
    public static string Number(long value, SourceType type)
    {
        if (type.Bytes == 1 && value is >= ' ' and <= '~' and not ('\'' or '\\')
            && type.Spelling?.EndsWith("char", StringComparison.Ordinal) == true)
        {
            return $"'{(char)value}'";
        }

        return Number(type is { Kind: SourceTypeKind.UnsignedInteger, Bytes: < 8 } ? value & ~(-1L << (8 * (int)type.Bytes)) : value);
    }

    public static string TypeOf(IrType type) => type.Kind switch
    {
        TypeKind.Void => "void",
        TypeKind.Pointer => "void *",
        TypeKind.Float => type.Bits <= 32 ? "float" : type.Bits <= 64 ? "double" : "long double",
        _ => IntegerOf(type.Bytes),
    };

    public static string IntegerOf(long bytes) => bytes switch
    {
        1 => "signed char",
        2 => "short",
        <= 4 => "int",
        <= 8 => "long long",
        _ => "__int128",
    };

    public static string Declare(string type, string name) => type.EndsWith('*') ? type + name : $"{type} {name}";

    public static string Plus(string pointer, long offset) =>
        offset == 0 ? pointer : $"(char *){pointer} {(offset < 0 ? '-' : '+')} {Math.Abs(offset)}";

    /// <summary>A statement that stores bytes where no member names them.</summary>
    public static string RawStore(string pointer, long offset, int bytes, string value, bool isPointer)
    {
        string address = offset == 0 ? pointer : $"({Plus(pointer, offset)})";
        return isPointer ? $"*(void **){address} = (void *){value};"
            : bytes is 1 or 2 or 4 or 8 ? $"*({IntegerOf(bytes)} *){address} = {value};"
            : $"{{ long long bytes = {value}; __builtin_memcpy((void *){address}, &bytes, {bytes}); }}";
    }

    /// <summary>The type of a variable through which what a pointer points at can be assigned, if C can spell it simply.</summary>
    public static string? WritablePointerTo(SourceType? pointer)
    {
        if (pointer is not { Kind: SourceTypeKind.Pointer or SourceTypeKind.Reference, Element: { Bytes: > 0 } element })
        {
            return null;
        }

        string? spelling = element.Spelling is string name ? Declare(name, "*") : pointer.IsConst ? null : pointer.Spelling;
        if (element.IsConst)
        {
            bool isPrefix = element.Kind != SourceTypeKind.Pointer && spelling?.StartsWith("const ", StringComparison.Ordinal) == true;
            spelling = isPrefix ? spelling!["const ".Length..] : null;
        }

        return spelling is null || spelling.AsSpan().ContainsAny("([&<") ? null : spelling;
    }

    public static string Literal(IEnumerable<byte> bytes) => '"' + string.Concat(bytes.Select(letter =>
        letter is >= (byte)' ' and <= (byte)'~' and not ((byte)'"' or (byte)'\\' or (byte)'?')
            ? $"{(char)letter}"
            : $"\\{System.Convert.ToString(letter, 8).PadLeft(3, '0')}")) + '"';

    /// <summary>The integers in a struct and in those that it holds, bit-fields included, with their places in bits.</summary>
    public static IEnumerable<(string Path, long Offset, long Bits)> IntegersIn(SourceType type, int depth = 0) =>
        type is not { Kind: SourceTypeKind.Struct, IsConst: false } || depth > DeepestMember ? []
        : type.Fields.Where(field => IsIdentifier(field.Name) && field.Type is { IsConst: false }).SelectMany(field =>
            field.Type!.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger
                ? [($".{field.Name}", field.BitOffset, field.Bits)]
                : IntegersIn(field.Type, depth + 1)
                    .Select(inner => ($".{field.Name}{inner.Path}", field.BitOffset + inner.Offset, inner.Bits)));

    /// <summary>The function pointers in a struct and in those that it holds, with paths such as <c>.methods.close</c>.</summary>
    public static IEnumerable<(string Path, long Offset)> CallbacksIn(SourceType? type, int depth = 0) =>
        type is { Kind: SourceTypeKind.Pointer, Element.Kind: SourceTypeKind.Function, IsConst: false } ? [("", 0)]
        : type is not { Kind: SourceTypeKind.Struct, IsConst: false } || depth > DeepestMember ? []
        : type.Fields.Where(field => IsIdentifier(field.Name)).SelectMany(field => CallbacksIn(field.Type, depth + 1)
            .Select(inner => ($".{field.Name}{inner.Path}", (field.BitOffset / 8) + inner.Offset)));

    /// <summary>The scalar that is exactly some bytes of a type, as a suffix such as <c>.next</c> or <c>[2].key</c>.</summary>
    /// <returns>Its path is null if it cannot be assigned by name.</returns>
    public static (string? Path, SourceType Type)? MemberAt(SourceType? type, long offset, int bytes, bool isPointer, int depth = 0)
    {
        if (type is null || depth > DeepestMember || offset < 0)
        {
            return null;
        }

        (string? Path, SourceType Type)? Within(SourceType? part, long start, string? step) =>
            MemberAt(part, offset - start, bytes, isPointer, depth + 1) is var (path, found)
                ? (path is null || step is null || part!.IsConst ? null : step + path, found)
                : null;

        switch (type.Kind)
        {
            case SourceTypeKind.Array when type.Element is { Bytes: > 0 } element && offset < type.Bytes:
                return Within(element, offset - (offset % element.Bytes), $"[{offset / element.Bytes}]");
            case SourceTypeKind.Struct when depth == 0
                && type.Fields is [.., { Type: { Kind: SourceTypeKind.Array, Bytes: 0, Element: { Bytes: > 0 } item } } tail]
                && offset - (tail.BitOffset / 8) is >= 0 and long beyond:
                return Within(item, offset - (beyond % item.Bytes), $".{tail.Name}[{beyond / item.Bytes}]");
            case SourceTypeKind.Struct or SourceTypeKind.Union:
                return type.Fields
                    .Where(field =>
                        field.BitOffset % 8 == 0 && field.Bits == field.Type?.Bytes * 8 && offset * 8 < field.BitOffset + field.Bits)
                    .Select(field =>
                        Within(field.Type, field.BitOffset / 8, field.Name == "" ? "" : IsIdentifier(field.Name) ? "." + field.Name : null))
                    .FirstOrDefault(member => member is not null);
            case SourceTypeKind.Pointer or SourceTypeKind.Reference when isPointer:
            case SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger when !isPointer:
                return offset == 0 && type.Bytes == bytes ? (type.Kind == SourceTypeKind.Reference ? null : "", type) : null;
            default:
                return null;
        }
    }
}
