using System.Text;

namespace Triab.Reports;

/// <summary>Keeps text from a user's files from acting on a terminal.</summary>
public static class TerminalText
{
    /// <summary>Shows control characters and direction overrides as <c>&lt;U+001B&gt;</c>. Tabs stay.</summary>
    public static string Escape(string text)
    {
        if (!text.Any(IsActive))
        {
            return text;
        }

        var escaped = new StringBuilder();
        foreach (char letter in text)
        {
            _ = IsActive(letter) ? escaped.Append($"<U+{(int)letter:X4}>") : escaped.Append(letter);
        }

        return escaped.ToString();
    }

    /// <summary>Like <see cref="Escape"/>, for text of several lines.</summary>
    public static string EscapeLines(string text) => string.Join('\n', text.Split('\n').Select(Escape));

    private static bool IsActive(char letter) =>
        (char.IsControl(letter) && letter != '\t') || letter is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
