using System.Text.Json;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>The files that a report is compared with and written to.</summary>
public static class ReportFiles
{
    public static Baseline ReadBaseline(string path)
    {
        using JsonDocument log = UserFile.ReadJson(path, Baseline.HowToMake);
        return Baseline.Read(log.RootElement, path);
    }

    /// <summary>Refuses, before the work starts, an output that cannot be written or would destroy an input.</summary>
    public static void CheckOutput(string? output, string? baseline)
    {
        if (output is null or "-")
        {
            return;
        }

        AtomicFile.CheckTarget(output);
        if (baseline is not null && RealPath.Of(baseline) == RealPath.Of(output))
        {
            throw new InputException(
                $"-o would replace the baseline {baseline} by the new findings alone. To renew it, leave out --baseline.");
        }

        bool isInput = Unit.KindOf(output) is not null || Path.GetFileName(output) is Configuration.FileName or "compile_commands.json";
        if (isInput && File.Exists(output))
        {
            throw new InputException($"-o would overwrite {output}, which is an input. Name a file for the report, such as report.sarif.");
        }
    }
}
