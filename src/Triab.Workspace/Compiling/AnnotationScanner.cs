using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using Triab.Formats.Llvm;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>
/// Finds the annotations of free functions in preprocessed C or C++, outside the system's headers. It needs no more of the grammar
/// than brackets: a function's name is the first word of a declaration that opens a parenthesis and is no keyword.
/// </summary>
internal static partial class AnnotationScanner
{
    private static readonly string[] NotNames =
    [
        "__attribute__", "__attribute", "__declspec", "asm", "__asm", "__asm__", "typeof", "__typeof", "__typeof__", "decltype",
        "_Alignas", "alignas", "_Atomic", "_BitInt", "void", "char", "short", "int", "long", "float", "double", "unsigned", "const",
    ];

    /// <summary>A declaration with none of these is not taken apart. A file of the Linux kernel has megabytes of such.</summary>
    private static readonly SearchValues<string> Keywords = SearchValues.Create(
        ["nonnull", "_Nonnull", "_Nullable", "analyzer_noreturn", "ownership_", "malloc", "\"C", "namespace"],
        StringComparison.Ordinal);

    public static List<Annotated> Scan(string text)
    {
        List<Annotated> found = [];
        List<string> scopes = [];
        (int skipped, int start) = (0, 0);
        foreach (int end in EndsIn(text))
        {
            (char mark, Range declaration) = (text[end], start..end);
            start = end + 1;
            if (skipped > 0)
            {
                skipped += mark == '{' ? 1 : mark == '}' ? -1 : 0;
                continue;
            }

            List<string> words = text.AsSpan(declaration).ContainsAny(Keywords) ? [.. WordsOf(text[declaration])] : [];
            if (mark == '}')
            {
                scopes.RemoveRange(Math.Max(0, scopes.Count - 1), Math.Min(1, scopes.Count));
            }
            else if (mark == '{' && ScopeOpenedBy(words) is string scope)
            {
                scopes.Add(scope);
            }
            else
            {
                found.AddRange(AnnotationsOf(words, string.Concat(scopes)));
                skipped = mark == '{' ? 1 : 0;
            }
        }

        return found;
    }

    /// <summary>The positions of the semicolons and braces in the user's own code.</summary>
    private static List<int> EndsIn(string text)
    {
        List<int> ends = [];
        bool isSystem = false;
        foreach (ValueMatch match in Landmark().EnumerateMatches(text))
        {
            if (text[match.Index] == '#')
            {
                isSystem = IsSystemAfter(text.Substring(match.Index, match.Length), isSystem);
            }
            else if (!isSystem && match.Length == 1)
            {
                ends.Add(match.Index);
            }
        }

        return ends;
    }

    private static bool IsSystemAfter(string directive, bool wasSystem) =>
        LineMarker().Match(directive) is { Success: true } marker ? SourceFile.IsInSystemDirectory(marker.Groups["path"].Value) : wasSystem;

    private static IEnumerable<string> WordsOf(string text)
    {
        bool isSystem = false;
        foreach (string line in text.Split('\n'))
        {
            if (line.StartsWith('#'))
            {
                isSystem = IsSystemAfter(line, isSystem);
            }
            else if (!isSystem)
            {
                foreach (Match word in Word().Matches(line))
                {
                    yield return word.Value;
                }
            }
        }
    }

    private static string? ScopeOpenedBy(List<string> words) => words switch
    {
        ["extern", ['"', ..]] or ["namespace"] or ["inline", "namespace", ..] => "",
        ["namespace", ..] => $"{string.Concat(words.Skip(1))}::",
        _ => null,
    };

    private static List<Annotated> AnnotationsOf(List<string> words, string scope)
    {
        if (!words.Exists(word => word is "__attribute__" or "__attribute" or "[" or "_Nonnull" or "_Nullable")
            || words.Contains("typedef"))
        {
            return [];
        }

        List<List<string>> parts = PartsOf(words);
        int name = Enumerable.Range(0, Math.Max(0, parts.Count - 1)).FirstOrDefault(
            index => parts[index] is [[char first, ..] word] && (char.IsLetter(first) || first == '_') && !NotNames.Contains(word)
                && parts[index + 1] is ["(", not "*", ..],
            -1);
        if (name < 0 || parts[..name].Exists(part => part is ["="]) || (name > 0 && parts[name - 1] is [":"]))
        {
            return [];
        }

        string function = scope + parts[name][0];
        List<List<string>> parameters = ItemsOf(parts[name + 1]).FindAll(each => each is not (["void"] or [".", ".", "."]));
        List<Annotated> found = [];
        void Add(AnnotationKind kind, int argument = -1, string family = "any") =>
            found.Add(new Annotated(function, parameters.Count, new Annotation(kind, argument, family)));

        if (NullabilityOf(parts[..name]) is string result)
        {
            Add(result == "_Nonnull" ? AnnotationKind.ReturnsNonNull : AnnotationKind.ReturnsNullable);
        }

        for (int index = 0; index < parameters.Count; index++)
        {
            List<List<string>> own = PartsOf(parameters[index]);
            if (NullabilityOf(own) == "_Nonnull" || AttributesIn(own).Any(attribute => attribute.Name == "nonnull"))
            {
                Add(AnnotationKind.NonNull, index);
            }
        }

        foreach ((string attribute, List<string> arguments) in AttributesIn(parts))
        {
            List<int> positions = [.. arguments.Select(PositionOf).OfType<int>()];
            switch (attribute)
            {
                case "nonnull":
                    (arguments.Count == 0 ? [.. Enumerable.Range(0, parameters.Count)] : positions)
                        .ForEach(each => Add(AnnotationKind.NonNull, each));
                    break;
                case "analyzer_noreturn":
                    Add(AnnotationKind.EndsPath);
                    break;
                case "ownership_returns" when arguments is [string family, ..]:
                    Add(AnnotationKind.Allocates, positions.FirstOrDefault(-1), family);
                    break;
                case "ownership_takes" or "ownership_holds" when arguments is [string family, ..]:
                    positions
                        .ForEach(each => Add(attribute == "ownership_takes" ? AnnotationKind.Frees : AnnotationKind.Holds, each, family));
                    break;
                case "malloc" when arguments is [string deallocator, ..]:
                    Add(AnnotationKind.Allocates);
                    found.Add(new Annotated(scope + deallocator, -1, new Annotation(AnnotationKind.Frees, positions.FirstOrDefault())));
                    break;
            }
        }

        return found;
    }

    private static int? PositionOf(string argument) =>
        int.TryParse(argument.Trim('(', ')'), NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number > 0
            ? number - 1
            : null;

    /// <summary>That of the outermost pointer, which is the last in the text.</summary>
    private static string? NullabilityOf(List<List<string>> parts) => parts.Skip(parts.FindLastIndex(part => part is ["*"]) + 1)
        .Select(part => part[0]).FirstOrDefault(word => word is "_Nonnull" or "_Nullable");

    private static IEnumerable<(string Name, List<string> Arguments)> AttributesIn(List<List<string>> parts) => parts
        .Where((part, index) => part is ["[", "[", .., "]", "]"] || (part is ["(", "(", .., ")", ")"] && index > 0
            && parts[index - 1] is ["__attribute__" or "__attribute"]))
        .SelectMany(list => ItemsOf(list[1..^1])).Select(PartsOf)
        .Select(attribute => (
            attribute.FindLast(part => part.Count == 1)?[0].Trim('_') ?? "",
            attribute[^1].Count == 1 ? [] : ItemsOf(attribute[^1]).ConvertAll(argument => string.Concat(argument))));

    /// <summary>Single words, and whole groups in brackets.</summary>
    private static List<List<string>> PartsOf(List<string> words)
    {
        List<List<string>> parts = [];
        int depth = 0;
        foreach (string word in words)
        {
            if (depth == 0)
            {
                parts.Add([]);
            }

            parts[^1].Add(word);
            depth = Math.Max(0, depth + (word is "(" or "[" ? 1 : word is ")" or "]" ? -1 : 0));
        }

        return parts;
    }

    /// <summary>What the commas in a group part.</summary>
    private static List<List<string>> ItemsOf(List<string> group)
    {
        List<List<string>> items = [[]];
        foreach (List<string> part in PartsOf(group.Count < 2 ? [] : group[1..^1]))
        {
            if (part is [","])
            {
                items.Add([]);
            }
            else
            {
                items[^1].AddRange(part);
            }
        }

        return items.FindAll(item => item.Count > 0);
    }

    [GeneratedRegex("^# [0-9]+ \"(?<path>.*)\"")]
    private static partial Regex LineMarker();

    [GeneratedRegex("""[;{}]|#(?<=^#).*|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n]){1,10}'""", RegexOptions.ExplicitCapture | RegexOptions.Multiline)]
    private static partial Regex Landmark();

    [GeneratedRegex("""[\w$]+|"(\\.|[^"\\])*"|'(\\.|[^'\\]){1,10}'|\S""", RegexOptions.ExplicitCapture)]
    private static partial Regex Word();
}
