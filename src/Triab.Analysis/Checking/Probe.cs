using Triab.Analysis.Heaps;
using Triab.Ir;

namespace Triab.Analysis.Checking;

/// <summary>Temporary diagnostics for tuning.</summary>
internal static class Probe
{
    private static readonly string[] Wanted = (Environment.GetEnvironmentVariable("TRIAB_PROBE") ?? "").Split(',');

    public static bool Wants(string name) => Wanted.Contains(name);

    public static void Crash(Exception fault)
    {
        if (Wants("crash"))
        {
            Console.Error.WriteLine(fault);
        }
    }

    public static void Done(Function function, FunctionResult result)
    {
        if (Wants("reach"))
        {
            Console.Error.WriteLine($"REACH {function.Blocks.Count - result.BlocksReached} of {function.Blocks.Count} {function.Name} outcomes {result.Summary.Outcomes.Length} steps {result.Steps}");
        }

        if (!Wants(function.Name))
        {
            return;
        }

        Console.Error.WriteLine($"== {function.Name} complete={result.Summary.IsComplete}");
        foreach (var outcome in result.Summary.Outcomes)
        {
            Console.Error.WriteLine($"  -> {outcome.Result} {((outcome.Result as Logic.Pure.Number)?.Origin as Event)?.Innermost.Kind} throws={outcome.Exception} {outcome.Doubts} oom={outcome.AllocationFailure is not null}");
            Console.Error.WriteLine($"     if {string.Join("; ", outcome.Facts.Select(fact => $"{fact.Subject} {fact.Values}{(fact.IsStated ? "" : "?")}"))}");
            foreach (var block in outcome.Effects)
            {
                Console.Error.WriteLine($"     {block.Base} {block.Lifetime} {block.Exposure} back={block.Backing} {string.Join(", ", block.Cells.Select(cell => $"{cell.Offset}+{cell.Bytes}{(cell.IsSpan ? "~" : "=")}{cell.Value}"))} elements={block.Elements.Length}");
            }
        }

        foreach (var need in result.Summary.Requirements)
        {
            Console.Error.WriteLine($"  needs {need.Value}:{need.Bytes} exact={need.IsExact} if {string.Join("; ", need.Conditions.Select(fact => $"{fact.Subject} {fact.Values}"))}");
        }
    }
}
