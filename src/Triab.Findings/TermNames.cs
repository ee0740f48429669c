using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Findings;

/// <summary>Names memory as the function under analysis would, whichever callee's instruction has touched it.</summary>
public static class TermNames
{
    private const int LongestChain = 6;

    /// <summary>Such as <c>list->head->name</c> or <c>buffer.data</c>. Null if it has no such name.</summary>
    public static string? OfPlace(Term? start, long offset, long bytes) => PlaceAt(start, offset, bytes, LongestChain)?.Text;

    /// <summary>A parameter, or what memory held on entry.</summary>
    public static string? OfValue(Term? value) => ValueOf(value, LongestChain)?.Text;

    private static (string Text, SourceType? Type)? ValueOf(Term? value, int left) => value switch
    {
        Variable { Meaning: Parameter { Variable: SourceVariable input } } => (input.Name, input.Type),
        Content content when left > 0 => PlaceAt(content.Address.Symbolic, content.Address.Constant, content.Bytes, left - 1),
        _ => null,
    };

    private static (string Text, SourceType? Type)? PlaceAt(Term? start, long offset, long bytes, int left)
    {
        (string Text, SourceType? Type)? whole = (start as Variable)?.Meaning switch
        {
            StackSlot { Variable: SourceVariable local } => (local.Name, local.Type),
            Global global => (global.SourceName, global.SourceType),
            _ => null,
        };
        if (whole is (string name, SourceType type))
        {
            return SourceNames.FieldPath(type, offset, bytes) is string path
                ? ($"{name}{(path[0] == '[' ? "" : ".")}{path}", FieldName.At(type, offset).Type)
                : offset == 0 ? whole : null;
        }

        if (ValueOf(start, left) is not (string text, { Element: SourceType pointee } through))
        {
            return null;
        }

        bool isReference = through.Kind == SourceTypeKind.Reference;
        string holder = text == "this" ? "" : text[0] == '*' ? $"({text})->" : $"{text}{(isReference ? "." : "->")}";
        return SourceNames.FieldPath(pointee, offset, bytes) is string field && field[0] != '['
            ? (holder + field, FieldName.At(pointee, offset).Type)
            : offset == 0 ? (isReference ? text : $"*{text}", pointee) : null;
    }
}
