using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>Folds the constant expressions that compute addresses. Clang has folded plain arithmetic already.</summary>
internal static class ConstantFolder
{
    /// <summary>Writes a value as <see cref="Constant.Value"/> demands.</summary>
    public static long Normalize(long value, int bits) => bits switch
    {
        1 => value & 1,
        > 1 and < 64 => value << (64 - bits) >> (64 - bits),
        _ => value,
    };

    public static Value? Fold(Instruction expression) => expression switch
    {
        Offset { Operands: [SymbolAddress address] } offset =>
            new SymbolAddress(offset.Type, address.Symbol, address.Offset + offset.Bytes),
        Offset { Operands: [Constant address] } offset => Make(offset.Type, address.Value + offset.Bytes),
        Cast { Kind: CastKind.Reinterpret, Source: SymbolAddress address } =>
            new SymbolAddress(expression.Type, address.Symbol, address.Offset),
        Cast { Source: Constant constant, Type.Kind: TypeKind.Integer or TypeKind.Pointer } cast => FoldCast(cast, constant),
        _ => null,
    };

    private static Constant? FoldCast(Cast cast, Constant source) => cast.Kind switch
    {
        CastKind.ZeroExtend when source.Value < 0 =>
            source.Type.Bits < 64 ? Make(cast.Type, source.Value & ((1L << source.Type.Bits) - 1)) : null,
        CastKind.SignExtend when source.Type.Bits == 1 => Make(cast.Type, -source.Value),
        _ => Make(cast.Type, source.Value),
    };

    private static Constant Make(IrType type, long value) => new(type, Normalize(value, type.Bits));
}
