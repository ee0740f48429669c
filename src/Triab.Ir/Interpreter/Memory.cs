namespace Triab.Ir.Interpreter;

/// <summary>
/// Little-endian blocks of bytes. Pointers are plain numbers, and wide gaps between blocks make an access that leaves its
/// block a fault. A faulty access throws <see cref="RunStoppedException"/>.
/// </summary>
public sealed class Memory
{
    private const long ByteLimit = 256 << 20;
    private const int BlockLimit = 2_000_000;
    private const int Alignment = 16;

    private readonly List<MemoryBlock> _blocks = [];
    private readonly bool _isTri;
    private readonly long _gap;
    private long _next;
    private long _liveBytes;

    internal Memory(Module module)
        : this(IrType.Pointer(module.PointerBits), module.Language == SourceLanguage.Tri)
    {
    }

    private Memory(IrType pointer, bool isTri)
    {
        (Pointer, _isTri) = (pointer, isTri);
        (_next, _gap) = pointer.Bits == 64 ? (1L << 46, 1L << 24) : (1L << 28, 1L << 10);
    }

    /// <summary>By address, dead ones included.</summary>
    public IReadOnlyList<MemoryBlock> Blocks => _blocks;

    internal IrType Pointer { get; }

    /// <summary>Adds a zeroed, defined heap block. Use it to build the heap that a run starts from.</summary>
    public MemoryBlock Allocate(long bytes, long? address = null) => Add(bytes, BlockKind.Heap, origin: null, address);

    /// <summary>Adds a zeroed, defined block that cannot be freed, as a command line is.</summary>
    public MemoryBlock AllocateStatic(long bytes) => Add(bytes, BlockKind.Global, origin: null);

    /// <summary>The block, live or not, that holds an address or ends at it.</summary>
    public MemoryBlock? BlockAt(long address) =>
        IndexAtOrBelow(address) is >= 0 and var index && address - _blocks[index].Address <= _blocks[index].Size ? _blocks[index] : null;

    public ConcreteValue Load(long address, IrType type)
    {
        (MemoryBlock block, int offset) = Access(address, type.Bytes, writes: false);
        return ConcreteValue.Read(type, block.Bytes[offset..], block.UndefinedBits[offset..]);
    }

    public void Store(long address, IrType type, ConcreteValue value)
    {
        (MemoryBlock block, int offset) = Access(address, type.Bytes, writes: true);
        value.Write(type, block.Bytes[offset..], block.UndefinedBits[offset..]);
    }

    public void Free(long address) => Kill(Freeable(address));

    internal MemoryBlock Freeable(long address) => BlockAt(address) switch
    {
        { Kind: BlockKind.Heap } block when block.Address == address =>
            block.IsLive ? block : throw RunStoppedException.Fault(FaultKind.DoubleFree),
        _ when address == 0 => throw RunStoppedException.Fault(FaultKind.NullDereference),
        _ => throw RunStoppedException.Fault(_isTri ? FaultKind.InvalidAddress : FaultKind.InvalidFree),
    };

    internal MemoryBlock Add(long bytes, BlockKind kind, Instruction? origin, long? address = null)
    {
        bool outOfAddresses = Pointer.Bits < 64 && _next > int.MaxValue - ByteLimit;
        if (bytes < 0 || bytes > ByteLimit - _liveBytes || _blocks.Count == BlockLimit || outOfAddresses)
        {
            throw RunStoppedException.Limit("memory");
        }

        var block = new MemoryBlock(address ?? _next, (int)bytes, kind, origin);
        int below = IndexAtOrBelow(block.Address + Math.Max(bytes, 1) - 1);
        if (block.Address <= 0 || (below >= 0 && _blocks[below].Address + Math.Max(_blocks[below].Size, 1) > block.Address))
        {
            throw new ArgumentException($"Address {block.Address} is null or taken.", nameof(address));
        }

        _blocks.Insert(below + 1, block);
        _next = Math.Max(_next, (block.Address + bytes + _gap) / Alignment * Alignment);
        _liveBytes += bytes;
        return block;
    }

    internal void Kill(MemoryBlock block)
    {
        _liveBytes -= block.IsLive ? block.Size : 0;
        block.Data = null;
    }

    internal void Revive(MemoryBlock block)
    {
        _liveBytes += block.IsLive ? 0 : block.Size;
        block.Data = new byte[2 * block.Size];
    }

    /// <summary>Ends a returning function's slot. No <c>.tri</c> pointer can outlive one, so there it leaves no trace.</summary>
    internal void Pop(long address)
    {
        int index = IndexAtOrBelow(address);
        Kill(_blocks[index]);
        if (_isTri)
        {
            _blocks.RemoveAt(index);
        }
    }

    internal void Copy(long target, long source, long bytes)
    {
        if (bytes != 0)
        {
            (MemoryBlock from, int start) = Access(source, bytes, writes: false);
            (MemoryBlock to, int offset) = Access(target, bytes, writes: true);
            from.Bytes.Slice(start, (int)bytes).CopyTo(to.Bytes[offset..]);
            from.UndefinedBits.Slice(start, (int)bytes).CopyTo(to.UndefinedBits[offset..]);
        }
    }

    internal void Set(long target, ConcreteValue value, long bytes)
    {
        if (bytes != 0)
        {
            (MemoryBlock block, int offset) = Access(target, bytes, writes: true);
            block.Bytes.Slice(offset, (int)bytes).Fill((byte)value.Bits);
            block.UndefinedBits.Slice(offset, (int)bytes).Fill((byte)value.UndefinedBits);
        }
    }

    /// <summary>The run's live heap blocks that no root, global, stack slot or given block leads to, even by an inner pointer.</summary>
    internal List<MemoryBlock> Unreachable(IEnumerable<ConcreteValue> roots)
    {
        HashSet<MemoryBlock> lost = [.. _blocks.Where(block => block is { IsLive: true, Kind: BlockKind.Heap, Origin: not null })];
        var pending = new Stack<byte[]>(_blocks.Where(block => block.IsLive && !lost.Contains(block)).Select(block => block.Data!));
        void Reach(long address)
        {
            if (address != 0 && BlockAt(address) is { } block && lost.Remove(block))
            {
                pending.Push(block.Data!);
            }
        }

        foreach (ConcreteValue root in roots)
        {
            Reach(root.Bits);
            pending.Push(root.Wide ?? []);
        }

        while (lost.Count > 0 && pending.TryPop(out byte[]? data))
        {
            for (int offset = 0; offset + Pointer.Bytes <= data.Length / 2; offset++)
            {
                Reach(ConcreteValue.Read(Pointer, data.AsSpan(offset), data.AsSpan(data.Length / 2 + offset)).Bits);
            }
        }

        return [.. _blocks.Where(lost.Contains)];
    }

    internal Memory Clone()
    {
        var copy = new Memory(Pointer, _isTri) { _next = _next, _liveBytes = _liveBytes };
        copy._blocks.AddRange(_blocks.Select(block => block.Clone()));
        return copy;
    }

    private (MemoryBlock Block, int Offset) Access(long address, long bytes, bool writes)
    {
        MemoryBlock block = BlockAt(address) ?? throw RunStoppedException.Fault(ClassifyStray(address));
        long offset = address - block.Address;
        if (block.Kind == BlockKind.Opaque)
        {
            throw RunStoppedException.Unsupported($"the content of {block.Symbol?.SourceName}");
        }

        bool fits = bytes >= 0 && bytes <= block.Size - offset;
        FaultKind fault = block switch
        {
            _ when _isTri && !fits => FaultKind.InvalidAddress,
            { IsLive: false } => block.Kind == BlockKind.Heap ? FaultKind.UseAfterFree : FaultKind.UseAfterScope,
            _ when !fits => FaultKind.OutOfBounds,
            { Kind: BlockKind.Constant } when writes => FaultKind.WriteToConstant,
            _ => FaultKind.None,
        };
        return fault == FaultKind.None ? (block, (int)offset) : throw RunStoppedException.Fault(fault);
    }

    private FaultKind ClassifyStray(long address)
    {
        const long NullPage = 4096;
        if (_isTri)
        {
            return address == 0 ? FaultKind.NullDereference : FaultKind.InvalidAddress;
        }

        if (address is > -NullPage and < NullPage)
        {
            return FaultKind.NullDereference;
        }

        bool isNearBlocks = _blocks.Count > 0 && address > _blocks[0].Address - _gap && address < _next;
        return isNearBlocks ? FaultKind.OutOfBounds : FaultKind.InvalidAddress;
    }

    private int IndexAtOrBelow(long address)
    {
        (int low, int high) = (0, _blocks.Count - 1);
        while (low <= high)
        {
            int middle = (low + high) / 2;
            (low, high) = _blocks[middle].Address <= address ? (middle + 1, high) : (low, middle - 1);
        }

        return high;
    }
}
