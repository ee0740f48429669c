using System.Text.RegularExpressions;
using Triab.Analysis;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>What the jobs of one array do for a run on a cluster.</summary>
/// <param name="Session">Names the run's folder in the cache.</param>
/// <param name="Wave">Zero compiles. The others analyse, and count from 1.</param>
public sealed partial record ClusterStep(string Session, int Wave, int Waves)
{
    public static ClusterStep Parse(string text) =>
        Form().Match(text) is { Success: true, Groups: var parts }
        && new ClusterStep(parts[1].Value, int.Parse(parts[2].ValueSpan), int.Parse(parts[3].ValueSpan)) is var step
        && step.Wave <= step.Waves
            ? step
            : throw new InputException($"'{text}' names no step. Only --cluster gives that option.");

    /// <summary>Does one job's part, counted from zero.</summary>
    public void Run(CheckRun run, CacheDirectory cache, int part, int parts)
    {
        var folder = new CacheDirectory(FolderIn(cache));
        if (Wave == 0)
        {
            run.CompilePart(part, parts, progress: null);
            folder.Write($"{part}", run.SaveOutcomes());
        }
        else
        {
            AdoptOutcomes(run, cache, parts);
            run.Prepare(new Share(part, parts, Wave - 1, Waves));
        }
    }

    public override string ToString() => $"{Session}:{Wave}/{Waves}";

    internal string FolderIn(CacheDirectory cache) => Path.Combine(cache.Path, CacheLease.Folder, Session);

    /// <summary>What came of compiling is taken from the jobs that did it, so no other looks at a header or tries a broken file.</summary>
    internal void AdoptOutcomes(CheckRun run, CacheDirectory cache, int parts)
    {
        var folder = new CacheDirectory(FolderIn(cache));
        run.AdoptOutcomes(Enumerable.Range(0, parts).Select(part => folder.Read($"{part}")));
    }

    [GeneratedRegex(@"^([0-9a-f]{32}):([0-9]{1,3})/([0-9]{1,3})\z")]
    private static partial Regex Form();
}
