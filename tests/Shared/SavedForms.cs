using System.Text;

namespace Triab.Tests;

/// <summary>The ways in which editors save one text.</summary>
internal static class SavedForms
{
    public static TheoryData<string> Names =>
        ["plain", "crlf", "cr", "bom", "latin-1", "utf-16", "utf-16-be", "utf-16-unmarked", "utf-32", "no-final-newline"];

    public static byte[] Save(string text, string form) => form switch
    {
        "crlf" => Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n")),
        "cr" => Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
        "bom" => Encoding.UTF8.GetBytes("\uFEFF" + text),
        "latin-1" => Encoding.Latin1.GetBytes(text),
        "utf-16" => Encoding.Unicode.GetBytes("\uFEFF" + text.Replace("\n", "\r\n")),
        "utf-16-be" => Encoding.BigEndianUnicode.GetBytes("\uFEFF" + text),
        "utf-16-unmarked" => Encoding.Unicode.GetBytes(text),
        "utf-32" => Encoding.UTF32.GetBytes("\uFEFF" + text),
        "no-final-newline" => Encoding.UTF8.GetBytes(text.TrimEnd('\n')),
        _ => Encoding.UTF8.GetBytes(text),
    };
}
