using System.Text.RegularExpressions;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Reports;

/// <summary>Comments of the form <c>triab-ignore: RULE reason</c>. One covers its own line, or the next line that has code.</summary>
internal sealed partial class IgnoreComments
{
    private const string Form = "Write it as: triab-ignore: RULE reason";

    private readonly List<(Place Comment, Target Target)> _comments = [];
    private readonly HashSet<Target> _targets = [];
    private readonly HashSet<Target> _used = [];
    private readonly List<Problem> _mistakes = [];

    public IgnoreComments(IEnumerable<SourceText> sources)
    {
        foreach (SourceText source in sources.Where(each => each.Contains("triab-ignore"u8)))
        {
            foreach (CommentLine comment in source.Comments.Lines)
            {
                Read(source, comment);
            }
        }
    }

    public bool Silences(ReportedFinding each)
    {
        Place[] places = [each.Place, each.FormerPlace ?? each.Place];
        Target[] targets = [.. places.Select(place => new Target(place.Source, place.Line, each.Finding.Rule))];
        _used.UnionWith(targets);
        return _targets.Overlaps(targets);
    }

    /// <summary>Comments that are malformed, and those that no finding given to <see cref="Silences"/> has used.</summary>
    public IEnumerable<Problem> Warnings(IReadOnlySet<Rule> disabled) => _comments
        .Where(each => !_used.Contains(each.Target) && !disabled.Contains(each.Target.Rule))
        .Select(each => Warning(
            each.Comment, $"unused triab-ignore: no {each.Target.Rule.Name()} is reported on line {each.Target.Line}. Remove it."))
        .Concat(_mistakes)
        .OrderBy(problem => problem.Place!.Source.Name, StringComparer.Ordinal).ThenBy(problem => problem.Place!.Line);

    private static Problem Warning(Place place, string message) => new(IsError: false, message, place);

    private void Read(SourceText source, CommentLine comment)
    {
        if (Directive().Match(comment.Text) is not { Success: true } match)
        {
            return;
        }

        Group word = match.Groups["word"];
        var place = new Place(source, comment.Line, comment.Column + word.Index, comment.Column + word.Index + word.Length);
        if (!match.Groups["rule"].Success)
        {
            _mistakes.Add(Warning(place, $"this triab-ignore names no rule, so it has no effect. {Form}"));
            return;
        }

        foreach (string name in match.Groups["rule"].Captures.Select(capture => capture.Value))
        {
            if (RuleNames.Parse(name) is { } rule)
            {
                var target = new Target(source, source.Comments.NearestCode(comment.Line, +1), rule);
                _targets.Add(target);
                _comments.Add((place, target));
            }
            else
            {
                _mistakes.Add(Warning(
                    place, $"triab-ignore names the unknown rule '{name}'. Did you mean '{Spelling.Nearest(name, RuleNames.All)}'?"));
            }
        }

        if (!match.Groups["reason"].Value.Any(char.IsLetterOrDigit))
        {
            _mistakes.Add(Warning(place, $"this triab-ignore gives no reason. {Form}"));
        }
    }

    [GeneratedRegex(@"(^[\s*/!<]*|//\s*)(?<word>triab-ignore)(\s*:\s*(?<rule>[\w-]+)(\s*,\s*(?<rule>\w+-[\w-]+|error\b))*)?(?<reason>.*)")]
    private static partial Regex Directive();

    private sealed record Target(SourceText Source, int Line, Rule Rule);
}
