using Triab.Ir;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving;

public enum SurveyVerdict : byte
{
    Safe,

    /// <summary>Safe under a precondition that leaves out inputs that the code is meant for. This is no proof of the function.</summary>
    Partial,
    Unsafe,
    Unknown,
}

/// <param name="Obstacle">Why it is not safe, without the place. Null if it is safe.</param>
public sealed record FunctionVerdict(
    string Name, string File, int Line, SurveyVerdict Verdict, string Reason, string? Obstacle, IReadOnlyList<string> Preconditions);

/// <summary>Verifies many functions of one program, each on its own.</summary>
public static class Survey
{
    public const long DefaultSteps = 500_000;

    /// <summary>Calls nest as deeply as the program's do, up to the prover's own limit.</summary>
    private const int StackBytes = 64 << 20;

    /// <summary>The verdicts are in the order of the functions, and do not depend on the threads.</summary>
    public static FunctionVerdict[] Run(
        IReadOnlyList<Module> modules, IReadOnlyList<Function> functions, ProofOptions options, int threads, Action<int, int>? progress,
        CancellationToken cancellation)
    {
        var program = new ProofProgram(PathRules.Link(modules));
        var verdicts = new FunctionVerdict[functions.Count];
        (int taken, int done) = (0, 0);
        void Work()
        {
            for (int index; !cancellation.IsCancellationRequested && (index = Interlocked.Increment(ref taken) - 1) < functions.Count;)
            {
                verdicts[index] = Judge(program, functions[index], options, cancellation);
                progress?.Invoke(Interlocked.Increment(ref done), functions.Count);
            }
        }

        List<Thread> workers = [.. Enumerable.Range(0, Math.Min(threads, functions.Count)).Select(_ => new Thread(Work, StackBytes))];
        workers.ForEach(worker => worker.Start());
        workers.ForEach(worker => worker.Join());
        cancellation.ThrowIfCancellationRequested();
        return verdicts;
    }

    private static FunctionVerdict Judge(ProofProgram program, Function function, ProofOptions options, CancellationToken cancellation)
    {
        var unknown = new FunctionVerdict(
            function.SourceName, function.Location.File?.Path
                ?? function.Module.Name, function.Location.Line, SurveyVerdict.Unknown, "", null, []);
        try
        {
            Verification result = Prover.Survey(program, function, options, cancellation);
            return unknown with
            {
                Verdict = result.Verdict switch
                {
                    Verdict.Safe => SurveyVerdict.Safe,
                    Verdict.Unsafe => SurveyVerdict.Unsafe,
                    _ => result.IsPartial ? SurveyVerdict.Partial : SurveyVerdict.Unknown,
                },
                Reason = result.Counterexample is { Arguments.Count: > 0 } run
                    ? $"{result.Reason}, if called with {string.Join(" && ", run.Arguments)}"
                    : result.Reason,
                Obstacle = result.Obstacle,
                Preconditions = result.Preconditions,
            };
        }
        catch (OperationCanceledException)
        {
            return unknown;
        }
        catch (Exception fault)
        {
            InternalFaults.Announce(function.SourceName, fault);
            return unknown with { Reason = $"a fault in Triab cost this function: {fault.Message}", Obstacle = "a fault in Triab" };
        }
    }
}
