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
        Call call => Passing(call),
        Unknown unknown => $"{unknown.IsPure} {unknown.Operation}",
        Switch choice => string.Join(' ', choice.Cases),

        // The address of a label is an opaque text that names its block.
        IndirectJump jump => string.Join(' ', jump.Targets.Select(target => target.Name)),
        Choice choice => $"{choice.Weight} {choice.IsAllocation}",
        _ => "",
    };

    /// <summary>Without the text and place that a failed <c>assert</c> prints, which change whenever a line above it does.</summary>
    public static Value[] OperandsOf(Instruction instruction) =>
        instruction is Call { Target: { IsDefined: false, Name: var name } }
        && name is "__assert_fail" or "__assert_rtn" or "__assert_func" or "__assert" or "_assert" or "_wassert"
            ? [.. instruction.Operands.Where((operand, index) => index == 0 || operand is not (Constant or SymbolAddress))]
            : instruction.Operands;

    /// <summary>The types that a caller sees. The signedness tells what equal bits mean.</summary>
    public static string SignatureOf(Function function)
    {
        IEnumerable<string> parameters = function.Parameters.Where(parameter => !parameter.IsImplicit).Select(parameter =>
            $"{parameter.Type} {Passing(parameter.Traits)} {ByValueBytes(parameter)} {IsSigned(parameter.Variable?.Type)}");
        return $"{function.ReturnType} {IsSigned(function.SourceReturnType)} ({string.Join(", ", parameters)}) {function.IsVariadic}";
    }

    private static bool IsSigned(SourceType? type) => type?.Kind == SourceTypeKind.SignedInteger;

    private static long ByValueBytes(Parameter parameter) => parameter.Traits.HasFlag(ParameterTraits.ByValue) ? parameter.PointeeBytes : 0;

    private static ParameterTraits Passing(ParameterTraits traits) => traits & (ParameterTraits.ByValue | ParameterTraits.Result);

    private static string Passing(Call call) => string.Concat(call.ArgumentTraits.Select((traits, index) => Passing(traits) == 0
        ? ""
        : $"{index}:{Passing(traits)}:{call.Target?.Parameters.ElementAtOrDefault(index)?.PointeeBytes} "));
}
