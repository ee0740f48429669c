using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Dependence;

/// <summary>The functions of the program that a call hands to code that is out of sight.</summary>
/// <param name="Named">Those that are arguments themselves.</param>
/// <param name="MayBeAny">An argument may be, or lead to, any function that has its address taken.</param>
/// <param name="AreHeld">They may also run after the call has returned.</param>
internal sealed record Handover(List<Function> Named, bool MayBeAny, bool AreHeld);

/// <summary>Tells how code that is out of sight can come to run a function through its address.</summary>
internal sealed class Callbacks
{
    private readonly Dictionary<SourceType, bool> _leadsToFunction = [];

    public static bool Fits(Function function, int arguments) =>
        function.IsVariadic ? function.Parameters.Count <= arguments : function.Parameters.Count == arguments;

    /// <summary>Whether a call without a body in sight may run what an earlier call handed over.</summary>
    public static bool RunsHeld(Call call) => LibraryCalls.RowOf(call) is { } row
        ? row.Effects.Any(effect => effect is LibraryEffect.Yield)
        : !LibraryCalls.IsIntrinsic(call);

    /// <summary>For a call through a pointer, or of a function without a body in sight.</summary>
    public Handover HandedBy(Call call)
    {
        LibraryFunction? row = LibraryCalls.RowOf(call);
        List<Function> named = [];
        bool mayBeAny = false;
        for (int index = 0; index < call.Arguments.Length && !LibraryCalls.IsIntrinsic(call); index++)
        {
            if (row?.UseOf(call, index).HasFlag(ArgumentUse.Calls) == false)
            {
                continue;
            }

            if (call.Arguments[index] is SymbolAddress { Symbol: Function function })
            {
                named.Add(function);
            }
            else if (call.Arguments[index] is not (Constant or SymbolAddress { Symbol: Global { IsStringLiteral: true } }))
            {
                mayBeAny |= row is not null || MayLeadToFunction(call, index);
            }
        }

        // A thread outlives the call that starts it.
        return new Handover(named, mayBeAny, AreHeld: row is null || (row.Writes & (HiddenState.Handlers | HiddenState.Threads)) != 0);
    }

    /// <summary>By the declared types. A function behind a <c>void *</c> is not one that the callee knows how to call.</summary>
    private bool MayLeadToFunction(Call call, int index)
    {
        IReadOnlyList<SourceType?> parameters = (call.Target?.Prototype ?? SourceNames.TypeOf(call.Callee)?.Element)?.Parameters ?? [];

        // A struct is spread over several arguments, and a result may add one.
        if (parameters.Any(type => type?.Kind is SourceTypeKind.Struct or SourceTypeKind.Union)
            || call.ArgumentTraits.Any(traits => traits.HasFlag(ParameterTraits.Result)))
        {
            return parameters.Any(LeadsToFunction);
        }

        Value argument = call.Arguments[index];
        SourceType? type = index < parameters.Count ? parameters[index] : SourceNames.TypeOf(argument);
        return argument.Type.Kind == TypeKind.Pointer && (type is null || LeadsToFunction(type));
    }

    private bool LeadsToFunction(SourceType? root)
    {
        bool known = false;
        if (root is null || _leadsToFunction.TryGetValue(root, out known))
        {
            return known;
        }

        HashSet<SourceType> seen = [root];
        var work = new Stack<SourceType>(seen);
        while (work.TryPop(out SourceType? type))
        {
            if (type.Kind == SourceTypeKind.Function || _leadsToFunction.GetValueOrDefault(type))
            {
                return _leadsToFunction[root] = true;
            }

            foreach (SourceType part in type.Fields.Select(field => field.Type).Append(type.Element).OfType<SourceType>().Where(seen.Add))
            {
                work.Push(part);
            }
        }

        return _leadsToFunction[root] = false;
    }
}
