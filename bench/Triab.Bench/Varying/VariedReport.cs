namespace Triab.Bench.Varying;

/// <summary>Prints each tool's score on a set of variants: in all, by kind of change, and by source function.</summary>
internal sealed class VariedReport(VariedSet set, IReadOnlyList<Verdicts> results, Tools tools, TextWriter output)
{
    private readonly PlacedCase[] _all = [.. set.Files.SelectMany(file => file.Cases)];

    private IEnumerable<PlacedCase> Varied => _all.Where(placed => !IsPlain(placed));

    /// <param name="listsMistakes">The places of wrong verdicts are of use only if the files are kept.</param>
    public void Print(bool listsMistakes)
    {
        PrintTotals();
        output.WriteLine();
        PrintByChange();
        output.WriteLine("\nThe functions with a wrong verdict, and how many of their variants are reported:\n");
        PrintByFunction();
        PrintList("Left out", set.LeftOut);
        foreach (Verdicts verdicts in listsMistakes ? results : [])
        {
            string[] mistakes = [.. _all.Where(verdicts.IsWrong).Select(placed => Mistake(verdicts, placed))];
            PrintList($"Wrong verdicts of {tools.NameOf(verdicts.Tool)}", mistakes);
        }
    }

    private static bool IsPlain(PlacedCase placed) => placed.Case.Changes.Length == 0;

    private static string Reported(Verdicts verdicts, IEnumerable<PlacedCase> cases) =>
        $"{cases.Count(verdicts.Reports)} of {cases.Count()}";

    /// <summary>Three cells: the faults found, their share, and the twins reported.</summary>
    private static string[] Score(Verdicts verdicts, IEnumerable<PlacedCase> cases)
    {
        PlacedCase[] faults = [.. cases.Where(placed => placed.Case.Source.IsFault)];
        double? share = faults.Length == 0 ? null : (double)faults.Count(verdicts.Reports) / faults.Length;
        return [Reported(verdicts, faults), Table.Share(share), Reported(verdicts, cases.Where(placed => placed.Case.Source.IsTwin))];
    }

    private static string Mistake(Verdicts verdicts, PlacedCase placed)
    {
        VariedCase varied = placed.Case;
        string missed = varied.Source.IsFault ? $" misses {string.Join(", ", varied.Rules)}" : "";
        string said = string.Concat(verdicts.Alarms[placed].Select(alarm => $" [{alarm.Rule} on line {alarm.Line}]"));
        return $"{placed.File}:{placed.FirstLine} {varied.Source.Name}{missed}{said}";
    }

    private void PrintTotals()
    {
        var table = new Table(output, "Tool", "Cases", "Faults found", "Share", "Twins reported", "Files unfinished");
        foreach (Verdicts verdicts in results)
        {
            string name = tools.NameOf(verdicts.Tool);
            table.Add([name, "varied", .. Score(verdicts, Varied), $"{verdicts.Run.Unfinished}"]);
            table.Add([name, "unchanged", .. Score(verdicts, _all.Where(IsPlain)), $"{verdicts.Run.Unfinished}"]);
        }
    }

    private void PrintByChange()
    {
        IEnumerable<string> headings = results.Select(verdicts => Spellings.Of(verdicts.Tool))
            .SelectMany(name => new[] { $"{name}: faults found", "Share", $"{name}: twins reported" });
        var table = new Table(output, ["Variants with", .. headings]);
        foreach (Change change in Enum.GetValues<Change>())
        {
            PlacedCase[] cases = [.. _all.Where(placed => placed.Case.Changes.Contains(change))];
            table.Add([Spellings.Of(change), .. results.SelectMany(verdicts => Score(verdicts, cases))]);
        }
    }

    private void PrintByFunction()
    {
        var table = new Table(output, ["File", "Function", .. results.Select(verdicts => tools.NameOf(verdicts.Tool))]);
        foreach (IGrouping<Definition, PlacedCase> cases in _all.GroupBy(placed => placed.Case.Source))
        {
            string Cell(Verdicts verdicts) => Reported(verdicts, cases.Where(placed => !IsPlain(placed)))
                + (verdicts.IsWrong(cases.First(IsPlain)) ? ", wrong when unchanged" : "");
            if (results.Any(verdicts => cases.Any(verdicts.IsWrong)))
            {
                table.Add([cases.First().Case.File.Name, cases.Key.Name, .. results.Select(Cell)]);
            }
        }
    }

    private void PrintList(string title, IReadOnlyList<string> lines)
    {
        if (lines.Count > 0)
        {
            output.WriteLine($"\n{title}:");
        }

        foreach (string line in lines)
        {
            output.WriteLine($"  {line}");
        }
    }
}
