using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Passes;
using Triab.Proving;
using Triab.Proving.Contracts;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

internal static class Programs
{
    public static string PathOf(string relative) => Repository.PathOf($"tests/Triab.Analysis.Tests/Proving/{relative}");

    public static IEnumerable<string> In(string folder) =>
        Directory.GetFiles(PathOf(folder), "*.c").Select(path => $"{folder}/{Path.GetFileName(path)}").Order(StringComparer.Ordinal);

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
        Prover.Verify([module], module.Function(entry), new ProofOptions { AllocationsCanFail = allocationsCanFail }, null, default);

    /// <summary>Verifies one of several programs that share a module, with the given function as its <c>main</c>.</summary>
    public static Verification VerifyAsMain(Function entry, IEnumerable<Symbol> symbols) => Verify(AsProgram(entry, symbols));

    public static Module AsProgram(Function entry, IEnumerable<Symbol> symbols)
    {
        var main = new Function(entry.Module, "main", Linkage.External) { ReturnType = entry.ReturnType, Location = entry.Location };
        main.Parameters.AddRange(entry.Parameters);
        main.Blocks.AddRange(entry.Blocks);
        main.Renumber();
        var program = new Module(entry.Module.Name) { PointerBits = entry.Module.PointerBits };
        program.Functions.AddRange([main, .. symbols.OfType<Function>()]);
        program.Globals.AddRange(symbols.OfType<Global>());
        return program;
    }

    /// <summary>Why there is no proof by invariants and triples, or null if there is one. No short path can answer in its place.</summary>
    public static string? ObstacleOf(Module module)
    {
        var program = new ProofProgram(PathRules.Link([module]));
        var policy = new InvariantPolicy(new PathRules(program.Linked, module.Function("main"), default), 2 * Survey.DefaultSteps);
        return new ContractSearch(policy, program.IndirectCalls).Run().Obstacle is { } obstacle ? obstacle.Reason ?? "memory-leak" : null;
    }

    /// <summary><c>safe</c>, <c>unknown</c>, or the name of the fault.</summary>
    public static string Answer(Verification result) => result.Counterexample?.Fault ?? result.Verdict.ToString().ToLowerInvariant();
}
