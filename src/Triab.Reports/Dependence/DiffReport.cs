using System.Text.Json;
using Triab.Dependence.Diffing;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>The verdicts of <c>diff</c>.</summary>
public static class DiffReport
{
    private static string NameOf(Verdict verdict) => verdict.ToString().ToLowerInvariant();

    public static void WriteText(TextWriter output, List<SymbolVerdict> verdicts)
    {
        var sources = new SourceSet(Environment.CurrentDirectory, SourceFiles.Open);
        string Shown(SourceLocation at) => $"{RealPath.Shown(at.File!.Path)}:{at.Line}";
        void Line(string text) => output.WriteLine(TerminalText.Escape(text.TrimEnd()));

        HashSet<string> ambiguous =
            [.. verdicts.CountBy(each => each.Symbol.SourceName).Where(each => each.Value > 1).Select(each => each.Key)];
        foreach ((Symbol symbol, Verdict verdict, Difference? difference) in verdicts)
        {
            string place = ambiguous.Contains(symbol.SourceName) && symbol.Location.IsKnown ? $" ({Shown(symbol.Location)})" : "";
            string reason = difference is null ? "" : $": {difference.Reason}";
            Line($"{NameOf(verdict),-8} {(symbol is Global ? "global " : "")}{symbol.SourceName}{place}{reason}");
            foreach ((char sign, SourceLocation at) in new[] { ('-', difference?.Old ?? default), ('+', difference?.New ?? default) })
            {
                if (at.IsKnown)
                {
                    Line($"         {sign} {Shown(at)}: {sources.Open(at.File!.Path).Line(at.Line)?.Trim()}");
                }
            }
        }

        List<Verdict> functions = [.. verdicts.Where(each => each.Symbol is Function).Select(each => each.Verdict)];
        IEnumerable<string> counts = functions.Order().CountBy(verdict => verdict).Select(count => $"{count.Value} {NameOf(count.Key)}");
        Line(
            $"{functions.Count} function{(functions.Count == 1 ? "" : "s")}{(functions.Count > 0 ? ":" : "")} {string.Join(", ", counts)}");
    }

    public static void WriteJson(Utf8JsonWriter json, List<SymbolVerdict> verdicts)
    {
        void WritePlace(SourceLocation at)
        {
            json.WriteString("file", at.File is null ? null : RealPath.Shown(at.File.Path));
            json.WriteNumber("line", at.Line);
        }

        void Write(SymbolVerdict each)
        {
            json.WriteString("name", each.Symbol.SourceName);
            json.WriteString("verdict", NameOf(each.Verdict));
            json.WriteString("symbol", each.Symbol.Name);
            WritePlace(each.Symbol.Location);
            if (each.Difference is { } difference)
            {
                json.WriteString("reason", difference.Reason);
                json.WriteObject("old", () => WritePlace(difference.Old));
                json.WriteObject("new", () => WritePlace(difference.New));
            }
        }

        json.WriteStartObject();
        json.WriteObjects("functions", verdicts.Where(each => each.Symbol is Function), Write);
        json.WriteObjects("globals", verdicts.Where(each => each.Symbol is Global), Write);
        json.WriteEndObject();
    }
}
