using Triab.Ir;

namespace Triab.Facts;

/// <summary>Tells the places that values come from and that addresses name, from their own module alone.</summary>
internal sealed class PlaceFinder
{
    private readonly Dictionary<Value, PointerPlace> _fields = [];

    public static bool IsFunctionPointer(SourceType? type) =>
        type is { Kind: SourceTypeKind.Pointer, Element.Kind: SourceTypeKind.Function };

    public static bool IsPointerVariable(SourceType? type) => FieldName.At(type, 0) is (null, var held) && IsFunctionPointer(held);

    public static bool HasPointerField(SourceType? whole)
    {
        HashSet<SourceType> seen = [];
        var pending = new Stack<SourceType?>([whole]);
        while (pending.TryPop(out SourceType? type))
        {
            if (type is null || !seen.Add(type))
            {
                continue;
            }

            if (IsFunctionPointer(type))
            {
                return !IsPointerVariable(whole);
            }

            pending.Push(type.Kind == SourceTypeKind.Array ? type.Element : null);
            foreach (SourceField field in type.Fields)
            {
                pending.Push(field.Type);
            }
        }

        return false;
    }

    /// <summary>The innermost named field at an offset, or else the whole variable, if a function pointer lies there.</summary>
    public static PointerPlace PlaceIn(Global? global, SourceType? type, long offset)
    {
        (FieldName? field, SourceType? held) = FieldName.At(type, offset, out SourceType? holder);
        return !IsFunctionPointer(held) ? default
            : field is not null ? new PointerPlace(PlaceKind.Field, Index: (long)holder!.Home, Field: field)
            : global is not null ? new PointerPlace(PlaceKind.WholeGlobal, global)
            : default;
    }

    /// <summary>The function or place that a value comes from, if it can be a function pointer.</summary>
    public PointerPlace SourceOf(Value value) => value.Type.Kind != TypeKind.Pointer ? default : PointerFates.Strip(value) switch
    {
        SymbolAddress { Symbol: Function function } => new PointerPlace(PlaceKind.Function, function),
        Load load => PlaceOf(load.Address),
        Call { Target: Function target } when target.SourceReturnType is null || IsFunctionPointer(target.SourceReturnType) =>
            new PointerPlace(PlaceKind.Result, target),
        Parameter parameter when IsFunctionPointer(parameter.Variable?.Type) => new PointerPlace(PlaceKind.Parameter, Index: parameter.Id),
        Phi phi when phi.Variable is null || IsFunctionPointer(phi.Variable.Type) => new PointerPlace(PlaceKind.Local, Index: phi.Id),
        Select select => new PointerPlace(PlaceKind.Local, Index: select.Id),
        _ => default,
    };

    public PointerPlace PlaceOf(Value address)
    {
        // All the elements of an array are one place.
        while (address is Offset { SelectsField: false } or Cast)
        {
            address = ((Instruction)address).Operands[0];
        }

        if (address is Offset && _fields.TryGetValue(address, out PointerPlace known))
        {
            return known;
        }

        return address switch
        {
            SymbolAddress { Symbol: Global { IsDefined: true } global } symbol => PlaceIn(global, global.SourceType, symbol.Offset),
            SymbolAddress { Symbol: Global declared } symbol => new PointerPlace(PlaceKind.InGlobal, declared, symbol.Offset),
            Offset field => _fields[field] = PlaceIn(null, SourceNames.TypeOf(field.Base)?.Element, field.Bytes),
            _ => default,
        };
    }
}
