using Triab.Ir;

namespace Triab.Facts;

/// <summary>A field that owns its block, and one call whose new block the program stores there.</summary>
public sealed record OwningField(long Offset, Function Maker, Call Allocation);

/// <summary>
/// The pointer fields that own their blocks for as long as their struct lives. The whole program stores only null or a new block in
/// such a field, gives the block to nobody, and frees it only to replace it or together with the struct.
/// </summary>
public sealed class OwningFields
{
    private readonly PointerFates _fates;
    private readonly Dictionary<FieldName, (Function Maker, Call Allocation)> _owning = [];

    public OwningFields(LinkedProgram program, IndirectCalls calls, Func<Function, LibraryRole?> roleOf)
    {
        _fates = new PointerFates(program, calls, roleOf);
        List<Function> functions = [.. program.Functions.Where(function => function.Module.Language == SourceLanguage.C)];
        foreach (Function function in functions)
        {
            foreach (Store store in function.Blocks.SelectMany(block => block.Body).OfType<Store>())
            {
                if (store.Address is Offset address && NewBlockIn(store) is Call call && FieldOf(address) is FieldName field)
                {
                    _owning.TryAdd(field, (function, call));
                }
            }
        }

        foreach (Function function in _owning.Count == 0 ? [] : functions)
        {
            List<(Offset Address, FieldName Field)> accesses = [];
            foreach (Offset address in function.Blocks.SelectMany(block => block.Body).OfType<Offset>())
            {
                accesses.AddRange(FieldOf(address) is FieldName field && _owning.ContainsKey(field) ? [(address, field)] : []);
            }

            foreach (IGrouping<FieldName, Offset> uses in accesses.GroupBy(access => access.Field, access => access.Address))
            {
                if (!KeepsOwner(function, [.. uses]))
                {
                    _owning.Remove(uses.Key);
                }
            }
        }
    }

    /// <summary>The field that an address names, if that holds a pointer to something other than its own kind.</summary>
    public static FieldName? FieldOf(Offset address)
    {
        if (address is not { SelectsField: true, Strides.Count: 0 } || address.TargetBytes != address.Type.Bytes
            || SourceNames.TypeOf(address.Base)?.Element is not { Kind: SourceTypeKind.Struct } holder)
        {
            return null;
        }

        SourceField? field = holder.Fields.FirstOrDefault(field => field.BitOffset == 8 * address.Bytes);
        return field is { Type.Kind: SourceTypeKind.Pointer } && !IsLink(holder, field.Type) ? FieldName.Of(holder, field) : null;
    }

    /// <summary>The owning fields of what a pointer of this type points at.</summary>
    public List<(string Name, OwningField Field)> Behind(SourceType? pointer) =>
        pointer is { Kind: SourceTypeKind.Pointer, Element: { Kind: SourceTypeKind.Struct } holder } && _owning.Count > 0
            ? [.. holder.Fields.Where(field => _owning.ContainsKey(FieldName.Of(holder, field)))
                .Select(field => (field.Name, Describe(FieldName.Of(holder, field), field.BitOffset / 8)))]
            : [];

    public OwningField? At(Value address) =>
        address is Offset offset && _owning.Count > 0 && FieldOf(offset) is FieldName field && _owning.ContainsKey(field)
            ? Describe(field, offset.Bytes)
            : null;

    // The nodes of a list or tree are freed one by one, by whoever walks it.
    private static bool IsLink(SourceType holder, SourceType pointer) =>
        pointer.Element is { Fields: [SourceField first, ..] } target
        && FieldName.Of(target, first) == FieldName.Of(holder, holder.Fields[0]);

    private OwningField Describe(FieldName field, long offset) => new(offset, _owning[field].Maker, _owning[field].Allocation);

    private Call? NewBlockIn(Store store) => PointerFates.Strip(store.Stored) is Call call && _fates.MakesBlock(call) ? call : null;

    /// <param name="addresses">All the function's mentions of one field.</param>
    private bool KeepsOwner(Function function, List<Offset> addresses)
    {
        (bool frees, bool replaces) = (false, false);
        foreach (Offset address in addresses)
        {
            foreach (Instruction user in _fates.UsersOf(function, address))
            {
                if (user is Load load && _fates.Of(function, load) is var read && !IsGivenAway(function, read))
                {
                    frees |= read.IsFreed && !FreesHolder(function, address);
                }
                else if (user is Store store && store.Address == address && NewBlockIn(store) is Call call
                    && _fates.Of(function, call) is var made && made.Stores.Remove(store) && !IsGivenAway(function, made))
                {
                    replaces = true;
                }
                else if (user is not Store { Stored: Constant { Value: 0 } })
                {
                    return false;
                }
            }
        }

        return !frees || replaces;
    }

    // A pointer that is handed out as constant stays the field's.
    private static bool IsGivenAway(Function function, Fate fate)
    {
        static bool IsConstant(SourceType? pointer) =>
            pointer?.Element?.IsConst ?? pointer?.Spelling?.StartsWith("const ", StringComparison.Ordinal) ?? false;
        return fate.IsKept || (fate.IsReturned && !IsConstant(function.SourceReturnType))
            || fate.Stores.Exists(store => !IsConstant(SourceNames.TypeOf(store.Address)?.Element));
    }

    private bool FreesHolder(Function function, Offset field) => _fates.Of(function, PointerFates.Strip(field.Base)).IsFreed;
}
