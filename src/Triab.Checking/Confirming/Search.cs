using Triab.Checking.Candidates;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Ir;

namespace Triab.Checking.Confirming;

/// <summary>What one search for an exact path gave.</summary>
internal sealed record Search
{
    public Candidate? Found { get; init; }

    /// <summary>The calls to enter next, as the path rests on what their summaries forgot.</summary>
    public List<Call> VagueCalls { get; init; } = [];

    /// <summary>One of those calls may have freed, kept or set the very memory that the fault is about, or decides a leak.</summary>
    public bool MayHaveMissedWrite { get; init; }

    /// <summary>The fault is unconfirmed, unless entering those calls gives a better path.</summary>
    public bool IsVague { get; init; }

    /// <summary>The assumption that another path to the fault should do without.</summary>
    public Decision? Blamed { get; init; }

    public bool HasArrived { get; init; }

    public bool IsExhausted { get; init; }

    /// <inheritdoc cref="PathFinder.Visits"/>
    public int Visits { get; init; }

    /// <inheritdoc cref="ConfirmingPolicy.HasReachedFunction"/>
    public bool HasReachedFunction { get; init; }
}
