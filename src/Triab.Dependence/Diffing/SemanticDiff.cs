using Triab.Ir;

namespace Triab.Dependence.Diffing;

public enum Verdict
{
    Same,

    /// <summary>Not shown to be the same.</summary>
    Changed,
    Added,
    Removed,
}

/// <param name="Modules">Prepared for analysis.</param>
/// <param name="Root">The file or directory that holds them. Files are matched by their path from it.</param>
public sealed record DiffSide(IReadOnlyList<Module> Modules, string Root);

public sealed record Difference(string Reason, SourceLocation Old, SourceLocation New);

/// <param name="Symbol">The new definition, unless it was removed.</param>
public sealed record SymbolVerdict(Symbol Symbol, Verdict Verdict, Difference? Difference);

/// <summary>Compares two versions of a program, symbol by symbol. A change spreads to everything that can reach it.</summary>
public sealed class SemanticDiff
{
    private readonly List<Entity> _entities = [];
    private readonly Dictionary<string, Entity> _unresolved = [];
    private readonly Dictionary<Entity, Difference> _differences = [];
    private readonly ProgramVersion _old;
    private readonly ProgramVersion _new;

    private SemanticDiff(DiffSide old, DiffSide @new, IReadOnlyCollection<string>? observed) =>
        (_old, _new) = (new(old, observed, Unresolved), new(@new, observed, Unresolved));

    /// <summary>The verdicts on the user's functions and globals, by file and line.</summary>
    /// <param name="observed">The final variables of a .tri entry that count as its results; null for all.</param>
    public static List<SymbolVerdict> Compare(
        DiffSide old, DiffSide @new, IReadOnlyCollection<string>? observed = null, CancellationToken cancellation = default)
    {
        var diff = new SemanticDiff(old, @new, observed);
        SymbolPairing.Pair(diff._old, diff._new, diff.Create);
        foreach (Entity entity in diff._entities.ToList())
        {
            cancellation.ThrowIfCancellationRequested();
            if (diff.Compare(entity) is { } difference)
            {
                diff._differences[entity] = difference;
            }
        }

        if (diff._differences.Count > 0)
        {
            diff.Link(diff._old);
            diff.Link(diff._new);
            diff.Spread();
        }

        return diff.Report();
    }

    private Entity Create(Symbol? old, Symbol? @new)
    {
        _entities.Add(new Entity(_entities.Count, old, @new));
        return _entities[^1];
    }

    private Entity Unresolved(string name) =>
        _unresolved.TryGetValue(name, out Entity? known) ? known : _unresolved[name] = Create(null, null);

    private Difference? Compare(Entity entity) => (entity.Old, entity.New) switch
    {
        ({ } old, { } @new) when (old.Module.PointerBits, old.Module.IsBigEndian) != (@new.Module.PointerBits, @new.Module.IsBigEndian) =>
            new Difference("it is compiled for another kind of machine", old.Location, @new.Location),
        (Function old, Function @new) => FunctionComparer.Compare(old, _old, @new, _new),
        (Global old, Global @new) => _old.ContentOf(old) == _new.ContentOf(@new)
            ? null
            : new Difference("its size, storage or initial value differs", old.Location, @new.Location),
        _ => new Difference("it is in one version only", entity.Old?.Location ?? default, entity.New?.Location ?? default),
    };

    private void Link(ProgramVersion version)
    {
        HashSet<Function> addressed = [];
        foreach (Symbol definition in version.Definitions)
        {
            foreach ((Symbol symbol, Instruction? instruction, bool isCall) in version.ReferencesOf(definition))
            {
                foreach (Symbol target in version.Candidates(symbol))
                {
                    version.Entities[target].Users
                        .Add((version.Entities[definition], version == _old, instruction?.Location ?? definition.Location));
                    addressed.UnionWith(!isCall && target is Function function ? [function] : []);
                }
            }
        }

        LinkCallsThroughAddresses(version, addressed);
    }

    /// <summary>
    /// A call through a pointer may reach any function that has its address taken and fits the call. Code that is out of sight may run
    /// what it is handed, or was handed earlier. Each such set of functions is an entity that is in neither version.
    /// </summary>
    private void LinkCallsThroughAddresses(ProgramVersion version, HashSet<Function> addressed)
    {
        void Use(Entity used, Entity user, SourceLocation at = default) => used.Users.Add((user, version == _old, at));

        (Entity any, Entity held) = (Unresolved("\0any"), Unresolved("\0held"));
        var callbacks = new Callbacks();
        HashSet<int> counts = [];
        foreach (Function caller in version.Definitions.OfType<Function>())
        {
            foreach (Call call in version.BodyOf(caller).SelectMany(block => block.Body).OfType<Call>()
                .Where(call => call.Target is null || version.IsOutOfSight(call.Target)))
            {
                Handover handed = callbacks.HandedBy(call);
                List<Entity> run = [.. handed.Named.SelectMany(version.Candidates).Select(named => version.Entities[named])];
                run.AddRange(handed.MayBeAny ? [any] : []);
                run.ForEach(callback => Use(callback, handed.AreHeld ? held : version.Entities[caller], call.Location));
                if (call.Target is null)
                {
                    counts.Add(call.Arguments.Length);
                    Use(Unresolved($"\0{call.Arguments.Length}"), version.Entities[caller], call.Location);
                }

                if (Callbacks.RunsHeld(call) || handed is { AreHeld: true, MayBeAny: true })
                {
                    Use(held, version.Entities[caller], call.Location);
                }
            }
        }

        foreach (Function function in addressed)
        {
            foreach (int count in counts.Where(count => Callbacks.Fits(function, count)))
            {
                Use(version.Entities[function], Unresolved($"\0{count}"));
            }

            Use(version.Entities[function], any);
        }
    }

    private void Spread()
    {
        // The cause is the nearest entity that has a name.
        var work = new Queue<(Entity Entity, Entity Cause)>(_entities.Where(_differences.ContainsKey).Select(entity => (entity, entity)));
        while (work.TryDequeue(out var changed))
        {
            string reason = changed.Entity == changed.Cause
                ? $"it uses `{NameOf(changed.Cause)}`, which changed"
                : $"it may call `{NameOf(changed.Cause)}`, which changed, through a pointer";
            foreach (var uses in changed.Entity.Users.GroupBy(use => use.User).Where(uses => !_differences.ContainsKey(uses.Key)))
            {
                Entity user = uses.Key;
                SourceLocation At(bool isOld) => uses.Where(use => use.IsOld == isOld).Select(use => use.At).FirstOrDefault();
                _differences[user] = new Difference(reason, At(isOld: true), At(isOld: false));
                work.Enqueue((user, user is { Old: null, New: null } ? changed.Cause : user));
            }
        }
    }

    private static string NameOf(Entity entity) => (entity.New ?? entity.Old)!.SourceName;

    private List<SymbolVerdict> Report()
    {
        List<(SymbolVerdict Verdict, string File)> rows = [];
        void Add(ProgramVersion version, Symbol symbol, Verdict verdict, Difference? difference = null)
        {
            bool isUsers = symbol.Location.File?.IsSystem != true && !SymbolPairing.IsLocal(symbol);
            if (isUsers || symbol.Name.StartsWith("llvm.global_", StringComparison.Ordinal))
            {
                rows.Add((new(symbol, verdict, difference), version.PathOf(symbol.Location.File?.Path ?? symbol.Module.Name)));
            }
        }

        foreach (Entity entity in _entities)
        {
            if (entity is { Old: { } old, New: { } @new } && old.Name == @new.Name)
            {
                Difference? difference = _differences.GetValueOrDefault(entity);
                Add(_new, @new, difference is null ? Verdict.Same : Verdict.Changed, difference);
                continue;
            }

            if (entity.Old is not null)
            {
                Add(_old, entity.Old, Verdict.Removed);
            }

            if (entity.New is not null)
            {
                Add(_new, entity.New, Verdict.Added);
            }
        }

        // A header's function has a copy in each file that includes it. Copies that come or go with their files are no change.
        static int Weight(Verdict verdict) => verdict switch { Verdict.Changed => 2, Verdict.Same => 1, _ => 0 };
        return
        [
            .. rows.GroupBy(row => (row.Verdict.Symbol.Name, row.File)).Select(copies => copies.MaxBy(row => Weight(row.Verdict.Verdict)))
                .OrderBy(row => row.File, StringComparer.Ordinal).ThenBy(row => row.Verdict.Symbol.Location.Line)
                .ThenBy(row => row.Verdict.Symbol.Name, StringComparer.Ordinal).Select(row => row.Verdict),
        ];
    }
}
