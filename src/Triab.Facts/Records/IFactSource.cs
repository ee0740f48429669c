using System.Collections.Concurrent;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>All that linking may know of bodies. Any thread may ask.</summary>
public interface IFactSource
{
    /// <param name="function">A definition.</param>
    FunctionFacts Of(Function function);

    ModuleFacts Of(Module module);

    /// <summary>Equal for the static definitions that one header puts in several modules, if any may stand for all. Else zero.</summary>
    long CopyIdentityOf(Symbol symbol);
}

/// <summary>Takes the facts from bodies that are at hand, when they are first asked for. It merges no copies.</summary>
public sealed class FactsFromBodies : IFactSource
{
    private readonly ConcurrentDictionary<Function, FunctionFacts> _functions = new();
    private readonly ConcurrentDictionary<Module, ModuleFacts> _modules = new();

    public FunctionFacts Of(Function function) => _functions.GetOrAdd(function, FunctionFacts.Of);

    public ModuleFacts Of(Module module) => _modules.GetOrAdd(module, ModuleFacts.Of);

    public long CopyIdentityOf(Symbol symbol) => 0;
}
