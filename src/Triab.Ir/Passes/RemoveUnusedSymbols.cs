namespace Triab.Ir.Passes;

/// <summary>Removes the functions and globals of a module that some roots do not lead to.</summary>
public static class RemoveUnusedSymbols
{
    /// <summary>The functions are left in the order in which the source first mentions them, however clang emitted them.</summary>
    public static void Run(Module module, Predicate<Symbol> isRoot)
    {
        HashSet<Symbol> used = [.. module.Functions.FindAll(isRoot), .. module.Globals.FindAll(isRoot)];
        Dictionary<Symbol, List<Symbol>> named = [];
        var pending = new Stack<Symbol>(used);
        while (pending.TryPop(out Symbol? symbol))
        {
            foreach (Symbol other in (named[symbol] = NamedBy(symbol)).Where(used.Add))
            {
                pending.Push(other);
            }
        }

        List<Function> functions =
        [
            .. module.Functions.Concat<Symbol>(module.Globals).Where(symbol => symbol.IsDefined && used.Contains(symbol))
                .OrderBy(symbol => symbol.Location.File?.Path == module.Name ? symbol.Location.Line : 0)
                .SelectMany(symbol => named[symbol].Prepend(symbol)).OfType<Function>().Union(module.Functions.Where(used.Contains)),
        ];
        module.Functions.Clear();
        module.Functions.AddRange(functions);
        module.Globals.RemoveAll(global => !used.Contains(global));
    }

    private static List<Symbol> NamedBy(Symbol symbol)
    {
        IEnumerable<Value> values = symbol is Function function
            ? function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => instruction.Operands)
            : ((Global)symbol).Initializer?.Patches.Select(patch => patch.Value) ?? [];
        return [.. values.OfType<SymbolAddress>().Select(address => address.Symbol)];
    }
}
