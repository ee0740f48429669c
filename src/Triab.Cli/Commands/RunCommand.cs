using System.CommandLine;
using System.Text.Json;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class RunCommand : Subcommand
{
    private const int OutcomesShownPerTag = 100;

    private readonly Argument<string> _file = new("FILE") { Description = "A .tri program." };

    private readonly Option<string?> _function = new("--function")
    {
        Description = "The procedure to run. Otherwise main, or the only one.",
        HelpName = "NAME",
    };

    private readonly Option<string> _effects = new Option<string>("--effects")
    {
        Description = "The outcome algebra. Otherwise the first of det, prob and nondet in which the program has a meaning.",
    }.AcceptOnlyFromAmong([.. OutcomeAlgebra.All.Select(algebra => algebra.Name)]);

    private readonly Option<string[]> _inputs = ProgramOptions.Inputs();

    private readonly Option<long> _steps = new("--max-steps")
    {
        Description = "The most instructions to execute, over all runs.",
        HelpName = "N",
        DefaultValueFactory = _ => new RunLimits().Steps,
    };

    private readonly Option<int> _states = new("--max-states")
    {
        Description = "The most distinct states to explore at choices.",
        HelpName = "N",
        DefaultValueFactory = _ => new RunLimits().States,
    };

    public RunCommand()
        : base("run", "Run a .tri program and list its outcomes with their weights.")
    {
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
        Add(_file);
        Add(_function);
        Add(_effects);
        Add(_inputs);
        Add(_steps);
        Add(_states);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab run examples/tri/consensus.tri", "triab run gcd.tri --set a=12 --set b=18", "triab run coin.tri --effects nondet"];

    public override ExitStatus Run(Invocation invocation)
    {
        string path = invocation.Get(_file);
        if (!path.EndsWith(".tri", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{path}: run takes a .tri program; for C, use check, verify or odds");
        }

        var limits = new RunLimits(invocation.Get(_steps), invocation.Get(_states));
        if (limits.Steps < 1 || limits.States < 1)
        {
            throw new InputException("--max-steps and --max-states take a number of at least 1");
        }

        Function entry = FindEntry(TriReader.Read(UserFile.ReadText(path), path), invocation.Get(_function));
        OutcomeAlgebra algebra = OutcomeAlgebra.All.FirstOrDefault(a => a.Name == invocation.Get(_effects)) ?? Totality.Infer(entry);
        long[] inputs = ReadInputs(entry, invocation.Get(_inputs) ?? []);
        ConcreteOutcomes result = ConcreteRunner.Run(entry, inputs, algebra, limits, invocation.Cancellation);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, result));
        }
        else
        {
            WriteText(invocation.Output, result);
        }

        if (result.Limit is not null)
        {
            string remedy = result.Limit is "steps" or "states" ? $"; raise --max-{result.Limit}" : "";
            Messages.Warning($"the limit on {result.Limit} cut some runs short, so outcomes may be missing{remedy}");
        }

        bool failed = result.Outcomes.Any(outcome => outcome.Tag != OutcomeTag.Ok);
        return failed ? ExitStatus.Findings : result.Limit is null ? ExitStatus.Clean : ExitStatus.Unknown;
    }

    private static Function FindEntry(Module module, string? name)
    {
        List<Function> procedures = module.Functions.FindAll(function => function.IsDefined);
        string wanted = name ?? (procedures is [var only] ? only.Name : TriProgram.EntryName);
        return procedures.Find(procedure => procedure.Name == wanted) ?? throw new InputException(
            $"{module.Name}: there is no procedure '{wanted}'; give --function one of {string.Join(", ", procedures)}");
    }

    private static long[] ReadInputs(Function entry, string[] settings)
    {
        List<string> names = [.. entry.Parameters.Select(parameter => parameter.Name)];
        Dictionary<string, long> values = ProgramOptions.ReadInputs(settings, names, entry.Name);
        if (entry.Parameters.Find(parameter => !values.ContainsKey(parameter.Name)) is { Variable.Location: var at } missing)
        {
            string flags = string.Join(' ', names.Except(values.Keys).Select(name => $"--set {name}=VALUE"));
            throw InputException.At(entry.Module.Name, at.Line, at.Column, $"'{missing.Name}' is an input and has no value; add {flags}");
        }

        return [.. names.Select(name => values[name])];
    }

    private static string NameOf(OutcomeTag tag) => tag.ToString().ToLowerInvariant();

    private static void WriteText(TextWriter output, ConcreteOutcomes result)
    {
        bool weighted = result.Algebra == OutcomeAlgebra.Probabilistic;
        foreach (IGrouping<OutcomeTag, ConcreteOutcome> group in result.Outcomes.GroupBy(outcome => outcome.Tag))
        {
            foreach (ConcreteOutcome outcome in group.Take(OutcomesShownPerTag))
            {
                output.WriteLine($"{NameOf(outcome.Tag)}{(weighted ? $" {outcome.Weight}" : "")}: {outcome.Describe()}".TrimEnd(' ', ':'));
            }

            if (group.Count() > OutcomesShownPerTag)
            {
                output.WriteLine($"... and {group.Count() - OutcomesShownPerTag} more; --format json lists them all");
            }
        }

        output.Write($"{result.Outcomes.Count} outcome{(result.Outcomes.Count == 1 ? "" : "s")} ({result.Algebra})");
        output.WriteLine(weighted ? $": {string.Join(", ", Totals(result).Where(total => !total.Weight.IsZero).Select(Show))}" : "");
    }

    private static string Show((string Name, Rational Weight) total)
    {
        const int LongestFractionBits = 128;
        string approximate = total.Weight.ToDecimalString();
        bool showsFraction = total.Weight != Rational.One && total.Weight.Denominator.GetBitLength() <= LongestFractionBits;
        return showsFraction ? $"{total.Name} {total.Weight} ({approximate})" : $"{total.Name} {approximate}";
    }

    private static List<(string Name, Rational Weight)> Totals(ConcreteOutcomes result)
    {
        List<(string Name, Rational Weight)> totals = [.. Enum.GetValues<OutcomeTag>().Select(tag => (NameOf(tag), result.WeightOf(tag)))];
        totals.Add(("unexplored", result.Unexplored));
        if (result.Algebra == OutcomeAlgebra.Probabilistic)
        {
            totals.Add(("none", totals.Aggregate(Rational.One, (rest, total) => rest - total.Weight)));
        }

        return totals;
    }

    private static void WriteJson(Utf8JsonWriter json, ConcreteOutcomes result)
    {
        json.WriteStartObject();
        json.WriteString("effects", result.Algebra.Name);
        json.WriteBoolean("complete", result.Limit is null);
        WriteObject(json, "totals", Totals(result).Select(total => (total.Name, (string?)total.Weight.ToString())));
        json.WriteStartArray("outcomes");
        foreach (ConcreteOutcome outcome in result.Outcomes)
        {
            json.WriteStartObject();
            json.WriteString("tag", NameOf(outcome.Tag));
            json.WriteString("weight", outcome.Weight.ToString());
            if (outcome.Tag == OutcomeTag.Ok)
            {
                json.WriteString("result", outcome.Result);
                WriteObject(json, "variables", outcome.Variables.Select(variable => (variable.Name, (string?)variable.Value)));
                WriteObject(json, "heap", outcome.Heap);
            }
            else
            {
                json.WriteString("fault", outcome.Fault);
                json.WriteNumber("line", outcome.Location.Line);
                json.WriteNumber("column", outcome.Location.Column);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteObject(Utf8JsonWriter json, string name, IEnumerable<(string Key, string? Value)> members)
    {
        json.WriteStartObject(name);
        foreach ((string key, string? value) in members)
        {
            json.WriteString(key, value);
        }

        json.WriteEndObject();
    }
}
