using System.CommandLine;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class RunCommand : Subcommand
{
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

        Function entry = ProgramChoices.FindEntry(TriReader.Read(UserFile.ReadText(path), path), invocation.Get(_function));
        OutcomeAlgebra algebra = OutcomeAlgebra.All.FirstOrDefault(a => a.Name == invocation.Get(_effects)) ?? Totality.Infer(entry);
        long[] inputs = ProgramChoices.ReadArguments(entry, invocation.Get(_inputs) ?? []);
        ConcreteOutcomes result = ConcreteRunner.Run(entry, inputs, algebra, limits, invocation.Cancellation);
        invocation.Write(text => RunReport.WriteText(text, result), json => RunReport.WriteJson(json, result));

        if (result.Limit is not null)
        {
            string remedy = result.Limit is "steps" or "states" ? $"; raise --max-{result.Limit}" : "";
            Messages.Warning($"the limit on {result.Limit} cut some runs short, so outcomes may be missing{remedy}");
        }

        bool failed = result.Outcomes.Any(outcome => outcome.Tag != OutcomeTag.Ok);
        return failed ? ExitStatus.Findings : result.Limit is null ? ExitStatus.Clean : ExitStatus.Unknown;
    }
}
