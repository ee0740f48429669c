using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// The tables of virtual functions that an object of each class can have. A constructor shows which table goes with which base of its
/// class, so this needs neither run-time type information nor the names that an ABI gives to tables.
/// </summary>
public sealed class VirtualCalls
{
    private const int MostBases = 256;

    private readonly LinkedProgram _program;
    private readonly Dictionary<string, SourceType> _definitions = new(StringComparer.Ordinal);
    private readonly Dictionary<string, List<(Global Table, long Start)>> _tables = new(StringComparer.Ordinal);

    /// <summary>A virtual base has no fixed place in an object, so its tables are not found.</summary>
    private readonly HashSet<string> _virtualBases = new(StringComparer.Ordinal);

    internal VirtualCalls(LinkedProgram program)
    {
        _program = program;
        List<Module> modules = [.. program.Modules.Where(module => module.Language == SourceLanguage.Cpp)];

        // Clang describes a class in full only in the modules that hold its table.
        foreach (Function method in modules.SelectMany(module => module.Functions))
        {
            if (ClassOf(method) is { ClassName: string name } type && !_definitions.ContainsKey(name)
                && type.Fields.Count + type.VirtualBases.Count > 0)
            {
                _definitions[name] = type;
                _virtualBases.UnionWith(type.VirtualBases.SelectMany(BasesOf).Select(part => part.Name));
            }
        }

        foreach (Function method in program.Functions.Where(function => ClassOf(function) is not null))
        {
            foreach (Store store in method.Blocks.SelectMany(block => block.Body).OfType<Store>())
            {
                if (store.Stored is SymbolAddress table && OffsetIn(method.Parameters[0], store.Address) is long offset)
                {
                    AddTable(ClassOf(method)!, offset, table);
                }
            }
        }

        // A constant constructor runs at compile time.
        foreach (Global global in modules.SelectMany(module => module.Globals).Where(global => global.SourceType is not null))
        {
            foreach (Patch patch in global.Initializer?.Patches.Where(patch => patch.Value is SymbolAddress) ?? [])
            {
                AddTable(global.SourceType!, patch.Offset, (SymbolAddress)patch.Value);
            }
        }
    }

    /// <summary>
    /// True for <c>delete p</c> of a polymorphic class. That is a test of <c>p == null</c> which skips one virtual call, of a destructor
    /// that also frees. A test in the source has a place of its own, or in a macro the opposite sense.
    /// </summary>
    public static bool IsDelete(Block block, Call call) =>
        call is { Type.Kind: TypeKind.Void, Arguments: [Value deleted] } && SlotOf(call) is not null
        && block is { Terminator: Jump, Predecessors: [{ Terminator: Branch branch }] } && branch.Targets[0] == block.Successors[0]
        && branch.Condition is Compare { Comparison: Comparison.Equal, Right: Constant { Value: 0 } } test
        && UseIndex.Original(test.Left) == UseIndex.Original(deleted) && test.Location == call.Location
        && block.Body.Count(instruction => instruction is Call) == 1;

    /// <summary>Null if the call is not a virtual one.</summary>
    internal PossibleTargets? TargetsOf(Call call)
    {
        if (SlotOf(call) is not (Value receiver, long slot))
        {
            return null;
        }

        // The standard library derives classes of its own.
        if (SourceNames.TypeOf(receiver)?.Element is not { ClassName: string name } declared || _virtualBases.Contains(name)
            || DefinitionOf(declared) is not { Fields.Count: > 0, Home: not TypeHome.SystemHeader } type
            || !_tables.TryGetValue(name, out List<(Global Table, long Start)>? tables) || tables.Exists(each => !each.Table.IsDefined))
        {
            return PossibleTargets.Unknown;
        }

        // A cast to a derived class leaves no trace, so some tables may have no such slot, or another function in it.
        IEnumerable<Function> targets = tables.Select(each => EntriesOf(each.Table, each.Start))
            .Where(entries => !entries.Exists(IsPure)).Select(entries => entries.ElementAtOrDefault((int)(slot / receiver.Type.Bytes)))
            .OfType<Function>().Where(target => target.Parameters.Count == call.Arguments.Length && IndirectCalls.Fits(target, call));
        return new PossibleTargets([.. targets.Distinct()], type.Home == TypeHome.MainFile);
    }

    /// <summary>The object and the offset in its table, for a call of <c>(*object)[n]</c> that passes the object.</summary>
    private static (Value Receiver, long Slot)? SlotOf(Call call)
    {
        if (call.Callee is not Load { Address: Offset { SelectsField: false, Strides.Count: 0, Base: Load table } entry })
        {
            return null;
        }

        Value receiver = table.Address is Cast cast ? cast.Source : table.Address;
        return call.Operands.Skip(1).Take(2).Any(argument => UseIndex.Original(argument) == UseIndex.Original(receiver))
            ? (receiver, entry.Bytes)
            : null;
    }

    private static SourceType? ClassOf(Function method) =>
        method.Parameters is [{ Variable: { Name: "this" } self }, ..] && method.Module.Language == SourceLanguage.Cpp
            ? self.Type?.Element
            : null;

    /// <summary>Where an address lies in an object, if it names no field.</summary>
    private static long? OffsetIn(Parameter self, Value address) => UseIndex.Original(address) switch
    {
        Offset { SelectsField: false, Strides.Count: 0 } part when UseIndex.Original(part.Base) == self => part.Bytes,
        var start => start == self ? 0 : null,
    };

    /// <summary>The run-time library's stand-in for a pure function takes no object. No finished object has a table with one.</summary>
    private static bool IsPure(Function entry) => entry.Parameters.Count == 0;

    private SourceType DefinitionOf(SourceType type) =>
        type is { Fields.Count: 0, ClassName: string name } ? _definitions.GetValueOrDefault(name, type) : type;

    /// <summary>A class and its bases, each with its offset.</summary>
    private List<(string Name, long Offset)> BasesOf(SourceType whole)
    {
        List<(string, long)> bases = [];
        var pending = new Stack<(SourceType? Type, long Offset)>([(whole, 0)]);
        while (bases.Count < MostBases && pending.TryPop(out (SourceType? Type, long Offset) part))
        {
            if (part.Type?.ClassName is string name)
            {
                bases.Add((name, part.Offset));
                foreach (SourceField field in DefinitionOf(part.Type).Fields.Where(field => field.Name.Length == 0))
                {
                    pending.Push((field.Type, part.Offset + (field.BitOffset / 8)));
                }
            }
        }

        return bases;
    }

    private void AddTable(SourceType whole, long offset, SymbolAddress address)
    {
        if (_program.Resolve(address.Symbol) is not Global { IsConstant: true, SourceType: null } table)
        {
            return;
        }

        foreach ((string name, _) in BasesOf(whole).Where(part => part.Offset == offset))
        {
            _tables.TryAdd(name, []);
            _tables[name].AddRange(_tables[name].Contains((table, address.Offset)) ? [] : [(table, address.Offset)]);
        }
    }

    /// <summary>One symbol holds the tables of all the bases, each after a header that is no function.</summary>
    private List<Function> EntriesOf(Global table, long start) =>
    [
        .. table.Initializer!.Patches.SkipWhile(patch => patch.Offset < start)
            .TakeWhile((patch, index) => patch.Offset == start + (index * patch.Value.Type.Bytes))
            .Select(patch => patch.Value is SymbolAddress entry ? _program.Resolve(entry.Symbol) as Function : null)
            .TakeWhile(entry => entry is not null).OfType<Function>(),
    ];
}
