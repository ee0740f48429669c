using Triab.Findings;

namespace Triab.Reports;

/// <summary>Findings for a person. Only a finding's first line has the form that editors' GCC problem matchers look for.</summary>
public sealed class TextReport
{
    private const string Bold = "1";
    private const string Faint = "2";
    private const int DeepestIndent = 8;

    private readonly SourceSet _sources;
    private readonly TextWriter _output;
    private readonly bool _usesColour;

    private TextReport(SourceSet sources, TextWriter output, bool usesColour) =>
        (_sources, _output, _usesColour) = (sources, output, usesColour);

    public static void Write(Report report, TextWriter output, bool usesColour)
    {
        var writer = new TextReport(report.Sources, output, usesColour);
        foreach (ReportedFinding finding in report.Findings)
        {
            writer.WriteFinding(finding);
        }
    }

    private static string ColourOf(Certainty certainty) => certainty switch
    {
        Certainty.Certain => "1;31",
        Certainty.Conditional => "1;35",
        _ => "1;36",
    };

    private void WriteFinding(ReportedFinding reported)
    {
        (Finding finding, Place place) = (reported.Finding, reported.Place);
        string colour = ColourOf(finding.Certainty);
        _output.WriteLine(
            $"{Paint($"{place}:", Bold)} {Paint($"{reported.Level}:", colour)} {Paint(finding.Message, Bold)} [{finding.Rule.Name()}]");
        if (SourceExcerpt.Of(place) is { } excerpt)
        {
            string number = $"{place.Line,5}";
            _output.WriteLine($"{Paint($"{number} |", Faint)} {excerpt.Text}");
            string caret = new string(' ', excerpt.Start) + Paint("^".PadRight(excerpt.Width, '~'), colour);
            _output.WriteLine($"{Paint("|".PadLeft(number.Length + 2), Faint)} {caret}");
        }

        string when = reported.Circumstances is { } circumstances ? $", when {circumstances}" : "";
        bool hasTrace = finding.Flows is [{ Steps.Count: > 1 }, ..];
        _output.WriteLine(TerminalText.Escape($"  In `{finding.Function}`{when}{(hasTrace ? ":" : ".")}"));
        if (hasTrace)
        {
            WriteFlow(finding.Flows[0], place);
        }

        if (finding.Reason is LatentReason reason)
        {
            _output.WriteLine($"  Latent, because {reason.Explanation()}. [{reason.Name()}]");
        }

        foreach (CodeFlow flow in finding.Flows.Skip(1).Where(flow => flow.Steps.Count > 0))
        {
            _output.WriteLine(TerminalText.Escape($"  Certain when called from `{flow.Steps.MinBy(step => step.Depth)!.Function}`:"));
            WriteFlow(flow, place);
        }

        if (reported.Confirmation is { } confirmation)
        {
            string mark = reported.IsReproduced ? $"Reproduced: {confirmation.Detail}" : $"Not reproduced: {confirmation}";
            _output.WriteLine($"  {Paint(mark, reported.IsReproduced ? Bold : Faint)}");
        }

        if (reported.WitnessFolder is { } folder)
        {
            _output.WriteLine(TerminalText.Escape($"  Witness: {folder}"));
        }

        _output.WriteLine();
    }

    private void WriteFlow(CodeFlow flow, Place fault)
    {
        int digits = flow.Steps.Count.ToString().Length;
        for (int index = 0; index < flow.Steps.Count; index++)
        {
            TraceStep step = flow.Steps[index];
            Place place = _sources.PlaceOf(step.Location);
            string number = $"{index + 1}.".PadLeft(digits + 5 + 2 * Math.Clamp(step.Depth, 0, DeepestIndent));
            string where = step.Location.IsKnown ? " " + Paint($"({place})", Faint) : "";
            _output.WriteLine($"{Paint(number, Bold)} {TerminalText.Escape(step.Message)}{where}");

            // The fault's own line stands above already.
            if (!(index == flow.Steps.Count - 1 && place == fault) && SourceExcerpt.Of(place) is { } excerpt)
            {
                _output.WriteLine($"{new string(' ', number.Length)} {Paint($"| {excerpt.Text.TrimStart()}", Faint)}");
            }
        }
    }

    private string Paint(string text, string style) =>
        _usesColour ? $"\e[{style}m{TerminalText.Escape(text)}\e[0m" : TerminalText.Escape(text);
}
