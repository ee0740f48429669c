using Triab.Ir;

namespace Triab.Formats.Llvm;

internal enum Shape : byte
{
    Void,
    Integer,
    Pointer,
    Float,
    Array,
    Vector,
    Struct,
    Function,

    /// <summary>Has no size: an incomplete struct, <c>metadata</c>, <c>label</c>, <c>token</c>.</summary>
    Opaque,
}

/// <summary>An LLVM type with its layout. Pointers do not know what they point at, even where the input says.</summary>
internal sealed class LlvmType(Shape shape)
{
    private const int SharedConstants = 64;

    private Constant?[]? _constants;

    /// <summary>A named type is opaque until its definition has been read.</summary>
    public Shape Shape { get; set; } = shape;

    public IrType Register { get; set; }

    /// <summary>The distance between two of these in an array.</summary>
    public long Bytes { get; set; }

    /// <summary>0 until the type has been laid out.</summary>
    public int Alignment { get; set; }

    /// <summary>What an array or vector holds, or a function returns.</summary>
    public LlvmType? Element { get; set; }

    public long Length { get; set; }

    public bool IsPacked { get; set; }

    public LlvmType[] Fields { get; set; } = [];

    public long[] Offsets { get; set; } = [];

    /// <summary>
    /// ARM, RISC-V and others pass a small struct as an array of words. It is read as one parameter for each word, as x86-64 has it,
    /// so that each pointer in the struct has a name.
    /// </summary>
    public bool IsPassedAsWords => this is { Shape: Shape.Array, Length: > 0 and <= 16, Element.Shape: Shape.Integer or Shape.Pointer };

    /// <summary>The type and byte offset of a field or element; null if there is none at that index.</summary>
    public (LlvmType Type, long Offset)? Part(long index) => Shape switch
    {
        Shape.Struct when index >= 0 && index < Fields.Length => (Fields[index], Offsets[index]),
        Shape.Array or Shape.Vector when index >= 0 && index < Length => (Element!, index * Element!.Bytes),
        _ => null,
    };

    /// <summary>True for an array field that another follows. A few last bytes after a short array are taken for padding.</summary>
    public bool IsInnerArray(long field) => field >= 0 && field < Fields.Length - 1 && Fields[field] is { Shape: Shape.Array, Length: > 1 }
        && (field < Fields.Length - 2 || Fields[field].Bytes > 8
            || Fields[^1] is not { Shape: Shape.Array, Element.Bytes: 1, Length: < 8 });

    /// <summary>Small constants are shared, as they make up most operands.</summary>
    public Constant Constant(long value)
    {
        value = ConstantFolder.Normalize(value, Register.Bits);
        if (value is < 0 or >= SharedConstants || Shape is not (Shape.Integer or Shape.Pointer))
        {
            return new Constant(Register, value);
        }

        _constants ??= new Constant[SharedConstants];
        return _constants[value] ??= new Constant(Register, value);
    }
}
