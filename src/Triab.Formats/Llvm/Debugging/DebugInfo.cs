using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <param name="Scope">The innermost scope of the function being read, not of one inlined into it.</param>
internal readonly record struct DebugLocation(SourceLocation Source, int Scope, bool IsInlined);

/// <summary>Turns debug metadata into locations, names and variables while a module is read.</summary>
internal sealed class DebugInfo
{
    /// <summary>Bounds walks along links, which malformed metadata can close into a cycle.</summary>
    public const int MaxChain = 256;

    private readonly MetadataTable _nodes;
    private readonly DebugTypes _types;
    private readonly SourceFiles _files = new();
    private readonly Dictionary<int, SourceFile?> _fileOf = [];

    /// <summary>IR without debug information is its own source.</summary>
    private readonly SourceFile? _input;
    private (int Id, DebugLocation Location) _last = (MetadataNode.NoId, new(default, MetadataNode.NoId, false));

    public DebugInfo(MetadataTable nodes, int compileUnit, Module module)
    {
        _nodes = nodes;
        SourceFile? main = null;
        if (compileUnit != MetadataNode.NoId)
        {
            MetadataNode unit = nodes[compileUnit];
            bool isCpp = unit.Field("language"u8).IndexOf("plus_plus"u8) >= 0
                || unit.Field("sourceLanguageName"u8).IndexOf("plus_plus"u8) >= 0;
            Language = isCpp ? SourceLanguage.Cpp : SourceLanguage.C;
            main = ReadFile(nodes[unit.Reference("file"u8)], isMain: true);
        }
        else if (module.Name.EndsWith(".ll", StringComparison.OrdinalIgnoreCase))
        {
            _input = _files.Get(Directory.GetCurrentDirectory(), module.Name, isMain: true);
        }

        _types = new DebugTypes(nodes, Language == SourceLanguage.Cpp, module.PointerBits / 8, main);
    }

    public SourceLanguage? Language { get; }

    public void ReleaseText() => _types.ReleaseText();

    public DebugLocation Locate(int id, int inputLine)
    {
        if (id == MetadataNode.NoId)
        {
            return new DebugLocation(InInput(inputLine), MetadataNode.NoId, false);
        }

        if (id != _last.Id)
        {
            _last = (id, Decode(id));
        }

        return _last.Location;
    }

    public void Describe(Function function, int subprogram, int inputLine)
    {
        MetadataNode node = _nodes[subprogram];
        Describe(function, node, subprogram, inputLine);
        if (node.HasFlag("DIFlagArtificial"u8) || node.HasFlag("DIFlagThunk"u8))
        {
            function.Traits |= FunctionTraits.Artificial;
        }

        MetadataNode signature = _nodes[_nodes[node.Reference("type"u8)].Reference("types"u8)];
        function.Prototype = _types.Get(node.Reference("type"u8));
        function.SourceReturnType = signature.Items() is [int result, ..] ? _types.Get(result) : null;

        // Clang marks no result of a C function as noundef, since it may end without a return statement.
        if (function.ReturnType != IrType.Void && function.SourceReturnType?.Kind
            is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger or SourceTypeKind.Float or SourceTypeKind.Pointer)
        {
            function.Traits |= FunctionTraits.ReturnsDefined;
        }
    }

    public void Describe(Global global, int expression, int inputLine)
    {
        int id = _nodes[expression].Reference("var"u8);
        MetadataNode node = _nodes[id];
        if (global.Name.StartsWith("_ZT", StringComparison.Ordinal))
        {
            // Vtables have a made-up variable in the debug information.
            node = default;
        }

        Describe(global, node, id, inputLine);
        global.SourceType = _types.Get(node.Reference("type"u8));
    }

    /// <summary>Returns null for a variable that the compiler made up, apart from <c>this</c>.</summary>
    public SourceVariable? Variable(int id, SourceLocation declared, out int scope, out bool isParameter)
    {
        MetadataNode node = _nodes[id];
        scope = node.Reference("scope"u8);
        isParameter = node.Number("arg"u8) > 0;
        return node.Text("name"u8) is { } name && (name == "this" || !node.HasFlag("DIFlagArtificial"u8))
            ? new SourceVariable(name, declared, _types.Get(node.Reference("type"u8)))
            : null;
    }

    /// <summary>The scope around a block, or <see cref="MetadataNode.NoId"/> if the scope is a whole function.</summary>
    public int ParentOfBlock(int scope)
    {
        MetadataNode node = _nodes[scope];
        return node.Is("DILexicalBlock"u8) || node.Is("DILexicalBlockFile"u8) ? node.Reference("scope"u8) : MetadataNode.NoId;
    }

    /// <summary>True for a scope that is no block of the source, but the part of one that an <c>#include</c> supplies.</summary>
    public bool IsChangeOfFile(int scope) => _nodes[scope].Is("DILexicalBlockFile"u8);

    private void Describe(Symbol symbol, MetadataNode node, int id, int inputLine)
    {
        symbol.Location = node.Line > 0 ? new SourceLocation(FileOf(id), node.Line, 0) : InInput(inputLine);
        string? name = node.Text("name"u8);
        if (name is null)
        {
            symbol.SourceName = Demangler.QualifiedName(symbol.Name) ?? symbol.Name;
            return;
        }

        // A static member's definition is outside its class, and a static local goes by its own name.
        int scope = symbol is Global && node.Reference("declaration"u8) is >= 0 and int member
            ? _nodes[member].Reference("scope"u8)
            : node.Reference("scope"u8);
        symbol.SourceName = Language == SourceLanguage.Cpp
            ? QualifiedNames.Of(_nodes, scope, name, throughFunctions: symbol is Function)
            : name;
    }

    private SourceLocation InInput(int line) => _input is null ? default : new SourceLocation(_input, line, 1);

    /// <summary>Code inlined from a system header is placed at the user's call.</summary>
    private DebugLocation Decode(int id)
    {
        SourceLocation source = default;
        int scope = MetadataNode.NoId;
        int depth = 0;
        for (; id != MetadataNode.NoId && depth < MaxChain; depth++)
        {
            (int line, int column, int inlinedAt) = (0, 0, MetadataNode.NoId);
            for (ReadOnlySpan<byte> rest = _nodes[id].Content; !rest.IsEmpty;)
            {
                ReadOnlySpan<byte> field = MetadataNode.TakeItem(ref rest);
                line = MetadataNode.TryValue(field, "line"u8, out ReadOnlySpan<byte> value) ? MetadataNode.ParsePosition(value) : line;
                column = MetadataNode.TryValue(field, "column"u8, out value) ? MetadataNode.ParsePosition(value) : column;
                scope = MetadataNode.TryValue(field, "scope"u8, out value) ? MetadataNode.ParseId(value) : scope;
                inlinedAt = MetadataNode.TryValue(field, "inlinedAt"u8, out value) ? MetadataNode.ParseId(value) : inlinedAt;
            }

            if (line > 0 && source.File is null or { IsSystem: true })
            {
                source = new SourceLocation(FileOf(scope), line, column);
            }

            id = inlinedAt;
        }

        return new DebugLocation(source, scope, IsInlined: depth > 1);
    }

    private SourceFile? FileOf(int scope)
    {
        if (!_fileOf.TryGetValue(scope, out SourceFile? file))
        {
            int id = _nodes[scope].Reference("file"u8);
            if (!_fileOf.TryGetValue(id, out file))
            {
                _fileOf[id] = file = ReadFile(_nodes[id], isMain: false);
            }

            _fileOf[scope] = file;
        }

        return file;
    }

    private SourceFile? ReadFile(MetadataNode node, bool isMain) =>
        node.Text("filename"u8) is { } name ? _files.Get(node.Text("directory"u8), name, isMain) : null;
}
