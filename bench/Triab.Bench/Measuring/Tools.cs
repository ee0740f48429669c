using System.Text.Json;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

internal enum Tool
{
    Triab,
    Clang,
    Gcc,
}

/// <param name="Unfinished">The files on which the tool failed or ran out of time.</param>
internal sealed record ToolRun(Cost Cost, IReadOnlyList<Warning> Warnings, int Unfinished, double? ShareOfBlocks = null)
{
    public IReadOnlyList<Alarm> Alarms => [.. Warnings.Select(warning => warning.Alarm)];

    public static ToolRun Sum(IEnumerable<ToolRun> runs) => runs.Aggregate(
        new ToolRun(default, [], 0),
        (sum, run) => new ToolRun(sum.Cost.Then(run.Cost), [.. sum.Warnings, .. run.Warnings], sum.Unfinished + run.Unfinished));
}

/// <summary>Runs Triab and its peers, and reads their findings into one form.</summary>
internal sealed class Tools(string triab, string clang, string gcc, int limitSeconds)
{
    private readonly Lazy<bool> _hasCache = new(
        () => UserFile.Decode(Meter.Run([triab, "check", "--help"]).Result.Output.Span).Contains("--no-cache"));

    /// <summary>The first use also lets a launcher build the program, which must not be timed.</summary>
    public bool HasCache => _hasCache.Value;

    public string NameOf(Tool tool) => tool switch
    {
        Tool.Triab => "triab",
        Tool.Clang => $"{Path.GetFileName(clang)} --analyze",
        _ => $"{Path.GetFileName(gcc)} -fanalyzer",
    };

    /// <param name="cache">The cache's directory, or null for a run without it.</param>
    public ToolRun Check(IEnumerable<string> arguments, string? cache = null)
    {
        string[] caching = !HasCache ? [] : cache is null ? ["--no-cache"] : ["--cache-dir", cache];
        Measured run = Meter.Run([triab, "check", "--format", "json", "--clang", clang, .. caching, .. arguments]);
        try
        {
            using var report = JsonDocument.Parse(run.Result.Output);
            JsonElement summary = report.RootElement.GetProperty("summary");
            int Count(string name) => summary.GetProperty(name).GetInt32();
            Warning[] warnings = [.. report.RootElement.GetProperty("findings").EnumerateArray().Select(ReadFinding)];
            return new ToolRun(run.Cost, warnings, Count("filesSkipped"), (double)Count("blocksReached") / Math.Max(1, Count("blocks")));
        }
        catch (JsonException)
        {
            throw new InputException($"'{triab}' gave no report. Check the value of --triab.\n{run.Result.Errors}");
        }
    }

    public ToolRun Compile(Source source) =>
        RunOn(source, [clang, .. source.Flags, "-Wno-everything", "-O0", "-g", "-S", "-emit-llvm"]);

    /// <param name="function">Where clang starts, or null for the whole file. GCC always takes the whole file.</param>
    public ToolRun Analyse(Tool peer, Source source, string? function = null)
    {
        string[] start = function is null ? [] : ["-Xclang", $"-analyze-function={function}"];
        string[] command = peer == Tool.Clang
            ? [clang, .. source.Flags, "-Wno-everything", "--analyze", "--analyzer-output", "text", "-fno-caret-diagnostics", .. start]
            : [gcc, .. source.Flags, "-fanalyzer", "-fdiagnostics-plain-output", "-fdiagnostics-path-format=none", "-S"];
        return RunOn(source, command);
    }

    private ToolRun RunOn(Source source, string[] command)
    {
        // The warnings go to standard output, of which nothing is cut off.
        string[] merged = ["sh", "-c", "exec \"$@\" 2>&1", "sh", .. command, source.Path, "-o", "/dev/null"];
        Measured run = Meter.Run(merged, source.Directory, limitSeconds);
        string output = UserFile.Decode(run.Result.Output.Span);
        if (!run.Result.Succeeded && !run.HitLimit)
        {
            Console.Error.WriteLine($"{command[0]} failed on {source.Path}: {output.Split('\n')[0]}");
        }

        return new ToolRun(run.Cost, PeerOutput.Read(output), run.Result.Succeeded ? 0 : 1);
    }

    private static Warning ReadFinding(JsonElement finding)
    {
        IEnumerable<JsonElement> steps = finding.GetProperty("flows").EnumerateArray()
            .SelectMany(flow => flow.GetProperty("steps").EnumerateArray());
        return new Warning(
            finding.GetProperty("rule").GetString()!,
            ReadPlace(finding),
            finding.GetProperty("function").GetString(),
            finding.GetProperty("message").GetString()!,
            [.. steps.Select(ReadPlace)]);
    }

    private static Place ReadPlace(JsonElement element) =>
        Place.In(element.GetProperty("file").GetString() ?? "", element.GetProperty("line").GetInt32());
}
