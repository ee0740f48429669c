using Triab.Ir;

namespace Triab.Formats.Llvm;

// Stack slots, loads, stores, and the atomic operations that become both.
internal sealed partial class FunctionReader
{
    private StackSlot ReadAlloca()
    {
        SkipFlags();
        LlvmType type = _types.Read();
        Value count = _types.Size.Constant(1);
        while (_lexer.TakeListComma())
        {
            if (_lexer.Take("align") || _lexer.Take("addrspace"))
            {
                _lexer.SkipGroup();
            }
            else
            {
                count = _values.ReadInteger();
            }
        }

        return _body.Add(new StackSlot(_types.Pointer.Register, type.Bytes, count));
    }

    private Load ReadLoad()
    {
        (bool isVolatile, bool isAtomic) = SkipFlags();
        int start = _lexer.Start;
        LlvmType type = _types.Read();
        if (type.Shape is Shape.Void or Shape.Function)
        {
            throw _lexer.Error(start, "a value of this type cannot be loaded");
        }

        _lexer.Expect(',');
        Value address = _values.ReadPointer();
        return _body.Add(new Load(type.Register, address) { IsVolatile = isVolatile, IsAtomic = isAtomic, Ordering = ReadOrdering() });
    }

    private Store ReadStore()
    {
        (bool isVolatile, bool isAtomic) = SkipFlags();
        Value stored = _values.ReadTyped().Value;
        _lexer.Expect(',');
        Value address = _values.ReadPointer();
        return _body.Add(new Store(address, stored) { IsVolatile = isVolatile, IsAtomic = isAtomic, Ordering = ReadOrdering() });
    }

    private Load ReadAtomicUpdate()
    {
        bool isVolatile = _lexer.Take("volatile");
        string operation = _lexer.ExpectWord("an atomic operation");
        Value address = _values.ReadPointer();
        _lexer.Expect(',');
        Value operand = _values.ReadTyped().Value;
        string ordering = $"atomicrmw {ReadOrdering()}";
        Load old = _body.Add(new Load(operand.Type, address) { IsVolatile = isVolatile, IsAtomic = true, Ordering = ordering });
        _body.Add(new Store(address, Updated(operation, old, operand)) { IsVolatile = isVolatile, IsAtomic = true });
        return old;
    }

    private Value Updated(string operation, Load old, Value operand)
    {
        if (operation == "xchg")
        {
            return operand;
        }

        if (operand.Type.Kind == TypeKind.Integer)
        {
            if (Operators.Integer(operation) is { } op)
            {
                return _body.Add(new Binary(op, old, operand));
            }

            if (operation == "nand")
            {
                Binary both = _body.Add(new Binary(BinaryOperator.And, old, operand));
                return _body.Add(new Binary(BinaryOperator.Xor, both, new Constant(old.Type, ConstantFolder.Normalize(-1, old.Type.Bits))));
            }

            string predicate = operation switch { "max" => "sgt", "min" => "slt", "umax" => "ugt", "umin" => "ult", _ => "" };
            if (Operators.Predicate(predicate) is { } keepsOld)
            {
                return _body.Add(new Select(_body.Add(new Compare(keepsOld, old, operand)), old, operand));
            }
        }

        return _body.Add(new Unknown(old.Type, operation, [old, operand]) { IsPure = true });
    }

    /// <summary>A weak exchange is read as a strong one: it may fail for no reason, but callers then only try again.</summary>
    private Insert ReadCompareExchange()
    {
        string strength = _lexer.Word.Text == "weak" ? "weak" : "strong";
        bool isVolatile = SkipFlags().IsVolatile;
        Value address = _values.ReadPointer();
        _lexer.Expect(',');
        int start = _lexer.Start;
        (LlvmType type, Value expected) = _values.ReadTyped();
        _lexer.Expect(',');
        Value desired = _values.ReadTyped().Value;
        string ordering = $"cmpxchg {strength} {ReadOrdering()}";
        if (type.Shape is not (Shape.Integer or Shape.Pointer) || desired.Type != expected.Type)
        {
            throw _lexer.Error(start, "'cmpxchg' needs two integers or two pointers of one type");
        }

        Load old = _body.Add(new Load(type.Register, address) { IsVolatile = isVolatile, IsAtomic = true, Ordering = ordering });
        Compare succeeded = _body.Add(new Compare(Comparison.Equal, old, expected));
        _body.Add(new Store(address, _body.Add(new Select(succeeded, desired, old))) { IsVolatile = isVolatile, IsAtomic = true });
        LlvmType pair = _types.StructOf(type, _types.Bool);
        return _body.Add(new Insert(_body.Add(new Insert(pair.Constant(0), old, 0)), succeeded, (int)pair.Offsets[1]));
    }

    private string? ReadOrdering()
    {
        int start = _lexer.Start;
        if (_lexer.Take("syncscope"))
        {
            _lexer.SkipGroup();
        }

        while (_lexer.Word.Text is "unordered" or "monotonic" or "acquire" or "release" or "acq_rel" or "seq_cst")
        {
            _lexer.Next();
        }

        return _lexer.Start == start ? null : _lexer.TextSince(start);
    }
}
