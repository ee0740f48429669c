using System.Text.RegularExpressions;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>
/// Spells the numbers in a finding's tests as the source does: <c>c == 'o'</c> for <c>c == 111</c>. Characters and macros leave no
/// trace in the IR. A number stays unless the source has exactly one token in its place.
/// </summary>
internal static partial class Literals
{
    private const int MostLinesFromLabel = 40;
    private const string Token = @"(?<token>'(?:\\.[0-9a-fA-F]*|[^'\\])?'|-?\w+(?:::\w+)*)";

    public static Finding SpeltIn(Finding finding, SourceSet sources)
    {
        string? condition = finding.Condition;
        TraceStep Spelt(TraceStep step)
        {
            if (step.Literal is not Literal literal || TokenOf(literal, sources.PlaceOf(literal.Location)) is not string token)
            {
                return step;
            }

            (string number, string spelt) = ($"`{literal.Test}`", $"`{LastNumber().Replace(literal.Test, _ => token)}`");
            condition = condition?.Replace(number, spelt, StringComparison.Ordinal);
            return step with { Message = step.Message.Replace(number, spelt, StringComparison.Ordinal) };
        }

        List<CodeFlow> flows = [.. finding.Flows.Select(flow => flow with { Steps = [.. flow.Steps.Select(Spelt)] })];
        return finding with { Flows = flows, Condition = condition };
    }

    private static string? TokenOf(Literal literal, Place place)
    {
        if (place.Source.Line(place.Line) is not string line || place.Column > line.Length)
        {
            return null;
        }

        // A backtick would end the quotation.
        Comments code = place.Source.Comments;
        string? token = literal.Labels > 0
            ? LabelBefore(literal, code, place.Line, line[..(place.Column - 1)])
            : Operand().Match($"{line[(place.Column - 1)..]} {code.CodeOf(place.Line + 1)}").Groups["token"].Value;
        return token is null or "" or "'`'" ? null : token;
    }

    private static string? LabelBefore(Literal literal, Comments code, int line, string start)
    {
        IEnumerable<string> above = Enumerable.Range(line - MostLinesFromLabel, MostLinesFromLabel).Select(code.CodeOf);
        string text = string.Concat(above) + string.Concat(start.Where(letter => !char.IsWhiteSpace(letter)));
        CaptureCollection labels = Labels().Match(text).Groups["token"].Captures;

        // The code is without its white space.
        return labels.Count != literal.Labels ? null : labels[literal.Label].Value is "''" ? "' '" : labels[literal.Label].Value;
    }

    [GeneratedRegex(@"-?\b\d\w*(?=\)?$)")]
    private static partial Regex LastNumber();

    [GeneratedRegex(@"^(?:[=!<>]=|[<>&])\s*" + Token + @"\s*(?:[);?,]|&&|\|\|)")]
    private static partial Regex Operand();

    /// <summary>Labels, then declarations with no value, and the start of a statement.</summary>
    [GeneratedRegex(@"(?:case" + Token + @":)+\{?(?:(?!break|continue|return|goto)[\w*,\[\]]+;)*(?:[^;{}:#]|::)*$")]
    private static partial Regex Labels();
}
