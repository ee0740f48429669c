using Triab.Facts;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Takes the fields of a module's IR, to save them or to hash them. So whatever is saved is in the hashes too.</summary>
internal abstract class IrWriter() : FactWriter(new MemoryStream())
{
    public int Position => (int)OutStream.Position;

    protected ReadOnlySpan<byte> Written => ((MemoryStream)OutStream).GetBuffer().AsSpan(0, Position);

    public abstract void WriteSourceType(SourceType? type);

    public abstract void WriteLocation(SourceLocation location);

    public void WriteOptional(long? number)
    {
        Write(number is not null);
        this.WriteNumbers(number is long known ? [known] : []);
    }

    public void WriteVariable(SourceVariable variable)
    {
        WriteName(variable.Name);
        WriteLocation(variable.Location);
        WriteSourceType(variable.Type);
    }

    /// <summary>An operand that is no definition, apart from the variable of an undefined one.</summary>
    public void WriteLiteral(Value literal)
    {
        WriteType(literal.Type);
        switch (literal)
        {
            case Constant constant:
                this.WriteNumbers((long)LiteralKind.Constant, constant.Value);
                break;
            case OpaqueConstant opaque:
                this.WriteNumber((long)LiteralKind.Opaque);
                WriteName(opaque.Text);
                break;
            case SymbolAddress address:
                this.WriteNumber((long)LiteralKind.Address);
                WriteSymbol(address.Symbol);
                this.WriteNumber(address.Offset);
                break;
            default:
                this.WriteNumber((long)LiteralKind.Undefined);
                break;
        }
    }
}

internal enum LiteralKind : byte
{
    Constant,
    Opaque,
    Address,
    Undefined,
}
