using System.CommandLine;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class SliceCommand : Subcommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A C, C++ or .tri file." };
    private readonly Option<int> _line = new("--line") { Description = "The line to slice at.", HelpName = "N", Required = true };
    private readonly Option<bool> _forward = new("--forward") { Description = "Show what the line affects, not what feeds it." };

    public SliceCommand()
        : base("slice", "Mark the lines that feed a line, or those that it affects.", "tri")
    {
        Add(_file);
        Add(_line);
        Add(_forward);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "triab slice examples/tri/loops.tri --line 13",
        "triab slice parser.c --line 120 --forward -- -Iinclude",
        "triab slice examples/tri/loops.tri --line 13 --format tri > slice.tri",
    ];

    public override ExitStatus Run(Invocation invocation)
    {
        (string path, int line, bool isForward) = (invocation.Get(_file), invocation.Get(_line), invocation.Get(_forward));
        if (invocation.Format == "tri" && Unit.KindOf(path) != UnitKind.Tri)
        {
            throw new InputException($"{path}: only the slice of a .tri program is a program itself. Leave out --format tri.");
        }

        var report = SliceReport.Of(invocation.CreateLoader().Load(path), path, line, isForward);
        invocation.Write(
            invocation.Format == "tri" ? text => text.Write(report.Program) : text => report.WriteText(text, Terminal.OutputTakesColour),
            report.WriteJson);
        return ExitStatus.Clean;
    }
}
