namespace Triab.Ir.Interpreter;

/// <summary>Finds each symbol's definition, and gives it memory when it is first named.</summary>
internal sealed class Linker
{
    private readonly Dictionary<string, Symbol> _external;
    private readonly Dictionary<Symbol, long> _addresses;

    public Linker(IEnumerable<Module> modules)
    {
        (_external, _addresses) = ([], []);
        IEnumerable<Symbol> symbols = modules.SelectMany(module => module.Functions.Concat<Symbol>(module.Globals));
        foreach (Symbol symbol in symbols.Where(s => s.Linkage != Linkage.Internal).OrderBy(s => (!s.IsDefined, s.Linkage == Linkage.Weak)))
        {
            _external.TryAdd(symbol.Name, symbol);
        }
    }

    private Linker(Linker other) => (_external, _addresses) = (other._external, new(other._addresses));

    public Linker Clone() => new(this);

    public Symbol Resolve(Symbol symbol) => symbol.Linkage == Linkage.Internal ? symbol : _external.GetValueOrDefault(symbol.Name, symbol);

    public long AddressOf(Symbol symbol, Memory memory)
    {
        if (_addresses.TryGetValue(symbol, out long known))
        {
            return known;
        }

        var unpatched = new Stack<MemoryBlock>();
        long address = _addresses[symbol] = Place(symbol, memory, unpatched);
        while (unpatched.TryPop(out MemoryBlock? block))
        {
            foreach (Patch patch in ((Global)block.Symbol!).Initializer!.Patches)
            {
                long? bits = patch.Value switch
                {
                    SymbolAddress target => Place(target.Symbol, memory, unpatched) + target.Offset,
                    Constant constant => constant.Value,
                    Undefined => 0,
                    _ => null,
                };
                block.Kind = bits is null ? BlockKind.Opaque : block.Kind;
                int offset = (int)patch.Offset;
                new ConcreteValue(bits ?? 0).Write(patch.Value.Type, block.Bytes[offset..], block.UndefinedBits[offset..]);
            }
        }

        return address;
    }

    private long Place(Symbol named, Memory memory, Stack<MemoryBlock> unpatched)
    {
        Symbol symbol = Resolve(named);
        if (_addresses.TryGetValue(symbol, out long known))
        {
            return known;
        }

        MemoryBlock block = memory.Add((symbol as Global)?.Bytes ?? 0, BlockKind.Opaque, origin: null);
        block.Symbol = symbol;
        if (symbol is Global { IsDefined: false, Name: "stdin" or "stdout" or "stderr" })
        {
            // The program only passes these on, to calls that the host carries out, or compares them.
            MemoryBlock stream = memory.Add(0, BlockKind.Opaque, origin: null);
            stream.Symbol = symbol;
            block.Kind = BlockKind.Constant;
            if (block.Size >= memory.Pointer.Bytes)
            {
                new ConcreteValue(stream.Address).Write(memory.Pointer, block.Bytes, block.UndefinedBits);
            }
        }
        else if (symbol is Global { Initializer: { } initializer } global)
        {
            block.Kind = global.IsConstant ? BlockKind.Constant : BlockKind.Global;
            initializer.Bytes.Span[..Math.Min(initializer.Bytes.Length, block.Size)].CopyTo(block.Bytes);
            unpatched.Push(block);
        }

        return _addresses[symbol] = block.Address;
    }
}
