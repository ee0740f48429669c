using System.Buffers.Text;
using Triab.Ir;

namespace Triab.Formats.Llvm;

internal readonly record struct Typed(LlvmType Type, Value Value);

/// <summary>Reads operands: names, literals and constant expressions.</summary>
/// <param name="body">Takes the instructions that an operand needs. Null outside functions, where such an operand is opaque.</param>
internal sealed partial class ValueReader(Lexer lexer, TypeReader types, SymbolTable symbols, BodyBuilder? body)
{
    private int _constantDepth;

    public Typed ReadTyped()
    {
        LlvmType type = types.Read();
        return new Typed(type, Read(type));
    }

    public Value ReadPointer() => ReadOfShape(Shape.Pointer, "a pointer");

    public Value ReadInteger() => ReadOfShape(Shape.Integer, "an integer");

    public Value Read(LlvmType type)
    {
        int start = lexer.Start;
        if (type.Shape is Shape.Void or Shape.Function)
        {
            throw lexer.Error(start, "a value cannot have this type");
        }

        Value value = lexer.Kind switch
        {
            Token.Local when body is not null => body.Use(lexer.ExpectName(Token.Local, "a value"), type.Register, start),
            Token.Global when type.Shape == Shape.Pointer => ReadAddress(type),
            Token.Integer when type.Shape == Shape.Integer => ReadIntegerLiteral(type),
            Token.Word when lexer.Word.Roles.HasFlag(WordRoles.Value) => ReadWord(type),
            Token.Float or Token.Integer when type.Shape == Shape.Float => ReadFloat(type),
            Token.Bytes or Token.Punctuation when type.Shape is Shape.Array or Shape.Vector or Shape.Struct => ReadAggregate(type),
            _ => throw lexer.Expected($"a value of type {type.Register}"),
        };
        return value.Type == type.Register ? value : throw lexer.Error(start, $"this value has type {value.Type}, not {type.Register}");
    }

    /// <summary>Calls <paramref name="readPart"/> at each part of a literal struct, array or vector, with its type and offset.</summary>
    public void ReadParts(LlvmType type, Action<LlvmType, long> readPart)
    {
        lexer.EnterNested();
        string brackets = type.Shape switch { Shape.Array => "[]", Shape.Vector => "<>", _ => type.IsPacked ? "<{}>" : "{}" };
        foreach (char opener in brackets.AsSpan(0, brackets.Length / 2))
        {
            lexer.Expect(opener);
        }

        for (long index = 0; type.Part(index) is var (part, offset); index++)
        {
            if (index > 0)
            {
                lexer.Expect(',');
            }

            int start = lexer.Start;
            LlvmType stated = types.Read();
            if (stated.Register != part.Register)
            {
                throw lexer.Error(start, $"this part has type {stated.Register}, not {part.Register}");
            }

            readPart(stated, offset);
        }

        foreach (char closer in brackets.AsSpan(brackets.Length / 2))
        {
            lexer.Expect(closer);
        }

        lexer.LeaveNested();
    }

    private Value ReadOfShape(Shape shape, string what)
    {
        int start = lexer.Start;
        Typed operand = ReadTyped();
        return operand.Type.Shape == shape ? operand.Value : throw lexer.Error(start, $"expected {what}, not {operand.Type.Register}");
    }

    private SymbolAddress ReadAddress(LlvmType type)
    {
        SymbolAddress address = symbols.Find(lexer.Name, lexer.Start);
        lexer.Next();
        return address.Type == type.Register ? address : new SymbolAddress(type.Register, address.Symbol, address.Offset);
    }

    private Value ReadIntegerLiteral(LlvmType type)
    {
        Value value = Utf8Parser.TryParse(lexer.Span, out long signed, out _) ? type.Constant(signed)
            : type.Register.Bits <= 64 && Utf8Parser.TryParse(lexer.Span, out ulong unsigned, out _) ? type.Constant((long)unsigned)
            : new OpaqueConstant(type.Register, lexer.TextOf(lexer.Name));
        lexer.Next();
        return value;
    }

    private Value ReadFloat(LlvmType type)
    {
        // All bits are zero: 0.000000e+00, or 0xK0000... with a letter for the format.
        ReadOnlySpan<byte> text = lexer.Span;
        bool isZero = text.StartsWith("0x"u8)
            ? !text[2..].TrimStart("KLMHR"u8).ContainsAnyExcept((byte)'0')
            : !text.ContainsAnyExcept("0.e+"u8);
        Value value = isZero ? type.Constant(0) : new OpaqueConstant(type.Register, lexer.TextOf(lexer.Name));
        lexer.Next();
        return value;
    }

    private Value ReadAggregate(LlvmType type)
    {
        int start = lexer.Start;
        if (type.Shape != Shape.Struct)
        {
            lexer.SkipGroup();
            return Opaque(type, start);
        }

        // A struct in a register can hold addresses, as a pointer to a member function does.
        Value whole = type.Constant(0);
        ReadParts(type, (part, offset) => whole = Emit(new Insert(whole, Read(part), (int)offset)));
        return whole;
    }

    private Value ReadWord(LlvmType type)
    {
        int start = lexer.Start;
        string word = lexer.ExpectWord("a value");
        switch (word)
        {
            case "null" or "zeroinitializer" or "none":
                return type.Constant(0);
            case "true" or "false":
                return types.Bool.Constant(word == "true" ? 1 : 0);
            case "undef" or "poison":
                return new Undefined(type.Register, null);
            case "dso_local_equivalent" or "no_cfi":
                return lexer.Kind == Token.Global ? ReadAddress(type) : throw lexer.Expected("the name of a function");
            case "blockaddress" or "splat":
                lexer.SkipGroup();
                return Opaque(type, start);
        }

        lexer.EnterNested();
        _constantDepth++;
        Value value = word == "ptrauth"
            ? ReadSignedPointer()
            : ReadExpression(word) ?? throw lexer.Error(start, $"'{word}' is not a value");
        _constantDepth--;
        lexer.LeaveNested();
        return body is null && value is Instruction ? Opaque(type, start) : value;
    }

    private Value ReadSignedPointer()
    {
        lexer.Expect('(');
        Value pointer = ReadPointer();
        while (!lexer.Take(')'))
        {
            lexer.SkipGroup();
        }

        return pointer;
    }

    private OpaqueConstant Opaque(LlvmType type, int start) => new(type.Register, lexer.TextSince(start));

    private Value Emit(Instruction instruction)
    {
        if (_constantDepth > 0 && ConstantFolder.Fold(instruction) is { } folded)
        {
            return folded;
        }

        body?.Add(instruction);
        return instruction;
    }
}
