using System.Text;
using System.Text.Json;
using Triab.Tests;

namespace Triab.Workspace.Tests;

/// <summary>A directory with a compile database.</summary>
internal sealed class BuildScratch : Scratch
{
    /// <summary>The last word of each command is its file.</summary>
    public void WriteDatabase(params string[] commands) => Write(
        "compile_commands.json",
        JsonSerializer.Serialize(commands.Select(command => new { directory = Root, file = command.Split(' ')[^1], command })));

    public Loader LoaderFor(string clang) => new(new LoadOptions { Clang = clang, Database = Root }, default);

    public string IrOf(string name, string clang) => Encoding.UTF8.GetString(LoaderFor(clang).ReadIr(PathOf(name)).Span);

    public IEnumerable<string> Failures(string clang)
    {
        Loader loader = LoaderFor(clang);
        return loader.LoadEach(loader.Plan([]), progress: null).Failures.Select(failure => failure.Message.Replace(Root + "/", ""));
    }
}
