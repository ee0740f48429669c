using System.Diagnostics;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

/// <summary>The oracle of proofs: a program's random runs under AddressSanitizer, with a count of live blocks for leaks.</summary>
internal static class Sanitized
{
    private static readonly string[] Renamed = ["malloc", "calloc", "realloc", "free", "abort"];

    public static bool Fails(Scratch scratch, string source, int runs = 400)
    {
        string path = scratch.Write("trial.c", source + File.ReadAllText(Programs.PathOf("driver.c")));
        Assert.Equal(0, Run("clang-22",
        [
            path, "-Wno-everything", "-fsanitize=address", "-ftrivial-auto-var-init=pattern", "-o", scratch.PathOf("trial"),
            "-Dmain=program", $"-DRUNS={runs}", .. Renamed.Select(name => $"-D{name}=trial_{name}"),
        ]));
        return Run(scratch.PathOf("trial"), []) != 0;
    }

    private static int Run(string program, string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode;
    }
}
