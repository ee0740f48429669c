using Triab.Ir;

namespace Triab.Facts;

/// <summary>One field of one struct type, the same in every module.</summary>
/// <param name="Struct">The type's size and first field, which typedefs and qualifiers do not change.</param>
public sealed record FieldName(string Struct, string Name)
{
    private const int DeepestNesting = 16;

    public static FieldName Of(SourceType holder, SourceField field) => new($"{holder.Bytes} {holder.Fields[0].Name}", field.Name);

    /// <summary>The innermost named field at an offset, if there is one, and the type of what lies there.</summary>
    public static (FieldName? Field, SourceType? Type) At(SourceType? type, long offset) => At(type, offset, out _);

    /// <param name="holder">The struct that declares the field.</param>
    internal static (FieldName? Field, SourceType? Type) At(SourceType? type, long offset, out SourceType? holder)
    {
        holder = null;
        FieldName? found = null;
        for (int depth = 0; depth < DeepestNesting && type is not null; depth++)
        {
            if (type is { Kind: SourceTypeKind.Array, Element.Bytes: > 0 })
            {
                type = type.Element;
                offset %= type.Bytes;
            }
            else if (type.Fields.FirstOrDefault(field =>
                field.BitOffset <= offset * 8 && offset * 8 < field.BitOffset + field.Bits) is { } field)
            {
                (found, holder) = (Of(type, field), type);
                offset -= field.BitOffset / 8;
                type = field.Type;
            }
            else
            {
                break;
            }
        }

        return (found, type);
    }
}
