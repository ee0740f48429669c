using System.Text.Json.Nodes;
using Triab.Tests;

namespace Triab.Bench.Tests;

public abstract class BenchScratch : Scratch
{
    protected static string Run(params string[] arguments)
    {
        using var output = new StringWriter();
        Assert.Equal(0, BenchCommands.Run([.. arguments, "--triab", Path.Combine(AppContext.BaseDirectory, "triab")], output));
        return output.ToString();
    }

    /// <summary>A directory with the file <c>a.c</c> and its compile database.</summary>
    protected void WriteProject(string directory, string code)
    {
        Write($"{directory}/a.c", code);
        var entry = new JsonObject { ["directory"] = PathOf(directory), ["file"] = "a.c", ["command"] = "cc -c a.c" };
        Write($"{directory}/compile_commands.json", $"[{entry.ToJsonString()}]");
    }
}
