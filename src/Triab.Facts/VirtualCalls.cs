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
    private readonly Dictionary<(Module, string), ClassShape> _shapes = [];

    /// <summary>For each class, the first module that describes it in full.</summary>
    private readonly Dictionary<string, Module> _definers = new(StringComparer.Ordinal);
    private readonly Dictionary<string, List<(Global Table, long Start)>> _tables = new(StringComparer.Ordinal);

    /// <summary>A virtual base has no fixed place in an object, so its tables are not found.</summary>
    private readonly HashSet<string> _virtualBases = new(StringComparer.Ordinal);

    internal VirtualCalls(LinkedProgram program)
    {
        _program = program;
        List<(Module Module, ClassShape Shape)> shapes =
            [.. program.Modules.SelectMany(module => program.Facts.Of(module).Classes, (module, shape) => (module, shape))];
        foreach ((Module module, ClassShape shape) in shapes)
        {
            _shapes[(module, shape.Name)] = shape;
            if (shape.HasFields || shape.VirtualBases.Length > 0)
            {
                _definers.TryAdd(shape.Name, module);
            }
        }

        foreach ((Module module, ClassShape shape) in shapes)
        {
            _virtualBases.UnionWith(shape.VirtualBases.SelectMany(name => BasesOf(module, name)).Select(part => part.Name));
        }

        IEnumerable<TableStore> stores = program.Functions.SelectMany(method => program.Facts.Of(method).TableStores)
            .Concat(program.Modules.SelectMany(module => program.Facts.Of(module).TableStores));
        foreach (TableStore store in stores)
        {
            AddTable(store);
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
    internal PossibleTargets? TargetsOf(Function caller, IndirectSite site)
    {
        if (site.Slot is not long slot)
        {
            return null;
        }

        // The standard library derives classes of its own.
        if (site.ClassName is not string name || _virtualBases.Contains(name)
            || DefinitionOf(caller.Module, name).Shape is not { HasFields: true, Home: not TypeHome.SystemHeader } type
            || !_tables.TryGetValue(name, out List<(Global Table, long Start)>? tables) || tables.Exists(each => !each.Table.IsDefined))
        {
            return PossibleTargets.Unknown;
        }

        // A cast to a derived class leaves no trace, so some tables may have no such slot, or another function in it.
        IEnumerable<Function> targets = tables.Select(each => EntriesOf(each.Table, each.Start))
            .Where(entries => !entries.Exists(IsPure)).Select(entries => entries.ElementAtOrDefault((int)slot))
            .OfType<Function>().Where(target => target.Parameters.Count == site.Arguments.Length && site.Fits(target));
        return new PossibleTargets([.. targets.Distinct()], type.Home == TypeHome.MainFile);
    }

    /// <summary>The object and the offset in its table, for a call of <c>(*object)[n]</c> that passes the object.</summary>
    internal static (Value Receiver, long Slot)? SlotOf(Call call)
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

    internal static SourceType? ClassOf(Function method) =>
        method.Parameters is [{ Variable: { Name: "this" } self }, ..] && method.Module.Language == SourceLanguage.Cpp
            ? self.Type?.Element
            : null;

    /// <summary>The run-time library's stand-in for a pure function takes no object. No finished object has a table with one.</summary>
    private static bool IsPure(Function entry) => entry.Parameters.Count == 0;

    /// <summary>Clang describes a class in full only in the modules that hold its table.</summary>
    private (Module Module, ClassShape? Shape) DefinitionOf(Module user, string name)
    {
        Module module = _shapes.GetValueOrDefault((user, name)) is { HasFields: true } ? user : _definers.GetValueOrDefault(name, user);
        return (module, _shapes.GetValueOrDefault((module, name)));
    }

    /// <summary>A class and its bases, each with its offset.</summary>
    private List<(string Name, long Offset)> BasesOf(Module user, string whole)
    {
        List<(string, long)> bases = [];
        var pending = new Stack<(Module User, string Name, long Offset)>([(user, whole, 0)]);
        while (bases.Count < MostBases && pending.TryPop(out (Module User, string Name, long Offset) part))
        {
            bases.Add((part.Name, part.Offset));
            (Module module, ClassShape? shape) = DefinitionOf(part.User, part.Name);
            foreach ((string name, long offset) in shape?.Bases ?? [])
            {
                pending.Push((module, name, part.Offset + offset));
            }
        }

        return bases;
    }

    private void AddTable(TableStore store)
    {
        if (_program.Resolve(store.Table) is not Global { IsConstant: true, SourceType: null } table)
        {
            return;
        }

        foreach ((string name, _) in BasesOf(store.Table.Module, store.ClassName).Where(part => part.Offset == store.Offset))
        {
            _tables.TryAdd(name, []);
            _tables[name].AddRange(_tables[name].Contains((table, store.Start)) ? [] : [(table, store.Start)]);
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
