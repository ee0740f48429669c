using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Passes;
using Triab.Proving;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

internal static class Programs
{
    public static string PathOf(string relative) => Repository.PathOf($"tests/Triab.Analysis.Tests/Proving/{relative}");

    public static IEnumerable<string> Lists =>
        Directory.GetFiles(PathOf("Lists"), "*.c").Select(Path.GetFileName).Order(StringComparer.Ordinal);

    public static Module Tri(string text)
    {
        Module module = TriReader.Read(text, "test.tri");
        Pipeline.PrepareForAnalysis(module);
        return module;
    }

    public static Module Example(string relative) => relative.EndsWith(".tri", StringComparison.Ordinal)
        ? Tri(File.ReadAllText(Repository.PathOf($"examples/{relative}")))
        : Compiled.Prepared(Repository.PathOf($"examples/{relative}"), "clang-14");

    public static Verification Verify(Module module, string entry = "main", bool allocationsCanFail = true) =>
        Prover.Verify([module], module.Function(entry), allocationsCanFail, default);

    /// <summary>Verifies one of several programs that share a module, with the given function as its <c>main</c>.</summary>
    public static Verification VerifyAsMain(Function entry, IEnumerable<Symbol> symbols)
    {
        var main = new Function(entry.Module, "main", Linkage.External) { ReturnType = entry.ReturnType, Location = entry.Location };
        main.Parameters.AddRange(entry.Parameters);
        main.Blocks.AddRange(entry.Blocks);
        main.Renumber();
        var program = new Module(entry.Module.Name) { PointerBits = entry.Module.PointerBits };
        program.Functions.AddRange([main, .. symbols.OfType<Function>()]);
        program.Globals.AddRange(symbols.OfType<Global>());
        return Prover.Verify([program], main, allocationsCanFail: true, default);
    }

    /// <summary><c>safe</c>, <c>unknown</c>, or the name of the fault.</summary>
    public static string Answer(Verification result) => result.Counterexample?.Fault ?? result.Verdict.ToString().ToLowerInvariant();
}
