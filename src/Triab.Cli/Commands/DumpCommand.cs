using System.CommandLine;
using System.Text.Json;
using Triab.Ir;
using Triab.Optimizer;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class DumpCommand : Subcommand
{
    /// <summary>The first is the default.</summary>
    private static readonly (string Name, string Description)[] Forms =
    [
        ("ssa", "the IR that is analysed"),
        ("ir", "the IR as it was read"),
        ("prg", "the program representation graph of a structured scalar function"),
        ("stack", "the stack at each point, as opt orders it (also for .sil)"),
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
        DefaultValueFactory = _ => GraphRequest.DefaultLength,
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

        (string path, string? function) = (invocation.Get(_file), invocation.Get(_function));
        return invocation.Get(_form) switch
        {
            "prg" => ShowGraphs(invocation, path, function),
            "stack" => ShowStacks(invocation, path, function),
            var form => ShowIr(invocation, path, function, isPrepared: form == "ssa"),
        };
    }

    private static void Write(Invocation invocation, Action<TextWriter> text, Action<TextWriter> dot, Action<Utf8JsonWriter> json) =>
        invocation.Write(invocation.Format == "dot" ? dot : text, json);

    private static ExitStatus ShowIr(Invocation invocation, string path, string? function, bool isPrepared)
    {
        Loader loader = invocation.CreateLoader();
        Module module = isPrepared ? loader.Load(path) : loader.Read(path);
        List<Function> functions = ProgramChoices.Select(module, path, function);
        string Text() => function is null ? Printer.Print(module) : string.Join('\n', functions.Select(Printer.Print));
        Write(invocation, text => text.Write(TerminalText.EscapeLines(Text())), dot => IrDump.WriteDot(dot, functions),
            json => IrDump.WriteJson(json, functions));

        List<string> faults = Verifier.Check(module, allowUnreachable: !isPrepared);
        faults.AddRange(module.Faults.Select(fault => $"{fault.Function}: {fault.Message}"));
        faults.ForEach(fault => Messages.Error($"internal fault in {fault}. This is a bug in Triab. Please report it."));
        return faults.Count == 0 ? ExitStatus.Clean : ExitStatus.Error;
    }

    private static ExitStatus ShowStacks(Invocation invocation, string path, string? function)
    {
        List<StackListing> stacks = Rewriter.StacksOf(invocation.CreateLoader, path, function, Messages.Warning);
        Write(invocation, text => OptReport.WriteStacks(text, stacks), dot => OptReport.WriteStacksAsDot(dot, stacks),
            json => OptReport.WriteStacks(json, stacks));
        return ExitStatus.Clean;
    }

    private ExitStatus ShowGraphs(Invocation invocation, string path, string? function)
    {
        var request = new GraphRequest(path, function)
        {
            Inputs = invocation.Get(_inputs) ?? [],
            Observed = ProgramOptions.Observed(invocation.Get(_observe)),
            MaxLength = invocation.Get(_length),
        };
        List<EvaluatedGraph> graphs = request.Answer(invocation.CreateLoader(), Messages.Warning);
        Write(invocation, text => GraphReport.WriteText(text, graphs), dot => GraphReport.WriteDot(dot, graphs),
            json => GraphReport.WriteJson(json, graphs));
        return ExitStatus.Clean;
    }
}
