using Triab.Ir;

namespace Triab.Bench;

/// <summary>Clang takes too long on whole files, so it starts from the functions in which a fault can show.</summary>
internal static class ClangStarts
{
    private const int MostCallers = 3;

    /// <summary>The function, then its first direct callers in the module.</summary>
    public static string[] For(string name, Module module)
    {
        Function? function = module.Functions.FirstOrDefault(each => each.Name == name);
        bool CallsIt(Function caller) =>
            caller.Blocks.SelectMany(block => block.Instructions).OfType<Call>().Any(call => call.Target == function);
        IEnumerable<Function> callers = function is null ? [] : module.Functions.Where(each => each != function && CallsIt(each));
        return [name, .. callers.Take(MostCallers).Select(each => each.Name)];
    }
}
