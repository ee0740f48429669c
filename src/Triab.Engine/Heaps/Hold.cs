using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

public enum HoldKind : byte
{
    Lock,

    /// <summary>A lock that its holder may take again, such as one for reading.</summary>
    RecursiveLock,
    Reference,
}

/// <summary>
/// What a path has done to a lock or to a count of references. It is kept beside the blocks, as unknown code that overwrites a
/// struct is not taken to release the lock in it.
/// </summary>
/// <param name="Key">The address of the lock or the object.</param>
public sealed record Hold(Term Key, HoldKind Kind)
{
    /// <summary>The net change: acquisitions less releases.</summary>
    public int Count { get; init; }

    /// <summary>The path's first step on it, which shows whether a lock was held on entry.</summary>
    public Event? First { get; init; }

    /// <summary>The acquisition that last raised the count above zero.</summary>
    public Event? Acquired { get; init; }

    public Event? Released { get; init; }

    /// <summary>The function's own calls that acquired it, each with the one that released it again.</summary>
    public (Instruction Acquiring, Event Release)[] Pairs { get; init; } = [];

    /// <summary>The count is no longer known.</summary>
    public bool IsLost { get; init; }

    /// <summary>The count rests on a guess: that a wrapper which may lock did, or that two names are of one lock.</summary>
    public bool IsConditional { get; init; }

    /// <summary>Another owner keeps the object alive.</summary>
    public bool IsShared { get; init; }

    /// <summary>The call that gave a reference which the function does not own.</summary>
    public Event? Lent { get; init; }

    public bool IsLock => Kind != HoldKind.Reference;

    /// <summary>How many times a lock is held.</summary>
    public int Depth => Count + (First?.Innermost.Kind == EventKind.Released ? 1 : 0);

    public bool IsUnsettled => Count != 0 && !IsLost;

    /// <summary>After unknown code has run, a pointer that is read again has a new name.</summary>
    public static bool IsRenamed(Term name) => (name.Sources & (Sources.Unknown | Sources.Forgotten)) != 0;

    /// <summary>True for the same lock, or the same field of a struct that may be the same.</summary>
    public bool MayBe(Term key, HoldKind kind)
    {
        static bool IsFixed(Term name) => Memory.BaseOf(name) is Variable { IsAddress: true };
        bool mayShareBlock = IsFixed(Key) && IsFixed(key) ? Memory.BaseOf(Key) == Memory.BaseOf(key)
            : IsFixed(Key) ? IsRenamed(key)
            : !IsFixed(key) || IsRenamed(Key);
        return IsLock == (kind != HoldKind.Reference) && (Key == key || (IsLock && Key.Constant == key.Constant && mayShareBlock));
    }

    /// <summary>One release later.</summary>
    public Hold After(Event release)
    {
        bool pairs =
            Count == 1 && Acquired is Event taken && taken.At != release.At && !Array.Exists(Pairs, pair => pair.Acquiring == taken.At);
        Hold after = this with { Count = Count - 1, First = First ?? release, Released = release };
        return pairs ? after with { Pairs = [.. Pairs, (Acquired!.At, release)] } : after;
    }
}

/// <summary>The few holds of a path, oldest first. The arrays are never changed, as forks share them.</summary>
public static class Holds
{
    private const int Most = 16;

    public static Hold? Find(State state, Term key, HoldKind kind) =>
        Array.Find(state.Holds, hold => hold.Key == key && hold.MayBe(key, kind));

    public static void Put(State state, Hold hold)
    {
        IEnumerable<Hold> others = state.Holds.Where(other => other.Key != hold.Key || other.IsLock != hold.IsLock);
        Hold? spare = state.Holds.Length < Most ? null : others.MinBy(other => other.IsUnsettled);
        state.Holds = [.. others.Where(other => !ReferenceEquals(other, spare)), hold];
    }

    /// <summary>Unknown code that gets an object may take a reference for the caller, so a release too many is no longer known.</summary>
    public static void ForgetReleases(State state, Term block)
    {
        foreach (Hold hold in state.Holds)
        {
            if (hold is { IsLock: false, Count: < 0, IsLost: false } && hold.Key.Symbolic == block)
            {
                Put(state, hold with { IsLost = true });
            }
        }
    }

    /// <summary>A count that differs between the sides is lost.</summary>
    public static Hold[] Join(Hold[] left, Hold[] right, out bool differ)
    {
        differ = false;
        if (left == right)
        {
            return left;
        }

        static bool AreOne(Hold first, Hold second) => first.Key == second.Key && first.IsLock == second.IsLock;
        List<Hold> joined = [];
        foreach (Hold hold in left.Concat(right.Where(hold => !Array.Exists(left, other => AreOne(hold, other)))))
        {
            Hold other = Array.Find(left.Contains(hold) ? right : left, each => AreOne(hold, each)) ?? new Hold(hold.Key, hold.Kind);
            bool isLost = hold.Count != other.Count || hold.IsLost || other.IsLost;
            differ |= isLost && (hold.IsUnsettled || other.IsUnsettled);
            joined.Add(hold with
            {
                IsLost = isLost,
                IsConditional = hold.IsConditional || other.IsConditional || (other.First is not null && hold.Depth != other.Depth),
                IsShared = hold.IsShared || other.IsShared,
                Pairs = hold.Pairs == other.Pairs ? hold.Pairs : [.. hold.Pairs.UnionBy(other.Pairs, pair => pair.Acquiring)],
            });
        }

        return [.. joined.OrderByDescending(hold => hold.IsUnsettled).Take(Most)];
    }
}
