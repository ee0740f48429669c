using System.Text;
using Triab.Formats.Llvm;
using Triab.Formats.SmtLib;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Optimizer.Sil;
using Triab.Tests;
using Triab.Workspace;

namespace Triab.Fuzz;

/// <summary>A language that is read into the IR.</summary>
internal abstract class ProgramTarget : Target
{
    private byte[]? _previous;

    public override bool Read(byte[] input) => Accepts(() => Parse(input));

    public override string[][] Commands(string file, byte[] input, Random random)
    {
        string other = Path.ChangeExtension(file, $"previous{Path.GetExtension(file)}");
        File.WriteAllBytes(other, _previous ?? input);
        _previous = input;

        Function[] defined = [.. Parse(input).Functions.Where(function => function.IsDefined)];
        Function? entry = defined.Length == 0 ? null : defined[random.Next(defined.Length)];
        string name = entry?.Name ?? "main";
        string line = $"{(entry?.Location.Line ?? 0) + random.Next(1, 6)}";
        string Any(params string[] choices) => choices[random.Next(choices.Length)];
        return
        [
            ["check", file, "--no-cache", "-j", "1", "--latent", "--format", Any("text", "json", "sarif", "html")],
            ["check", file, "--cache-dir", $"{file}.cache", "-j", "1"],
            ["dump", file, "--show", Any("ssa", "ir"), "--format", Any("text", "json", "dot")],
            ["dump", file, "--show", Any("prg", "stack"), "--function", name],
            ["verify", file, "--entry", name],
            ["odds", file, "--function", name, "--unroll", "2"],
            ["summarize", file, "--function", name, "--unroll", "2"],
            ["slice", file, "--line", line, .. random.Next(2) == 0 ? ["--forward"] : Array.Empty<string>()],
            ["diff", file, Any(file, other)],
            .. OwnCommands(file, other, line),
        ];
    }

    protected abstract Module Parse(byte[] input);

    protected abstract string[][] OwnCommands(string file, string other, string line);
}

internal sealed class LlvmTarget : ProgramTarget
{
    private const int LargestSample = 48 << 10;

    private static readonly string[][] Compilers =
    [
        ["clang-22", "-g", "-Xclang", "-fsanitize-address-use-after-scope"], ["clang-22", "-O0"], ["clang-22", "-O2"],
        ["clang-14", "-g"], ["clang-14", "-O1"],
    ];

    public override IEnumerable<byte[]> Samples() =>
        from source in FilesOfTheCheckout("*.c", "*.cpp").Index()
        from compiler in new[] { Compilers[source.Index % Compilers.Length], Compilers[(source.Index + 2) % Compilers.Length] }
        let flags = (string[])[.. compiler[1..], "-w", "-S", "-emit-llvm", "-o", "-", source.Item]
        let result = ChildProcess.Run(compiler[0], flags, directory: null, TimeSpan.FromMinutes(5), CancellationToken.None)
        where result.Succeeded && result.Output.Length <= LargestSample
        select result.Output.ToArray();

    protected override Module Parse(byte[] input) => LlvmReader.Read(input, "fuzz.ll");

    protected override string[][] OwnCommands(string file, string other, string line) => [["opt", file]];
}

internal sealed class TriTarget : ProgramTarget
{
    public override IEnumerable<byte[]> Samples()
    {
        IEnumerable<TriGenerator> generators = Enumerable.Range(0, 48).Select(seed => new TriGenerator(seed)
        {
            Heap = seed % 2 == 0,
            Procedures = seed % 3,
            Choices = seed % 8 is 2 or 3,
            WeightedChoices = seed % 8 is 4 or 5,
        });
        return FilesOfTheCheckout("*.tri").Select(File.ReadAllBytes)
            .Concat(generators.Select(generator => Encoding.UTF8.GetBytes(generator.Generate())));
    }

    protected override Module Parse(byte[] input) => TriReader.Read(UserFile.Decode(input), "fuzz.tri");

    protected override string[][] OwnCommands(string file, string other, string line) =>
    [
        ["run", file, "--max-steps", "20000", "--max-states", "200"],
        ["run", file, "--max-steps", "20000", "--max-states", "200", "--set", "a=1", "--set", "b=0", "--set", "c=-3"],
        ["slice", file, "--line", line, "--format", "tri"],
        ["merge", other, file, other],
    ];
}

internal sealed class SilTarget : Target
{
    /// <summary>The tests' file marks the lines that nesting adds and removes. The samples are each function before and after.</summary>
    public override IEnumerable<byte[]> Samples() =>
        from file in FilesOfTheCheckout("*.sil")
        from absent in "+-"
        let lines = File.ReadLines(file).Where(line => !line.StartsWith(absent))
        let text = string.Concat(lines.Select(line => $"{(line is ['+' or '-', .. var rest] ? rest : line)}\n"))
        from sample in text.Split("\nsil ").Skip(1).Select(function => $"sil {function}\n").Append(text)
        select Encoding.UTF8.GetBytes(sample);

    public override bool Read(byte[] input)
    {
        string? nested = null;
        if (!Accepts(() => nested = SilNesting.Run(UserFile.Decode(input), "fuzz.sil").Text))
        {
            return false;
        }

        return SilNesting.Run(nested!, "nested.sil").Text == nested ? true : throw new InvalidOperationException("nesting is not final");
    }

    public override string[][] Commands(string file, byte[] input, Random random) =>
        [["opt", file], ["opt", file, "--format", "json"], ["dump", file, "--show", "stack"]];
}

internal sealed class SmtLibTarget : Target
{
    public override IEnumerable<byte[]> Samples() => FilesOfTheCheckout("*.smt2").Select(File.ReadAllBytes);

    public override bool Read(byte[] input) => Accepts(() => SmtLibReader.Read(UserFile.Decode(input), "fuzz.smt2"));

    public override string[][] Commands(string file, byte[] input, Random random) => [["solve", file]];
}
