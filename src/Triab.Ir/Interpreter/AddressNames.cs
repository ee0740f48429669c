namespace Triab.Ir.Interpreter;

/// <summary>Numbers blocks in the order they are met, so that states which differ only in where blocks lie read the same.</summary>
public sealed class AddressNames(Memory memory)
{
    private readonly Dictionary<MemoryBlock, int> _numbers = [];
    private readonly List<MemoryBlock> _met = [];

    /// <summary>A number, or for an address <c>@1</c> or <c>@1+4</c>.</summary>
    public string Describe(ConcreteValue value)
    {
        if (!value.IsDefined || memory.BlockAt(value.Bits) is not { } block)
        {
            return value.ToString();
        }

        if (_numbers.TryAdd(block, _met.Count + 1))
        {
            _met.Add(block);
        }

        return value.Bits == block.Address ? $"@{_numbers[block]}" : $"@{_numbers[block]}+{value.Bits - block.Address}";
    }

    /// <summary>
    /// The blocks met so far, those they lead to, and then the other live ones, each with its content by words.
    /// The content of a dead block is null.
    /// </summary>
    public List<(string Address, string? Content)> DescribeBlocks()
    {
        List<(string, string?)> described = [];
        void DescribeMet()
        {
            while (described.Count < _met.Count)
            {
                MemoryBlock block = _met[described.Count];
                described.Add((Describe(block.Address), block.IsLive ? string.Join(' ', Words(block).Select(Describe)) : null));
            }
        }

        DescribeMet();
        foreach (MemoryBlock block in memory.Blocks.Where(block => block.IsLive))
        {
            Describe(block.Address);
            DescribeMet();
        }

        return described;
    }

    private IEnumerable<ConcreteValue> Words(MemoryBlock block)
    {
        for (int offset = 0; offset < block.Size; offset += memory.Pointer.Bytes)
        {
            IrType word = IrType.Integer(8 * Math.Min(memory.Pointer.Bytes, block.Size - offset));
            yield return ConcreteValue.Read(word, block.Bytes[offset..], block.UndefinedBits[offset..]);
        }
    }
}
