using Triab.Ir;

namespace Triab.Formats.Llvm;

// The operations that can be both instructions and constant expressions. The constant form puts its operands in parentheses.
internal sealed partial class ValueReader
{
    /// <summary>Reads what follows an opcode, or returns null if the opcode is not that of a pure operation.</summary>
    public Value? ReadExpression(string opcode)
    {
        bool isCast = Operators.IsCast(opcode);
        if (!isCast && !Operators.IsBinary(opcode) && opcode is not ("getelementptr" or "icmp" or "fcmp" or "select" or "fneg"
            or "extractelement" or "insertelement" or "shufflevector" or "extractvalue" or "insertvalue"))
        {
            return null;
        }

        int start = lexer.Start;
        (bool noSignedWrap, string predicate) = ReadFlags(opcode);
        bool isConstant = _constantDepth > 0;
        if (isConstant)
        {
            lexer.Expect('(');
        }

        Value value = opcode switch
        {
            "getelementptr" => ReadElementAddress(),
            _ when isCast => ReadCast(opcode),
            "icmp" or "fcmp" => ReadComparison(opcode, predicate, start),
            "select" => ReadSelect(),
            "extractvalue" or "insertvalue" => ReadMemberOperation(isInsert: opcode == "insertvalue"),
            "extractelement" or "insertelement" => ReadElementOperation(opcode),
            "shufflevector" => ReadShuffle(),
            "fneg" => ReadNegation(),
            _ => ReadBinary(opcode, noSignedWrap),
        };
        if (isConstant)
        {
            lexer.Expect(')');
        }

        return value;
    }

    private (bool NoSignedWrap, string Predicate) ReadFlags(string opcode)
    {
        bool noSignedWrap = false;
        string last = "";
        while (lexer.AtModifier || (opcode == "fcmp" && lexer.Word.Text is "true" or "false"))
        {
            last = lexer.ExpectWord("a flag");
            noSignedWrap |= last == "nsw";
            if (last == "inrange")
            {
                lexer.SkipGroup();
            }
        }

        return (noSignedWrap, last);
    }

    private Typed ReadNext()
    {
        lexer.Expect(',');
        return ReadTyped();
    }

    /// <summary>The second of two operands of one type. Only a constant expression states the type again.</summary>
    private Value ReadSecond(LlvmType type)
    {
        lexer.Expect(',');
        if (_constantDepth > 0)
        {
            types.Read();
        }

        return Read(type);
    }

    private Value Pure(LlvmType type, string operation, params Value[] operands) =>
        Emit(new Unknown(type.Register, operation, operands) { IsPure = true });

    private Value ReadNegation()
    {
        (LlvmType type, Value operand) = ReadTyped();
        return Pure(type, "fneg", operand);
    }

    private Value ReadBinary(string opcode, bool noSignedWrap)
    {
        (LlvmType type, Value left) = ReadTyped();
        Value right = ReadSecond(type);
        return type.Shape == Shape.Integer && Operators.Integer(opcode) is { } op
            ? Emit(new Binary(op, left, right) { NoSignedWrap = noSignedWrap })
            : Pure(type, WithLanes(opcode, type), left, right);
    }

    /// <summary>Vectors of one width have one type in the IR, so the operation must say how they are divided.</summary>
    private static string WithLanes(string operation, LlvmType type) =>
        type.Shape == Shape.Vector ? $"{operation} <{type.Length} x {type.Element!.Register}>" : operation;

    private Value ReadComparison(string opcode, string predicate, int start)
    {
        Comparison? comparison = Operators.Predicate(predicate);
        if (opcode == "icmp" && comparison is null)
        {
            throw lexer.Error(start, "expected a comparison such as 'eq' or 'slt'");
        }

        (LlvmType type, Value left) = ReadTyped();
        Value right = ReadSecond(type);
        if (opcode == "icmp" && type.Shape is Shape.Integer or Shape.Pointer)
        {
            return Emit(new Compare(comparison!.Value, left, right));
        }

        LlvmType result = type.Shape == Shape.Vector ? types.VectorOf(types.Bool, type.Length) : types.Bool;
        return Pure(result, WithLanes($"{opcode} {predicate}", type), left, right);
    }

    private Value ReadSelect()
    {
        int start = lexer.Start;
        Value condition = ReadTyped().Value;
        (LlvmType type, Value whenTrue) = ReadNext();
        Value whenFalse = ReadNext().Value;
        if (whenFalse.Type != whenTrue.Type)
        {
            throw lexer.Error(start, "the two values of this 'select' have different types");
        }

        return condition.Type == IrType.Bool
            ? Emit(new Select(condition, whenTrue, whenFalse))
            : Pure(type, WithLanes("select", type), condition, whenTrue, whenFalse);
    }

    private Value ReadCast(string opcode)
    {
        int start = lexer.Start;
        (LlvmType from, Value source) = ReadTyped();
        lexer.Expect("to");
        LlvmType to = types.Read();
        int growth = to.Register.Bits - from.Register.Bits;
        switch (opcode, from.Shape, to.Shape)
        {
            case (_, _, Shape.Void or Shape.Function):
                throw lexer.Error(start, "a value cannot be cast to this type");
            case ("trunc", Shape.Integer, Shape.Integer) when growth < 0:
            case ("zext", Shape.Integer, Shape.Integer) when growth > 0:
            case ("ptrtoint" or "ptrtoaddr", Shape.Pointer, Shape.Integer):
            case ("inttoptr", Shape.Integer, Shape.Pointer):
            case ("addrspacecast", Shape.Pointer, Shape.Pointer):
            case ("bitcast", _, _) when growth == 0:
                return Convert(source, to.Register);
            case ("sext", Shape.Integer, Shape.Integer) when growth > 0:
                return Emit(new Cast(CastKind.SignExtend, to.Register, source));
            case (_, Shape.Float or Shape.Vector, _) or (_, _, Shape.Float):
                return Pure(to, WithLanes(opcode, from), source);
            default:
                throw lexer.Error(start, $"'{opcode}' cannot turn {from.Register} into {to.Register}");
        }
    }

    /// <summary>Keeps the bits, and cuts or zero-extends them as an integer if the widths differ.</summary>
    private Value Convert(Value source, IrType type)
    {
        if (source.Type.Bits != type.Bits)
        {
            CastKind kind = type.Bits < source.Type.Bits ? CastKind.Truncate : CastKind.ZeroExtend;
            source = Emit(new Cast(kind, IrType.Integer(type.Bits), Convert(source, IrType.Integer(source.Type.Bits))));
        }

        return source.Type == type ? source : Emit(new Cast(CastKind.Reinterpret, type, source));
    }

    private Value ReadElementAddress()
    {
        int start = lexer.Start;
        LlvmType target = types.Read();
        (LlvmType result, Value pointer) = ReadNext();
        Value[] operands = [pointer];
        Stride[] strides = [];
        long bytes = 0;
        (bool selectsField, bool selectsInnerArray) = (false, false);
        for (bool isFirst = true; lexer.TakeListComma(); isFirst = false)
        {
            lexer.Take("inrange");
            int indexStart = lexer.Start;
            (LlvmType indexType, Value index) = ReadTyped();
            selectsField = !isFirst && target.Shape == Shape.Struct;
            selectsInnerArray = selectsField && index is Constant member && target.IsInnerArray(member.Value);
            if (indexType.Shape == Shape.Vector || result.Shape == Shape.Vector)
            {
                result = result.Shape == Shape.Vector ? result : types.VectorOf(result, indexType.Length);
                operands = [.. operands, index];
                continue;
            }

            if (selectsField)
            {
                (target, long offset) = (index is Constant field ? target.Part(field.Value) : null)
                    ?? throw lexer.Error(indexStart, "the struct has no such field");
                bytes += offset;
                continue;
            }

            if (indexType.Shape != Shape.Integer || (!isFirst && target.Shape is not (Shape.Array or Shape.Vector)))
            {
                throw lexer.Error(indexStart, "this index selects nothing");
            }

            long length = isFirst ? 0 : target.Length;
            target = isFirst ? target : target.Element!;
            if (index is Constant constant)
            {
                bytes += constant.Value * target.Bytes;
            }
            else
            {
                operands = [.. operands, index];
                strides = [.. strides, new Stride(target.Bytes, length)];
            }
        }

        return result.Shape switch
        {
            Shape.Pointer => Emit(new Offset(operands, bytes, strides)
            {
                TargetBytes = target.Bytes,
                SelectsField = selectsField,
                SelectsInnerArray = selectsInnerArray,
            }),
            Shape.Vector => Pure(result, $"getelementptr {lexer.TextSince(start)}", operands),
            _ => throw lexer.Error(start, "'getelementptr' needs a pointer"),
        };
    }

    private Value ReadMemberOperation(bool isInsert)
    {
        int start = lexer.Start;
        (LlvmType type, Value aggregate) = ReadTyped();
        Value? part = isInsert ? ReadNext().Value : null;
        long offset = 0;
        lexer.Expect(',');
        do
        {
            (type, long step) = type.Part(lexer.ExpectCount()) ?? throw lexer.Error(start, "the aggregate has no such part");
            offset += step;
        }
        while (lexer.TakeListComma());

        if (offset + type.Register.Bytes > aggregate.Type.Bytes || (part is not null && part.Type != type.Register))
        {
            throw lexer.Error(start, "the part does not fit the aggregate");
        }

        return part is null ? ExtractPart(aggregate, type.Register, (int)offset) : Emit(new Insert(aggregate, part, (int)offset));
    }

    /// <summary>Sees through the pair that <c>cmpxchg</c> gives, so that a branch tests the comparison itself.</summary>
    private Value ExtractPart(Value aggregate, IrType type, int offset)
    {
        if (aggregate is Insert { Aggregate: Insert { Part: Load { IsAtomic: true } old, ByteOffset: 0 }, Part: Compare succeeded } pair)
        {
            if (offset == 0 && type == old.Type)
            {
                return old;
            }

            if (offset == pair.ByteOffset && type == succeeded.Type)
            {
                return succeeded;
            }
        }

        return Emit(new Extract(type, aggregate, offset));
    }

    private Value ReadElementOperation(string opcode)
    {
        (LlvmType type, Value vector) = ReadVector();
        Value? element = opcode == "insertelement" ? ReadNext().Value : null;
        Value index = ReadNext().Value;
        if (index is Constant constant && type.Part(constant.Value) is var (lane, offset) && lane.Register.Bits == lane.Bytes * 8
            && (element is null || element.Type == lane.Register))
        {
            return Emit(element is null ? new Extract(lane.Register, vector, (int)offset) : new Insert(vector, element, (int)offset));
        }

        return element is null ? Pure(type.Element!, opcode, vector, index) : Pure(type, opcode, vector, element, index);
    }

    private Value ReadShuffle()
    {
        (LlvmType type, Value first) = ReadVector();
        Value second = ReadNext().Value;
        lexer.Expect(',');
        (LlvmType maskType, Value mask) = ReadVector();
        return Pure(types.VectorOf(type.Element!, maskType.Length), WithLanes("shufflevector", type), first, second, mask);
    }

    private Typed ReadVector()
    {
        int start = lexer.Start;
        Typed operand = ReadTyped();
        return operand.Type is { Shape: Shape.Vector, Element.Shape: Shape.Integer or Shape.Float or Shape.Pointer }
            ? operand
            : throw lexer.Error(start, "expected a vector");
    }
}
