using System.Globalization;
using System.Text;
using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>An annotation of the functions that have a name in the source, and so many parameters.</summary>
/// <param name="Parameters">-1 for any number.</param>
public sealed record Annotated(string Function, int Parameters, Annotation Annotation);

/// <summary>Carries annotations in comments at the end of IR text, so that they go wherever the text goes.</summary>
public static class AnnotationComments
{
    private static ReadOnlySpan<byte> Mark => "; triab-annotation "u8;

    public static ReadOnlyMemory<byte> Append(ReadOnlyMemory<byte> text, IEnumerable<Annotated> annotations)
    {
        string mark = Encoding.UTF8.GetString(Mark);
        string comments = string.Concat(annotations.Select(each => FormattableString.Invariant(
            $"{mark}{each.Function} {each.Parameters} {(int)each.Annotation.Kind} {each.Annotation.Argument} {each.Annotation.Family}\n")));
        return comments.Length == 0 ? text : (byte[])[.. text.Span, .. Encoding.UTF8.GetBytes(comments)];
    }

    internal static Module Apply(ReadOnlySpan<byte> text, Module module)
    {
        List<Annotated> annotations = [];
        while (text is [.., (byte)'\n'] && text[(text[..^1].LastIndexOf((byte)'\n') + 1)..] is var line && line.StartsWith(Mark))
        {
            if (Parse(Encoding.UTF8.GetString(line[Mark.Length..^1])) is Annotated annotated)
            {
                annotations.Add(annotated);
            }

            text = text[..^line.Length];
        }

        ILookup<string, Annotated> byName = annotations.ToLookup(each => each.Function, StringComparer.Ordinal);
        foreach (Function function in annotations.Count == 0 ? [] : module.Functions)
        {
            // A struct that is passed or returned changes the count, and the positions with it.
            function.Annotations = [.. byName[function.SourceName]
                .Where(each => each.Parameters < 0 || each.Parameters == function.Parameters.Count).Select(each => each.Annotation)
                .Where(each => each.Argument < function.Parameters.Count).Distinct().Reverse()];
            if (function.Annotations.Any(each => each.Kind == AnnotationKind.ReturnsNonNull)
                && function.ReturnType.Kind == TypeKind.Pointer)
            {
                function.Traits |= FunctionTraits.ReturnsNonNull;
            }
        }

        return module;
    }

    private static Annotated? Parse(string line)
    {
        static int? NumberIn(string word) => int.TryParse(word, CultureInfo.InvariantCulture, out int number) ? number : null;
        return line.Split(' ') is [string name, string count, string kind, string position, string family]
            && NumberIn(count) is int parameters && NumberIn(position) is int argument and >= -1
            && NumberIn(kind) is int index and >= 0 and <= (int)AnnotationKind.Holds
            && (argument >= 0 || (AnnotationKind)index is not (AnnotationKind.NonNull or AnnotationKind.Frees or AnnotationKind.Holds))
            ? new Annotated(name, parameters, new Annotation((AnnotationKind)index, argument, family))
            : null;
    }
}
