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

    /// <summary>
    /// The member of a struct that an argument points at, if the callee has no business with the rest of that struct: the member is passed
    /// as constant, or by reference. In C, any other pointer to a member may lead back to its container.
    /// </summary>
    public static Offset? MemberPassed(Call call, int argument, SourceLanguage language)
    {
        if (UseIndex.Original(call.Arguments[argument]) is not Offset { SelectsField: true, TargetBytes: > 0 } member)
        {
            return null;
        }

        if (language != SourceLanguage.Cpp)
        {
            return ParametersOf(call).ElementAtOrDefault(argument)?.Element is { IsConst: true } ? member : null;
        }

        // Clang describes no prototype here. The object of a method that is not constant may call back into its owner.
        bool Has(int index, ParameterTraits trait) => call.ArgumentTraits.ElementAtOrDefault(index).HasFlag(trait);
        bool mayBeChangedObject = argument == (Has(0, ParameterTraits.Result) ? 1 : 0)
            && call.Target?.Name is null or ['_', 'Z', 'N', not 'K', ..] or ['?', ..];
        return Has(argument, ParameterTraits.NonNull) && !mayBeChangedObject ? member : null;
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
