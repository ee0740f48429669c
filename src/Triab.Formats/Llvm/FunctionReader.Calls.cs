using Triab.Formats.Llvm.Debugging;
using Triab.Ir;

namespace Triab.Formats.Llvm;

// Calls, and the intrinsics and records that are not calls in our IR.
internal sealed partial class FunctionReader
{
    private static readonly OpaqueConstant MetadataArgument = new(new IrType(TypeKind.Aggregate, 0), "metadata");

    private readonly List<Value> _operands = [];
    private readonly List<ParameterTraits> _argumentTraits = [];

    /// <summary>Set by a call of <c>llvm.dbg.declare</c>, whose location comes later in the statement.</summary>
    private Declaration? _declaration;

    private Value? ReadInvoke()
    {
        Value? result = ReadCall(endsBlock: true);
        _lexer.Expect("to");
        Block returned = ReadLabel();
        _lexer.Expect("unwind");
        Block[] targets = [returned, ReadLabel()];
        _body.Add<Terminator>(result is Call ? new AfterCall(targets[0], targets[1]) : new IndirectJump([], targets));
        return result;
    }

    private Value? ReadAssemblyJump()
    {
        Value? result = ReadCall(endsBlock: true);
        _lexer.Expect("to");
        _body.Add(new IndirectJump([], [ReadLabel(), .. ReadLabelList()]));
        return result;
    }

    private Value? ReadCall(bool endsBlock)
    {
        ValueAttributes ofResult = _attributes.ReadValueAttributes();
        FunctionTraits traits = ofResult.AsResult;
        LlvmType type = _types.Read();
        IrType result = (type.Shape == Shape.Function ? type.Element! : type).Register;
        _operands.Clear();
        string? assembly = _lexer.Word.Text == "asm" ? ReadAssembly() : null;
        string intrinsic = "";
        if (assembly is null)
        {
            Value callee = _values.Read(_types.Pointer);
            _operands.Add(callee);
            if (!endsBlock && callee is SymbolAddress { Symbol.Name: var name } && name.StartsWith("llvm.", StringComparison.Ordinal))
            {
                intrinsic = name;
            }
        }

        if (intrinsic.StartsWith("llvm.dbg.", StringComparison.Ordinal))
        {
            _declaration = ReadDeclaration(isAddress: intrinsic == "llvm.dbg.declare", out _);
            _attributes.ReadFunctionAttributes();
            return null;
        }

        string? convention = ReadArguments(ofResult.Convention);
        traits |= _attributes.ReadFunctionAttributes().Traits;
        if (_lexer.Mark == '[')
        {
            _lexer.SkipGroup();
        }

        if (assembly is not null)
        {
            return _body.Add(new Unknown(result, assembly, [.. _operands]));
        }

        if (intrinsic.StartsWith("llvm.lifetime.", StringComparison.Ordinal))
        {
            return AddScopeMarker(_operands[^1], isStart: intrinsic.StartsWith("llvm.lifetime.start", StringComparison.Ordinal));
        }

        if (ReturnsItsArgument(intrinsic) && _operands.Count > 1 && _operands[1].Type == result)
        {
            return _operands[1];
        }

        bool hasTraits = _argumentTraits.Exists(argument => argument != ParameterTraits.None);
        return _body.Add(new Call(result, [.. _operands])
        {
            Traits = traits,
            ArgumentTraits = hasTraits ? _argumentTraits.ToArray() : [],
            Convention = convention,
        });
    }

    private static bool ReturnsItsArgument(string intrinsic) =>
        intrinsic.StartsWith("llvm.expect.", StringComparison.Ordinal)
        || intrinsic.StartsWith("llvm.threadlocal.address", StringComparison.Ordinal);

    private string ReadAssembly()
    {
        int start = _lexer.Start;
        _lexer.Expect("asm");
        SkipFlags();
        _lexer.ExpectName(Token.String, "assembly text");
        _lexer.Expect(',');
        _lexer.ExpectName(Token.String, "assembly constraints");
        return _lexer.TextSince(start);
    }

    /// <summary>Returns the convention, extended by what the arguments say.</summary>
    private string? ReadArguments(string? convention)
    {
        _argumentTraits.Clear();
        _lexer.Expect('(');
        while (!_lexer.Take(')'))
        {
            if (_argumentTraits.Count > 0)
            {
                _lexer.Expect(',');
            }

            if (_lexer.Take("..."))
            {
                continue;
            }

            if (_lexer.Take("metadata"))
            {
                SkipToEndOfArgument();
                _argumentTraits.Add(ParameterTraits.None);
                _operands.Add(MetadataArgument);
                continue;
            }

            LlvmType type = _types.Read();
            ValueAttributes attributes = _attributes.ReadValueAttributes().For(type);
            convention = attributes.After(convention, _argumentTraits.Count);
            Value whole = _values.Read(type);
            for (int word = 0; word < (type.IsPassedAsWords ? type.Length : 1); word++)
            {
                _argumentTraits.Add(attributes.Traits);
                _operands.Add(type.IsPassedAsWords
                    ? _body.Add(new Extract(type.Element!.Register, whole, (int)(word * type.Element.Bytes)))
                    : whole);
            }
        }

        return convention;
    }

    private Instruction? AddScopeMarker(Value address, bool isStart)
    {
        // With typed pointers, an optimiser reaches a slot's first byte by an offset of zero.
        while (address is Offset { Bytes: 0, Operands: [var whole] })
        {
            address = whole;
        }

        return address is StackSlot slot ? _body.Add<Instruction>(isStart ? new ScopeStart(slot) : new ScopeEnd(slot)) : null;
    }

    private void ReadDebugRecord()
    {
        bool isAddress = _lexer.Span.SequenceEqual("dbg_declare"u8);
        _lexer.Next();
        if (ReadDeclaration(isAddress, out int location) is { } declaration)
        {
            _annotator.Declare(declaration, _debug.Locate(location, inputLine: 0));
        }
    }

    /// <summary>Reads <c>(value, variable, expression[, location])</c>. Returns null unless the value is a known local.</summary>
    private Declaration? ReadDeclaration(bool isAddress, out int location)
    {
        Value? value = null;
        int variable = MetadataNode.NoId;
        ReadOnlySpan<byte> expression = [];
        location = MetadataNode.NoId;
        _lexer.Expect('(');
        for (int index = 0; index == 0 || _lexer.Take(','); index++)
        {
            _lexer.Take("metadata");
            int start = _lexer.Start;
            int id = _lexer.Kind == Token.Metadata && _lexer.Name.IsNumber ? _lexer.Name.Number : MetadataNode.NoId;
            Name? local = SkipToEndOfArgument();
            value = index == 0 && local is { } name ? _body.Find(name) : value;
            variable = index == 1 ? id : variable;
            expression = index == 2 ? _lexer.Since(start) : expression;
            location = index == 3 ? id : location;
        }

        _lexer.Expect(')');
        bool isIndirect = isAddress && expression.SequenceEqual("!DIExpression(DW_OP_deref)"u8);
        bool isPlain = expression.SequenceEqual("!DIExpression()"u8);
        bool isUseful = value is Parameter || (isAddress && value is StackSlot);
        return isUseful && (isPlain || isIndirect) ? new Declaration(value!, variable, isAddress, isIndirect) : null;
    }

    /// <summary>Returns the argument's last token if that is a local name.</summary>
    private Name? SkipToEndOfArgument()
    {
        Name? local = null;
        while (_lexer.Mark is not (',' or ')'))
        {
            local = _lexer.Kind == Token.Local ? _lexer.Name : null;
            _lexer.SkipGroup();
        }

        return local;
    }
}
