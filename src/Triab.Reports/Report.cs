using System.Text.Json;
using Triab.Findings;

namespace Triab.Reports;

/// <summary>A finding with its place in the source and its identity across runs.</summary>
/// <param name="Occurrence">Counts, from 1, the findings of a run that share a fingerprint.</param>
public sealed record ReportedFinding(Finding Finding, Place Place, Fingerprint Fingerprint, int Occurrence)
{
    /// <summary>Unique in its report, and fit to be a file's name.</summary>
    public string Id => $"{Fingerprint.Hash}-{Occurrence}";

    /// <inheritdoc cref="Finding.FormerLocation"/>
    public Place? FormerPlace { get; init; }

    /// <summary>
    /// How soon to look at it, from 0 to 100 as SARIF counts. Most findings need a failed allocation, which few programs ever see,
    /// so all the others that are not latent come before those.
    /// </summary>
    public int Rank => (Finding.Certainty, Finding.NeedsAllocationFailure) switch
    {
        (Certainty.Certain, false) => 90,
        (Certainty.Conditional, false) => 70,
        (Certainty.Certain, true) => 40,
        (Certainty.Conditional, true) => 30,
        (_, false) => 10,
        _ => 5,
    };

    /// <summary>The source of a program that shows the fault, if one was made.</summary>
    public string? Witness { get; init; }

    /// <summary>Where that program was kept.</summary>
    public string? WitnessFolder { get; init; }

    /// <summary>What running it showed, or why there is none. Null if neither was asked for.</summary>
    public Confirmation? Confirmation { get; init; }

    public bool IsReproduced => Confirmation?.Status == ReplayStatus.Reproduced;

    /// <summary>The members that JSON and SARIF share.</summary>
    internal void WriteConfirmation(Utf8JsonWriter json)
    {
        if (WitnessFolder is not null)
        {
            json.WriteString("witnessFolder", WitnessFolder);
        }

        if (Confirmation is not null)
        {
            json.WriteBoolean("reproduced", IsReproduced);
            json.WriteString("replay", Confirmation.Name);
            json.WriteString("replayDetail", Confirmation.Detail);
        }
    }

    /// <summary>The word that GCC and SARIF both use for it.</summary>
    public string Level => Finding.Certainty switch
    {
        Certainty.Certain => "error",
        Certainty.Conditional => "warning",
        _ => "note",
    };

    /// <summary>What must hold for the fault to happen, as it would follow "when".</summary>
    public string? Circumstances => (Finding.NeedsAllocationFailure, Finding.Condition) switch
    {
        (true, { } condition) => $"{condition} and an allocation fails",
        (true, null) => "an allocation fails",
        _ => Finding.Condition,
    };
}

/// <summary>Something about the run itself. An error means that some code was not analysed.</summary>
public sealed record Problem(bool IsError, string Message, Place? Place = null)
{
    public string Level => IsError ? "error" : "warning";

    public override string ToString() => $"{Place?.ToString() ?? "triab"}: {Level}: {Message}";
}

public sealed record RunSummary(CheckStatistics Statistics)
{
    public int FilesAnalysed { get; init; }

    public int FilesSkipped { get; init; }

    public int FilesExcluded { get; init; }

    /// <summary>Entries of a compile database that are no C or C++ source, such as assembly.</summary>
    public int FilesPassedOver { get; init; }

    /// <summary>Findings that a comment silenced.</summary>
    public int FindingsIgnored { get; init; }

    public int FindingsInBaseline { get; init; }

    public bool WasReplayed { get; init; }

    /// <summary>Findings that were left out because no witness reproduced them.</summary>
    public int FindingsUnconfirmed { get; init; }

    /// <summary>No count here depends on the cache, so a warm run's report equals a cold one's.</summary>
    internal void WriteCounts(Utf8JsonWriter json)
    {
        json.WriteNumber("filesAnalysed", FilesAnalysed);
        json.WriteNumber("filesSkipped", FilesSkipped);
        json.WriteNumber("filesExcluded", FilesExcluded);
        json.WriteNumber("filesPassedOver", FilesPassedOver);
        json.WriteNumber("functionsAnalysed", Statistics.FunctionsAnalysed);
        json.WriteNumber("functionsSkipped", Statistics.FunctionsSkipped);
        json.WriteNumber("functionsCutShort", Statistics.FunctionsCutShort);
        json.WriteNumber("blocks", Statistics.Blocks);
        json.WriteNumber("blocksReached", Statistics.BlocksReached);
        json.WriteNumber("findingsIgnored", FindingsIgnored);
        json.WriteNumber("findingsInBaseline", FindingsInBaseline);
        if (WasReplayed)
        {
            json.WriteNumber("findingsUnconfirmed", FindingsUnconfirmed);
        }
    }
}

/// <summary>All that a run of <c>check</c> has to say, in any format.</summary>
public sealed record Report(IReadOnlyList<ReportedFinding> Findings, IReadOnlyList<Problem> Problems, RunSummary Summary, SourceSet Sources)
{
    public static string ToolVersion { get; } = typeof(Report).Assembly.GetName().Version!.ToString(fieldCount: 3);

    public bool IsComplete => !Problems.Any(problem => problem.IsError);

    /// <summary>Says what was found and how much was looked at, so that no findings never passes for not analysed.</summary>
    public string ClosingLine
    {
        get
        {
            IEnumerable<string> kinds = Findings.CountBy(each => each.Finding.Certainty).OrderBy(kind => kind.Key)
                .Select(kind => $"{kind.Value} {kind.Key.Name()}");
            string found = Findings.Count == 0 ? "No findings" : $"{Counted(Findings.Count, "finding")} ({string.Join(", ", kinds)})";
            CheckStatistics functions = Summary.Statistics;
            int failing = Findings.Count(each => each.Finding.NeedsAllocationFailure);
            return $"{found}{(IsComplete ? "" : " in an incomplete run")}"
                + (failing > 0 ? $", {Findings.Count - failing} without a failed allocation and {failing} with one" : "")
                + (Summary.WasReplayed && Findings.Count > 0 ? $", {Findings.Count(each => each.IsReproduced)} reproduced" : "")
                + IfAny(Summary.FindingsUnconfirmed, "not reproduced and left out")
                + $"{IfAny(Summary.FindingsInBaseline, "in the baseline")}{IfAny(Summary.FindingsIgnored, "ignored")}. "
                + $"{Counted(Summary.FilesAnalysed, "file")} analysed, {Summary.FilesSkipped} skipped"
                + $"{IfAny(Summary.FilesExcluded, "excluded")}{IfAny(Summary.FilesPassedOver, "passed over")}; "
                + $"{Counted(functions.FunctionsAnalysed, "function")} analysed, {functions.FunctionsSkipped} skipped, "
                + $"{functions.FunctionsCutShort} cut short.";
        }
    }

    private static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private static string IfAny(int count, string what) => count > 0 ? $", {count} {what}" : "";
}
