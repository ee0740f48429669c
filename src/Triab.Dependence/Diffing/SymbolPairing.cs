using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>Decides which definition of the new version is which of the old.</summary>
/// <remarks>
/// Any one-to-one pairing of internal symbols is sound, since each pair is then compared, and so is everything that uses it.
/// </remarks>
internal static class SymbolPairing
{
    public static void Pair(ProgramVersion old, ProgramVersion @new, Func<Symbol?, Symbol?, Entity> create)
    {
        PairBy((_, symbol) => IsNumbered(symbol) ? null : symbol.Name);
        PairBy((version, symbol) => IsNumbered(symbol) ? null : $"{version.PathOf(symbol.Module.Name)}\0{symbol.Name}");
        Dictionary<Symbol, string> owners = new([.. Owners(old), .. Owners(@new)]);
        PairBy((_, symbol) => owners.GetValueOrDefault(symbol));
        Dictionary<Symbol, string> ranks = new([.. Ranks(old), .. Ranks(@new)]);
        PairBy((_, symbol) => ranks.GetValueOrDefault(symbol));
        Unpaired(old).ForEach(symbol => old.Entities[symbol] = create(symbol, null));
        Unpaired(@new).ForEach(symbol => @new.Entities[symbol] = create(null, symbol));

        void PairBy(Func<ProgramVersion, Symbol, string?> key)
        {
            ILookup<(bool, string?), Symbol> news = Unpaired(@new).ToLookup(symbol => (symbol is Function, key(@new, symbol)));
            foreach (var olds in Unpaired(old).GroupBy(symbol => (symbol is Function, Name: key(old, symbol))))
            {
                if (olds.Key.Name is not null && olds.ToList() is [var before] && news[olds.Key].ToList() is [var after])
                {
                    old.Entities[before] = @new.Entities[after] = create(before, after);
                }
            }
        }
    }

    /// <summary>A static local, or an object that the compiler named.</summary>
    public static bool IsLocal(Symbol symbol) => symbol is Global { Linkage: Linkage.Internal } && symbol.Name.Contains('.');

    /// <summary>Its name ends in a counter that anything above it in the file can shift.</summary>
    private static bool IsNumbered(Symbol symbol) =>
        IsLocal(symbol) && (symbol.Name[0] == '.' || symbol.Name.AsSpan().TrimEnd("0123456789").EndsWith('.'));

    private static List<Symbol> Unpaired(ProgramVersion version) =>
        version.Definitions.FindAll(symbol => !version.Entities.ContainsKey(symbol));

    /// <summary>
    /// Names each unpaired local after the paired symbol that leads to it, and its place among those that this one leads to.
    /// </summary>
    private static Dictionary<Symbol, string> Owners(ProgramVersion version)
    {
        var keys = new Dictionary<Symbol, string>();
        if (!Unpaired(version).Exists(IsLocal))
        {
            return keys;
        }

        foreach ((Symbol owner, Entity entity) in version.Entities.OrderBy(pair => pair.Value.Number))
        {
            List<Symbol> reached = [owner];
            for (int next = 0; next < reached.Count; next++)
            {
                foreach ((Symbol symbol, _, _) in version.ReferencesOf(reached[next]))
                {
                    if (IsLocal(symbol) && symbol.IsDefined && !version.Entities.ContainsKey(symbol)
                        && keys.TryAdd(symbol, $"{entity.Number} {reached.Count}"))
                    {
                        reached.Add(symbol);
                    }
                }
            }
        }

        return keys;
    }

    /// <summary>If a file lost as many static symbols as it gained, they may have been renamed.</summary>
    private static IEnumerable<KeyValuePair<Symbol, string>> Ranks(ProgramVersion version) => Unpaired(version)
        .Where(symbol => symbol.Linkage == Linkage.Internal)
        .GroupBy(symbol => (symbol is Function, Path: version.PathOf(symbol.Module.Name)))
        .SelectMany(group => group.Select((symbol, rank) => KeyValuePair.Create(symbol, $"{group.Key.Path}\0{rank}/{group.Count()}")));
}
