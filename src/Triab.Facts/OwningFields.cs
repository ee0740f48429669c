using Triab.Ir;

namespace Triab.Facts;

/// <summary>A field that owns its block, and one call whose new block the program stores there.</summary>
/// <param name="At">The call's id.</param>
public sealed record OwningField(long Offset, Function Maker, int At)
{
    public Call Allocation => (Call)Maker.InstructionAt(At);
}

/// <summary>
/// The pointer fields that own their blocks for as long as their struct lives. The whole program stores only null or a new block in
/// such a field, gives the block to nobody, and frees it only to replace it or together with the struct.
/// </summary>
public sealed class OwningFields
{
    private readonly Dictionary<FieldName, OwningField> _owning = [];

    public OwningFields(LinkedProgram program, IndirectCalls calls, Func<Function, LibraryRole?> roleOf)
    {
        var fates = new PointerFates(program, calls, roleOf);
        List<(Function Function, FieldUses Uses)> all =
            [.. program.Functions.SelectMany(function => program.Facts.Of(function).Fates.Fields, (function, uses) => (function, uses))];
        HashSet<FieldName> disowned = [.. all.Where(each => each.Uses.HasOtherUses).Select(each => each.Uses.Field)];
        foreach ((Function function, FieldUses uses) in all.Where(each => !disowned.Contains(each.Uses.Field)))
        {
            foreach (FieldFill fill in uses.Fills.Where(fill => fates.MakesBlock(function, fill.Call)))
            {
                _owning.TryAdd(uses.Field, new OwningField(uses.Offset, function, fill.Call.At));
            }
        }

        foreach ((Function function, FieldUses uses) in all)
        {
            if (_owning.ContainsKey(uses.Field) && !KeepsOwner(fates, function, uses, program.Facts.Of(function).Fates.ReturnsConstant))
            {
                _owning.Remove(uses.Field);
            }
        }
    }

    public IReadOnlyDictionary<FieldName, OwningField> All => _owning;

    /// <summary>A number for the struct that holds a field, the same in every run. Several structs may share one.</summary>
    public static int KeyOf(FieldName field) => field.Struct.Aggregate(0, (hash, letter) => (hash * 31) + letter);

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
    /// <param name="note">Is told the key of the struct that the answer depends on.</param>
    public List<(string Name, OwningField Field)> Behind(SourceType? pointer, Action<int> note)
    {
        if (pointer is not { Kind: SourceTypeKind.Pointer, Element: { Kind: SourceTypeKind.Struct, Fields: [var first, ..] } holder })
        {
            return [];
        }

        note(KeyOf(FieldName.Of(holder, first)));
        return
        [
            .. holder.Fields.Where(field => _owning.Count > 0 && _owning.ContainsKey(FieldName.Of(holder, field)))
                .Select(field => (field.Name, Describe(FieldName.Of(holder, field), field.BitOffset / 8))),
        ];
    }

    /// <inheritdoc cref="Behind" path="/param"/>
    public OwningField? At(Value address, Action<int> note)
    {
        if (address is not Offset offset || FieldOf(offset) is not FieldName field)
        {
            return null;
        }

        note(KeyOf(field));
        return _owning.ContainsKey(field) ? Describe(field, offset.Bytes) : null;
    }

    // The nodes of a list or tree are freed one by one, by whoever walks it.
    private static bool IsLink(SourceType holder, SourceType pointer) =>
        pointer.Element is { Fields: [SourceField first, ..] } target
        && FieldName.Of(target, first) == FieldName.Of(holder, holder.Fields[0]);

    private static bool KeepsOwner(PointerFates fates, Function function, FieldUses uses, bool returnsConstant)
    {
        // A pointer that is handed out as constant stays the field's.
        bool IsGivenAway(Fate fate) => fate.IsKept || (fate.IsReturned && !returnsConstant) || fate.Stores.Any(store => !store.IsConstant);
        bool IsOnlyHolder(FieldFill fill) => fates.MakesBlock(function, fill.Call) && fates.Of(function, fill.Call.Result) is var made
            && made.Stores.RemoveWhere(store => store.At == fill.Store) > 0 && !IsGivenAway(made);

        bool frees = false;
        foreach (FieldRead read in uses.Reads)
        {
            Fate fate = fates.Of(function, read.Value);
            if (IsGivenAway(fate))
            {
                return false;
            }

            frees |= fate.IsFreed && !fates.Of(function, read.Holder).IsFreed;
        }

        return Array.TrueForAll(uses.Fills, IsOnlyHolder) && (!frees || uses.Fills.Length > 0);
    }

    private OwningField Describe(FieldName field, long offset) => _owning[field] with { Offset = offset };
}
