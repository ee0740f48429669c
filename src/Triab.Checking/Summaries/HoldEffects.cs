using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Puts what a function does to locks and counts of references in its summary, and does the same at a call.</summary>
internal static class HoldEffects
{
    private const int MostBalanced = 3;
    private const int MostSteps = 4;

    /// <summary>The holds that matter to a caller. A lock that is taken and released again matters if the caller holds it.</summary>
    public static IEnumerable<Hold> Visible(State state)
    {
        bool Outlives(Hold hold) => IsNamed(hold) || (Memory.BaseOf(hold.Key) is Variable { Sources: Sources.FreshAddress } own
            ? state.Objects.Find(own) is { Lifetime: Lifetime.Live }
            : hold.IsLock ? hold.IsUnsettled : hold.Key == state[0]);

        IEnumerable<Hold> changed =
            state.Holds.Where(hold => (hold.Count != 0 || hold.IsLost || (hold.IsShared && IsNamed(hold))) && Outlives(hold));
        IEnumerable<Hold> balanced = state.Holds
            .Where(hold => hold is { IsLock: true, Count: 0, IsLost: false } && (hold.Pairs.Length > 0 || MattersIfBalanced(hold)))
            .OrderByDescending(hold => hold.Pairs.Length > 0);
        return changed.Concat(balanced.Take(MostBalanced));
    }

    /// <summary>
    /// <c>if (s->is_threaded) lock(s);</c>. A caller cannot tell the ways of such a wrapper apart, and its partner goes the same way.
    /// Both are counted as if they always locked, since unknown code in between would seem to change the flag. A function that
    /// releases a lock on other ways has the fault itself, or else keeps it only on a merged path, so it is counted as releasing it.
    /// </summary>
    public static void PairConditionalLocks(List<Outcome> outcomes)
    {
        Outcome[] all = [.. outcomes];
        bool IsOwnFault(Outcome own, Hold hold) => hold is { IsLock: true, Count: > 0 } && (hold.Acquired is not null
            && Array.Exists(all, other => (!CanBeToldApart(own, other) || own.Result?.Max < 0) && Array.Exists(other.Holds, paired =>
                paired.Count == 0 && Array.Exists(paired.Pairs, pair => pair.Acquiring == hold.Acquired.At))));
        for (int index = 0; index < all.Length; index++)
        {
            outcomes[index] = all[index] with
            {
                Holds = [.. all[index].Holds
                    .Where(hold => !IsOwnFault(all[index], hold) && (hold.Count != 0 || hold.IsLost || MattersIfBalanced(hold)))
                    .Select(hold => hold with { Pairs = [] })],
            };
        }

        static bool IsWrapped(Hold hold) => hold is { IsLock: true, IsUnsettled: true } && (hold.Acquired is null || hold.Released is null);
        for (int index = 0; index < outcomes.Count; index++)
        {
            Outcome own = outcomes[index];
            foreach (Outcome other in outcomes.ToArray().Where(other => other.Holds.Length > 0 && !CanBeToldApart(own, other)))
            {
                IEnumerable<Hold> skipped = other.Holds
                    .Where(hold => IsWrapped(hold) && !Array.Exists(own.Holds, mine => mine.MayBe(hold.Key, hold.Kind)));
                own = own with { Holds = [.. own.Holds, .. skipped.Select(hold => hold with { IsConditional = true })] };
            }

            outcomes[index] = own;
        }

        List<Term> paired = [.. outcomes.SelectMany(each => each.Holds).Where(hold => hold.IsConditional).Select(hold => hold.Key)];
        for (int index = 0; index < outcomes.Count && paired.Count > 0; index++)
        {
            Hold[] holds =
                Array.ConvertAll(outcomes[index].Holds, hold => paired.Contains(hold.Key) ? hold with { IsConditional = true } : hold);
            outcomes[index] = outcomes[index] with { Holds = holds };
        }
    }

    /// <summary>False if a release faults.</summary>
    /// <param name="key">The hold's key in the caller's terms.</param>
    public static bool Apply(Executor executor, Instantiation view, State state, Hold hold, Term key)
    {
        Resources resources = executor.Resources;
        Use Within(Event? happened) => view.Within(happened ?? hold.First!, hold.Key);
        if (hold.IsLock)
        {
            ApplyLock(resources, state, hold, key, Within);
            return true;
        }

        if (hold.IsLost)
        {
            resources.LoseCount(state, key);
            return true;
        }

        if (hold.IsShared)
        {
            resources.Share(state, key);
        }

        return Enumerable.Range(0, Math.Min(Math.Abs(hold.Count), MostSteps)).All(_ => hold.Count > 0
            ? resources.Retain(state, key, Within(hold.Acquired))
            : resources.Release(state, key, isHandedOver: false, Within(hold.Released) with { IsSpeculative = view.IsSpeculative }));
    }

    private static bool IsNamed(Hold hold) =>
        hold.Key.Symbolic is Term start && (start is Variable { Role: VariableKind.Global } || Obligations.IsNearInput(start));

    private static bool MattersIfBalanced(Hold hold) =>
        hold is { Kind: HoldKind.Lock, Depth: 0, IsConditional: false } or { IsShared: true } && IsNamed(hold);

    private static bool CanBeToldApart(Outcome first, Outcome second) =>
        (first.Exception is null) != (second.Exception is null) || Guesses.DifferInResult(first, second)
        || Array.Exists(first.Facts, fact => Guesses.IsAboutArgument(fact)
            && Array.Exists(second.Facts, other => other.Subject == fact.Subject && !other.Values.Overlaps(fact.Values)));

    private static void ApplyLock(Resources resources, State state, Hold hold, Term key, Func<Event?, Use> within)
    {
        if (hold.IsLost)
        {
            Array.ForEach(Array.FindAll(state.Holds, own => own.MayBe(key, hold.Kind)), own => Resources.LoseLock(state, own.Key));
            return;
        }

        if (hold.Count == 0)
        {
            // The caller's own steps stay the ones that a report names.
            Hold[] before = state.Holds;
            bool isKnown = Array.Exists(before, own => own.MayBe(key, hold.Kind));
            resources.Lock(state, key, hold.Kind, hold.IsConditional, within(hold.First));
            resources.Unlock(state, key, hold.IsConditional, within(hold.Released));
            state.Holds = isKnown ? before : state.Holds;
        }

        for (int step = 0; step < Math.Min(Math.Abs(hold.Count), MostSteps); step++)
        {
            if (hold.Count > 0)
            {
                resources.Lock(state, key, hold.Kind, hold.IsConditional || step > 0, within(hold.Acquired));
            }
            else
            {
                resources.Unlock(state, key, hold.IsConditional || step > 0, within(hold.Released));
            }
        }
    }
}
