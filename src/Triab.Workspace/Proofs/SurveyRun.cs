using Triab.Analysis;
using Triab.Checking;
using Triab.Ir;
using Triab.Logic;
using Triab.Proving;

namespace Triab.Workspace;

/// <param name="Failures">The files, and the functions, that could not be read.</param>
public sealed record SurveyResult(IReadOnlyList<FunctionVerdict> Functions, IReadOnlyList<string> Failures)
{
    internal static SurveyResult Read(BinaryReader input) => new(
        input.ReadAll(() => new FunctionVerdict(
            input.ReadString(), input.ReadString(), input.ReadInt(), (SurveyVerdict)input.ReadBelow((int)SurveyVerdict.Unknown + 1),
            input.ReadString(), input.ReadBoolean() ? input.ReadString() : null, input.ReadAll(input.ReadString))),
        input.ReadAll(input.ReadString));

    internal void Write(BinaryWriter output)
    {
        output.WriteAll(Functions, function =>
        {
            output.Write(function.Name);
            output.Write(function.File);
            output.WriteNumbers(function.Line, (int)function.Verdict);
            output.Write(function.Reason);
            output.Write(function.Obstacle is not null);
            if (function.Obstacle is not null)
            {
                output.Write(function.Obstacle);
            }

            output.WriteAll(function.Preconditions, output.Write);
        });
        output.WriteAll(Failures, output.Write);
    }
}

/// <summary>
/// Compiles a plan and verifies each of its functions. Clang runs only for units that have changed, and if none has, the verdicts
/// are those of the earlier run.
/// </summary>
public sealed class SurveyRun(Loader loader, InputPlan plan, ProofOptions options, CancellationToken cancellation)
{
    private readonly IByteStore? _store = loader.Options.Cache;
    private readonly CheckRun _records = new(loader, plan, new CheckOptions(), cancellation);

    /// <summary>The first step. The modules are the ones that <c>check</c> keeps in the cache.</summary>
    public LoadedProgram Compile(Action<int, int>? progress) => _records.Load(progress);

    public SurveyResult Verify(Action<int, int>? progress)
    {
        LoadedProgram program = Compile(progress: null);
        string key = $"survey\0{plan.Root}\0{options}\0{_records.Key()}";
        if (!InternalFaults.AreObserved && BinaryFormat.Decode(_store?.Read(key), SurveyResult.Read) is SurveyResult earlier)
        {
            return earlier;
        }

        IEnumerable<FunctionFault> unread = program.Modules.SelectMany(module => module.Faults);
        List<Function> functions = new WholeProgram(program.Modules).All();
        var result = new SurveyResult(
            Survey.Run(program.Modules, functions, options, loader.Options.Threads, progress, cancellation),
            [
                .. program.Failures.Select(failure => failure.Message),
                .. unread.Select(fault => $"'{fault.Function}' could not be read: {fault.Message}"),
            ]);
        _store?.Write(key, BinaryFormat.Encode(result.Write));
        return result;
    }
}
