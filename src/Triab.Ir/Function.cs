namespace Triab.Ir;

[Flags]
public enum FunctionTraits
{
    None = 0,
    NoReturn = 1,
    NoThrow = 2,
    ReturnsTwice = 4,
    ReturnsNonNull = 8,

    /// <summary>The result aliases nothing: the <c>malloc</c> attribute.</summary>
    ReturnsFresh = 16,

    /// <summary>Writes no memory: the <c>pure</c> and <c>const</c> attributes.</summary>
    ReadOnly = 32,

    /// <summary>The result is a scalar whose every bit must be defined, unlike a struct returned in a register.</summary>
    ReturnsDefined = 64,

    /// <summary>Made by the compiler, such as an implicit destructor or a static initialiser.</summary>
    Artificial = 128,

    /// <summary>A C++ coroutine as it was written. A call runs its body only up to the first suspension.</summary>
    Coroutine = 256,
}

/// <summary>The <c>alloc_size</c> attribute: the result has <c>argument[Size] * argument[Count]</c> bytes.</summary>
public readonly record struct AllocationSize(int Size, int? Count);

/// <summary>A declaration, or a definition if it has blocks.</summary>
public sealed class Function(Module module, string name, Linkage linkage) : Symbol(module, name, linkage)
{
    private List<Parameter>? _parameters;
    private List<Block>? _blocks;

    public IrType ReturnType { get; set; }

    public SourceType? SourceReturnType { get; set; }

    /// <summary>The declared type. A function that is only declared has one only if clang was told to optimise.</summary>
    public SourceType? Prototype { get; set; }

    public List<Parameter> Parameters => _parameters ?? LoadParameters();

    public bool IsVariadic { get; set; }

    /// <inheritdoc cref="Call.Convention"/>
    public string? Convention { get; set; }

    public FunctionTraits Traits { get; set; }

    public AllocationSize? AllocationSize { get; set; }

    public IReadOnlyList<Annotation> Annotations { get; set; } = [];

    /// <summary>The entry comes first and has no predecessor. Every block is reachable from it.</summary>
    public List<Block> Blocks => _blocks ?? LoadBlocks();

    public override bool IsDefined => IsDefinedInSource || _blocks is { Count: > 0 };

    /// <summary>One more than the highest <see cref="Definition.Id"/>.</summary>
    public int DefinitionCount { get; private set; }

    public Instruction InstructionAt(int id)
    {
        List<Block> blocks = Blocks;
        (int low, int high) = (0, blocks.Count - 1);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = blocks[middle].Terminator.Id < id ? (middle + 1, high) : (low, middle);
        }

        Block block = blocks[low];
        int index = id - (block.Terminator.Id - block.Body.Count);
        return index < 0 ? block.Phis[block.Phis.Count + index] : index < block.Body.Count ? block.Body[index] : block.Terminator;
    }

    public override void Defer(SymbolSource source, bool isDefined, int definitions)
    {
        base.Defer(source, isDefined, definitions);
        DefinitionCount = definitions;
    }

    /// <summary>Forgets a body that can be read again. It then consists of other objects, so nothing may hold on to a part of it.</summary>
    public void DropBody() => _blocks = IsDefinedInSource ? null : _blocks;

    /// <summary>Makes block indices and definition ids dense and ordered. Call it after any change to the body.</summary>
    public void Renumber()
    {
        Number(Parameters);
        DefinitionCount = Number(Blocks);
    }

    private static void Number(List<Parameter> parameters)
    {
        for (int index = 0; index < parameters.Count; index++)
        {
            parameters[index].Id = index;
        }
    }

    // Threads that race to load a part all keep the first.
    private List<Parameter> LoadParameters()
    {
        List<Parameter> parameters = Source?.ReadParameters() ?? [];
        Number(parameters);
        return Interlocked.CompareExchange(ref _parameters, parameters, null) ?? parameters;
    }

    private List<Block> LoadBlocks()
    {
        List<Block> blocks = IsDefinedInSource ? Source!.ReadBlocks() : [];
        Number(blocks);
        return Interlocked.CompareExchange(ref _blocks, blocks, null) ?? blocks;
    }

    private int Number(List<Block> blocks)
    {
        int next = Parameters.Count;
        for (int index = 0; index < blocks.Count; index++)
        {
            Block block = blocks[index];
            block.Index = index;
            foreach (Phi phi in block.Phis)
            {
                phi.Id = next++;
            }

            foreach (Instruction instruction in block.Body)
            {
                instruction.Id = next++;
                (instruction as Call)?.Caller = this;
            }

            block.Terminator.Id = next++;
        }

        return next;
    }
}
