using Triab.Ir;
using Triab.Workspace;

namespace Triab.Tests;

/// <summary>Compiles C and C++ for tests, the way the product does, and verifies the result.</summary>
public static class Compiled
{
    /// <summary>The oldest and the newest that are supported.</summary>
    public static IReadOnlyList<string> Clangs { get; } = ["clang-14", "clang-22"];

    /// <summary>The module as the analysis gets it.</summary>
    public static Module Prepared(string path, string clang, params string[] flags) =>
        Verified(LoaderFor(clang, flags).Load(path), allowUnreachable: false);

    /// <summary>The module before any pass.</summary>
    public static Module AsRead(string path, string clang, params string[] flags) =>
        Verified(LoaderFor(clang, flags).Read(path), allowUnreachable: true);

    public static ReadOnlyMemory<byte> Text(string path, string clang, params string[] flags) => LoaderFor(clang, flags).ReadIr(path);

    public static Module Verified(Module module, bool allowUnreachable)
    {
        List<string> errors = [.. Verifier.Check(module, allowUnreachable), .. module.Faults.Select(fault => $"{fault}")];
        return errors.Count == 0 ? module : throw new InvalidOperationException(string.Join('\n', errors));
    }

    public static Function Function(this Module module, string sourceName) =>
        module.Functions.First(function => function.SourceName == sourceName);

    public static Global Global(this Module module, string sourceName) => module.Globals.First(global => global.SourceName == sourceName);

    public static IEnumerable<Instruction> Instructions(this Function function) => function.Blocks.SelectMany(block => block.Instructions);

    private static Loader LoaderFor(string clang, string[] flags) => new(new LoadOptions { Clang = clang, CompilerFlags = flags }, default);
}
