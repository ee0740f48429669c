using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>Reads types and lays them out.</summary>
internal sealed class TypeReader
{
    private const int MaxIntegerBits = 1 << 23;
    private const long MaxBytes = 1L << 61;
    private const int MaxRegisterBytes = 1 << 27;

    private readonly Lexer _lexer;
    private readonly DataLayout _layout;
    private readonly Dictionary<Name, LlvmType> _named;
    private readonly Dictionary<long, LlvmType> _pointers = [];

    public TypeReader(Lexer lexer, DataLayout layout, List<int> definitions)
    {
        _lexer = lexer;
        _layout = layout;
        _named = new(lexer.Names);
        Pointer = PointerIn(0);
        Bool = Integer(1);
        Size = Integer(Pointer.Register.Bits);
        ReadDefinitions(definitions);
    }

    public LlvmType Pointer { get; }

    public LlvmType Bool { get; }

    /// <summary>The integer as wide as a pointer.</summary>
    public LlvmType Size { get; }

    public LlvmType Read() => LaidOut(ReadShape(), depth: 0);

    public LlvmType StructOf(params LlvmType[] fields) => LaidOut(new LlvmType(Shape.Struct) { Fields = fields }, depth: 0);

    public LlvmType VectorOf(LlvmType element, long length) =>
        LaidOut(new LlvmType(Shape.Vector) { Element = element, Length = length }, depth: 0);

    private void ReadDefinitions(List<int> definitions)
    {
        var bodies = new List<(LlvmType, int)>();
        foreach (int start in definitions)
        {
            _lexer.Seek(start);
            var type = new LlvmType(Shape.Opaque);
            if (!_named.TryAdd(_lexer.Name, type))
            {
                throw _lexer.Error(start, $"the type %{_lexer.TextOf(_lexer.Name)} is defined twice");
            }

            _lexer.Next();
            _lexer.Expect('=');
            _lexer.Expect("type");
            bodies.Add((type, _lexer.Start));
        }

        foreach ((LlvmType type, int start) in bodies)
        {
            _lexer.Seek(start);
            if (!_lexer.Take("opaque"))
            {
                LlvmType body = ReadShape();
                (type.Shape, type.Register, type.Bytes, type.Alignment) = (body.Shape, body.Register, body.Bytes, body.Alignment);
                (type.Element, type.Length, type.IsPacked, type.Fields) = (body.Element, body.Length, body.IsPacked, body.Fields);
            }
        }
    }

    /// <summary>Reads a type without laying it out, as it may name structs that are defined further on.</summary>
    private LlvmType ReadShape()
    {
        _lexer.EnterNested();
        LlvmType type = ReadBase();
        while (true)
        {
            if (_lexer.Take('*'))
            {
                type = Pointer;
            }
            else if (_lexer.Mark == '(')
            {
                _lexer.SkipGroup();
                type = new LlvmType(Shape.Function) { Element = type };
            }
            else if (_lexer.Take("addrspace"))
            {
                _lexer.Expect('(');
                type = PointerIn(_lexer.ExpectCount());
                _lexer.Expect(')');
                _lexer.Take('*');
            }
            else
            {
                _lexer.LeaveNested();
                return type;
            }
        }
    }

    private LlvmType ReadBase()
    {
        Word word = _lexer.Word;
        if (word.Roles == WordRoles.Type)
        {
            word.Type ??= Primitive(word.Text) ?? throw _lexer.Expected("a type");
            _lexer.Next();
            if (word.Text == "target")
            {
                _lexer.SkipGroup();
            }

            return word.Type;
        }

        if (_lexer.Kind == Token.Local)
        {
            LlvmType named = _named.GetValueOrDefault(_lexer.Name) ?? throw _lexer.Expected("a type that the file defines");
            _lexer.Next();
            return named;
        }

        if (_lexer.Take('['))
        {
            return ReadSequence(Shape.Array, ']');
        }

        if (_lexer.Take('<'))
        {
            if (_lexer.Mark != '{')
            {
                return ReadSequence(Shape.Vector, '>');
            }

            LlvmType packed = ReadStruct();
            packed.IsPacked = true;
            _lexer.Expect('>');
            return packed;
        }

        return _lexer.Mark == '{' ? ReadStruct() : throw _lexer.Expected("a type");
    }

    private LlvmType ReadSequence(Shape shape, char closer)
    {
        // A scalable vector is taken at its least size.
        if (_lexer.Take("vscale"))
        {
            _lexer.Expect("x");
        }

        long length = _lexer.ExpectCount();
        _lexer.Expect("x");
        var type = new LlvmType(shape) { Length = length, Element = ReadShape() };
        _lexer.Expect(closer);
        return type;
    }

    private LlvmType ReadStruct()
    {
        _lexer.Expect('{');
        var fields = new List<LlvmType>();
        while (!_lexer.Take('}'))
        {
            if (fields.Count > 0)
            {
                _lexer.Expect(',');
            }

            fields.Add(ReadShape());
        }

        return new LlvmType(Shape.Struct) { Fields = [.. fields] };
    }

    private LlvmType? Primitive(string word) => word switch
    {
        "void" => new LlvmType(Shape.Void) { Alignment = 1 },
        "ptr" => Pointer,
        "half" or "bfloat" => Float(16),
        "float" => Float(32),
        "double" or "x86_mmx" => Float(64),
        "x86_fp80" => Float(80),
        "fp128" or "ppc_fp128" => Float(128),
        "x86_amx" => Float(8192),
        ['i', .. var digits] => int.TryParse(digits, out int bits) && bits is > 0 and <= MaxIntegerBits ? Integer(bits) : null,
        _ => new LlvmType(Shape.Opaque),
    };

    private LlvmType Integer(int bits) => Scalar(Shape.Integer, IrType.Integer(bits), _layout.IntegerAlignment(bits));

    private LlvmType Float(int bits) => Scalar(Shape.Float, new IrType(TypeKind.Float, bits), _layout.FloatAlignment(bits));

    private LlvmType PointerIn(long addressSpace)
    {
        if (!_pointers.TryGetValue(addressSpace, out LlvmType? type))
        {
            (int bits, int alignment) = _layout.Pointer(addressSpace);
            _pointers[addressSpace] = type = Scalar(Shape.Pointer, IrType.Pointer(bits), alignment);
        }

        return type;
    }

    private static LlvmType Scalar(Shape shape, IrType register, int alignment) =>
        new(shape) { Register = register, Alignment = alignment, Bytes = RoundUp(register.Bytes, alignment) };

    private static long RoundUp(long bytes, int alignment) => (bytes + alignment - 1) / alignment * alignment;

    private LlvmType LaidOut(LlvmType type, int depth)
    {
        if (type.Alignment != 0)
        {
            return type;
        }

        if (depth > Lexer.MaxNesting)
        {
            throw _lexer.TooDeep();
        }

        LlvmType? element = type.Element is null ? null : LaidOut(type.Element, depth + 1);
        switch (type.Shape)
        {
            case Shape.Vector:
                int bits = (int)Limited((Int128)type.Length * element!.Register.Bits, MaxRegisterBytes);
                type.Register = new IrType(TypeKind.Aggregate, bits);
                type.Alignment = _layout.VectorAlignment(bits);
                type.Bytes = RoundUp(type.Register.Bytes, type.Alignment);
                return type;
            case Shape.Array:
                type.Bytes = Limited((Int128)type.Length * element!.Bytes, MaxBytes);
                type.Alignment = element.Alignment;
                break;
            case Shape.Struct:
                LayOutFields(type, depth);
                break;
            default:
                type.Alignment = 1;
                break;
        }

        type.Register = new IrType(TypeKind.Aggregate, (int)Math.Min(type.Bytes, MaxRegisterBytes) * 8);
        return type;
    }

    private void LayOutFields(LlvmType type, int depth)
    {
        type.Offsets = new long[type.Fields.Length];
        int alignment = type.IsPacked ? 1 : _layout.AggregateAlignment;
        long end = 0;
        for (int index = 0; index < type.Fields.Length; index++)
        {
            LlvmType field = LaidOut(type.Fields[index], depth + 1);
            int fieldAlignment = type.IsPacked ? 1 : field.Alignment;
            alignment = Math.Max(alignment, fieldAlignment);
            type.Offsets[index] = RoundUp(end, fieldAlignment);
            end = Limited(type.Offsets[index] + field.Bytes, MaxBytes);
        }

        type.Bytes = RoundUp(end, alignment);
        type.Alignment = alignment;
    }

    private long Limited(Int128 size, long limit) =>
        size <= limit ? (long)size : throw _lexer.Error(_lexer.Start, "this type is too large");
}
