using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>What each <c>@name</c> stands for. An alias stands for its aliasee.</summary>
internal sealed class SymbolTable(Lexer lexer)
{
    private readonly Dictionary<Name, SymbolAddress> _addresses = new(lexer.Names);

    public void Add(Name name, SymbolAddress address, int position)
    {
        if (!_addresses.TryAdd(name, address))
        {
            throw lexer.Error(position, $"@{lexer.TextOf(name)} is declared twice");
        }
    }

    public bool Contains(Name name) => _addresses.ContainsKey(name);

    public SymbolAddress Find(Name name, int position) =>
        _addresses.GetValueOrDefault(name) ?? throw lexer.Error(position, $"@{lexer.TextOf(name)} is never declared");
}
