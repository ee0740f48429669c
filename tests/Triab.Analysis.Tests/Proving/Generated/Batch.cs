using System.Diagnostics;
using System.Globalization;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving.Generated;

/// <summary>A program, and what its native runs under the sanitizers showed. They cover all that it can do.</summary>
/// <param name="Returned">The functions that were called and returned, if no run fails.</param>
internal sealed record Trial(CProgram Program, bool Fails, HashSet<string> Returned);

/// <summary>Generated programs that share one module and one native executable.</summary>
internal sealed record Batch(Module Module, List<Trial> Trials)
{
    private const int MostPrograms = 200;

    public static IEnumerable<Batch> Of(IEnumerable<int> seeds) => seeds.Chunk(MostPrograms).Select(Build);

    private static Batch Build(int[] seeds)
    {
        using var scratch = new Scratch();
        CProgram[] programs = [.. seeds.Select(seed => new CProgram(seed))];
        string prelude = File.ReadAllText(Programs.PathOf("Generated/prelude.h"));
        string source = scratch.Write("programs.c", prelude + string.Concat(programs.Select(program => program.Text)));
        Run("clang-22",
        [
            Programs.PathOf("Generated/native.c"), "-I", scratch.Root, "-o", scratch.PathOf("native"), "-Wno-everything",
            "-fsanitize=address,integer-divide-by-zero", "-fsanitize-trap=integer-divide-by-zero",
            "-fsanitize-address-outline-instrumentation", $"-DPROGRAMS={string.Join(',', programs.Select(program => program.Main.Name))}",
        ]);
        string[] lines = Run(scratch.PathOf("native"), []).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(programs.Length, lines.Length);
        return new Batch(Compiled.Prepared(source, "clang-22"), [.. programs.Zip(lines, TrialOf)]);
    }

    private static Trial TrialOf(CProgram program, string line)
    {
        ulong returned = line == "fails" ? 0 : ulong.Parse(line, CultureInfo.InvariantCulture);
        return new Trial(program, line == "fails", [.. program.Functions.Where((_, index) => ((returned >> index) & 1) != 0)]);
    }

    private static string Run(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process process = Process.Start(start);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} exited with {process.ExitCode}:\n{errors.Result}");
        return output;
    }
}
