using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Findings.Phrases;

namespace Triab.Findings;

/// <summary>The steps that show how a block comes to be lost.</summary>
public static class LeakWording
{
    public static string Overwritten(string? name) =>
        $"{Quote(name) ?? "a pointer"} is overwritten, and it was the last pointer to the block";

    public static string HolderFreed(Event freed, string? field) =>
        $"{CalleeOf(freed) ?? "the call"} frees {Pointer(freed) ?? "the struct"}, but not the block that {Quote(field) ?? "it"} points at";

    public static string Returns(Function callee, Term? result) => result is Number number && callee.ReturnType.Kind == TypeKind.Integer
        ? $"{NameOf(callee)} returns {number.Constant}, and the block stays allocated"
        : $"{NameOf(callee)} returns, and the block stays allocated";

    public static string GetsResult(string variable, Call call) =>
        $"`{variable}` gets the result of {(call.Target is null ? "this call" : NameOf(call.Target))}";

    /// <param name="holder">The local that still points at the block.</param>
    internal static string Leaving(Event site, string? holder)
    {
        string leaving = site.Kind != EventKind.Raised ? "the function returns"
            : site.At is Call { Target: Function thrower } && thrower.Name is not ("__cxa_throw" or "__cxa_rethrow")
            ? $"an exception from {NameOf(thrower)} leaves the function"
            : "an exception leaves the function";
        return holder is null
            ? $"{leaving}, and nothing points at the block"
            : $"{leaving}, and `{holder}`, the last pointer to the block, goes out of scope";
    }
}
