using System.Buffers;
using System.Globalization;
using System.Text;
using Triab.Ir;

namespace Triab.Facts.Library;

/// <summary>How a <c>printf</c> format prints one argument.</summary>
/// <param name="Options">What stands between the <c>%</c> and the letter.</param>
public readonly record struct Conversion(int Argument, char Letter, string Options)
{
    public int? Width => PrintFormat.NumberAt(Options.AsSpan().TrimStart("#-+ '0"));

    /// <summary>Zero also where an argument gives it.</summary>
    public int? Precision => Options.IndexOf('.') is >= 0 and int dot ? PrintFormat.NumberAt(Options.AsSpan(dot + 1)) ?? 0 : null;
}

/// <summary>A format of <c>printf</c>, as far as it is understood.</summary>
/// <param name="LiteralBytes">What it prints apart from its arguments.</param>
public sealed record PrintFormat(List<Conversion> Conversions, int LiteralBytes, bool IsUnderstood)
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

    /// <param name="argument">The first after the format.</param>
    public static PrintFormat Parse(string text, int argument, int argumentCount)
    {
        List<Conversion> conversions = [];
        int literalBytes = text.Length;
        bool isUnderstood = !text.Contains('$');
        for (int index = isUnderstood ? text.IndexOf('%') : -1; index >= 0; index = text.IndexOf('%', index + 1))
        {
            int length = text.AsSpan(index + 1).IndexOfAnyExcept(Options);
            string options = text.Substring(index + 1, Math.Max(length, 0));
            argument += options.AsSpan().Count('*');
            index += length + 1;
            bool takesArgument = text[index] is not ('%' or 'm');
            if (length < 0 || (takesArgument && argument >= argumentCount) || (length > 0 && !char.IsAsciiLetter(text[index])))
            {
                return new PrintFormat(conversions, literalBytes, IsUnderstood: false);
            }

            literalBytes -= length + (text[index] == '%' ? 1 : 2);
            isUnderstood &= text[index] != 'm';
            if (takesArgument)
            {
                conversions.Add(new Conversion(argument++, text[index], options));
            }
        }

        return new PrintFormat(conversions, literalBytes, isUnderstood);
    }

    /// <summary>False only for a literal format without <c>%n</c>.</summary>
    internal static bool MayWrite(Value format) =>
        format is not SymbolAddress address || LiteralIn(address.Symbol, address.Offset) is not string text || text.Contains('$')
        || Parse(text, 0, int.MaxValue).Conversions.Exists(conversion => conversion.Letter == 'n');

    /// <summary>The number that the text starts with.</summary>
    internal static int? NumberAt(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        return int.TryParse(end < 0 ? text : text[..end], CultureInfo.InvariantCulture, out int number) && number < int.MaxValue
            ? number
            : null;
    }
}
