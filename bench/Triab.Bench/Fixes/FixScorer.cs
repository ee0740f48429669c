using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

internal enum FixOutcome
{
    Found,
    NotReported,
    StillReported,
    Unfinished,
}

internal sealed record FixResult(Fix Fix, Tool Tool, FixOutcome Outcome);

/// <summary>Runs the tools on the code before and after each fix.</summary>
internal sealed class FixScorer(string directory, Tools tools, string clang, bool countsLatent)
{
    public IReadOnlyList<FixResult> Run(IReadOnlyList<Fix> fixes, IReadOnlyList<Tool> chosen, int jobs)
    {
        if (fixes.Count == 0)
        {
            throw new InputException("The list has no fix in that half.");
        }

        // A fix that was passed over would change the totals unseen.
        string[] databases = [.. fixes.SelectMany(fix => new[] { DatabaseOf(fix, fix.Before), DatabaseOf(fix, fix.After) })];
        if (databases.FirstOrDefault(path => !File.Exists(path)) is { } missing)
        {
            throw new InputException($"{missing} is missing. Each fix needs a compile database on both sides of its commit.");
        }

        (Fix Fix, Tool Tool)[] runs = [.. fixes.SelectMany(fix => chosen.Select(tool => (fix, tool)))];
        var results = new FixResult[runs.Length];
        Parallel.For(0, runs.Length, new ParallelOptions { MaxDegreeOfParallelism = jobs }, index =>
            results[index] = new FixResult(runs[index].Fix, runs[index].Tool, Judge(runs[index].Fix, runs[index].Tool)));
        return results;
    }

    private FixOutcome Judge(Fix fix, Tool tool)
    {
        try
        {
            ToolRun before = Analyse(fix, fix.Before, tool);
            int reported = fix.CountIn(fix.Before, before.Warnings);
            if (reported == 0)
            {
                return before.Unfinished > 0 ? FixOutcome.Unfinished : FixOutcome.NotReported;
            }

            // The silence of a run that broke off does not show that the finding is gone.
            ToolRun after = Analyse(fix, fix.After, tool);
            if (after.Unfinished > 0)
            {
                return FixOutcome.Unfinished;
            }

            return fix.CountIn(fix.After, after.Warnings) < reported ? FixOutcome.Found : FixOutcome.StillReported;
        }
        catch (InputException fault)
        {
            if (fix.Half == SetHalf.Tuning)
            {
                Console.Error.WriteLine($"{fix.Id}: {fault.Message}");
            }

            return FixOutcome.Unfinished;
        }
    }

    private ToolRun Analyse(Fix fix, Revision revision, Tool tool)
    {
        string database = DatabaseOf(fix, revision);
        if (tool == Tool.Triab)
        {
            // No listed fault needs a failed allocation, so a finding that does is another fault.
            return tools.Check(["-p", database, "-j", "1", "--no-alloc-failure", .. countsLatent ? ["--latent"] : Array.Empty<string>()]);
        }

        var subject = new Subject([Path.Combine(directory, fix.Id, revision.Name, fix.File)], database, [], clang);
        Unit unit = subject.Units()[0];
        var source = Source.Of(unit);
        if (tool == Tool.Clang && fix.IsOverflow)
        {
            source = source with { Flags = [.. source.Flags, "-Xclang", "-analyzer-checker=security.ArrayBound"] };
        }

        // Clang names a C++ function by its own spelling of the signature, so there it takes the whole file.
        return tool == Tool.Clang && Path.GetExtension(fix.File) == ".c"
            ? ToolRun.Sum(ClangStarts.For(fix.Function, subject.Loader.Read(unit)).Select(start => tools.Analyse(tool, source, start)))
            : tools.Analyse(tool, source);
    }

    private string DatabaseOf(Fix fix, Revision revision) => Path.Combine(directory, fix.Id, revision.Name, "compile_commands.json");
}
