namespace Triab.Ir.Interpreter;

public enum BlockKind
{
    Heap,
    Stack,
    Global,
    Constant,

    /// <summary>A function, or a global whose content is not known.</summary>
    Opaque,
}

public sealed class MemoryBlock
{
    internal MemoryBlock(long address, int size, BlockKind kind, Instruction? origin)
    {
        (Address, Size, Kind, Origin) = (address, size, kind, origin);
        Data = new byte[2 * size];
    }

    public long Address { get; }

    public int Size { get; }

    public BlockKind Kind { get; internal set; }

    /// <summary>The call or stack slot that made it. Null for a symbol, and for a block that was there before the run.</summary>
    public Instruction? Origin { get; }

    public Symbol? Symbol { get; internal set; }

    /// <summary>False once freed or out of scope. Its address is never used again.</summary>
    public bool IsLive => Data is not null;

    /// <summary>Empty unless it is live.</summary>
    public Span<byte> Bytes => Data.AsSpan(0, IsLive ? Size : 0);

    /// <summary>A set bit was never initialised.</summary>
    public Span<byte> UndefinedBits => Data.AsSpan(IsLive ? Size : 0);

    internal byte[]? Data { get; set; }

    internal MemoryBlock Clone()
    {
        var copy = (MemoryBlock)MemberwiseClone();
        copy.Data = (byte[]?)Data?.Clone();
        return copy;
    }
}
