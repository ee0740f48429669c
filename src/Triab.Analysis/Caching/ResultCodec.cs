using Triab.Checking;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>Saves the result of a whole run.</summary>
public static class ResultCodec
{
    /// <summary>All the options that can change a result. A record prints every property, so a new option is never left out.</summary>
    public static string KeyOf(CheckOptions options) =>
        $"{options with { Threads = 1, Models = [], DisabledPacks = [] }}\0{string.Join(' ', options.DisabledPacks)}"
        + $"\0{string.Join('\0', options.Models)}";

    public static void Write(BinaryWriter output, CheckResult result, Checkout checkout)
    {
        var codec = new FindingCodec(checkout);
        output.WriteAll(result.Findings, finding => codec.Write(output, finding));
        CheckStatistics counts = result.Statistics;
        output.WriteNumbers(
            counts.FunctionsAnalysed, counts.FunctionsCutShort, counts.FunctionsSkipped, counts.Blocks, counts.BlocksReached);
        output.WriteAll(result.Faults, fault =>
        {
            output.Write(fault.Function);
            codec.Write(output, fault.Location);
            output.Write(fault.Message);
        });
    }

    /// <summary>Every function of the result counts as reused.</summary>
    public static CheckResult Read(BinaryReader input, Checkout checkout)
    {
        var codec = new FindingCodec(checkout);
        Finding[] findings = input.ReadAll(() => codec.ReadFinding(input));
        int analysed = input.ReadInt();
        var statistics = new CheckStatistics
        {
            FunctionsAnalysed = analysed,
            FunctionsReused = analysed,
            FunctionsCutShort = input.ReadInt(),
            FunctionsSkipped = input.ReadInt(),
            Blocks = input.ReadInt(),
            BlocksReached = input.ReadInt(),
        };
        FunctionFault[] faults =
            input.ReadAll(() => new FunctionFault(input.ReadString(), codec.ReadLocation(input), input.ReadString()));
        return new CheckResult(findings, statistics, faults);
    }
}
