using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>One path at one call.</summary>
/// <param name="Callee">Null while the target is not known.</param>
public readonly record struct CallSite(State State, Call Call, Function? Callee, Term[] Arguments)
{
    public ParameterTraits TraitsOf(int argument) =>
        argument < Call.ArgumentTraits.Count ? Call.ArgumentTraits[argument] : ParameterTraits.None;

    public Use UseOf(int argument, EventKind kind) =>
        new(kind, Call, argument >= 0 && argument < Call.Arguments.Length ? Call.Arguments[argument] : null) { Callee = Callee };
}
