using System.Collections.Concurrent;
using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>A module's declared types. Each is decoded when first asked about, on whichever thread asks.</summary>
internal sealed class DebugTypes(MetadataTable nodes, bool isCpp, int pointerBytes, SourceFile? mainFile)
{
    /// <summary>Bounds recursion through pointers, arrays and typedefs.</summary>
    private const int MaxDepth = 64;

    private readonly Dictionary<int, DebugType> _types = [];
    private readonly ConcurrentDictionary<int, TypeHome> _homes = new();
    private readonly Lock _lock = new();
    private MetadataTable _nodes = nodes;

    public void ReleaseText() => _nodes = _nodes.KeepTypes();

    public SourceType? Get(int id)
    {
        lock (_lock)
        {
            if (!_types.TryGetValue(id, out DebugType? type) && _nodes[id].IsType)
            {
                _types[id] = type = new DebugType(this, id, dimension: 0);
            }

            return type;
        }
    }

    /// <summary>The node beneath typedefs, qualifiers and enumerations.</summary>
    private MetadataNode Underlying(int id, out int underlying, out bool isConst)
    {
        isConst = false;
        underlying = id;
        for (int depth = 0; depth < MaxDepth; depth++)
        {
            MetadataNode node = _nodes[underlying];
            Tag tag = TagOf(node);
            int next = node.Reference("baseType"u8);
            if (tag is not (Tag.Typedef or Tag.Const or Tag.Qualifier) && (tag != Tag.Enum || next == MetadataNode.NoId))
            {
                return node;
            }

            isConst |= tag == Tag.Const;
            underlying = next;
        }

        return default;
    }

    private Decoded Decode(int id, int dimension)
    {
        MetadataNode node = Underlying(id, out int underlying, out bool isConst);
        long bytes = Math.Max(0, node.Number("size"u8) / 8);
        Tag tag = TagOf(node);
        switch (tag)
        {
            case Tag.Pointer or Tag.Reference or Tag.RvalueReference:
                int target = node.Reference("baseType"u8);
                SourceType? pointee = Underlying(target, out _, out _).IsType ? Get(target) : null;
                return new(tag == Tag.Pointer ? SourceTypeKind.Pointer : SourceTypeKind.Reference, bytes > 0 ? bytes : pointerBytes,
                    isConst, pointee);
            case Tag.Array:
                // One node describes all dimensions, and a row has no node of its own.
                List<long> lengths = Lengths(node);
                int element = node.Reference("baseType"u8);
                MetadataNode elementNode = Underlying(element, out _, out bool holdsConst);
                long elementBytes = TagOf(elementNode) == Tag.Pointer ? pointerBytes : Math.Max(0, elementNode.Number("size"u8) / 8);
                bytes = dimension == 0 ? bytes : lengths.Skip(dimension).Aggregate(elementBytes, (size, length) => size * length);
                SourceType? row = dimension + 1 < lengths.Count ? new DebugType(this, underlying, dimension + 1) : Get(element);
                return new(SourceTypeKind.Array, bytes, isConst || holdsConst, row);
            default:
                return new(KindOf(node, tag), bytes, isConst, null);
        }
    }

    private static SourceTypeKind KindOf(MetadataNode node, Tag tag) => tag switch
    {
        Tag.Struct => SourceTypeKind.Struct,
        Tag.Union => SourceTypeKind.Union,
        Tag.Enum => SourceTypeKind.SignedInteger,
        _ when node.Is("DISubroutineType"u8) => SourceTypeKind.Function,
        _ => node.Field("encoding"u8) switch
        {
            var encoding when encoding.StartsWith("DW_ATE_signed"u8) => SourceTypeKind.SignedInteger,
            var encoding when encoding.StartsWith("DW_ATE_unsigned"u8) || encoding.EndsWith("_boolean"u8) || encoding.EndsWith("_UTF"u8) =>
                SourceTypeKind.UnsignedInteger,
            var encoding when encoding.SequenceEqual("DW_ATE_float"u8) => SourceTypeKind.Float,
            _ => SourceTypeKind.Other,
        },
    };

    /// <summary>0 stands for a length that is open or variable.</summary>
    private List<long> Lengths(MetadataNode array) =>
        _nodes[array.Reference("elements"u8)].Items().ConvertAll(range => Math.Max(0, _nodes[range].Number("count"u8)));

    private SourceField[] ReadFields(int id)
    {
        MetadataNode holder = Underlying(id, out int underlying, out _);
        if (underlying != id)
        {
            return (SourceField[])Get(underlying)!.Fields;
        }

        var fields = new List<SourceField>();
        foreach (int member in _nodes[holder.Reference("elements"u8)].Items())
        {
            // A virtual base has no fixed offset.
            MetadataNode node = _nodes[member];
            if (TagOf(node) == Tag.Member && !node.HasFlag("DIFlagStaticMember"u8) && !node.HasFlag("DIFlagVirtual"u8))
            {
                SourceType? type = Get(node.Reference("baseType"u8));
                long bits = node.Number("size"u8) is > 0 and long size ? size : (type?.Bytes ?? 0) * 8;
                fields.Add(new SourceField(node.Text("name"u8) ?? "", node.Number("offset"u8), bits, type));
            }
        }

        return [.. fields.OrderBy(field => field.BitOffset)];
    }

    private SourceType[] ReadVirtualBases(int id) => !isCpp ? [] :
    [
        .. _nodes[Underlying(id, out _, out _).Reference("elements"u8)].Items()
            .Where(member => TagOf(_nodes[member]) == Tag.Member && _nodes[member].HasFlag("DIFlagVirtual"u8))
            .Select(member => Get(_nodes[member].Reference("baseType"u8))).OfType<SourceType>(),
    ];

    private TypeHome HomeOf(int id) =>
        _homes.GetOrAdd(Underlying(id, out _, out _).Reference("file"u8), static (file, self) => self.HomeIn(file), this);

    private TypeHome HomeIn(int fileId)
    {
        MetadataNode node = _nodes[fileId];
        SourceFile? file = node.Text("filename"u8) is { } name ? new SourceFiles().Get(node.Text("directory"u8), name, false) : null;
        return file is null ? TypeHome.Header
            : file.Path == mainFile?.Path ? TypeHome.MainFile
            : file.IsSystem ? TypeHome.SystemHeader
            : TypeHome.Header;
    }

    private SourceType?[] ReadParameters(int id) =>
        [.. _nodes[Underlying(id, out _, out _).Reference("types"u8)].Items().Skip(1).Where(item => item != MetadataNode.NoId).Select(Get)];

    /// <summary>Builds a declarator from the inside out, as C does: <c>*</c>, then <c>(*)[3]</c>, then <c>int (*)[3]</c>.</summary>
    private string? Spell(int id, int dimension, string declarator, ref int budget)
    {
        if (--budget < 0)
        {
            return null;
        }

        MetadataNode node = _nodes[id];
        int inner = node.Reference("baseType"u8);
        string bound = declarator is ['*' or '&', ..] ? $"({declarator})" : declarator;
        Tag tag = TagOf(node);
        switch (tag)
        {
            case Tag.Pointer or Tag.Reference or Tag.RvalueReference:
                return Spell(inner, 0, (tag == Tag.Pointer ? "*" : tag == Tag.Reference ? "&" : "&&") + declarator, ref budget);
            case Tag.Const or Tag.Qualifier:
                string? qualifier = tag == Tag.Const ? "const" : node.Field("tag"u8).EndsWith("volatile_type"u8) ? "volatile" : null;
                return qualifier is null ? Spell(inner, 0, declarator, ref budget)
                    : TagOf(_nodes[inner]) == Tag.Pointer ? Spell(inner, 0, $"{qualifier} {declarator}".TrimEnd(), ref budget)
                    : Spell(inner, 0, declarator, ref budget) is { } plain ? $"{qualifier} {plain}" : null;
            case Tag.Array:
                return Spell(
                    inner, 0, bound + string.Concat(Lengths(node).Skip(dimension).Select(n => n > 0 ? $"[{n}]" : "[]")), ref budget);
            case Tag.Other when node.Is("DISubroutineType"u8):
                return SpellFunction(_nodes[node.Reference("types"u8)].Items(), bound, ref budget);
            default:
                return (id == MetadataNode.NoId ? "void" : NameOf(node, tag)) is { } name ? $"{name} {declarator}".TrimEnd() : null;
        }
    }

    private string? SpellFunction(List<int> signature, string declarator, ref int budget)
    {
        var parameters = new List<string?>();
        foreach (int parameter in signature.Skip(1))
        {
            parameters.Add(parameter == MetadataNode.NoId ? "..." : Spell(parameter, 0, "", ref budget));
        }

        string list = parameters switch { [] => "void", ["..."] => "", _ => string.Join(", ", parameters) };
        return signature.Count == 0 || parameters.Contains(null) ? null : Spell(signature[0], 0, $"{declarator}({list})", ref budget);
    }

    private string? NameOf(MetadataNode node, Tag tag)
    {
        if (node.Text("name"u8) is not { } name)
        {
            return null;
        }

        if (!isCpp)
        {
            return tag switch { Tag.Struct => "struct ", Tag.Union => "union ", Tag.Enum => "enum ", _ => "" } + name;
        }

        return QualifiedNames.Of(_nodes, node.Reference("scope"u8), "", throughFunctions: false) + name;
    }

    private static Tag TagOf(MetadataNode node)
    {
        ReadOnlySpan<byte> field = node.Field("tag"u8);
        Span<char> tag = stackalloc char[40];
        System.Text.Ascii.ToUtf16(field, tag, out int length);
        return tag[..length] switch
        {
            "DW_TAG_typedef" or "DW_TAG_template_alias" => Tag.Typedef,
            "DW_TAG_const_type" => Tag.Const,
            "DW_TAG_volatile_type" or "DW_TAG_restrict_type" or "DW_TAG_atomic_type" => Tag.Qualifier,
            "DW_TAG_pointer_type" => Tag.Pointer,
            "DW_TAG_reference_type" => Tag.Reference,
            "DW_TAG_rvalue_reference_type" => Tag.RvalueReference,
            "DW_TAG_array_type" => Tag.Array,
            "DW_TAG_structure_type" or "DW_TAG_class_type" => Tag.Struct,
            "DW_TAG_union_type" => Tag.Union,
            "DW_TAG_enumeration_type" => Tag.Enum,
            "DW_TAG_member" or "DW_TAG_inheritance" => Tag.Member,
            _ => Tag.Other,
        };
    }

    private enum Tag
    {
        Other, Typedef, Const, Qualifier, Pointer, Reference, RvalueReference, Array, Struct, Union, Enum, Member,
    }

    private sealed record Decoded(SourceTypeKind Kind, long Bytes, bool IsConst, SourceType? Element);

    /// <summary>Threads that race to decode a part compute equal results, and all keep the first.</summary>
    private sealed class DebugType(DebugTypes types, int id, int dimension) : SourceType
    {
        private Decoded? _decoded;
        private SourceField[]? _fields;
        private SourceType?[]? _parameters;
        private string? _className;
        private string? _spelling;

        public override SourceTypeKind Kind => Core.Kind;

        public override long Bytes => Core.Bytes;

        public override bool IsConst => Core.IsConst;

        public override SourceType? Element => Core.Element;

        public override string? Spelling
        {
            get
            {
                int budget = MaxDepth;
                return _spelling ??= types.Spell(id, dimension, "", ref budget);
            }
        }

        public override IReadOnlyList<SourceField> Fields =>
            Kind is SourceTypeKind.Struct or SourceTypeKind.Union ? _fields ?? Publish(ref _fields, types.ReadFields(id)) : [];

        public override IReadOnlyList<SourceType?> Parameters =>
            Kind == SourceTypeKind.Function ? _parameters ?? Publish(ref _parameters, types.ReadParameters(id)) : [];

        public override string? ClassName =>
            Kind == SourceTypeKind.Struct ? _className ??= types.NameOf(types.Underlying(id, out _, out _), Tag.Struct) : null;

        public override TypeHome Home => Kind is SourceTypeKind.Struct or SourceTypeKind.Union ? types.HomeOf(id) : TypeHome.Header;

        public override IReadOnlyList<SourceType> VirtualBases => Kind == SourceTypeKind.Struct ? types.ReadVirtualBases(id) : [];

        private Decoded Core => _decoded ?? Publish(ref _decoded, types.Decode(id, dimension));

        private static T Publish<T>(ref T? field, T value)
            where T : class => Interlocked.CompareExchange(ref field, value, null) ?? value;
    }
}
