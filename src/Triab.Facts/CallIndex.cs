using Triab.Ir;

namespace Triab.Facts;

/// <summary>One direct call, and the function that makes it.</summary>
public readonly record struct Caller
{
    private readonly int _at;

    /// <param name="at">The call's id, so that the body need not be in memory.</param>
    public Caller(Function function, int at) => (Function, _at) = (function, at);

    public Function Function { get; }

    public Call Call => (Call)Function.InstructionAt(_at);

    public void Deconstruct(out Function function, out Call call) => (function, call) = (Function, Call);
}

/// <summary>What the program's direct calls say of one function.</summary>
public sealed class Usage
{
    /// <summary>In the program's order. A function's calls of itself are left out.</summary>
    public List<Caller> Callers { get; } = [];

    /// <summary>
    /// True for a static function whose address is only ever called, so that <see cref="Callers"/> are all that there are.
    /// </summary>
    public bool AreAllInSight { get; internal set; }

    /// <summary>It may be called through a pointer.</summary>
    public bool IsAddressTaken { get; internal set; }

    /// <summary>The calls whose result is compared with null.</summary>
    public int TestedResults { get; internal set; }

    /// <summary>The calls whose result is dereferenced or passed on, and never compared with null.</summary>
    public int TrustedResults { get; internal set; }
}

/// <summary>Who calls each function of a program, and what they do with its result.</summary>
internal sealed class CallIndex
{
    private static readonly Usage Unused = new();

    private readonly Dictionary<Symbol, Usage> _usages = [];
    private readonly HashSet<Symbol> _recursive = [];

    public CallIndex(LinkedProgram program)
    {
        IEnumerable<Patch> patches =
            program.Modules.SelectMany(module => program.Facts.Of(module).Tables).SelectMany(table => table.Initializer!.Patches);
        HashSet<Symbol> taken =
            [.. patches.Select(patch => patch.Value).OfType<SymbolAddress>().Select(address => program.Resolve(address.Symbol))];
        foreach (Function function in program.Functions)
        {
            foreach (Mention mention in program.Facts.Of(function).Mentions)
            {
                Symbol named = program.Resolve(mention.Symbol);
                if (mention.Callee is null)
                {
                    taken.Add(named);
                }
                else
                {
                    AddCall(function, mention, named);
                }
            }
        }

        foreach (Symbol callback in taken)
        {
            _usages.TryAdd(callback, new Usage());
        }

        foreach ((Symbol callee, Usage usage) in _usages)
        {
            usage.IsAddressTaken = taken.Contains(callee);
            usage.AreAllInSight = callee.Linkage == Linkage.Internal && !usage.IsAddressTaken && !_recursive.Contains(callee)
                && callee.Module.Faults.Count == 0;
        }
    }

    public Usage Of(Function function) => _usages.GetValueOrDefault(function, Unused);

    private void AddCall(Function caller, Mention call, Symbol callee)
    {
        if (call.Symbol == caller)
        {
            // A path through such a call starts in no other function.
            _recursive.Add(caller);
            return;
        }

        if (!_usages.TryGetValue(callee, out Usage? usage))
        {
            _usages[callee] = usage = new Usage();
        }

        usage.Callers.Add(new Caller(caller, call.At));
        usage.TestedResults += call.Kind == MentionKind.TestedCall ? 1 : 0;
        usage.TrustedResults += call.Kind == MentionKind.TrustedCall ? 1 : 0;
    }
}
