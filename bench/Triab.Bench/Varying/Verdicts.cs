namespace Triab.Bench.Varying;

/// <summary>What one tool says of every variant.</summary>
/// <param name="Alarms">The findings in each variant's lines.</param>
internal sealed record Verdicts(Tool Tool, ToolRun Run, IReadOnlyDictionary<PlacedCase, Alarm[]> Alarms)
{
    /// <param name="directory">Where the set is saved.</param>
    public static Verdicts Measure(VariedSet set, string directory, Tool tool, Tools tools)
    {
        List<ToolRun> runs = [];
        Dictionary<PlacedCase, Alarm[]> alarms = [];
        foreach (VariedFile[] program in set.Programs)
        {
            IEnumerable<string> paths = program.Select(file => Path.Combine(directory, file.Name))
                .Where(path => Path.GetExtension(path) == ".c");
            ToolRun run = tool == Tool.Triab
                ? tools.Check(paths)
                : ToolRun.Sum(paths.Select(path => tools.Analyse(tool, new Source(path, directory, []))));
            runs.Add(run);
            foreach (VariedFile file in program)
            {
                // A peer's other warnings, such as dead stores, are no verdict on a case.
                Alarm[] own = [.. run.Alarms.Where(alarm => alarm.File == Path.GetFileName(file.Name) && alarm.Rule != "other")];
                foreach (PlacedCase each in file.Cases)
                {
                    alarms[each] = [.. own.Where(alarm => alarm.Line >= each.FirstLine && alarm.Line <= each.LastLine)];
                }
            }
        }

        return new Verdicts(tool, ToolRun.Sum(runs), alarms);
    }

    /// <summary>A fault needs its own rule, and any finding in a twin counts.</summary>
    public bool Reports(PlacedCase placed) => placed.Case.Source.IsFault
        ? placed.Case.Rules.All(rule => Alarms[placed].Any(alarm => alarm.Rule == rule))
        : Alarms[placed].Length > 0;

    public bool IsWrong(PlacedCase placed) => Reports(placed) != placed.Case.Source.IsFault;
}
