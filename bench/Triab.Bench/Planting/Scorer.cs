using System.Collections.Concurrent;

namespace Triab.Bench;

/// <summary>Runs the tools on planted faults, and reports what each has found.</summary>
internal sealed class Scorer(PlantedSet set, Tools tools)
{
    private readonly ConcurrentDictionary<(Tool, string File, string? Start), Lazy<IReadOnlyList<Alarm>>> _baselines = new();

    public void Run(Tool tool, IEnumerable<Site> sites, int jobs) =>
        sites.AsParallel().WithDegreeOfParallelism(jobs).ForAll(site => site.Found[tool] = Finds(tool, site));

    /// <summary>The table has every tool that has ever run on the set, and the list has the misses of <paramref name="listed"/>.</summary>
    public void Report(IEnumerable<Tool> listed, TextWriter output)
    {
        Tool[] columns = [.. Enum.GetValues<Tool>().Where(tool => set.Sites.Any(site => site.Found.ContainsKey(tool)))];
        var table = new Table(output, ["Fault", "Possible sites", "Planted", .. columns.Select(tools.NameOf)]);
        foreach (Fault fault in Enum.GetValues<Fault>())
        {
            Site[] sites = [.. set.Sites.Where(site => site.Fault == fault)];
            IEnumerable<string> scores = columns.Select(tool => Score(tool, sites));
            table.Add([Spellings.Of(fault), $"{set.Candidates[fault]}", $"{sites.Length}", .. scores]);
        }

        foreach (Tool tool in listed)
        {
            output.WriteLine($"\nMissed by {tools.NameOf(tool)}:");
            foreach (Site site in set.Sites.Where(site => !site.Found.GetValueOrDefault(tool, true)))
            {
                IEnumerable<Tool> others = columns.Where(site.Found.GetValueOrDefault);
                string finders = string.Concat(others.Select(each => $" [{Spellings.Of(each)} finds it]"));
                string place = $"{Path.GetFileName(site.Mutant.Source.Path)}:{site.Line}";
                output.WriteLine($"  {site.Name} {place} in {site.Starts[0]}: {site.Code}{finders}");
            }
        }
    }

    private static string Score(Tool tool, Site[] sites)
    {
        int tried = sites.Count(site => site.Found.ContainsKey(tool));
        int found = sites.Count(site => site.Found.GetValueOrDefault(tool));
        return tried == sites.Length ? $"{found}" : $"{found} of {tried} tried";
    }

    private bool Finds(Tool tool, Site site)
    {
        string?[] starts = tool == Tool.Clang ? [.. site.Starts] : [null];
        return starts.Any(start => site.IsAmong(Alarms(tool, site, site.Mutant, start), () => Baseline(tool, site, start)));
    }

    private IReadOnlyList<Alarm> Baseline(Tool tool, Site site, string? start) =>
        _baselines.GetOrAdd((tool, site.Original.Ir, start), _ => new(() => Alarms(tool, site, site.Original, start))).Value;

    private IReadOnlyList<Alarm> Alarms(Tool tool, Site site, Variant variant, string? start) => tool == Tool.Triab
        ? tools.Check(["-j", "1", variant.Ir, .. set.Companions.Select(each => each.Ir).Where(ir => ir != site.Original.Ir)]).Alarms
        : tools.Analyse(tool, variant.Source, start).Alarms;
}
