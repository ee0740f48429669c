using System.CommandLine;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>What <c>dump</c> was asked for, whichever form it shows.</summary>
internal sealed record DumpRequest(Invocation Invocation, string Path, string? FunctionName)
{
    /// <summary>The function that <c>--function</c> names, with its overloads, or else every defined function.</summary>
    public List<Function> Select(Module module)
    {
        List<Function> defined = module.Functions.FindAll(function => function.IsDefined);
        List<Function> chosen =
            defined.FindAll(function => FunctionName is null || FunctionName == function.SourceName || FunctionName == function.Name);
        if (chosen.Count > 0 || FunctionName is null)
        {
            return chosen;
        }

        string remedy = defined.Count == 0
            ? "It defines no function at all."
            : $"Did you mean '{Spelling.Nearest(FunctionName, defined.Select(function => function.SourceName))}'?";
        throw new InputException($"{Path} defines no function '{FunctionName}'. {remedy}");
    }
}

internal sealed class DumpCommand : Subcommand
{
    /// <summary>The first is the default.</summary>
    private static readonly (string Name, string Description, Func<DumpRequest, ExitStatus> Show)[] Forms =
    [
        ("ssa", "the IR that is analysed", request => ShowIr(request, isPrepared: true)),
        ("ir", "the IR as it was read", request => ShowIr(request, isPrepared: false)),
        ("stack", "the stack at each point, as opt orders it (also for .sil)", StackDump.Show),
    ];

    private readonly Argument<string> _file = new("FILE") { Description = "A C, C++, .ll, .bc or .tri file." };

    private readonly Option<string> _form = Choice(
        "--show", string.Join("; ", Forms.Select(form => $"{form.Name}: {form.Description}")) + ".", [.. Forms.Select(form => form.Name)]);

    private readonly Option<string?> _function = new("--function") { Description = "Show this function only.", HelpName = "NAME" };

    public DumpCommand()
        : base("dump", "Print a file's intermediate forms.", "dot")
    {
        Add(_file);
        Add(_form);
        Add(_function);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab dump examples/c/list.c --show ssa", "triab dump examples/c/list.c --format dot | dot -Tsvg > list.svg"];

    public override ExitStatus Run(Invocation invocation) =>
        Array.Find(Forms, form => form.Name == invocation.Get(_form))
            .Show(new DumpRequest(invocation, invocation.Get(_file), invocation.Get(_function)));

    private static ExitStatus ShowIr(DumpRequest request, bool isPrepared)
    {
        Invocation invocation = request.Invocation;
        Loader loader = invocation.CreateLoader();
        Module module = isPrepared ? loader.Load(request.Path) : loader.Read(request.Path);
        List<Function> functions = request.Select(module);
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => IrDump.WriteJson(json, functions));
        }
        else if (invocation.Format == "dot")
        {
            IrDump.WriteDot(invocation.Output, functions);
        }
        else
        {
            string text = request.FunctionName is null ? Printer.Print(module) : string.Join('\n', functions.Select(Printer.Print));
            invocation.Output.Write(TerminalText.EscapeLines(text));
        }

        List<string> faults = Verifier.Check(module, allowUnreachable: !isPrepared);
        faults.AddRange(module.Faults.Select(fault => $"{fault.Function}: {fault.Message}"));
        faults.ForEach(fault => Messages.Error($"internal fault in {fault}. This is a bug in Triab. Please report it."));
        return faults.Count == 0 ? ExitStatus.Clean : ExitStatus.Error;
    }
}
