using System.Collections.Frozen;
using Triab.Graphs;
using Triab.Graphs.Nesting;
using Triab.Ir;

namespace Triab.Optimizer.Sil;

/// <summary>A SIL function seen as a graph of allocations and deallocations.</summary>
internal sealed class SilStack
{
    public const string NonNestedMarker = "[non_nested]";

    private const string FinishAsyncLet = "builtin \"finishAsyncLet\"";
    private const string StackDealloc = "builtin \"stackDealloc\"";

    private static readonly FrozenSet<string> Exits = ["return", "return_borrow", "throw", "throw_addr", "unwind"];

    private static readonly FrozenSet<string> Branches =
    [
        "br", "cond_br", "switch_value", "switch_enum", "switch_enum_addr", "checked_cast_br", "checked_cast_addr_br",
        "dynamic_method_br", "try_apply", "yield", "await_async_continuation",
    ];

    private static readonly FrozenSet<string> Deallocations =
        ["dealloc_stack", "dealloc_stack_ref", "dealloc_pack", "dealloc_pack_metadata", StackDealloc, FinishAsyncLet];

    private readonly SilFunction _function;
    private readonly string _path;
    private readonly bool _hasOwnership;
    private readonly Dictionary<string, SilInstruction> _definitions = [];
    private readonly Dictionary<int, int> _allocationAtLine = [];

    public SilStack(SilFunction function, string path)
    {
        _function = function;
        _path = path;
        _hasOwnership = function.Header[0].Contains("[ossa]", StringComparison.Ordinal);
        Program = new StackProgram(BuildGraph(), entry: 0);
        Sites = [.. function.Blocks.Select(_ => new List<SilInstruction>())];
        foreach (SilInstruction instruction in function.Blocks.SelectMany(block => block.Instructions))
        {
            Declare(instruction);
        }

        foreach (int block in Traversal.ReversePostorder(Program.Graph, 0))
        {
            AddOperations(block);
        }
    }

    public StackProgram Program { get; }

    /// <summary>The instruction of each allocation.</summary>
    public List<SilInstruction> Allocations { get; } = [];

    /// <summary>For each block, the instruction of each of its operations.</summary>
    public List<SilInstruction>[] Sites { get; }

    /// <summary>A <c>begin_apply</c> has several results, and its allocation is the last.</summary>
    public string NameOf(int allocation) => Allocations[allocation].Results is [.., string name]
        ? name
        : $"the {Allocations[allocation].Opcode} of line {Allocations[allocation].Line}";

    private static bool IsTerminator(SilInstruction instruction) =>
        instruction.Opcode == "unreachable" || Exits.Contains(instruction.Opcode) || Branches.Contains(instruction.Opcode);

    /// <summary>The opcode that deallocates what this instruction allocates, or null if it allocates nothing on the stack.</summary>
    private string? DeallocatorOf(SilInstruction instruction) => instruction.Opcode switch
    {
        "alloc_stack" => "dealloc_stack",
        "partial_apply" when !_hasOwnership && instruction.Has("[on_stack]") => "dealloc_stack",
        "begin_apply" when instruction.Text.Contains("@yield_once_2", StringComparison.Ordinal) => "dealloc_stack",
        "alloc_ref" or "alloc_ref_dynamic" when instruction.Has("[stack]") => "dealloc_stack_ref",
        "alloc_pack" => "dealloc_pack",
        "alloc_pack_metadata" => "dealloc_pack_metadata",
        "builtin \"stackAlloc\"" or "builtin \"unprotectedStackAlloc\"" => StackDealloc,
        "builtin \"startAsyncLetWithLocalBuffer\"" => FinishAsyncLet,
        _ => null,
    };

    private Digraph BuildGraph()
    {
        var numbers = new Dictionary<string, int>();
        foreach (SilBlock block in _function.Blocks)
        {
            if (!numbers.TryAdd(block.Label, numbers.Count))
            {
                throw Error(block.Line, $"'{_function.Name}' has two blocks called {block.Label}. Rename one.");
            }
        }

        var edges = new List<(int, int)>();
        foreach (SilBlock block in _function.Blocks)
        {
            SilInstruction terminator = block.Instructions.Find(IsTerminator)
                ?? throw Error(block.Line, $"{block.Label} has no terminator. End it with one, such as 'br', 'return' or 'unreachable'.");
            if (!ReferenceEquals(terminator, block.Instructions[^1]))
            {
                throw Error(terminator.Line, $"instructions follow this '{terminator.Opcode}'. Start a new block after it.");
            }

            edges.AddRange(Targets(terminator, numbers).Select(target => (numbers[block.Label], target)));
        }

        return new Digraph(numbers.Count, edges);
    }

    private List<int> Targets(SilInstruction terminator, Dictionary<string, int> numbers)
    {
        var targets = new List<int>();
        foreach (string word in Branches.Contains(terminator.Opcode) ? SilWords.Of(terminator.Operation).Skip(1) : [])
        {
            if (numbers.TryGetValue(word, out int target))
            {
                targets.Add(target != 0
                    ? target
                    : throw Error(terminator.Line, $"nothing may branch to the entry block {word}. Add a block before it."));
            }
            else if (word is ['b', 'b', >= '0' and <= '9', ..])
            {
                throw Error(terminator.Line, $"'{_function.Name}' has no block {word}. Check the label.");
            }
        }

        int expected = terminator.Opcode switch { "br" => 1, "cond_br" => 2, _ => targets.Count };
        return targets.Count == expected
            ? targets
            : throw Error(terminator.Line, $"'{terminator.Opcode}' needs {expected} of this function's labels, and has {targets.Count}.");
    }

    private void Declare(SilInstruction instruction)
    {
        foreach (string result in instruction.Results)
        {
            if (!_definitions.TryAdd(result, instruction))
            {
                throw Error(instruction.Line, $"{result} is already defined on line {_definitions[result].Line}. Rename one.");
            }
        }

        if (DeallocatorOf(instruction) is { } deallocator)
        {
            AllocationKind kind = deallocator == FinishAsyncLet ? AllocationKind.Pinned : AllocationKind.Nested;
            _allocationAtLine[instruction.Line] = Program.NewAllocation(instruction.Has(NonNestedMarker) ? AllocationKind.NonNested : kind);
            Allocations.Add(instruction);
        }
    }

    private void AddOperations(int block)
    {
        foreach (SilInstruction instruction in _function.Blocks[block].Instructions)
        {
            if (_allocationAtLine.TryGetValue(instruction.Line, out int allocation))
            {
                Program.Allocate(block, allocation);
                Sites[block].Add(instruction);
            }
            else if (Deallocations.Contains(instruction.Opcode))
            {
                Program.Deallocate(block, AllocationOf(instruction));
                Sites[block].Add(instruction);
            }
            else if (Exits.Contains(instruction.Opcode))
            {
                Program.MarkExit(block);
            }
        }
    }

    private int AllocationOf(SilInstruction deallocation)
    {
        string? name = deallocation.FirstOperand;
        SilInstruction? source = _definitions.GetValueOrDefault(name ?? "");
        for (int steps = 0; source is { Opcode: "move_value" } && steps < _definitions.Count; steps++)
        {
            name = source.FirstOperand;
            source = _definitions.GetValueOrDefault(name ?? "");
        }

        if (source is null || !_allocationAtLine.TryGetValue(source.Line, out int allocation) || name != NameOf(allocation))
        {
            throw Error(deallocation.Line, $"{name ?? "the operand"} is not a stack allocation. Name one as the first operand.");
        }

        return DeallocatorOf(source) == deallocation.Opcode
            ? allocation
            : throw Error(deallocation.Line, $"{name} comes from {source.Opcode}. Deallocate it with {DeallocatorOf(source)}.");
    }

    private InputException Error(int line, string message) => InputException.At(_path, line, 1, message);
}
