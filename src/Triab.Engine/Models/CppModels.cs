using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The steps of the C++ language's runtime: exceptions and casts.</summary>
public static class CppModels
{
    public const string Throw = "__cxa_throw";

    /// <summary>Ends the path. A caller with a handler has already guessed that the call may throw.</summary>
    public static Effect ThrowsUnseen { get; } = call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        return NeverReturns(call);
    };

    internal static bool IsGlobalOperator(Function function) =>
        function.Name is ['_', 'Z', 'n', 'w' or 'a', ..] or ['_', 'Z', 'd', 'l' or 'a', ..]
            or ['?', '?', '2' or '3', '@', ..] or ['?', '?', '_', 'U' or 'V', '@', ..];

    // The library throws when it is misused, which its callers seldom do and need not clean up after.
    internal static bool Throws(ModelCall call)
    {
        call.State.Exception = call[1];
        call.IsOver = true;
        return !LinkedProgram.IsSystemCode(call.Executor.Current.Function) || ThrowsUnseen(call);
    }

    /// <summary>The last argument is the source's offset within the target class, where the compiler knows that.</summary>
    internal static bool CastsDown(ModelCall call)
    {
        if (call[3] is not Number { Constant: >= 0 } offset)
        {
            return Overwrites(0)(call) && ReturnsStatic(call);
        }

        // An object of a known size may be too small to be the target, which its fields would then overrun.
        if (call.AddressOf(0).Base is Term start && call.Memory.ObjectAt(call.State, start) is { Size: not null } block)
        {
            call.State.Put(block with { Size = null });
        }

        call.Result = call.Terms.Add(call[0], -offset.Constant);
        return true;
    }
}
