using System.Diagnostics;

namespace Triab.Cli.Tests;

internal sealed record Outcome(int Status, string Output, string Error);

/// <summary>A temporary directory in which a test runs the real program.</summary>
internal sealed class Sandbox : IDisposable
{
    public static string Program { get; } = Path.Combine(AppContext.BaseDirectory, "triab");

    public string Root { get; } = Directory.CreateTempSubdirectory("triab-test-").FullName;

    public Dictionary<string, string> Variables { get; } = [];

    public string PathOf(string name) => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        string path = PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public string Read(string name) => File.ReadAllText(PathOf(name));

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

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
