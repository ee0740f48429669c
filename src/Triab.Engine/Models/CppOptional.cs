using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>The unchecked accessors of <c>optional</c>, which is a value and then a flag. An empty one gives null.</summary>
public static class CppOptional
{
    public static Model? Of(CppMember member) =>
        member.Function.SourceReturnType?.Element is { Bytes: > 0 and long bytes } && bytes < member.BytesAt(0)
            && member.Mentions("8optional")
            ? member.Does(Uses(0), Returns(call => ValueOf(call, bytes)))
            : null;

    private static Term ValueOf(ModelCall call, long valueBytes)
    {
        Term flag = call.Memory.Read(call.State, call.Memory.Resolve(call.State, call.Terms.Add(call[0], valueBytes)), 1);
        if (flag.UndefinedBits != 0
            || call.Executor.Solver.Decide(call.State.Condition, call.Terms.IsZero(call.Terms.Mask(flag, 1))) != true)
        {
            return call[0];
        }

        // A callee that gave nothing may only do so for inputs that the caller knows it does not have.
        bool isGuess = flag is Number && (call.State.Doubts.HasFlag(Doubts.UnknownResult) || IsLastChosenByCall(call.State));
        Event empty = call.Executor.EventOf(call.State, call.Site.UseOf(-1, EventKind.NullAssigned) with { IsSpeculative = isGuess });
        return call.Terms.Number(0, empty);
    }

    private static bool IsLastChosenByCall(State state)
    {
        Step? step = state.History;
        while (step is Passage or Decision { IsStated: false })
        {
            step = step.Previous;
        }

        return step is Junction or Decision { At: Ir.Call };
    }
}
