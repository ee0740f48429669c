namespace Triab.Bench;

/// <summary>Totals for each half. Only the tuning half's misses are named.</summary>
internal static class FixReport
{
    private static readonly (string Kind, string Heading)[] Kinds =
    [
        ("null-dereference", "Null dereferences"),
        ("use-after-free", "Uses after free, double frees"),
        ("memory-leak", "Leaks"),
        ("uninitialized-read", "Uninitialized reads"),
    ];

    public static void Write(IReadOnlyList<FixResult> results, Tools tools, TextWriter output)
    {
        Tool[] columns = [.. results.Select(result => result.Tool).Distinct()];
        foreach (IGrouping<SetHalf, FixResult> half in results.GroupBy(result => result.Fix.Half).OrderBy(half => half.Key))
        {
            var table = new Table(output, [$"{half.Key} half", "Fixes", .. columns.Select(tools.NameOf)]);
            void Add(string heading, Func<Fix, bool> isCounted, FixOutcome outcome = FixOutcome.Found)
            {
                FixResult[] rows = [.. half.Where(result => isCounted(result.Fix))];
                IEnumerable<string> counts = columns.Select(tool => $"{rows.Count(row => row.Tool == tool && row.Outcome == outcome)}");
                table.Add([heading, $"{rows.Length / columns.Length}", .. counts]);
            }

            foreach ((string kind, string heading) in Kinds)
            {
                Add(heading, fix => fix.Kind == kind);
            }

            Add("These four kinds", fix => Kinds.Any(each => each.Kind == fix.Kind));
            Add("Overflows", fix => fix.IsOverflow);
            Add("Descriptor leaks", fix => fix.Kind == "resource-leak");
            Add("Lock faults", fix => fix.Kind == "lock-misuse");
            Add("Missed because a run did not finish", _ => true, FixOutcome.Unfinished);
            output.WriteLine();
        }

        FixResult[] open = [.. results.Where(result => result.Fix.Half == SetHalf.Tuning)];
        foreach (IGrouping<Tool, FixResult> misses in open.Where(result => result.Outcome != FixOutcome.Found).GroupBy(miss => miss.Tool))
        {
            output.WriteLine($"Missed by {tools.NameOf(misses.Key)}:");
            foreach (FixResult miss in misses)
            {
                output.WriteLine(Describe(miss, open));
            }

            output.WriteLine();
        }
    }

    private static string Describe(FixResult miss, IEnumerable<FixResult> all)
    {
        Fix fix = miss.Fix;
        string reason = miss.Outcome switch
        {
            FixOutcome.StillReported => " [reported after the fix too]",
            FixOutcome.Unfinished => " [unfinished]",
            _ => "",
        };
        IEnumerable<string> finders = all.Where(other => other.Fix == fix && other.Outcome == FixOutcome.Found)
            .Select(other => $" [{Spellings.Of(other.Tool)} finds it]");
        return $"  {fix.Id} {fix.Rule} {fix.File}:{fix.Before.FirstLine} in {fix.Function}: {fix.Note}{reason}{string.Concat(finders)}";
    }
}
