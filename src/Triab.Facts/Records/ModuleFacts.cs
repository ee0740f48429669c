using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>What the facts of the whole program need from a module's globals and types. See <see cref="FunctionFacts"/>.</summary>
/// <param name="Tables">The globals whose initializers hold addresses.</param>
/// <param name="Flows">The function pointers that initializers store.</param>
/// <param name="PointerVariables">The globals that are function pointers, or arrays of them.</param>
/// <param name="PointerHolders">The globals that have function pointers among their fields.</param>
/// <param name="TableStores">Those of constant constructors, which run at compile time.</param>
public sealed record ModuleFacts(
    Global[] Tables, PointerFlow[] Flows, Global[] PointerVariables, Global[] PointerHolders, TableStore[] TableStores,
    ClassShape[] Classes)
{
    public static ModuleFacts Of(Module module) => new(
        [.. module.Globals.Where(global => global.Initializer?.Patches.Any(patch => patch.Value is SymbolAddress) ?? false)],
        PointerFacts.OfInitializers(module),
        [.. module.Globals.Where(global => PlaceFinder.IsPointerVariable(global.SourceType))],
        [.. module.Globals.Where(global => global.Linkage != Linkage.Internal && PlaceFinder.HasPointerField(global.SourceType))],
        TableStore.InInitializers(module),
        ClassShape.In(module));

    public static ModuleFacts Read(FactReader input) => new(
        input.ReadAll(input.ReadSymbol<Global>),
        input.ReadAll(() => PointerFlow.Read(input)),
        input.ReadAll(input.ReadSymbol<Global>),
        input.ReadAll(input.ReadSymbol<Global>),
        input.ReadAll(() => TableStore.Read(input)),
        input.ReadAll(() => ClassShape.Read(input)));

    public void Write(FactWriter output)
    {
        output.WriteAll(Tables, output.WriteSymbol);
        output.WriteAll(Flows, flow => flow.Write(output));
        output.WriteAll(PointerVariables, output.WriteSymbol);
        output.WriteAll(PointerHolders, output.WriteSymbol);
        output.WriteAll(TableStores, store => store.Write(output));
        output.WriteAll(Classes, shape => shape.Write(output));
    }
}
