using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>
/// Everything that decides what an instruction does, apart from its operands and targets. No name of a local is part of it.
/// </summary>
internal static class Labels
{
    public static string Of(Instruction instruction) => $"{instruction.Opcode} {instruction.Type} " + instruction switch
    {
        Binary binary => $"{binary.Operator} {binary.NoSignedWrap}",
        Compare compare => $"{compare.Comparison}",
        Cast cast => $"{cast.Kind}",
        Offset offset => $"{offset.Bytes} {string.Join(' ', offset.Strides.Select(stride => stride.Bytes))}",
        Extract extract => $"{extract.ByteOffset}",
        Insert insert => $"{insert.ByteOffset}",
        StackSlot slot => $"{slot.ElementBytes}",
        Load load => $"{load.IsVolatile} {load.IsAtomic} {load.Ordering}",
        Store store => $"{store.IsVolatile} {store.IsAtomic} {store.Ordering}",
        Call call => $"{call.Convention} {IndexOfResult(call)}",
        LandingPad pad => pad.Filter,
        Unknown unknown => $"{unknown.IsPure} {unknown.Operation}",
        Switch choice => string.Join(' ', choice.Cases),

        // The address of a label is an opaque text that names its block.
        IndirectJump jump => string.Join(' ', jump.Targets.Select(target => target.Name)),
        Choice choice => $"{choice.Weight} {choice.IsAllocation}",
        _ => "",
    };

    /// <summary>The types that a caller sees. The signedness tells what equal bits mean.</summary>
    public static string SignatureOf(Function function)
    {
        IEnumerable<string> parameters = function.Parameters.Where(parameter => !parameter.IsImplicit).Select(parameter =>
            $"{parameter.Type} {parameter.Traits.HasFlag(ParameterTraits.Result)} {IsSigned(parameter.Variable?.Type)}");
        return $"{function.ReturnType} {IsSigned(function.SourceReturnType)} ({string.Join(", ", parameters)}) {function.IsVariadic} "
            + function.Convention;
    }

    /// <summary>What a function that is out of sight takes the bits of its arguments to be, as far as its declaration says.</summary>
    public static string DeclarationOf(Function function)
    {
        static string Meaning(SourceType? type) => type?.Kind is SourceTypeKind.Reference ? $"{SourceTypeKind.Pointer}" : $"{type?.Kind}";
        return $"{string.Join(' ', (function.Prototype?.Parameters ?? []).Select(Meaning))} {function.IsVariadic}";
    }

    private static bool IsSigned(SourceType? type) => type?.Kind == SourceTypeKind.SignedInteger;

    private static int IndexOfResult(Call call) => call.ArgumentTraits.ToList().FindIndex(traits => traits.HasFlag(ParameterTraits.Result));
}
