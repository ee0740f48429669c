using System.CommandLine;
using Triab.Ir;
using Triab.Optimizer;
using Triab.Optimizer.Promotion;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class OptCommand : Subcommand
{
    private const long MostFrameBytes = 1 << 30;

    private readonly Argument<string> _file = new("FILE") { Description = "A C, C++, .ll, .bc or .sil file." };
    private readonly Option<string?> _output = OutputOption();

    private readonly Option<string?> _passes = new("--passes")
    {
        Description = "Any of ssa, promote and nest, with commas between them. Otherwise all that apply to the file.",
        HelpName = "LIST",
    };

    private readonly Option<long> _frameBytes = new("--max-frame-bytes")
    {
        Description = "The most that promote may add to one function's frame.",
        HelpName = "N",
        DefaultValueFactory = _ => HeapPromotion.DefaultFrameBytes,
    };

    public OptCommand()
        : base("opt", "Rewrite LLVM IR: build SSA, move heap blocks to the stack, and nest their releases. Also nests SIL.")
    {
        Add(_file);
        Add(_passes);
        Add(_frameBytes);
        Add(_output);
    }

    public override IReadOnlyList<string> Examples =>
        ["triab opt loop.c --passes ssa,promote,nest -o loop.ll", "triab opt input.sil --passes nest"];

    public override ExitStatus Run(Invocation invocation)
    {
        (string path, string? output, long frameBytes) = (invocation.Get(_file), invocation.Get(_output), invocation.Get(_frameBytes));
        if (frameBytes is < 0 or > MostFrameBytes)
        {
            throw new InputException($"--max-frame-bytes takes a number from 0 to {MostFrameBytes}.");
        }

        if (output is not null && Unit.KindOf(output) is { } kind && kind != UnitKind.LlvmText)
        {
            throw new InputException($"-o {output}: the result is text in LLVM IR or SIL. Name a .ll or .sil file.");
        }

        OptPass[]? passes = invocation.Get(_passes)?.Split(',').Select(Rewriter.ParsePass).ToArray();
        OptResult result = Rewriter.Rewrite(invocation.CreateLoader, path, passes, frameBytes);
        bool isEmbedded = invocation.WantsJson && output is null or "-";
        if (!isEmbedded)
        {
            invocation.WriteText(output, writer => writer.Write(result.Text));
        }

        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => OptReport.WriteJson(json, result.Remarks, isEmbedded ? result.Text : null));
        }
        else if (result.Remarks.Count > 0)
        {
            Messages.Line(string.Join('\n', result.Remarks.Select(remark => OptReport.Describe(remark, path))));
        }

        return ExitStatus.Clean;
    }
}
