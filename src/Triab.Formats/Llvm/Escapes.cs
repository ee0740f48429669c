using System.Globalization;
using System.Text;

namespace Triab.Formats.Llvm;

/// <summary>LLVM's two string escapes: <c>\\</c>, and a backslash before two hexadecimal digits.</summary>
internal static class Escapes
{
    public static string Decode(ReadOnlySpan<byte> text) => Encoding.UTF8.GetString(Unescape(text));

    public static ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> text)
    {
        if (!text.Contains((byte)'\\'))
        {
            return text;
        }

        byte[] bytes = new byte[text.Length];
        int length = 0;
        while (!text.IsEmpty)
        {
            if (text is [(byte)'\\', _, _, ..] && byte.TryParse(text[1..3], NumberStyles.AllowHexSpecifier, null, out byte escaped))
            {
                bytes[length++] = escaped;
                text = text[3..];
            }
            else
            {
                bytes[length++] = text[0];
                text = text[(text.StartsWith("\\\\"u8) ? 2 : 1)..];
            }
        }

        return bytes.AsSpan(0, length);
    }
}
