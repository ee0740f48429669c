using Triab.Engine;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>Decides which of a run's findings are reported.</summary>
public sealed record Triage(SourceSet Sources)
{
    /// <summary>The paths of the user's files that were analysed, in which to look for ignore comments.</summary>
    public IEnumerable<string> Files { get; init; } = [];

    public IReadOnlySet<Rule> DisabledRules { get; init; } = new HashSet<Rule>();

    /// <summary>Takes an absolute path. A header can be excluded and yet be compiled.</summary>
    public Func<string, bool> IsExcluded { get; init; } = _ => false;

    public Baseline? Baseline { get; init; }

    public Report Apply(IEnumerable<Finding> findings, IEnumerable<Problem> problems, RunSummary summary)
    {
        List<ReportedFinding> all = Identify(findings.Where(finding =>
            !DisabledRules.Contains(finding.Rule) && !(finding.Location.File is { } file && IsExcluded(file.Path))));
        var comments = new IgnoreComments(
            Files.Where(path => !IsExcluded(path)).Select(Sources.Open).Concat(all.Select(each => each.Place.Source)).Distinct());
        List<ReportedFinding> kept = all.FindAll(each => !comments.Silences(each));
        List<ReportedFinding> fresh = Baseline?.NewAmong(kept, Sources) ?? kept;
        return new Report(
            fresh,
            [.. problems, .. comments.Warnings(DisabledRules)],
            summary with { FindingsIgnored = all.Count - kept.Count, FindingsInBaseline = kept.Count - fresh.Count },
            Sources);
    }

    /// <summary>A file that was compiled twice, or reached by two names, gives each finding once, at its strongest.</summary>
    private List<ReportedFinding> Identify(IEnumerable<Finding> findings)
    {
        IEnumerable<(Finding Finding, Place Place)> ordered = findings
            .Select(finding => (Finding: finding, Place: Sources.PlaceOf(finding.Location)))
            .OrderBy(each => each.Place.Source.Name, StringComparer.Ordinal)
            .ThenBy(each => (each.Place.Line, each.Place.Column, each.Finding.Rule, each.Finding.Certainty))
            .DistinctBy(each => (each.Place, each.Finding.Rule, each.Finding.Function, each.Finding.Message));
        Dictionary<string, int> seen = [];
        List<ReportedFinding> identified = [];
        foreach ((Finding finding, Place place) in ordered)
        {
            var fingerprint = Fingerprint.Of(finding, place);
            int occurrence = seen[fingerprint.Hash] = seen.GetValueOrDefault(fingerprint.Hash) + 1;
            identified.Add(new ReportedFinding(Literals.SpeltIn(finding, Sources), place, fingerprint, occurrence)
            {
                FormerPlace = finding.FormerLocation.IsKnown ? Sources.PlaceOf(finding.FormerLocation) : null,
            });
        }

        return identified;
    }
}
