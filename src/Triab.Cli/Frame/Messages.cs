using Triab.Reports;

namespace Triab.Cli;

/// <summary>Standard error: everything that is not a result.</summary>
internal static class Messages
{
    public static bool IsDebugging => Environment.GetEnvironmentVariable("TRIAB_DEBUG") is { Length: > 0 } and not "0";

    public static void Error(string message) => Line($"triab: error: {message}");

    public static void Warning(string message) => Line($"triab: warning: {message}");

    public static void Line(string text) => Raw(TerminalText.EscapeLines(text) + "\n");

    public static void Raw(string text)
    {
        try
        {
            using Stream error = Console.OpenStandardError();
            error.Write(System.Text.Encoding.UTF8.GetBytes(text));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to say it. The exit status still tells.
        }
    }
}
