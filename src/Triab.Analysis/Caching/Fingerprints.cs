using System.Collections.Concurrent;
using Triab.Analysis.Records;
using Triab.Checking;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>
/// Names a program's symbols so that the next run finds them again, and hashes what an analysis can learn of each. It reads no body
/// for that.
/// </summary>
internal sealed class Fingerprints
{
    private readonly LinkedProgram _program;
    private readonly IndirectCalls _calls;
    private readonly Dictionary<Module, long> _modules = [];
    private readonly Dictionary<long, Symbol> _symbols;
    private readonly Dictionary<int, long> _ownership = [];
    private readonly ConcurrentDictionary<Function, long> _usages = new();
    private readonly ConcurrentDictionary<Function, BodyParts> _parts = new();

    public Fingerprints(CheckContext context, Checkout checkout)
    {
        (_program, _calls) = (context.Program, context.Calls);
        _symbols = new Dictionary<long, Symbol>(_program.Modules.Sum(module => module.Functions.Count + module.Globals.Count));
        var namer = new UniqueNames();
        foreach (Module module in _program.Modules)
        {
            _modules[module] = namer.Next(Digest.Of(checkout.Portable(module.Name)));
            foreach (Symbol symbol in module.Functions.Concat<Symbol>(module.Globals))
            {
                _symbols[NameOf(symbol)] = symbol;
            }
        }

        foreach ((FieldName name, OwningField field) in context.Owning.All)
        {
            int holder = OwningFields.KeyOf(name);
            long hash = Digest.Mix(Digest.Of(name.Struct), Digest.Of(name.Name), field.Offset, NameOf(field.Maker), field.At);
            _ownership[holder] = _ownership.GetValueOrDefault(holder) + hash;
        }
    }

    /// <summary>All of a symbol but a function's body.</summary>
    public static long HeadOf(Symbol symbol) => (symbol.Source as StoredSymbol)?.Prints.Head ?? 0;

    public long NameOf(Module module) => _modules[module];

    /// <summary>Zero for a symbol that no module lists.</summary>
    public long NameOf(Symbol symbol) =>
        symbol.Source is StoredSymbol stored ? Digest.Mix(_modules[symbol.Module], stored.Prints.Label) : 0;

    public Symbol? Find(long name) => _symbols.GetValueOrDefault(name);

    /// <summary>This loads the body.</summary>
    public BodyParts PartsOf(Function function) => _parts.GetOrAdd(function, static key => new BodyParts(key));

    public void ForgetBodies() => _parts.Clear();

    /// <summary>The answer to any question but <see cref="Topic.Summary"/>.</summary>
    public long Answer(Question question) => (question.Topic, question.Symbol) switch
    {
        (Topic.Resolution, Symbol symbol) => Digest.Mix(HeadOf(symbol), Identify(_program.Resolve(symbol))),
        (Topic.Body, Function function) => HashBody(function),
        (Topic.Size, Function function) => Digest.Of(_program.HasAtMost(function, question.Limit)),
        (Topic.Wording, Function function) => Digest.Mix(HashBody(function), StoredSymbol.Of(function).Prints.Wording),
        (Topic.Ownership, _) => _ownership.GetValueOrDefault(question.Limit),
        (Topic.Usage, Function function) => _usages.GetOrAdd(function, static (key, self) => self.HashUsage(key), this),
        _ => -1,
    };

    private long Identify(Symbol symbol) => Digest.Mix(NameOf(symbol), HeadOf(symbol));

    /// <summary>A body, with what the rest of the program says of its indirect calls.</summary>
    private long HashBody(Function function)
    {
        long hash = StoredSymbol.Of(function).Prints.Body;
        foreach (IndirectSite site in function.IsDefined ? _program.Facts.Of(function).IndirectSites : [])
        {
            PossibleTargets targets = _calls.TargetsOf(function, site.At);
            long usual = _calls.UsualTargetOf(function, site.At) is Function target ? NameOf(target) : 0;
            IEnumerable<long> all = targets.Functions.Concat(_calls.AllocatorsOf(function, site.At)).Select(Identify);
            hash = Digest.Mix([hash, targets.Functions.Count, Digest.Of(targets.IsClosed), usual, .. all]);
        }

        return hash;
    }

    private long HashUsage(Function function)
    {
        Usage usage = _program.UsageOf(function);
        return usage.Callers.Aggregate(
            Digest.Mix(Digest.Of(usage.AreAllInSight), Digest.Of(usage.IsAddressTaken), usage.TestedResults, usage.TrustedResults),
            (all, caller) => Digest.Mix(all, NameOf(caller.Function)));
    }
}
