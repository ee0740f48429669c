using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Reports;

/// <summary>The findings of an earlier SARIF report, which are not to be reported again.</summary>
public sealed partial class Baseline
{
    public const string HowToMake = "Make a baseline with 'triab check ... --format sarif -o FILE'.";

    // Among findings with one hash, those that agree in most are paired first. What is left over is new.
    private static readonly Func<Traits, Traits>[] Likenesses =
    [
        traits => traits,
        traits => traits with { Message = null },
        traits => traits with { Uri = null },
        traits => traits with { Context = null },
        traits => new Traits(traits.Hash, null, traits.Context, null),
        traits => new Traits(traits.Hash, traits.Uri, null, null),
        traits => new Traits(traits.Hash, null, null, null),
    ];

    private readonly List<Traits> _known;

    private Baseline(List<Traits> known) => _known = known;

    public static Baseline Read(JsonElement log, string name)
    {
        try
        {
            return new Baseline([.. log.GetProperty("runs").EnumerateArray().SelectMany(run => ReadRun(run, name))]);
        }
        catch (Exception fault) when (fault is InvalidOperationException or KeyNotFoundException or IndexOutOfRangeException)
        {
            throw new InputException($"{name} is not a SARIF report that Triab wrote. {HowToMake}");
        }
    }

    /// <summary>One old finding accounts for one of today's, so a copy of a known fault is new.</summary>
    internal List<ReportedFinding> NewAmong(IReadOnlyList<ReportedFinding> findings, SourceSet sources)
    {
        List<Traits> old = _known;
        List<ReportedFinding> fresh = Unpaired(findings, ref old, each => TraitsOf(each, sources));
        return Unpaired(fresh, ref old, each =>
            TraitsOf(each.FormerPlace is Place former ? each with { Fingerprint = Fingerprint.Of(each.Finding, former) } : each, sources));
    }

    private static List<ReportedFinding> Unpaired(
        IReadOnlyList<ReportedFinding> findings, ref List<Traits> old, Func<ReportedFinding, Traits> traitsOf)
    {
        List<(ReportedFinding Finding, Traits Traits)> fresh = [.. findings.Select(each => (each, traitsOf(each)))];
        foreach (Func<Traits, Traits> likeness in Likenesses)
        {
            Dictionary<Traits, Queue<Traits>> unpaired =
                old.GroupBy(likeness).ToDictionary(group => group.Key, group => new Queue<Traits>(group));
            fresh.RemoveAll(each => unpaired.TryGetValue(likeness(each.Traits), out Queue<Traits>? alike) && alike.TryDequeue(out _));
            old = [.. unpaired.Values.SelectMany(alike => alike)];
        }

        return [.. fresh.Select(each => each.Finding)];
    }

    private static Traits TraitsOf(ReportedFinding each, SourceSet sources) =>
        new(each.Fingerprint.Hash, sources.UriOf(each.Place.Source), each.Fingerprint.Context, Wording(SarifReport.MessageOf(each)));

    private static IEnumerable<Traits> ReadRun(JsonElement run, string name)
    {
        string? tool = run.GetProperty("tool").GetProperty("driver").GetProperty("name").GetString();
        return tool == SarifReport.ToolName
            ? run.GetProperty("results").EnumerateArray().Select(ReadResult)
            : throw new InputException($"{name} was written by '{tool}', whose findings Triab cannot match. {HowToMake}");
    }

    private static Traits ReadResult(JsonElement result)
    {
        JsonElement fingerprints = result.GetProperty("partialFingerprints");
        string hashKey = fingerprints.TryGetProperty(Fingerprint.HashKey, out _) ? Fingerprint.HashKey : Fingerprint.FormerHashKey;
        return new Traits(
            fingerprints.GetProperty(hashKey).GetString()?.Split(':')[0],
            result.GetProperty("locations")[0].GetProperty("physicalLocation")
                .GetProperty("artifactLocation").GetProperty("uri").GetString(),
            fingerprints.TryGetProperty(Fingerprint.ContextKey, out JsonElement context) ? context.GetString() : null,
            Wording(result.GetProperty("message").GetProperty("text").GetString() ?? ""));
    }

    /// <summary>A message without the line numbers that it cites, which move.</summary>
    private static string Wording(string message) => CitedLine().Replace(message, "");

    [GeneratedRegex(@"(line |:)\d+")]
    private static partial Regex CitedLine();

    private sealed record Traits(string? Hash, string? Uri, string? Context, string? Message);
}
