using System.CommandLine;
using Triab.Ir;
using Triab.Proving.Paths;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>A command that follows every path of a function, with failure rates and a bound on loops.</summary>
internal abstract class PathCommand : Subcommand
{
    private const int MostRounds = 10_000;

    private readonly Argument<string[]> _files = Files();
    private readonly Option<string?> _function;
    private readonly Option<int> _rounds;
    private readonly Option<string[]> _rates = new("--fail")
    {
        Description = "How often a function fails, as 0.01 or 1/100, and perhaps what it then returns. Repeatable.",
        HelpName = "NAME=RATE[:RESULT]",
    };

    protected PathCommand(string name, string description, string functionDescription, int defaultRounds)
        : base(name, description)
    {
        _function = new("--function") { Description = functionDescription, HelpName = "NAME" };
        _rounds = new("--unroll")
        {
            Description = "The rounds to follow of a loop with no known bound.",
            HelpName = "N",
            DefaultValueFactory = _ => defaultRounds,
        };
        Add(_files);
        Add(_function);
        Add(_rates);
        Add(_rounds);
    }

    public static Argument<string[]> Files() =>
        new("FILE") { Description = "The C, LLVM IR or .tri files of one program.", Arity = ArgumentArity.OneOrMore };

    public sealed override ExitStatus Run(Invocation invocation)
    {
        int rounds = invocation.Get(_rounds);
        if (rounds is < 1 or > MostRounds)
        {
            throw new InputException($"--unroll takes a number from 1 to {MostRounds}");
        }

        WholeProgram program = WholeProgram.Load(invocation.CreateLoader(), invocation.Get(_files));
        Dictionary<string, FailureRate> rates = FailureRates.Parse(program.Modules, invocation.Get(_rates));
        Answer(invocation, new Question(program, invocation.Get(_function), rates, rounds));
        return ExitStatus.Clean;
    }

    protected abstract void Answer(Invocation invocation, Question question);

    protected sealed record Question(WholeProgram Program, string? FunctionName, Dictionary<string, FailureRate> Rates, int Rounds)
    {
        public Function Entry() => Program.Entry(FunctionName, "--function");
    }
}
