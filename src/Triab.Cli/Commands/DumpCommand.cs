using System.CommandLine;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>What <c>dump</c> was asked for, whichever form it shows.</summary>
internal sealed record DumpRequest(Invocation Invocation, string Path, string? FunctionName)
{
    public string[] Inputs { get; init; } = [];

    public string[]? Observed { get; init; }

    public int MaxLength { get; init; }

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
        ("prg", "the program representation graph of a structured scalar function", GraphDump.Show),
        ("stack", "the stack at each point, as opt orders it (also for .sil)", StackDump.Show),
    ];

    private readonly Argument<string> _file = new("FILE") { Description = "A C, C++, .ll, .bc or .tri file." };

    private readonly Option<string> _form = Choice(
        "--show", string.Join("; ", Forms.Select(form => $"{form.Name}: {form.Description}")) + ".", [.. Forms.Select(form => form.Name)]);

    private readonly Option<string?> _function = new("--function") { Description = "Show this function only.", HelpName = "NAME" };

    private readonly Option<string[]> _inputs = ProgramOptions.Inputs();

    private readonly Option<string[]> _observe = ProgramOptions.Observe("For prg: an output variable. Otherwise the result, or all.");

    private readonly Option<int> _length = new("--max-length")
    {
        Description = "For prg: the most elements of each sequence.",
        HelpName = "N",
        DefaultValueFactory = _ => GraphDump.DefaultLength,
    };

    public DumpCommand()
        : base("dump", "Print a file's intermediate forms.", "dot")
    {
        Add(_file);
        Add(_form);
        Add(_function);
        Add(_inputs);
        Add(_observe);
        Add(_length);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab dump examples/c/list.c --show ssa", "triab dump examples/c/list.c --format dot | dot -Tsvg > list.svg"];

    public override ExitStatus Run(Invocation invocation)
    {
        if (invocation.Get(_form) != "prg" && new Option[] { _inputs, _observe, _length }.FirstOrDefault(invocation.WasGiven) is { } stray)
        {
            throw new InputException($"{stray.Name} is for the representation graph. Add --show prg.");
        }

        var request = new DumpRequest(invocation, invocation.Get(_file), invocation.Get(_function))
        {
            Inputs = invocation.Get(_inputs) ?? [],
            Observed = ProgramOptions.Observed(invocation.Get(_observe)),
            MaxLength = invocation.Get(_length),
        };
        return Array.Find(Forms, form => form.Name == invocation.Get(_form)).Show(request);
    }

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
