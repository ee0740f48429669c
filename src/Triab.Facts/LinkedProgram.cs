using System.Collections.Concurrent;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>Modules taken as one program: each name that a module uses leads to one symbol.</summary>
public sealed class LinkedProgram
{
    private readonly Dictionary<Symbol, Symbol> _resolved = [];
    private readonly ConcurrentDictionary<Function, FunctionLayout> _layouts = new();
    private readonly Lazy<CallIndex> _calls;
    private Action<Question>? _observer;

    /// <param name="facts">Null takes them from the modules' bodies.</param>
    public LinkedProgram(IReadOnlyList<Module> modules, IFactSource? facts = null)
    {
        (Modules, Facts) = (modules, facts ?? new FactsFromBodies());
        IEnumerable<Symbol> shared = modules.SelectMany(SymbolsOf).Where(symbol => symbol.Linkage != Linkage.Internal);
        foreach (IGrouping<string, Symbol> namesakes in shared.GroupBy(symbol => symbol.Name, StringComparer.Ordinal))
        {
            Link([.. namesakes]);
        }

        MergeCopies();
        Functions =
            [.. modules.SelectMany(module => module.Functions).Where(function => function.IsDefined && Resolve(function) == function)];
        _calls = new(() => new CallIndex(this));
    }

    public IReadOnlyList<Module> Modules { get; }

    /// <summary>For working out facts of the whole program. What is read here is no recorded <see cref="Question"/>.</summary>
    public IFactSource Facts { get; }

    /// <summary>The definitions, with one copy of each inline function and template instance.</summary>
    public IReadOnlyList<Function> Functions { get; }

    public static bool IsSystemCode(Function function) => function.Location.File is { IsSystem: true };

    /// <summary>True for the function whose return ends a C or C++ program. WebAssembly renames one with parameters.</summary>
    public static bool IsEntry(Function function) =>
        function is { Name: "main" or "__main_argc_argv", Module.Language: not SourceLanguage.Tri };

    /// <summary>Who calls a function, and what they do with its result.</summary>
    public Usage UsageOf(Function function)
    {
        _observer?.Invoke(new Question(Topic.Usage, function));
        return _calls.Value.Of(function);
    }

    /// <summary>The definition that a symbol means; a declaration if the program has none, or several.</summary>
    public Symbol Resolve(Symbol symbol)
    {
        _observer?.Invoke(new Question(Topic.Resolution, symbol));
        return _resolved.GetValueOrDefault(symbol, symbol);
    }

    /// <summary>Kept for the functions that are executed again in a caller's state.</summary>
    public FunctionLayout LayoutOf(Function function)
    {
        _observer?.Invoke(new Question(Topic.Body, function));
        return _layouts.GetOrAdd(function, key => new FunctionLayout(key));
    }

    /// <summary>Call it when bodies are dropped.</summary>
    public void ForgetLayouts() => _layouts.Clear();

    public bool HasAtMost(Function function, int definitions)
    {
        _observer?.Invoke(new Question(Topic.Size, function, definitions));
        return function.DefinitionCount <= definitions;
    }

    /// <summary>Tells of a question that something else has answered.</summary>
    public void Note(Question question) => _observer?.Invoke(question);

    /// <summary>The same program, telling what it is asked. The cache relies on an analysis learning of other functions only so.</summary>
    public LinkedProgram Observed(Action<Question> observer)
    {
        var view = (LinkedProgram)MemberwiseClone();
        view._observer = observer;
        return view;
    }

    private static IEnumerable<Symbol> SymbolsOf(Module module) => module.Functions.Concat<Symbol>(module.Globals);

    private void MergeCopies()
    {
        Dictionary<long, Symbol> originals = [];
        foreach (Symbol symbol in Modules.SelectMany(SymbolsOf))
        {
            if (Facts.CopyIdentityOf(symbol) is not 0 and long identity && !originals.TryAdd(identity, symbol))
            {
                _resolved[symbol] = originals[identity];
            }
        }
    }

    private void Link(List<Symbol> namesakes)
    {
        List<Symbol> strong = namesakes.FindAll(symbol => symbol.IsDefined && symbol.Linkage == Linkage.External);

        // Several strong definitions belong to several programs. Each module keeps its own, and no other module gets any.
        bool ambiguous = strong.Exists(symbol => !symbol.Location.IsKnown || symbol.Location != strong[0].Location) && strong.Count > 1;
        Symbol? chosen = ambiguous
            ? namesakes.Find(symbol => !symbol.IsDefined)
            : strong.FirstOrDefault() ?? namesakes.Find(symbol => symbol.IsDefined) ?? namesakes[0];
        foreach (Symbol symbol in namesakes)
        {
            bool keepsOwn = strong.Count > 1 && strong.Contains(symbol);
            if (chosen is not null && symbol != chosen && !keepsOwn && symbol.GetType() == chosen.GetType())
            {
                _resolved[symbol] = chosen;
            }
        }
    }
}
