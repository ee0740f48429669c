using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Records;

/// <summary>Gives linking the facts that modules' records hold.</summary>
internal sealed class StoredFacts(IReadOnlyList<StoredModule> modules) : IFactSource
{
    private readonly Dictionary<Module, StoredModule> _modules = modules.ToDictionary(stored => stored.Module);

    public FunctionFacts Of(Function function) => StoredSymbol.Of(function).Facts;

    public ModuleFacts Of(Module module) => _modules[module].Facts;

    public long CopyIdentityOf(Symbol symbol) => StoredSymbol.Of(symbol).Prints.CopyIdentity;
}
