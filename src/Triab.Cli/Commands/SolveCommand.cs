using System.CommandLine;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class SolveCommand : Subcommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "SMT-LIB problems over list segments. With several, each line starts with the file's name.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SolveCommand()
        : base("solve", "Decide separation-logic problems over list segments: sat, unsat or unknown.")
    {
        ClangOption.Hidden = ConfigurationOption.Hidden = true;
        Add(_files);
    }

    public override IReadOnlyList<string> Examples => ["triab solve examples/logic/append.smt2", "triab solve qf_shls_entl/*.smt2"];

    public override ExitStatus Run(Invocation invocation)
    {
        string[] paths = invocation.Get(_files);
        List<SolverAnswer> answers = [];
        foreach (string path in paths)
        {
            invocation.Cancellation.ThrowIfCancellationRequested();
            var answer = SolverAnswer.For(path);
            answers.Add(answer);
            if (answer.IsError)
            {
                Messages.Error(answer.Reason!);
            }
            else if (answer.IsUnknown)
            {
                Messages.Warning($"{path}: {answer.Reason}");
            }

            if (!invocation.WantsJson && (paths.Length > 1 || !answer.IsError))
            {
                invocation.Output.WriteLine(paths.Length > 1 ? $"{TerminalText.EscapeLines(path)}: {answer.Verdict}" : answer.Verdict);
            }
        }

        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => SolveReport.WriteJson(json, answers));
        }

        return answers.Exists(answer => answer.IsError) ? ExitStatus.Error
            : answers.Exists(answer => answer.IsUnknown) ? ExitStatus.Unknown
            : ExitStatus.Clean;
    }
}
