using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>A constructor puts the address of what may be a table of virtual functions at an offset in an object of its class.</summary>
/// <param name="Start">The offset within the table's symbol.</param>
public sealed record TableStore(string ClassName, long Offset, Global Table, long Start)
{
    internal static TableStore[] In(Function method) => VirtualCalls.ClassOf(method) is not { ClassName: string name } ? [] :
    [
        .. method.Blocks.SelectMany(block => block.Body).OfType<Store>().Where(store => store.Stored is SymbolAddress)
            .Select(store => Of(name, OffsetIn(method.Parameters[0], store.Address), store.Stored)).OfType<TableStore>(),
    ];

    internal static TableStore[] InInitializers(Module module) =>
        module.Language == SourceLanguage.Cpp ? [.. module.Globals.SelectMany(In)] : [];

    internal static IEnumerable<TableStore> In(Global global) => global.SourceType?.ClassName is not string name ? []
        : (global.Initializer?.Patches ?? []).Select(patch => Of(name, patch.Offset, patch.Value)).OfType<TableStore>();

    internal static TableStore Read(FactReader input) =>
        new(input.ReadName(), input.ReadNumber(), input.ReadSymbol<Global>(), input.ReadNumber());

    internal void Write(FactWriter output)
    {
        output.WriteName(ClassName);
        output.WriteNumber(Offset);
        output.WriteSymbol(Table);
        output.WriteNumber(Start);
    }

    private static TableStore? Of(string className, long? offset, Value stored) =>
        offset is not null && stored is SymbolAddress { Symbol: Global { SourceType: null } table } address
            ? new TableStore(className, offset.Value, table, address.Offset)
            : null;

    /// <summary>Where an address lies in an object, if it names no field.</summary>
    private static long? OffsetIn(Parameter self, Value address) => UseIndex.Original(address) switch
    {
        Offset { SelectsField: false, Strides.Count: 0 } part when UseIndex.Original(part.Base) == self => part.Bytes,
        var start => start == self ? 0 : null,
    };
}

/// <summary>A class as one module describes it. Clang gives its fields only in the modules that hold its table.</summary>
public sealed record ClassShape(string Name, bool HasFields, TypeHome Home, (string Name, long Offset)[] Bases, string[] VirtualBases)
{
    /// <summary>The classes that the module constructs, calls virtually or has methods of, and their bases.</summary>
    internal static ClassShape[] In(Module module)
    {
        if (module.Language != SourceLanguage.Cpp)
        {
            return [];
        }

        IEnumerable<SourceType?> receivers = module.Functions.SelectMany(function => function.Blocks)
            .SelectMany(block => block.Body).OfType<Call>()
            .Select(call => VirtualCalls.SlotOf(call) is (Value receiver, _) ? SourceNames.TypeOf(receiver)?.Element : null);
        var pending = new Queue<SourceType?>(
        [
            .. module.Functions.Where(method => !LinkedProgram.IsSystemCode(method) || TableStore.In(method).Length > 0)
                .Select(VirtualCalls.ClassOf),
            .. module.Globals.Where(global => TableStore.In(global).Any()).Select(global => global.SourceType),
            .. receivers.OfType<SourceType>(),
        ]);
        OrderedDictionary<string, ClassShape> shapes = new(StringComparer.Ordinal);
        while (pending.TryDequeue(out SourceType? type))
        {
            if (type?.ClassName is string name
                && (!shapes.TryGetValue(name, out ClassShape? known) || (!known.HasFields && type.Fields.Count > 0)))
            {
                List<SourceField> bases = [.. type.Fields.Where(field => field is { Name: "", Type.ClassName: not null })];
                shapes[name] = new ClassShape(
                    name,
                    type.Fields.Count > 0,
                    type.Home,
                    [.. bases.Select(field => (field.Type!.ClassName!, field.BitOffset / 8))],
                    [.. type.VirtualBases.Select(part => part.ClassName).OfType<string>()]);
                foreach (SourceType? part in bases.Select(field => field.Type).Concat(type.VirtualBases))
                {
                    pending.Enqueue(part);
                }
            }
        }

        return [.. shapes.Values];
    }

    internal static ClassShape Read(FactReader input) => new(
        input.ReadName(),
        input.ReadBoolean(),
        (TypeHome)input.ReadByte(),
        input.ReadAll(() => (input.ReadName(), input.ReadNumber())),
        input.ReadAll(input.ReadName));

    internal void Write(FactWriter output)
    {
        output.WriteName(Name);
        output.Write(HasFields);
        output.Write((byte)Home);
        output.WriteAll(Bases, part =>
        {
            output.WriteName(part.Name);
            output.WriteNumber(part.Offset);
        });
        output.WriteAll(VirtualBases, output.WriteName);
    }
}
