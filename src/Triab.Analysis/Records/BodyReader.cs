using System.Numerics;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Reads what <see cref="BodyWriter"/> wrote.</summary>
internal sealed class BodyReader(VolumeReader input, Function function)
{
    /// <summary>An operand may be defined later, so instructions are made from stand-ins and then get their operands.</summary>
    private static readonly StackSlot Any = new(IrType.Void, 0, new Constant(IrType.Void, 0));

    private readonly List<Definition> _definitions = [.. function.Parameters];
    private readonly List<SourceVariable> _variables =
        [.. function.Parameters.Select(each => each.Variable).OfType<SourceVariable>().Distinct()];
    private readonly List<Value> _literals = [];
    private readonly List<(Value[] Operands, int Index, int Id)> _later = [];
    private Block[] _blocks = [];

    public List<Block> Read()
    {
        _blocks = input.ReadAll(() => new Block(input.ReadName()));
        Func<Block> readBlock = ReadBlock;
        Func<Instruction> readInstruction = ReadInstruction;
        foreach (Block block in _blocks)
        {
            block.Predecessors.AddRange(input.ReadAll(readBlock));
            block.Phis.AddRange(input.ReadAll(readInstruction).Cast<Phi>());
            block.Body.AddRange(input.ReadAll(readInstruction));
            block.Terminator = (Terminator)ReadInstruction();
        }

        _later.ForEach(use => use.Operands[use.Index] = _definitions[use.Id]);
        return [.. _blocks];
    }

    private static Undefined AnyOf(IrType type) => new(type, variable: null);

    private Block ReadBlock() => _blocks[input.ReadInt()];

    private Stride ReadStride() => new(input.ReadNumber(), input.ReadNumber());

    private SourceVariable? ReadVariable() => SymbolCodec.ReadVariable(input, _variables);

    private Instruction ReadInstruction()
    {
        (var opcode, IrType type, SourceLocation location) = ((Opcode)input.ReadByte(), input.ReadType(), input.ReadLocation());
        Value[] operands = input.ReadInt() is > 0 and int count ? new Value[count] : [];
        for (int index = 0; index < operands.Length; index++)
        {
            ReadOperand(operands, index);
        }

        Instruction instruction = opcode >= Opcode.Jump ? ReadTerminator(opcode, input.ReadAll(ReadBlock)) : ReadFields(opcode, type);
        (instruction.Operands, instruction.Location) = (operands, location);
        _definitions.Add(instruction);
        return instruction;
    }

    private void ReadOperand(Value[] operands, int index)
    {
        int code = input.ReadInt();
        if (code % 2 != 0)
        {
            if (code / 2 == _literals.Count)
            {
                Value literal = input.ReadLiteral();
                _literals.Add(literal is Undefined ? new Undefined(literal.Type, ReadVariable()) : literal);
            }

            operands[index] = _literals[code / 2];
        }
        else if (code > 0)
        {
            operands[index] = _definitions[^(code / 2)];
        }
        else
        {
            _later.Add((operands, index, _definitions.Count - (code / 2)));
        }
    }

    private Instruction ReadFields(Opcode opcode, IrType type) => opcode switch
    {
        Opcode.Phi => new Phi(type, [], ReadVariable()),
        Opcode.Copy => new Copy(AnyOf(type), ReadVariable()),
        Opcode.Binary => new Binary((BinaryOperator)input.ReadByte(), AnyOf(type), Any) { NoSignedWrap = input.ReadBoolean() },
        Opcode.Compare => new Compare((Comparison)input.ReadByte(), Any, Any),
        Opcode.Cast => new Cast((CastKind)input.ReadByte(), type, Any),
        Opcode.Select => new Select(Any, AnyOf(type), Any),
        Opcode.Offset => new Offset([AnyOf(type)], input.ReadNumber(), input.ReadAll(ReadStride))
        {
            TargetBytes = input.ReadNumber(),
            SelectsField = input.ReadBoolean(),
            SelectsInnerArray = input.ReadBoolean(),
        },
        Opcode.Extract => new Extract(type, Any, input.ReadInt()),
        Opcode.Insert => new Insert(AnyOf(type), Any, input.ReadInt()),
        Opcode.StackSlot =>
            new StackSlot(type, input.ReadNumber(), Any) { Variable = ReadVariable(), IsCompoundLiteral = input.ReadBoolean() },
        Opcode.ScopeStart => new ScopeStart(Any),
        Opcode.ScopeEnd => new ScopeEnd(Any),
        Opcode.Load =>
            new Load(type, Any) { IsVolatile = input.ReadBoolean(), IsAtomic = input.ReadBoolean(), Ordering = input.ReadOptionalName() },
        Opcode.Store =>
            new Store(Any, Any) { IsVolatile = input.ReadBoolean(), IsAtomic = input.ReadBoolean(), Ordering = input.ReadOptionalName() },
        Opcode.Call => new Call(type, [])
        {
            ArgumentTraits = input.ReadAll(() => (ParameterTraits)input.ReadByte()),
            Traits = (FunctionTraits)input.ReadNumber(),
            Convention = input.ReadOptionalName(),
        },
        Opcode.LandingPad => new LandingPad(type, []) { Filter = input.ReadOptionalName() },
        Opcode.Unknown => new Unknown(type, input.ReadName(), []) { IsPure = input.ReadBoolean() },
        _ => throw new InvalidDataException($"{opcode} has no saved form"),
    };

    private Terminator ReadTerminator(Opcode opcode, Block[] targets) => opcode switch
    {
        Opcode.Jump => new Jump(targets[0]),
        Opcode.Branch => new Branch(Any, targets[0], targets[1]),
        Opcode.Switch => new Switch(Any, input.ReadAll(input.ReadNumber), targets),
        Opcode.IndirectJump => new IndirectJump([], targets),
        Opcode.Choice => new Choice(targets[0], targets[1])
        {
            Weight = (input.ReadOptionalName(), input.ReadOptionalName()) is (string above, string below)
                ? (BigInteger.Parse(above), BigInteger.Parse(below))
                : null,
            IsAllocation = input.ReadBoolean(),
        },
        Opcode.AfterCall => new AfterCall(targets[0], targets[1]),
        Opcode.Return => Return.Observing(result: null, input.ReadAll(() => ReadVariable()!), values: []),
        Opcode.Resume => new Resume(Any),
        Opcode.Unreachable => new Unreachable(),
        _ => throw new InvalidDataException($"{opcode} has no saved form"),
    };
}
