using Triab.Findings;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Editor;

/// <summary>A report as diagnostics, at the places that they have in the editor's text.</summary>
internal sealed class DiagnosticSet
{
    private readonly Dictionary<string, Document> _documents;
    private readonly Dictionary<string, LineShift> _shifts = [];

    public DiagnosticSet(Verdict? verdict, IEnumerable<Document> documents)
    {
        _documents = documents.ToDictionary(document => document.Path);
        if (verdict is null)
        {
            return;
        }

        SourceSet sources = verdict.Report.Sources;
        foreach ((string path, string why) in verdict.Stale)
        {
            ReadOnlyMemory<byte> text = _documents.GetValueOrDefault(path)?.Text ?? AnalysedSources.Read(path);
            _shifts[path] = new LineShift(sources.Open(path), new SourceText(path, path, text));
            AddNote(path, $"The findings here are from the last text that compiled.\n{why}");
        }

        foreach (FileFailure failure in verdict.Failures)
        {
            AddNote(RealPath.Of(failure.Path), $"This file is not analysed.\n{failure.Message}");
        }

        foreach (ReportedFinding reported in verdict.Report.Findings)
        {
            Add(reported.Place.Source.Path, DiagnosticOf(reported, sources));
        }

        foreach (Problem problem in verdict.Report.Problems.Where(problem => problem.Place is not null))
        {
            Add(problem.Place!.Source.Path, new Diagnostic(RangeOf(problem.Place), Severity.Information, problem.Message));
        }
    }

    /// <summary>By the file's path.</summary>
    public Dictionary<string, List<Diagnostic>> ByFile { get; } = [];

    public string UriOf(string path) => _documents.GetValueOrDefault(path)?.Uri ?? SourceSet.FileUriOf(path);

    private Diagnostic DiagnosticOf(ReportedFinding reported, SourceSet sources)
    {
        Finding finding = reported.Finding;
        RelatedInformation Related(TraceStep step, string number)
        {
            Place place = sources.PlaceOf(step.Location);
            return new RelatedInformation(new Location(UriOf(place.Source.Path), RangeOf(place)), $"{number}. {step.Message}");
        }

        Severity severity = finding.Certainty switch
        {
            Certainty.Certain => Severity.Error,
            Certainty.Conditional => Severity.Warning,
            _ => Severity.Information,
        };
        string when = reported.Circumstances is string circumstances ? $", when {circumstances}" : "";
        return new Diagnostic(RangeOf(reported.Place), severity, finding.Message + when)
        {
            Code = finding.Rule.Name(),

            // Editors sort these by place, so each has its number. A caller's trace has its own before that.
            RelatedInformation =
            [
                .. finding.Flows.SelectMany((flow, trace) => flow.Steps.Where(step => step.Location.IsKnown)
                    .Select((step, index) => Related(step, trace == 0 ? $"{index + 1}" : $"Caller {trace}, {index + 1}"))),
            ],
        };
    }

    private Range RangeOf(Place place)
    {
        int line = Math.Max(1, _shifts.GetValueOrDefault(place.Source.Path)?.Of(place.Line) ?? place.Line) - 1;
        return new Range(new Position(line, place.Column - 1), new Position(line, place.EndColumn - 1));
    }

    /// <summary>No findings must never pass for not analysed. For a file that is not open, the log says it.</summary>
    private void AddNote(string path, string message)
    {
        if (_documents.ContainsKey(path))
        {
            Add(path, new Diagnostic(new Range(new Position(0, 0), new Position(0, 0)), Severity.Information, message));
        }
    }

    private void Add(string path, Diagnostic diagnostic)
    {
        if (path != "")
        {
            ByFile.TryAdd(path, []);
            ByFile[path].Add(diagnostic);
        }
    }
}
