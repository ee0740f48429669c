using System.Buffers;

namespace Triab.Facts.Library;

/// <summary>One conversion of a <c>scanf</c> format that stores through an argument.</summary>
/// <param name="IsText">It stores a string of narrow characters.</param>
/// <param name="Width">The most characters that it takes.</param>
public readonly record struct ScanField(bool IsText, int? Width);

/// <summary>Reads the formats of <c>scanf</c>.</summary>
public static class ScanFormat
{
    private static readonly SearchValues<char> Options = SearchValues.Create("0123456789*mhlLqjzt");

    /// <summary>In the order of their arguments. The list stops where the format is not understood.</summary>
    public static List<ScanField> Fields(string text)
    {
        List<ScanField> fields = [];
        for (int index = text.Contains('$') ? -1 : text.IndexOf('%'); index >= 0; index = text.IndexOf('%', index + 1))
        {
            int length = text.AsSpan(index + 1).IndexOfAnyExcept(Options);
            if (length < 0)
            {
                break;
            }

            ReadOnlySpan<char> options = text.AsSpan(index + 1, length);
            index += length + 1;
            char letter = text[index];
            if (letter != '%' && !options.Contains('*'))
            {
                fields.Add(new ScanField(letter is 's' or '[' && !options.ContainsAny('m', 'l'), PrintFormat.NumberAt(options)));
            }

            // The first member of a set may be the bracket itself.
            int firstMember = index + (text.AsSpan(index).StartsWith("[^") ? 2 : 1);
            if (letter == '[' && (firstMember >= text.Length || (index = text.IndexOf(']', firstMember + 1)) < 0))
            {
                break;
            }
        }

        return fields;
    }
}
