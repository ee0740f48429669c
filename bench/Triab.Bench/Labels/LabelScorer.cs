using Triab.Ir;

namespace Triab.Bench;

/// <summary>Runs Triab on whole projects, and says what has become of their labelled findings.</summary>
internal sealed class LabelScorer(string directory, Tools tools, bool countsLatent)
{
    public void Run(IReadOnlyList<string> projects, IReadOnlyList<Label> labels, TextWriter output)
    {
        if (projects.Count == 0)
        {
            throw new InputException("The list has no label.");
        }

        if (projects.Select(DatabaseOf).FirstOrDefault(path => !File.Exists(path)) is { } missing)
        {
            throw new InputException($"{missing} is missing. Prepare that project, or choose others with --only.");
        }

        var table = new Table(
            output,
            "Project", "Findings", "True causes kept", "False findings left", "Unsure left", "Unlabelled", "Files skipped", "CPU time");
        List<Result> results = [];
        foreach (string project in projects)
        {
            ToolRun run = tools.Check(["-p", DatabaseOf(project), .. countsLatent ? ["--latent"] : Array.Empty<string>()]);
            results.Add(new Result(project, run, LabelMatching.Of(labels.Where(label => label.Project == project), run.Warnings)));
            AddRow(table, project, [results[^1]]);
        }

        AddRow(table, "All", results);
        void List(string heading, Func<LabelMatching, IEnumerable<string>> select)
        {
            string[] lines = [.. results.SelectMany(result => select(result.Matching).Select(line => $"  {result.Project} {line}"))];
            if (lines.Length > 0)
            {
                output.WriteLine($"\n{heading}:\n{string.Join('\n', lines)}");
            }
        }

        List("True causes lost", each => With(Verdict.True, each).Where(cause => !cause.IsReported).Select(Describe));
        List("True causes kept at another place", each => With(Verdict.True, each).Where(cause => cause.HasMoved).Select(Describe));
        List("False findings left", each => With(Verdict.False, each).Where(cause => cause.IsReported).Select(Describe));
        List("Unlabelled findings", each => each.Unlabelled.Select(Describe));
    }

    private static void AddRow(Table table, string name, IReadOnlyList<Result> results)
    {
        var sum = ToolRun.Sum(results.Select(result => result.Run));
        string Reported(Verdict verdict)
        {
            Cause[] causes = [.. results.SelectMany(result => With(verdict, result.Matching))];
            return $"{causes.Count(cause => cause.IsReported)} of {causes.Length}";
        }

        table.Add(
            name,
            $"{sum.Warnings.Count}",
            Reported(Verdict.True),
            Reported(Verdict.False),
            Reported(Verdict.Unsure),
            $"{results.Sum(result => result.Matching.Unlabelled.Count)}",
            $"{sum.Unfinished}",
            Table.Seconds(sum.Cost));
    }

    private static IEnumerable<Cause> With(Verdict verdict, LabelMatching matching) =>
        matching.Causes.Where(cause => cause.First.Verdict == verdict);

    private static string Describe(Cause cause)
    {
        Label label = cause.First;
        string moved = cause.HasMoved ? $" [now at {cause.Findings[0].Place}]" : "";
        return $"{label.Place} {label.Rule} in {label.Function}: {label.Cause}{moved}";
    }

    private static string Describe(Warning finding) => $"{finding.Place} {finding.Rule} in {finding.Function}: {finding.Message}";

    private string DatabaseOf(string project) => Path.Combine(directory, project, "compile_commands.json");

    private sealed record Result(string Project, ToolRun Run, LabelMatching Matching);
}
