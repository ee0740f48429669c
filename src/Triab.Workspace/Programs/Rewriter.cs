using Triab.Ir;
using Triab.Optimizer;
using Triab.Optimizer.Llvm;
using Triab.Optimizer.Promotion;
using Triab.Optimizer.Sil;

namespace Triab.Workspace;

/// <summary>Hands a file to the optimizer for its language.</summary>
public static class Rewriter
{
    public static OptPass ParsePass(string word)
    {
        string[] names = [.. Enum.GetValues<OptPass>().Select(pass => pass.Name())];
        return Array.IndexOf(names, word.Trim()) is >= 0 and int index
            ? (OptPass)index
            : throw new InputException($"--passes: there is no pass '{word}'. Choose from {string.Join(", ", names)}.");
    }

    /// <summary>The states from which the releases of one function, or of all, are ordered.</summary>
    public static List<StackListing> StacksOf(Func<Loader> createLoader, string path, string? function, Action<string> warn)
    {
        OptResult result = Rewrite(createLoader, path, [IsSil(path) ? OptPass.Nest : OptPass.Promote], HeapPromotion.DefaultFrameBytes);
        List<StackListing> listings = [.. result.Stacks.Where(each => function is null || each.Function == function)];
        if (listings.Count == 0)
        {
            string advice = $"'triab opt {path}' says why each heap block stays where it is.";
            warn(function is null
                ? $"no function has a stack to order. {advice}"
                : throw new InputException($"{path} has no function '{function}' with a stack to order. {advice}"));
        }

        return listings;
    }

    /// <summary>Runs the given passes, or with null all that apply to the file.</summary>
    public static OptResult Rewrite(Func<Loader> createLoader, string path, OptPass[]? passes, long frameBytes)
    {
        if (IsSil(path))
        {
            return passes is null || passes.All(pass => pass == OptPass.Nest)
                ? SilNesting.Run(UserFile.ReadText(path), path)
                : throw new InputException($"{path}: only the pass 'nest' applies to SIL. Use --passes nest.");
        }

        Loader loader = createLoader();
        Unit unit = loader.UnitOf(path) with { IsRewritten = true };
        return LlvmOptimizer.Run(loader.ReadIr(unit), path, passes ?? Enum.GetValues<OptPass>(), frameBytes);
    }

    private static bool IsSil(string path) => path.EndsWith(".sil", StringComparison.OrdinalIgnoreCase);
}
