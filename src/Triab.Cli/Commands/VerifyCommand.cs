using System.CommandLine;
using System.Text.Json;
using Triab.Ir;
using Triab.Proving;
using Triab.Reports;

namespace Triab.Cli;

internal sealed class VerifyCommand : Subcommand
{
    private const int FirstStepsShown = 12;
    private const int LastStepsShown = 28;
    private const int PreconditionsShown = 16;

    private readonly Argument<string[]> _files = LogicInputs.Files();
    private readonly Option<string?> _entry = new("--entry")
    {
        Description = "The function to start at, and to find a precondition for. Otherwise main.",
        HelpName = "NAME",
    };

    private readonly Option<bool> _noAllocationFailure = new("--no-alloc-failure") { Description = "Assume that allocations succeed." };

    public VerifyCommand()
        : base("verify", "Prove a program free of invalid accesses, invalid frees and leaks, or show a run that has one.")
    {
        Add(_files);
        Add(_entry);
        Add(_noAllocationFailure);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab verify examples/logic/reverse.c", "triab verify examples/logic/vector.c --entry push_back",
            "triab verify list.c main.c --no-alloc-failure"];

    public override ExitStatus Run(Invocation invocation)
    {
        IReadOnlyList<Module> modules = LogicInputs.Load(invocation, invocation.Get(_files));
        Function entry = LogicInputs.Entry(modules, invocation.Get(_entry), "--entry");
        Verification result = Prover.Verify(modules, entry, !invocation.Get(_noAllocationFailure), invocation.Cancellation);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, result));
        }
        else
        {
            IEnumerable<string> lines =
                LinesOf(result, showsEmpty: invocation.Get(_entry) is not null, namesFile: result.Location.File != entry.Location.File);
            invocation.Output.WriteLine(TerminalText.EscapeLines(string.Join('\n', lines)));
        }

        return result.Verdict switch { Verdict.Safe => ExitStatus.Clean, Verdict.Unsafe => ExitStatus.Findings, _ => ExitStatus.Unknown };
    }

    private static string NameOf(Verdict verdict) => verdict.ToString().ToLowerInvariant();

    private static IEnumerable<string> LinesOf(Verification result, bool showsEmpty, bool namesFile)
    {
        foreach (string precondition in result.Preconditions.Where(text => showsEmpty || text != "emp").Take(PreconditionsShown))
        {
            yield return $"{(result.Verdict == Verdict.Safe ? "precondition" : "no fault if")}: {precondition}";
        }

        if (result.Preconditions.Count > PreconditionsShown)
        {
            yield return $"... and {result.Preconditions.Count - PreconditionsShown} more; --format json lists them all";
        }

        foreach (string line in result.Counterexample is { } run ? LinesOf(run) : [])
        {
            yield return line;
        }

        yield return $"{NameOf(result.Verdict)}: {result.Reason}{(namesFile ? $" ({LogicInputs.Place(result.Location)})" : "")}";
    }

    private static IEnumerable<string> LinesOf(Counterexample run)
    {
        if (run.Arguments.Count > 0)
        {
            yield return $"called with: {string.Join(" && ", run.Arguments)}";
        }

        if (run.Values.Count > 0)
        {
            yield return $"input values: {string.Join(' ', run.Values)}";
        }

        int hidden = run.Path.Count - FirstStepsShown - LastStepsShown;
        foreach ((int index, RunStep step) in run.Path.Index())
        {
            if (hidden < 2 || index < FirstStepsShown || index >= FirstStepsShown + hidden)
            {
                yield return $"  {LogicInputs.Place(step.Location)}: {step.Message}";
            }
            else if (index == FirstStepsShown)
            {
                yield return $"  ... {hidden} more steps; --format json lists them all";
            }
        }
    }

    private static void WriteJson(Utf8JsonWriter json, Verification result)
    {
        json.WriteStartObject();
        json.WriteString("verdict", NameOf(result.Verdict));
        json.WriteString("reason", result.Reason);
        LogicInputs.WriteLocation(json, result.Location);
        LogicInputs.WriteStrings(json, "preconditions", result.Preconditions);
        if (result.Counterexample is Counterexample run)
        {
            json.WriteString("fault", run.Fault);
            LogicInputs.WriteStrings(json, "arguments", run.Arguments);
            LogicInputs.WriteStrings(json, "values", run.Values.Select(value => $"{value}"));
            LogicInputs.WriteObjects(json, "path", run.Path, step =>
            {
                LogicInputs.WriteLocation(json, step.Location);
                json.WriteString("message", step.Message);
            });
        }

        json.WriteEndObject();
    }
}
