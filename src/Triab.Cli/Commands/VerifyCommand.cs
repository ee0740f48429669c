using System.CommandLine;
using Triab.Ir;
using Triab.Proving;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class VerifyCommand : Subcommand
{
    private readonly Argument<string[]> _files = PathCommand.Files();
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
        WholeProgram program = WholeProgram.Load(invocation.CreateLoader(), invocation.Get(_files));
        Function entry = program.Entry(invocation.Get(_entry), "--entry");
        Verification result = Prover.Verify(program.Modules, entry, !invocation.Get(_noAllocationFailure), invocation.Cancellation);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => VerificationReport.WriteJson(json, result));
        }
        else
        {
            invocation.Output.WriteLine(VerificationReport.Text(result, entry, showsEmpty: invocation.Get(_entry) is not null));
        }

        return result.Verdict switch { Verdict.Safe => ExitStatus.Clean, Verdict.Unsafe => ExitStatus.Findings, _ => ExitStatus.Unknown };
    }
}
