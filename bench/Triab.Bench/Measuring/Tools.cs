using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

internal enum Tool
{
    Triab,
    Clang,
    Gcc,
}

/// <param name="Rule">Triab's name for the kind of fault, or "other" for a kind that is not planted.</param>
/// <param name="File">The name alone, so that a finding in a copy equals that in the original.</param>
internal readonly record struct Alarm(string Rule, string File, int Line);

/// <param name="Unfinished">The files on which the tool failed or ran out of time.</param>
internal sealed record ToolRun(Cost Cost, IReadOnlyList<Alarm> Alarms, int Unfinished, double? ShareOfBlocks = null)
{
    public static ToolRun Sum(IEnumerable<ToolRun> runs) => runs.Aggregate(
        new ToolRun(default, [], 0),
        (sum, run) => new ToolRun(sum.Cost.Then(run.Cost), [.. sum.Alarms, .. run.Alarms], sum.Unfinished + run.Unfinished));
}

/// <summary>Runs Triab and its peers, and reads their findings into one form.</summary>
internal sealed partial class Tools(string triab, string clang, string gcc, int limitSeconds)
{
    private static readonly (string Text, string Rule)[] PeerWordings =
    [
        ("-Wanalyzer-double-free", "double-free"),
        ("-Wanalyzer-use-after-free", "use-after-free"),
        ("-Wanalyzer-malloc-leak", "memory-leak"),
        ("-Wanalyzer-null-", "null-dereference"),
        ("-Wanalyzer-possible-null-", "null-dereference"),
        ("Attempt to free released memory", "double-free"),
        ("Attempt to release already released memory", "double-free"),
        ("Use of memory after it is", "use-after-free"),
        ("Potential leak of memory", "memory-leak"),
        ("Potential memory leak", "memory-leak"),
        ("core.NullDereference", "null-dereference"),
        ("core.NonNullParamChecker", "null-dereference"),
        ("unix.cstring.NullArg", "null-dereference"),
    ];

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
            Alarm[] alarms = [.. report.RootElement.GetProperty("findings").EnumerateArray().Select(ReadFinding)];
            return new ToolRun(run.Cost, alarms, Count("filesSkipped"), (double)Count("blocksReached") / Math.Max(1, Count("blocks")));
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

    internal static IReadOnlyList<Alarm> ReadWarnings(string output) =>
    [
        .. AnalyzerWarning().Matches(output).Select(match => new Alarm(
            PeerWordings.FirstOrDefault(each => match.Value.Contains(each.Text)).Rule ?? "other",
            Path.GetFileName(match.Groups["file"].Value),
            int.Parse(match.Groups["line"].ValueSpan))),
    ];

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

        return new ToolRun(run.Cost, ReadWarnings(output), run.Result.Succeeded ? 0 : 1);
    }

    private static Alarm ReadFinding(JsonElement finding) => new(
        finding.GetProperty("rule").GetString()!,
        Path.GetFileName(finding.GetProperty("file").GetString()!),
        finding.GetProperty("line").GetInt32());

    // Clang's checkers are named with a dot, and GCC's start with -Wanalyzer. Plain compiler warnings are neither.
    [GeneratedRegex(@"^(?<file>[^:\n]+):(?<line>\d+):\d+: warning: .*\[(\w+\.[\w.]+|-Wanalyzer-[\w-]+)\]$", RegexOptions.Multiline)]
    private static partial Regex AnalyzerWarning();
}
