using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

public enum PlaceKind : byte
{
    /// <summary>A value that is not followed, or memory of unknown type.</summary>
    None,

    /// <summary>The address of the function itself.</summary>
    Function,

    /// <summary>All the fields of one name in one struct type.</summary>
    Field,

    /// <summary>What lies at an offset in a global, whose type only its definition may know.</summary>
    InGlobal,

    /// <summary>A global, if all of it is function pointers.</summary>
    WholeGlobal,

    /// <summary>A parameter, by its index, of the symbol or else of the function at hand.</summary>
    Parameter,

    /// <summary>The result of the symbol, or else of the function at hand.</summary>
    Result,

    /// <summary>A phi or select of the function at hand, by its id.</summary>
    Local,
}

/// <summary>Something that may hold a function pointer, as far as one module can tell. Linking decides whether it does.</summary>
/// <param name="Index">For a field, the <see cref="TypeHome"/> of its struct.</param>
public readonly record struct PointerPlace(PlaceKind Kind, Symbol? Symbol = null, long Index = 0, FieldName? Field = null)
{
    internal bool IsNone => Kind == PlaceKind.None;

    internal static PointerPlace Read(FactReader input) =>
        new((PlaceKind)input.ReadByte(), input.ReadOptionalSymbol(), input.ReadNumber(), input.ReadField());

    internal void Write(FactWriter output)
    {
        output.Write((byte)Kind);
        output.WriteSymbol(Symbol);
        output.WriteNumber(Index);
        output.WriteField(Field);
    }
}

/// <summary>What one place holds may come to be in another.</summary>
public readonly record struct PointerFlow(PointerPlace From, PointerPlace To)
{
    internal static PointerFlow Read(FactReader input) => new(PointerPlace.Read(input), PointerPlace.Read(input));

    internal void Write(FactWriter output)
    {
        From.Write(output);
        To.Write(output);
    }
}
