using Triab.Checking.Candidates;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>What one turn of a function gave. Apart from <see cref="Live"/> it points into no body, and so outlasts them.</summary>
/// <param name="earlier">Gives the results that the turn may see.</param>
internal sealed class SavedResult(Function function, Func<Function, SavedResult?> earlier)
{
    private LiveResult? _live;

    public Function Function => function;

    public Func<Function, SavedResult?> Earlier => earlier;

    public bool HasCandidates { get; set; }

    public int BlocksReached { get; set; }

    public bool WasCutShort { get; set; }

    /// <summary>Empty if the summary has no saved form.</summary>
    public ReadOnlyMemory<byte> Summary { get; set; }

    /// <summary>Null if the summary has no saved form, as nothing then tells whether it has changed.</summary>
    public long? SummaryHash { get; set; }

    /// <summary>The hash of its entry in the cache, if it has one.</summary>
    public long? EntryHash { get; set; }

    /// <summary>Null until the summary is needed, and again once the bodies are dropped.</summary>
    public LiveResult? Live => _live;

    /// <summary>Threads that race to make it all keep the first.</summary>
    public LiveResult Keep(LiveResult live) => Interlocked.CompareExchange(ref _live, live, null) ?? live;

    public void Drop() => _live = null;
}

/// <param name="Result">It has its candidates only if it was analysed, and not read.</param>
/// <param name="Owners">The functions whose instructions and variables the summary mentions.</param>
/// <param name="InSight">The functions that the candidates may mention.</param>
internal sealed record LiveResult(FunctionResult Result, List<Function> Owners, List<Function> InSight);
