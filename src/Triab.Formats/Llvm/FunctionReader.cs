using Triab.Formats.Llvm.Debugging;
using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>What a function's first line says about its body.</summary>
internal sealed record FunctionHeader(Function Function, List<(Name? Name, LlvmType Type)> Parameters, int BodyStart);

/// <summary>Reads the bodies of functions, one statement at a time.</summary>
internal sealed partial class FunctionReader
{
    private readonly Lexer _lexer;
    private readonly TypeReader _types;
    private readonly AttributeReader _attributes;
    private readonly DebugInfo _debug;
    private readonly BodyBuilder _body;
    private readonly ValueReader _values;
    private Function _function = null!;
    private FunctionAnnotator _annotator = null!;

    public FunctionReader(Lexer lexer, TypeReader types, AttributeReader attributes, SymbolTable symbols, DebugInfo debug)
    {
        _lexer = lexer;
        _types = types;
        _attributes = attributes;
        _debug = debug;
        _body = new BodyBuilder(lexer);
        _values = new ValueReader(lexer, types, symbols, _body);
    }

    public void Read(FunctionHeader header)
    {
        _function = header.Function;
        _annotator = new FunctionAnnotator(_function, _debug);
        _body.Begin(_function);
        int next = 0;
        foreach ((Name? name, LlvmType type) in header.Parameters)
        {
            Value whole = type.IsPassedAsWords ? type.Constant(0) : _function.Parameters[next++];
            for (int word = 0; type.IsPassedAsWords && word < type.Length; word++)
            {
                // These become part of the entry's first statement.
                whole = _body.Add(new Insert(whole, _function.Parameters[next++], (int)(word * type.Element!.Bytes)));
            }

            _body.Define(name, whole, header.BodyStart);
        }

        _lexer.Seek(header.BodyStart);
        _lexer.Expect('{');
        do
        {
            ReadBlock();
        }
        while (_lexer.Mark != '}' && _lexer.Word.Text != "uselistorder");

        _body.Finish();
        _annotator.Finish();
    }

    private void ReadBlock()
    {
        int start = _lexer.Start;
        _body.StartBlock(_lexer.Kind == Token.Label ? _lexer.ExpectName(Token.Label, "a label") : null, start);
        while (_body.Current is not null)
        {
            if (_lexer.Kind == Token.Hash)
            {
                ReadDebugRecord();
            }
            else
            {
                ReadStatement();
            }
        }
    }

    private void ReadStatement()
    {
        int start = _lexer.Start;
        Name? name = null;
        if (_lexer.Kind == Token.Local)
        {
            name = _lexer.ExpectName(Token.Local, "a name");
            _lexer.Expect('=');
        }

        if (_lexer.Kind != Token.Word)
        {
            throw _lexer.Expected("an instruction (every block must end in one such as 'br' or 'ret')");
        }

        _declaration = null;
        Value? result = ReadInstruction();
        if (result is not null && result.Type.Kind != TypeKind.Void)
        {
            _body.Define(name, result, start);
        }
        else if (name is not null)
        {
            throw _lexer.Error(start, "this instruction has no result to name");
        }

        int line = _lexer.LineAt(start);
        DebugLocation location = _debug.Locate(ReadAttachments(), line);
        foreach (Instruction instruction in _body.Statement)
        {
            instruction.InputLine = line;
            _annotator.Place(instruction, location);
        }

        if (_declaration is { } declaration)
        {
            _annotator.Declare(declaration, location);
        }
        else if (_body.Statement is [.., StackSlot slot] && name is { IsNumber: false } slotName)
        {
            _annotator.NoteName(slot, _lexer.TextOf(slotName));
        }

        _body.EndStatement();
    }

    /// <summary>Reads the alignment and metadata that end a statement, and returns the id of its location.</summary>
    private int ReadAttachments()
    {
        int location = MetadataNode.NoId;
        while (_lexer.Take(','))
        {
            if (_lexer.Take("align") || _lexer.Take("addrspace"))
            {
                _lexer.SkipGroup();
                continue;
            }

            bool isLocation = _lexer.Span.SequenceEqual("dbg"u8);
            _lexer.ExpectName(Token.Metadata, "'align' or metadata");
            location = isLocation && _lexer.Name.IsNumber ? _lexer.Name.Number : location;
            _lexer.SkipMetadata();
        }

        return location;
    }

    /// <summary>Returns the result, which may be an operand if the instruction vanishes.</summary>
    private Value? ReadInstruction()
    {
        int start = _lexer.Start;
        string opcode = _lexer.ExpectWord("an instruction");
        switch (opcode)
        {
            case "load":
                return ReadLoad();
            case "store":
                return ReadStore();
            case "alloca":
                return ReadAlloca();
            case "tail" or "musttail" or "notail":
                _lexer.Expect("call");
                return ReadCall(endsBlock: false);
            case "call":
                return ReadCall(endsBlock: false);
            case "invoke":
                return ReadInvoke();
            case "callbr":
                return ReadAssemblyJump();
            case "phi":
                return ReadPhi(start);
            case "landingpad":
                return ReadLandingPad();
            case "atomicrmw":
                return ReadAtomicUpdate();
            case "cmpxchg":
                return ReadCompareExchange();
            case "fence":
                return _body.Add(new Unknown(IrType.Void, $"{opcode} {ReadOrdering()}", []));
            case "freeze":
                Value frozen = _values.ReadTyped().Value;
                return frozen is Undefined ? _body.Add(new Unknown(frozen.Type, opcode, [])) : frozen;
            case "va_arg":
                Value list = _values.ReadPointer();
                _lexer.Expect(',');
                return _body.Add(new Unknown(_types.Read().Register, opcode, [list]));
            case "catchswitch" or "catchpad" or "cleanuppad" or "catchret" or "cleanupret":
                return ReadFunclet(opcode);
            case "br" or "ret" or "switch" or "indirectbr" or "resume" or "unreachable":
                return _body.Add(ReadTerminator(opcode));
            default:
                return _values.ReadExpression(opcode) ?? throw _lexer.Error(start, $"'{opcode}' is not an instruction");
        }
    }

    private Phi ReadPhi(int start)
    {
        SkipFlags();
        LlvmType type = _types.Read();
        var operands = new List<Value>();
        var sources = new List<Block>();
        while (_lexer.Take('['))
        {
            operands.Add(_values.Read(type));
            _lexer.Expect(',');
            sources.Add(ReadBlockName());
            _lexer.Expect(']');
            _lexer.TakeListComma();
        }

        var phi = new Phi(type.Register, [.. operands], null);
        _body.AddPhi(phi, [.. sources], start);
        return phi;
    }

    private Terminator ReadTerminator(string opcode)
    {
        int start = _lexer.Start;
        switch (opcode)
        {
            case "br" when _lexer.Word.Text == "label":
                return new Jump(ReadLabel());
            case "br":
                _lexer.Expect("i1");
                return new Branch(_values.Read(_types.Bool), ReadNextLabel(), ReadNextLabel());
            case "ret":
                LlvmType type = _types.Read();
                return type.Register == _function.ReturnType
                    ? new Return(type.Shape == Shape.Void ? null : _values.Read(type))
                    : throw _lexer.Error(start, $"the function returns {_function.ReturnType}, not {type.Register}");
            case "switch":
                return ReadSwitch();
            case "indirectbr":
                Value address = _values.ReadPointer();
                _lexer.Expect(',');
                return new IndirectJump([address], [.. ReadLabelList()]);
            case "resume":
                return new Resume(_values.ReadTyped().Value);
            default:
                return new Unreachable();
        }
    }

    private Terminator ReadSwitch()
    {
        Value selector = _values.ReadInteger();
        List<Block> targets = [ReadNextLabel()];
        List<Value> cases = [];
        _lexer.Expect('[');
        while (!_lexer.Take(']'))
        {
            cases.Add(_values.ReadInteger());
            targets.Add(ReadNextLabel());
        }

        // A case too wide for a constant leaves the choice open.
        return cases.TrueForAll(label => label is Constant)
            ? new Switch(selector, [.. cases.Select(label => ((Constant)label).Value)], [.. targets])
            : new IndirectJump([selector, .. cases], [.. targets]);
    }

    private LandingPad ReadLandingPad()
    {
        LlvmType type = _types.Read();
        _lexer.Take("cleanup");
        var caught = new List<Value>();
        string? filter = null;
        while (_lexer.Word.Text is "catch" or "filter")
        {
            bool isCatch = _lexer.ExpectWord("a clause") == "catch";
            int start = _lexer.Start;
            Value clause = _values.ReadTyped().Value;
            if (isCatch)
            {
                caught.Add(clause);
            }
            else
            {
                filter += _lexer.TextSince(start);
            }
        }

        return _body.Add(new LandingPad(type.Register, [.. caught]) { Filter = filter });
    }

    /// <summary>Windows exception handling: only the edges are kept, and the types that are caught.</summary>
    private Unknown? ReadFunclet(string opcode)
    {
        var targets = new List<Block>();
        var types = new List<Value>();
        int depth = 0;
        while (!_lexer.StartsLine && (_lexer.Mark != ',' || depth > 0))
        {
            depth += _lexer.Mark switch { '[' => 1, ']' => -1, _ => 0 };
            if (_lexer.Word.Text == "label")
            {
                targets.Add(ReadLabel());
            }
            else if (_lexer.Kind == Token.Global && opcode == "catchpad")
            {
                types.Add(_values.Read(_types.Pointer));
            }
            else
            {
                _lexer.Next();
            }
        }

        var tokenType = new IrType(TypeKind.Aggregate, 0);
        Unknown? token = opcode is "catchret" or "cleanupret" ? null : _body.Add(new Unknown(tokenType, opcode, [.. types]));
        if (opcode is not ("catchpad" or "cleanuppad"))
        {
            _body.Add<Terminator>(targets.Count > 0 ? new IndirectJump([], [.. targets]) : new Resume(new Constant(tokenType, 0)));
        }

        return token;
    }

    private List<Block> ReadLabelList()
    {
        var labels = new List<Block>();
        _lexer.Expect('[');
        while (!_lexer.Take(']'))
        {
            labels.Add(labels.Count == 0 ? ReadLabel() : ReadNextLabel());
        }

        return labels;
    }

    private Block ReadNextLabel()
    {
        _lexer.Expect(',');
        return ReadLabel();
    }

    private Block ReadLabel()
    {
        _lexer.Expect("label");
        return ReadBlockName();
    }

    private Block ReadBlockName()
    {
        int start = _lexer.Start;
        return _body.Label(_lexer.ExpectName(Token.Local, "the name of a block"), start);
    }

    /// <summary>Passes flags, and tells whether <c>volatile</c> and <c>atomic</c> were among them.</summary>
    private (bool IsVolatile, bool IsAtomic) SkipFlags()
    {
        (bool isVolatile, bool isAtomic) = (false, false);
        for (; _lexer.AtModifier; _lexer.Next())
        {
            isVolatile |= _lexer.Word.Text == "volatile";
            isAtomic |= _lexer.Word.Text == "atomic";
        }

        return (isVolatile, isAtomic);
    }
}
