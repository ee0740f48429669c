using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>Saves the facts of one module. They name only that module's symbols, and instructions only by their ids.</summary>
public abstract class FactWriter(Stream stream) : BinaryWriter(stream)
{
    public abstract void WriteSymbol(Symbol? symbol);

    /// <summary>For a text that is likely to come again, and is then saved once.</summary>
    public abstract void WriteName(string? name);

    public void WriteType(IrType type) => this.WriteNumber(((long)type.Bits << 3) | (long)type.Kind);

    public void WriteField(FieldName? field)
    {
        WriteName(field?.Struct);
        WriteName(field?.Name);
    }
}

/// <exception cref="InvalidDataException">The bytes are damaged.</exception>
public abstract class FactReader(Stream stream) : BinaryReader(stream)
{
    public abstract Symbol? ReadOptionalSymbol();

    public abstract string? ReadOptionalName();

    public T ReadSymbol<T>() where T : Symbol => ReadOptionalSymbol() as T ?? throw new InvalidDataException("a symbol is missing");

    public string ReadName() => ReadOptionalName() ?? throw new InvalidDataException("a name is missing");

    public IrType ReadType()
    {
        long both = this.ReadNumber();
        return new IrType((TypeKind)(both & 7), (int)(both >> 3));
    }

    public FieldName? ReadField() =>
        (ReadOptionalName(), ReadOptionalName()) is (string holder, string name) ? new FieldName(holder, name) : null;
}
