using System.CommandLine;
using System.Text.Json;
using Triab.Ir;
using Triab.Optimizer;
using Triab.Optimizer.Llvm;
using Triab.Optimizer.Promotion;
using Triab.Optimizer.Sil;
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

    /// <summary>Runs the given passes, or with null all that apply to the file.</summary>
    public static OptResult Rewrite(Invocation invocation, string path, OptPass[]? passes, long frameBytes)
    {
        if (IsSil(path))
        {
            return passes is null || passes.All(pass => pass == OptPass.Nest)
                ? SilNesting.Run(UserFile.ReadText(path), path)
                : throw new InputException($"{path}: only the pass 'nest' applies to SIL. Use --passes nest.");
        }

        Loader loader = invocation.CreateLoader();
        Unit unit = loader.UnitOf(path) with { IsRewritten = true };
        return LlvmOptimizer.Run(loader.ReadIr(unit), path, passes ?? Enum.GetValues<OptPass>(), frameBytes);
    }

    public static bool IsSil(string path) => path.EndsWith(".sil", StringComparison.OrdinalIgnoreCase);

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

        OptResult result = Rewrite(invocation, path, invocation.Get(_passes)?.Split(',').Select(ParsePass).ToArray(), frameBytes);
        bool isEmbedded = invocation.WantsJson && output is null or "-";
        if (!isEmbedded)
        {
            invocation.WriteText(output, writer => writer.Write(result.Text));
        }

        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, result.Remarks, isEmbedded ? result.Text : null));
        }
        else if (result.Remarks.Count > 0)
        {
            Messages.Line(string.Join('\n', result.Remarks.Select(remark =>
                $"{FileOf(remark) ?? path}:{remark.Location.Line}:{remark.Location.Column}: "
                + $"remark: {remark.Message} [{NameOf(remark.Pass)}]")));
        }

        return ExitStatus.Clean;
    }

    private static string NameOf(OptPass pass) => pass.ToString().ToLowerInvariant();

    private static string? FileOf(Remark remark) => remark.Location.File is { } file ? RealPath.Shown(file.Path) : null;

    private static OptPass ParsePass(string word)
    {
        string[] names = [.. Enum.GetValues<OptPass>().Select(NameOf)];
        return Array.IndexOf(names, word.Trim()) is >= 0 and int index
            ? (OptPass)index
            : throw new InputException($"--passes: there is no pass '{word}'. Choose from {string.Join(", ", names)}.");
    }

    private static void WriteJson(Utf8JsonWriter json, IReadOnlyList<Remark> remarks, string? text)
    {
        const int SegmentLength = 1 << 20;
        json.WriteStartObject();
        json.WriteStartArray("remarks");
        foreach (Remark remark in remarks)
        {
            json.WriteStartObject();
            json.WriteString("pass", NameOf(remark.Pass));
            json.WriteString("function", remark.Function);
            json.WriteString("file", FileOf(remark));
            json.WriteNumber("line", remark.Location.Line);
            json.WriteNumber("column", remark.Location.Column);
            json.WriteBoolean("applied", remark.Applied);
            json.WriteString("message", remark.Message);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (text is not null)
        {
            // The writer limits the size of a string that is given whole.
            json.WritePropertyName("output");
            for (int start = 0; start <= text.Length; start += SegmentLength)
            {
                int length = Math.Min(SegmentLength, text.Length - start);
                json.WriteStringValueSegment(text.AsSpan(start, length), isFinalSegment: length < SegmentLength);
            }
        }

        json.WriteEndObject();
    }
}
