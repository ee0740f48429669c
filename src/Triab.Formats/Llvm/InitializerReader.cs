using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>Flattens a global's constant into bytes and patches.</summary>
internal sealed class InitializerReader(Lexer lexer, ValueReader values, bool isBigEndian)
{
    /// <summary>Content past this offset is kept as patches, so that a byte after a huge run of zeros costs no memory.</summary>
    private const int MaxDenseBytes = 1 << 26;

    private static readonly Initializer Zero = new(ReadOnlyMemory<byte>.Empty, []);

    private readonly List<Patch> _patches = [];
    private byte[] _bytes = [];
    private int _length;

    public Initializer Read(LlvmType type)
    {
        _patches.Clear();
        _bytes.AsSpan(0, _length).Clear();
        _length = 0;
        ReadAt(type, 0);
        return _length == 0 && _patches.Count == 0 ? Zero : new Initializer(_bytes.AsSpan(0, _length).ToArray(), _patches.ToArray());
    }

    private void ReadAt(LlvmType type, long offset)
    {
        if (lexer.Kind == Token.Bytes)
        {
            ReadOnlySpan<byte> text = Escapes.Unescape(lexer.Span);
            if (type.Shape != Shape.Array || text.Length != type.Bytes)
            {
                throw lexer.Error(lexer.Start, $"this string has {text.Length} bytes, but its type has {type.Bytes}");
            }

            for (int index = 0; index < text.Length; index++)
            {
                Write(offset + index, text[index]);
            }

            lexer.Next();
        }
        else if (lexer.Kind == Token.Punctuation && (type.Shape is Shape.Array or Shape.Struct || HasWholeByteLanes(type)))
        {
            ReadPartsAt(type, offset);
        }
        else
        {
            Write(offset, values.Read(type));
        }
    }

    private static bool HasWholeByteLanes(LlvmType type) =>
        type.Shape == Shape.Vector && type.Element!.Register.Bits == type.Element.Bytes * 8;

    private void ReadPartsAt(LlvmType type, long offset) => values.ReadParts(type, (part, step) => ReadAt(part, offset + step));

    private void Write(long offset, Value value)
    {
        // Padding is undef in the text, and zero in the program.
        if (value is Undefined or Constant { Value: 0 })
        {
            return;
        }

        if (value is not Constant constant)
        {
            _patches.Add(new Patch(offset, value));
            return;
        }

        int size = constant.Type.Bytes;
        for (int index = 0; index < size; index++)
        {
            Write(offset + (isBigEndian ? size - 1 - index : index), (byte)(constant.Value >> Math.Min(index * 8, 63)));
        }
    }

    private void Write(long offset, byte value)
    {
        if (value == 0)
        {
            return;
        }

        if (offset >= MaxDenseBytes)
        {
            int position = _patches.FindLastIndex(patch => patch.Offset < offset) + 1;
            _patches.Insert(position, new Patch(offset, new Constant(IrType.Integer(8), (sbyte)value)));
            return;
        }

        if (offset >= _bytes.Length)
        {
            Array.Resize(ref _bytes, (int)Math.Max(offset + 1, _bytes.Length * 2L));
        }

        _bytes[offset] = value;
        _length = Math.Max(_length, (int)offset + 1);
    }
}
