namespace Triab.Bench;

/// <summary>Runs each tool on a whole program, and gives its CPU time as a multiple of the plain compile's.</summary>
internal static class Comparison
{
    private const int CompileRuns = 3;

    public static void Run(Subject subject, Tools tools, IReadOnlyList<Tool> chosen, TextWriter output)
    {
        Source[] sources = [.. subject.Units().Select(Source.Of)];
        output.WriteLine($"{sources.Length} files, {sources.Sum(source => File.ReadLines(source.Path).Count()):N0} lines\n");

        // Every ratio divides by this short run, so take the median of several.
        ToolRun compile = Enumerable.Range(0, CompileRuns).Select(_ => ToolRun.Sum(sources.Select(tools.Compile)))
            .OrderBy(run => run.Cost.Seconds).ElementAt(CompileRuns / 2);
        var table = new Table(
            output, "Tool", "CPU time", "Times the compile", "Peak memory", "Findings", "Blocks reached", "Files unfinished");
        void Add(string name, ToolRun run) => table.Add(
            name,
            Table.Seconds(run.Cost),
            Table.Ratio(run.Cost, compile.Cost),
            Table.Memory(run.Cost),
            ReferenceEquals(run, compile) ? "" : $"{run.Alarms.Count}",
            Table.Share(run.ShareOfBlocks),
            $"{run.Unfinished}");

        Add("the plain compile", compile);
        if (chosen.Contains(Tool.Triab))
        {
            ToolRun cold = tools.Check(subject.CheckArguments);
            Add("triab, no cache", cold);
            if (tools.HasCache)
            {
                using var cache = new WorkDirectory();
                Add("triab, empty cache", tools.Check(subject.CheckArguments, cache.Path));
                ToolRun second = tools.Check(subject.CheckArguments, cache.Path);
                Add($"triab, second run ({Table.Share(second.Cost.Seconds / cold.Cost.Seconds)} of no cache)", second);
            }
        }

        foreach (Tool peer in chosen.Where(tool => tool != Tool.Triab))
        {
            Add(tools.NameOf(peer), ToolRun.Sum(sources.Select(source => tools.Analyse(peer, source))));
        }
    }
}
