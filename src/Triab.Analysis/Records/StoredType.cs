using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>A declared type that is read from its module's code when it is first asked about.</summary>
internal sealed class StoredType(StoredModule module, int number) : SourceType
{
    private Description? _description;
    private SourceField[]? _fields;

    /// <summary>Something names it that stays in memory when bodies are dropped.</summary>
    public bool Lasts { get; set; }

    public override SourceTypeKind Kind => Described.Kind;

    public override string? Spelling => Described.Spelling;

    public override long Bytes => Described.Bytes;

    public override bool IsConst => Described.IsConst;

    public override SourceType? Element => Described.Element;

    public override IReadOnlyList<SourceField> Fields => _fields ?? ReadFields();

    public override IReadOnlyList<SourceType?> Parameters => Described.Parameters;

    public override string? ClassName => Described.ClassName;

    public override TypeHome Home => Described.Home;

    public override IReadOnlyList<SourceType> VirtualBases => Described.VirtualBases;

    private Description Described => _description ??= Describe();

    /// <summary>Saves the types and all that they lead to, and gives the position of their table.</summary>
    public static int WriteAll(VolumeWriter output, Numbering<SourceType> types)
    {
        // The typedefs and qualified forms of a struct share its fields.
        Dictionary<IReadOnlyList<SourceField>, int> fieldLists = new(ReferenceEqualityComparer.Instance);
        List<int> positions = [];
        while (positions.Count < types.Items.Count)
        {
            SourceType type = types.Items[positions.Count];
            if (fieldLists.TryAdd(type.Fields, output.Position))
            {
                output.WriteAll(type.Fields, field => Write(output, field));
            }

            positions.Add(output.Position);
            output.Write((byte)type.Kind);
            output.WriteName(type.Spelling);
            output.WriteNumber(type.Bytes);
            output.Write(type.IsConst);
            output.WriteSourceType(type.Element);
            output.WriteNumber(positions[^1] - fieldLists[type.Fields]);
            output.WriteAll(type.Parameters, output.WriteSourceType);
            output.WriteName(type.ClassName);
            output.Write((byte)type.Home);
            output.WriteAll(type.VirtualBases, output.WriteSourceType);
        }

        return output.WriteTable(positions);
    }

    public void Forget() => (_description, _fields) = (null, null);

    private static void Write(VolumeWriter output, SourceField field)
    {
        output.WriteName(field.Name);
        output.WriteNumbers(field.BitOffset, field.Bits);
        output.WriteSourceType(field.Type);
    }

    private Description Describe()
    {
        Volume code = module.Code;
        int position = code.Entry(code.Start, number);
        using VolumeReader input = code.At(position);
        return new Description(
            (SourceTypeKind)input.ReadByte(),
            input.ReadOptionalName(),
            input.ReadNumber(),
            input.ReadBoolean(),
            input.ReadSourceType(),
            position - input.ReadInt(),
            input.ReadAll(() => input.ReadSourceType()),
            input.ReadOptionalName(),
            (TypeHome)input.ReadByte(),
            input.ReadAll(() => input.ReadSourceType()!));
    }

    // Threads that race to read them all keep the first.
    private SourceField[] ReadFields()
    {
        using VolumeReader input = module.Code.At(Described.FieldsAt);
        SourceField[] fields =
            input.ReadAll(() => new SourceField(input.ReadName(), input.ReadNumber(), input.ReadNumber(), input.ReadSourceType()));
        return Interlocked.CompareExchange(ref _fields, fields, null) ?? fields;
    }

    private sealed record Description(
        SourceTypeKind Kind, string? Spelling, long Bytes, bool IsConst, SourceType? Element, int FieldsAt, SourceType?[] Parameters,
        string? ClassName, TypeHome Home, SourceType[] VirtualBases);
}
