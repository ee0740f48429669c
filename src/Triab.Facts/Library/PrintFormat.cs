using System.Buffers;
using System.Text;
using Triab.Ir;

namespace Triab.Facts.Library;

/// <summary>Reads the formats of <c>printf</c>.</summary>
public static class PrintFormat
{
    private static readonly SearchValues<char> Options = SearchValues.Create("0123456789.*#-+ 'hlLqjzt");

    /// <summary>The string at an offset of a constant; null if there is none.</summary>
    public static string? LiteralIn(Symbol? symbol, long offset)
    {
        if (symbol is not Global { IsConstant: true, Initializer.Bytes: var bytes } || offset < 0 || offset >= bytes.Length)
        {
            return null;
        }

        ReadOnlySpan<byte> text = bytes.Span[(int)offset..];
        return Encoding.Latin1.GetString(text.IndexOf((byte)0) is int end and >= 0 ? text[..end] : text);
    }

    /// <summary>
    /// The letter that formats each argument, from the first after the format. A string with a precision, which may read nothing,
    /// has <c>.</c> instead. The list stops where the format is not understood.
    /// </summary>
    public static List<(int Argument, char Letter)> Conversions(string text, int argument, int argumentCount)
    {
        List<(int Argument, char Letter)> conversions = [];
        for (int index = text.Contains('$') ? -1 : text.IndexOf('%'); index >= 0; index = text.IndexOf('%', index + 1))
        {
            int length = text.AsSpan(index + 1).IndexOfAnyExcept(Options);
            ReadOnlySpan<char> options = text.AsSpan(index + 1, Math.Max(length, 0));
            argument += options.Count('*');
            index += length + 1;
            if (length < 0 || argument >= argumentCount || (length > 0 && !char.IsAsciiLetter(text[index])))
            {
                break;
            }

            if (text[index] is not ('%' or 'm'))
            {
                conversions.Add((argument++, text[index] == 's' && options.Contains('.') ? '.' : text[index]));
            }
        }

        return conversions;
    }

    /// <summary>False only for a literal format without <c>%n</c>.</summary>
    internal static bool MayWrite(Value format) =>
        format is not SymbolAddress address || LiteralIn(address.Symbol, address.Offset) is not string text || text.Contains('$')
        || Conversions(text, 0, int.MaxValue).Exists(conversion => conversion.Letter == 'n');
}
