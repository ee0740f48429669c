using Triab.Formats.Llvm.Debugging;
using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>Declares every symbol first, and then reads the initializers and bodies that refer to them.</summary>
internal sealed class ModuleReader
{
    private readonly Lexer _lexer;
    private readonly ModuleIndex _index;
    private readonly Module _module;
    private readonly TypeReader _types;
    private readonly AttributeReader _attributes;
    private readonly SymbolTable _symbols;
    private readonly ValueReader _constants;
    private readonly DebugInfo _debug;
    private readonly List<(Global Global, LlvmType Type, bool HasInitializer, int AfterType)> _globals = [];
    private readonly List<(Name Name, Linkage Linkage, int Aliasee)> _aliases = [];
    private readonly List<FunctionHeader> _definitions = [];

    public ModuleReader(ArraySegment<byte> text, string name)
    {
        _lexer = new Lexer(text, name);
        _index = new ModuleIndex(text, _lexer);
        DataLayout layout = DataLayout.Parse(_index.DataLayout)
            ?? throw _lexer.Error(_index.DataLayoutStart, "the data layout is not valid");
        _module = new Module(name) { PointerBits = layout.Pointer(0).Bits, IsBigEndian = layout.IsBigEndian };
        _module.VaListBytes = VaList.BytesOn(_index.Triple, _module.PointerBits / 8);
        _types = new TypeReader(_lexer, layout, _index.Types);
        _attributes = new AttributeReader(_lexer, _types, _index.AttributeGroups);
        _symbols = new SymbolTable(_lexer);
        _constants = new ValueReader(_lexer, _types, _symbols, body: null);
        _debug = new DebugInfo(_index.Metadata, _index.CompileUnit, _module);
    }

    public Module Read()
    {
        _index.Globals.ForEach(DeclareGlobal);
        _index.Functions.ForEach(DeclareFunction);
        bool hasMangledNames = _module.Functions.Exists(function => function.Name.StartsWith("_Z", StringComparison.Ordinal));
        _module.Language = _debug.Language ?? (hasMangledNames ? SourceLanguage.Cpp : SourceLanguage.C);
        ResolveAliases();
        ReadInitializers();
        var reader = new FunctionReader(_lexer, _types, _attributes, _symbols, _debug);
        foreach (FunctionHeader header in _definitions)
        {
            FaultBarrier.Run(header.Function, "reading", () => reader.Read(header));
        }

        _debug.ReleaseText();
        return _module;
    }

    private void DeclareGlobal(int start)
    {
        _lexer.Seek(start);
        Name name = _lexer.ExpectName(Token.Global, "a name");
        _lexer.Expect('=');
        bool hasInitializer = _lexer.Word.Text is not ("external" or "extern_weak");
        Linkage linkage = LinkageOf(_lexer.Word.Text);
        (bool isSetElsewhere, bool isThreadLocal) = (false, false);
        while (_lexer.AtModifier || _lexer.Mark == '(')
        {
            isSetElsewhere |= _lexer.Word.Text == "externally_initialized";
            isThreadLocal |= _lexer.Word.Text == "thread_local";
            _lexer.SkipGroup();
        }

        string kind = _lexer.Word.Text;
        if (kind is not ("global" or "constant" or "alias" or "ifunc"))
        {
            throw _lexer.Expected("'global', 'constant' or 'alias'");
        }

        _lexer.Next();
        LlvmType type = _types.Read();
        if (kind == "alias")
        {
            _lexer.Expect(',');
            _aliases.Add((name, linkage, _lexer.Start));
        }
        else if (kind == "ifunc")
        {
            // The loader picks the code, so all that is known is that there is a function.
            IrType result = type.Element?.Register ?? IrType.Void;
            _module.Functions.Add(
                Declared(new Function(_module, LinkerName(name), linkage) { ReturnType = result, IsVariadic = true }, name, start));
        }
        else
        {
            bool isOpen = !hasInitializer && (type.Bytes == 0 || EndsInEmptyArray(type));
            var global = new Global(_module, LinkerName(name), linkage)
            {
                Bytes = isOpen ? null : type.Bytes,
                IsConstant = kind == "constant" && !isSetElsewhere,
                IsThreadLocal = isThreadLocal,
            };
            _module.Globals.Add(Declared(global, name, start));
            _globals.Add((global, type, hasInitializer, _lexer.PreviousEnd));
        }
    }

    private static bool EndsInEmptyArray(LlvmType type) => type.Fields is [.., { Shape: Shape.Array, Length: 0 }];

    private void DeclareFunction(int start)
    {
        _lexer.Seek(start);
        bool isDefinition = _lexer.ExpectWord("'define' or 'declare'") == "define";
        int subprogram = ReadAttachments();
        Linkage linkage = LinkageOf(_lexer.Word.Text);
        ValueAttributes ofResult = _attributes.ReadValueAttributes();
        IrType result = _types.Read().Register;
        Name name = _lexer.ExpectName(Token.Global, "the name of the function");
        var function = new Function(_module, LinkerName(name), linkage) { ReturnType = result, Convention = ofResult.Convention };
        List<(Name? Name, LlvmType Type)> parameters = ReadParameters(function);
        FunctionAttributes attributes = _attributes.ReadFunctionAttributes();
        function.Traits = ofResult.AsResult | attributes.Traits;
        if (attributes.AllocationSize is { } size && Math.Max(size.Size, size.Count ?? 0) < function.Parameters.Count)
        {
            function.AllocationSize = size;
        }

        _module.Functions.Add(Declared(function, name, start));
        if (isDefinition)
        {
            while (_lexer.Take("personality") || _lexer.Take("prefix") || _lexer.Take("prologue"))
            {
                _types.Read();
                SkipConstant();
            }

            subprogram = ReadAttachments();
            _definitions.Add(new FunctionHeader(function, parameters, _lexer.Start));
        }

        function.Renumber();
        _debug.Describe(function, subprogram, _lexer.LineAt(start));
    }

    private List<(Name? Name, LlvmType Type)> ReadParameters(Function function)
    {
        var names = new List<(Name?, LlvmType)>();
        _lexer.Expect('(');
        while (!_lexer.Take(')'))
        {
            if (names.Count > 0)
            {
                _lexer.Expect(',');
            }

            if (_lexer.Take("..."))
            {
                function.IsVariadic = true;
                continue;
            }

            LlvmType type = _types.Read();
            ValueAttributes attributes = _attributes.ReadValueAttributes();
            Name? name = _lexer.Kind == Token.Local ? _lexer.ExpectName(Token.Local, "a name") : null;
            string text = _lexer.TextOf(name ?? Name.OfNumber(names.Count));
            function.Convention = attributes.For(type).After(function.Convention, function.Parameters.Count);
            function.Parameters.AddRange(type.IsPassedAsWords
                ? Enumerable.Range(0, (int)type.Length).Select(word => new Parameter(type.Element!.Register, $"{text}{word}"))
                : [new Parameter(type.Register, text) { Traits = attributes.Traits, PointeeBytes = attributes.PointeeBytes }]);
            names.Add((name, type));
        }

        return names;
    }

    /// <summary>Passes a constant that may name symbols which are not declared yet.</summary>
    private void SkipConstant()
    {
        bool isExpression = _lexer.Word.Roles.HasFlag(WordRoles.Statement);
        while (isExpression && _lexer.Kind == Token.Word)
        {
            _lexer.Next();
        }

        _lexer.SkipGroup();
    }

    /// <summary>Reads pairs such as <c>!dbg !12</c>, and returns the first <c>!dbg</c> id.</summary>
    private int ReadAttachments()
    {
        int id = MetadataNode.NoId;
        while (_lexer.Kind == Token.Metadata && !_lexer.StartsLine)
        {
            bool isDebug = _lexer.Span.SequenceEqual("dbg"u8);
            _lexer.Next();
            id = isDebug && id == MetadataNode.NoId && _lexer.Name.IsNumber ? _lexer.Name.Number : id;
            _lexer.SkipMetadata();
            _lexer.Take(',');
        }

        return id;
    }

    private void ResolveAliases()
    {
        // An alias may name a later one, so each round takes those whose aliasee is known.
        while (_aliases.Count > 0)
        {
            if (_aliases.RemoveAll(TryResolve) == 0)
            {
                throw _lexer.Error(_aliases[0].Aliasee, "this alias does not lead to a function or global");
            }
        }
    }

    private bool TryResolve((Name Name, Linkage Linkage, int Aliasee) alias)
    {
        _lexer.Seek(alias.Aliasee);
        while (_lexer.Kind is not (Token.Global or Token.End))
        {
            _lexer.Next();
        }

        if (!_symbols.Contains(_lexer.Name))
        {
            return false;
        }

        // The type is left out before a constant expression.
        _lexer.Seek(alias.Aliasee);
        Value aliasee = _lexer.Word.Roles.HasFlag(WordRoles.Value) ? _constants.Read(_types.Pointer) : _constants.ReadPointer();
        if (aliasee is not SymbolAddress address)
        {
            return false;
        }

        _symbols.Add(alias.Name, address, alias.Aliasee);
        if (alias.Linkage != Linkage.Internal && address is { Symbol: Function { IsVariadic: false } target, Offset: 0 })
        {
            _module.Functions.Add(AliasThunk.Make(LinkerName(alias.Name), alias.Linkage, target));
        }

        return true;
    }

    private void ReadInitializers()
    {
        var reader = new InitializerReader(_lexer, _constants, _module.IsBigEndian);
        foreach ((Global global, LlvmType type, bool hasInitializer, int rest) in _globals)
        {
            _lexer.Seek(rest);
            global.Initializer = hasInitializer ? reader.Read(type) : null;
            while (!_lexer.StartsLine && _lexer.Kind != Token.Metadata)
            {
                _lexer.Next();
            }

            _debug.Describe(global, ReadAttachments(), _lexer.LineAt(rest));
        }
    }

    private T Declared<T>(T symbol, Name name, int position)
        where T : Symbol
    {
        _symbols.Add(name, new SymbolAddress(_types.Pointer.Register, symbol, 0), position);
        return symbol;
    }

    /// <summary>A leading byte 1 tells the back end to add no prefix to a name that came from an <c>asm</c> label.</summary>
    private string LinkerName(Name name) => _lexer.TextOf(name).TrimStart('\u0001');

    private static Linkage LinkageOf(string word) => word switch
    {
        "private" or "internal" or "appending" => Linkage.Internal,
        "linkonce_odr" or "weak_odr" or "available_externally" => Linkage.Shared,
        "weak" or "linkonce" or "common" or "extern_weak" => Linkage.Weak,
        _ => Linkage.External,
    };
}
