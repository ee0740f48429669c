namespace Triab.Ir;

public enum TypeKind : byte
{
    Void,
    Integer,
    Pointer,
    Float,

    /// <summary>A struct, array or vector held in a register: just bytes, read by <see cref="Extract"/>.</summary>
    Aggregate,
}

/// <summary>The shape of a register. Memory has no types: readers turn layouts into byte offsets.</summary>
public readonly record struct IrType(TypeKind Kind, int Bits)
{
    public static IrType Void => default;

    public static IrType Bool => new(TypeKind.Integer, 1);

    /// <summary>The bytes that a load or store of this type touches.</summary>
    public int Bytes => (Bits + 7) / 8;

    public static IrType Integer(int bits) => new(TypeKind.Integer, bits);

    public static IrType Pointer(int bits) => new(TypeKind.Pointer, bits);

    public override string ToString() => Kind switch
    {
        TypeKind.Void => "void",
        TypeKind.Integer => $"i{Bits}",
        TypeKind.Pointer => "ptr",
        TypeKind.Float => $"f{Bits}",
        _ => $"bytes{Bytes}",
    };
}
