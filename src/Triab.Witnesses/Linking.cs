using Triab.Facts;
using Triab.Ir;

namespace Triab.Witnesses;

/// <summary>The units that a witness links, what they leave undefined, and how the driver names a symbol of any of them.</summary>
internal sealed class Linking
{
    private readonly LinkedProgram _program;
    private readonly List<Module> _modules = [];
    private readonly Dictionary<Symbol, string> _aliases = [];

    public Linking(LinkedProgram program, Module home)
    {
        (_program, Home) = (program, home);
        Include(home);
    }

    public Module Home { get; }

    /// <summary>What the driver must declare for the addresses that it has asked for.</summary>
    public List<string> Declarations { get; } = [];

    /// <summary>Each once, by name.</summary>
    public IEnumerable<Symbol> Undefined => _modules.SelectMany(SymbolsOf)
        .Where(symbol => !_program.Resolve(symbol).IsDefined && CText.IsIdentifier(symbol.Name))
        .DistinctBy(symbol => symbol.Name)
        .OrderBy(symbol => symbol.Name, StringComparer.Ordinal);

    public IEnumerable<LinkedUnit> Others => _modules.Skip(1).Select(module => new LinkedUnit(module, ExportsOf(module)));

    public static string NameOf(Symbol symbol) =>
        symbol.Name == "main" ? "program_main" : symbol.SourceName.Replace("(anonymous namespace)::", "", StringComparison.Ordinal);

    /// <summary>True if the driver, which includes the home unit, can use the symbol's name and type.</summary>
    public bool IsAtHome(Symbol symbol) =>
        symbol.Module == Home && symbol.IsDefined && (Home.Language == SourceLanguage.C || symbol is Global)
            && !symbol.Name.Contains('.', StringComparison.Ordinal);

    public string AddressOf(Symbol symbol)
    {
        if (IsAtHome(symbol))
        {
            return symbol is Function ? NameOf(symbol) : "&" + NameOf(symbol);
        }

        if (!_aliases.TryGetValue(symbol, out string? alias))
        {
            alias = "address_of_" + string.Concat(symbol.SourceName.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
            _aliases[symbol] = alias = _aliases.ContainsValue(alias) ? alias + _aliases.Count : alias;
            Declarations.Add(IsExported(symbol)
                ? $"extern char *{alias} __asm__(\"{alias}\");"
                : $"extern char {alias}[] __asm__(\"{symbol.Name}\");");
            Include(symbol.IsDefined ? symbol.Module : Home);
        }

        return alias;
    }

    /// <summary>Links a unit, and those that define what it uses.</summary>
    public void Include(Module first)
    {
        var pending = new Queue<Module>([first]);
        while (pending.TryDequeue(out Module? module))
        {
            if (!_modules.Contains(module))
            {
                _modules.Add(module);
                foreach (Symbol definition in SymbolsOf(module).Where(symbol => !symbol.IsDefined).Select(_program.Resolve)
                    .Where(each => each.IsDefined))
                {
                    pending.Enqueue(definition.Module);
                }
            }
        }
    }

    private static IEnumerable<Symbol> SymbolsOf(Module module) => module.Functions.Concat<Symbol>(module.Globals);

    private bool IsExported(Symbol symbol) => symbol.Linkage == Linkage.Internal && symbol.Module != Home;

    private string? ExportsOf(Module module)
    {
        string[] lines =
        [
            .. _aliases.Where(each => each.Key.Module == module && IsExported(each.Key))
                .Select(each => $"char *{each.Value} __asm__(\"{each.Value}\") = (char *)&{NameOf(each.Key)};\n"),
        ];
        return lines.Length == 0 ? null : string.Concat(lines);
    }
}
