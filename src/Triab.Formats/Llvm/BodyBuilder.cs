using System.Runtime.InteropServices;
using Triab.Ir;
using Triab.Ir.Passes;

namespace Triab.Formats.Llvm;

/// <summary>Collects one function's blocks and named values, either of which may be used before it is defined.</summary>
internal sealed class BodyBuilder(Lexer lexer)
{
    private const int LargeTable = 256;

    private readonly List<Instruction> _statement = [];
    private readonly List<Instruction> _body = [];
    private readonly List<Instruction> _hoisted = [];
    private readonly List<Forward> _forwards = [];
    private readonly List<(Phi Phi, Block Block, Block[] Sources)> _phis = [];
    private Dictionary<Name, Value> _values = new(lexer.Names);
    private Dictionary<Name, (Block Block, int FirstUse, bool IsDefined)> _labels = new(lexer.Names);
    private Function _function = null!;
    private int _nextNumber;

    /// <summary>The block being filled; null after a terminator.</summary>
    public Block? Current { get; private set; }

    /// <summary>The instructions made for the statement being read.</summary>
    public ReadOnlySpan<Instruction> Statement => CollectionsMarshal.AsSpan(_statement);

    public void Begin(Function function)
    {
        // Clearing takes time in proportion to the largest function so far.
        _values = _values.Count > LargeTable ? new(lexer.Names) : _values;
        _labels = _labels.Count > LargeTable ? new(lexer.Names) : _labels;
        _values.Clear();
        _labels.Clear();
        _statement.Clear();
        _body.Clear();
        _hoisted.Clear();
        _forwards.Clear();
        _phis.Clear();
        (_function, _nextNumber, Current) = (function, 0, null);
    }

    public Value? Find(Name name) => _values.GetValueOrDefault(name);

    public Value Use(Name name, IrType type, int position)
    {
        ref Value? value = ref CollectionsMarshal.GetValueRefOrAddDefault(_values, name, out _);
        if (value is null)
        {
            var forward = new Forward(type, name, position);
            _forwards.Add(forward);
            value = forward;
        }

        return value;
    }

    /// <summary>Gives a value its name, or the next number if it has none.</summary>
    public void Define(Name? stated, Value value, int position)
    {
        Name name = Numbered(stated);
        ref Value? entry = ref CollectionsMarshal.GetValueRefOrAddDefault(_values, name, out _);
        if (entry is Forward { Target: null } forward && lexer.Names.Equals(forward.Name, name))
        {
            forward.Target = forward.Type == value.Type
                ? value
                : throw lexer.Error(forward.Position, $"this value has type {value.Type}, not {forward.Type}");
        }
        else if (entry is not null)
        {
            throw lexer.Error(position, $"%{lexer.TextOf(name)} is defined twice");
        }

        entry = value;
    }

    public Block Label(Name name, int position) => Entry(name, position).Block;

    public void StartBlock(Name? stated, int position)
    {
        Name name = Numbered(stated);
        ref var entry = ref Entry(name, position);
        if (entry.IsDefined)
        {
            throw lexer.Error(position, $"the label %{lexer.TextOf(name)} is defined twice");
        }

        entry.IsDefined = true;
        Current = entry.Block;
        _function.Blocks.Add(Current);
    }

    public T Add<T>(T instruction)
        where T : Instruction
    {
        _statement.Add(instruction);
        return instruction;
    }

    public void AddPhi(Phi phi, Block[] sources, int position)
    {
        if (_body.Count > 0)
        {
            throw lexer.Error(position, "a 'phi' must come before the other instructions of its block");
        }

        // The constant expressions among its operands must be computed before the edges that use them.
        _hoisted.AddRange(_statement);
        _statement.Clear();
        _phis.Add((Add(phi), Current!, sources));
    }

    public void EndStatement()
    {
        Block block = Current!;
        foreach (Instruction instruction in _statement)
        {
            switch (instruction)
            {
                case Phi phi:
                    block.Phis.Add(phi);
                    break;
                case Terminator terminator:
                    block.Body.AddRange(_body);
                    block.Terminator = terminator;
                    _body.Clear();
                    Current = null;
                    break;
                default:
                    _body.Add(instruction);
                    break;
            }
        }

        _statement.Clear();
    }

    /// <summary>Connects edges, phis and forward references, and checks that the result is in SSA form.</summary>
    public void Finish()
    {
        foreach ((Name name, (_, int firstUse, bool isDefined)) in _labels)
        {
            if (!isDefined)
            {
                throw lexer.Error(firstUse, $"the label %{lexer.TextOf(name)} is never defined");
            }
        }

        Block entry = _function.Blocks[0];
        entry.Body.InsertRange(0, _hoisted);
        Edges.Connect(_function);
        if (entry.Predecessors.Count > 0)
        {
            throw lexer.ErrorOnLine(entry.Predecessors[0].Terminator.InputLine, "a branch leads to the function's first block");
        }

        OrderPhiOperands();
        ResolveForwards();
        _function.Renumber();
        if (Verifier.FindUseBeforeDefinition(_function) is { } user)
        {
            throw lexer.ErrorOnLine(user.InputLine, "an operand is not defined on every path to this instruction");
        }
    }

    private Name Numbered(Name? stated)
    {
        Name name = stated ?? Name.OfNumber(_nextNumber);
        _nextNumber = name.IsNumber ? name.Number + 1 : _nextNumber;
        return name;
    }

    private ref (Block Block, int FirstUse, bool IsDefined) Entry(Name name, int position)
    {
        ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(_labels, name, out bool exists);
        if (!exists)
        {
            entry = (new Block(lexer.TextOf(name)), position, false);
        }

        return ref entry;
    }

    private void OrderPhiOperands()
    {
        foreach ((Phi phi, Block block, Block[] sources) in _phis)
        {
            if (sources.AsSpan().SequenceEqual(CollectionsMarshal.AsSpan(block.Predecessors)))
            {
                continue;
            }

            var incoming = new Dictionary<Block, Value>();
            for (int index = 0; index < sources.Length; index++)
            {
                incoming[sources[index]] = phi.Operands[index];
            }

            phi.Operands = [.. block.Predecessors.Select(source => incoming.GetValueOrDefault(source)
                ?? throw lexer.ErrorOnLine(phi.InputLine, $"this 'phi' has no value for the edge from %{source.Name}"))];
        }
    }

    private void ResolveForwards()
    {
        if (_forwards.Count == 0)
        {
            return;
        }

        // A cast that vanished can stand for another forward reference, and in dead code for itself.
        foreach (Forward forward in _forwards)
        {
            for (int steps = 0; forward.Target is null or Forward; steps++)
            {
                var next = forward.Target as Forward ?? forward;
                forward.Target = steps > _forwards.Count
                    ? new Undefined(forward.Type, null)
                    : next.Target ?? throw lexer.Error(next.Position, $"%{lexer.TextOf(next.Name)} is never defined");
            }
        }

        Operands.Replace(_function, value => value is Forward forward ? forward.Target! : value);
    }

    private sealed class Forward(IrType type, Name name, int position) : Value(type)
    {
        public Name Name { get; } = name;

        public int Position { get; } = position;

        public Value? Target { get; set; }
    }
}
