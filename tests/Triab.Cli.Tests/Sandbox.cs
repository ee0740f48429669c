using System.Diagnostics;
using Triab.Tests;

namespace Triab.Cli.Tests;

internal sealed record Outcome(int Status, string Output, string Error);

/// <summary>A temporary directory in which a test runs the real program.</summary>
internal sealed class Sandbox : Scratch
{
    public static string Program { get; } = Path.Combine(AppContext.BaseDirectory, "triab");

    public Dictionary<string, string> Variables { get; } = [];

    public Outcome Triab(params string[] arguments) => Finish(Start(Program, arguments));

    /// <summary>Runs a shell script in which <c>$TRIAB</c> is the program.</summary>
    public Outcome Shell(string script) => Finish(Start("bash", "-c", script));

    public Process Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["TRIAB"] = Program;
        start.Environment["TRIAB_CACHE"] = PathOf(".triab-cache");
        start.Environment.Remove("TRIAB_DEBUG");
        foreach ((string name, string value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start);
    }

    public static Outcome Finish(Process process)
    {
        using (process)
        {
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new Outcome(process.ExitCode, output, error.Result);
        }
    }
}
