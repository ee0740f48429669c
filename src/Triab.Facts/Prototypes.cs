using Triab.Ir;

namespace Triab.Facts;

/// <summary>What the declared types of a call's parameters promise about code that is out of sight.</summary>
public static class Prototypes
{
    /// <summary>
    /// True for text or bytes that are passed as constant. A callee that kept them could never free them, so it only reads them.
    /// </summary>
    public static bool OnlyReads(Call call, int argument)
    {
        IReadOnlyList<SourceType?> parameters = ParametersOf(call);
        if (argument >= parameters.Count || parameters[argument] is not { Kind: SourceTypeKind.Pointer } pointer)
        {
            return false;
        }

        // A table may keep a `const void *` as its key or value. A buffer comes with its length.
        return pointer.Element is SourceType element
            ? element.IsConst && IsInteger(element)
            : argument + 1 < parameters.Count && IsInteger(parameters[argument + 1])
                && pointer.Spelling?.StartsWith("const void", StringComparison.Ordinal) == true;
    }

    /// <summary>None if the prototype is not known, or a struct makes its parameters differ from the call's arguments.</summary>
    private static IReadOnlyList<SourceType?> ParametersOf(Call call)
    {
        IReadOnlyList<SourceType?> parameters =
            (call.Target is Function target ? target.Prototype : SourceNames.TypeOf(call.Callee)?.Element)?.Parameters ?? [];
        bool isPlain = parameters.All(type => type is { Kind: not (SourceTypeKind.Struct or SourceTypeKind.Union), Bytes: <= 8 })
            && !call.ArgumentTraits.Any(traits => traits.HasFlag(ParameterTraits.Result));
        return isPlain ? parameters : [];
    }

    private static bool IsInteger(SourceType? type) => type?.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger;
}
