using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Tells a free that a caller must reckon with from one that happens only in a state the caller knows it is not in.</summary>
public static class Guesses
{
    /// <summary>True for a fact that a flag is set, or that a count or mode has some value other than zero.</summary>
    public static bool IsSpecialState(Fact fact) =>
        fact.IsStated && !fact.Values.Contains(0)
        && (fact.Subject is Operation { Operator: Operator.And, Right: Number } masked ? masked.Left : fact.Subject)
            is { IsLeaf: true, IsPointer: false, Sources: not Sources.None };

    public static bool IsAboutArgument(Fact fact) =>
        fact is { IsStated: true, Subject: Variable { Role: VariableKind.Parameter, IsPointer: false } };

    /// <summary>True for a condition on the inputs, other than that a pointer is there.</summary>
    public static bool IsSpecialCase(Term condition) => (condition.Sources & (Sources.Input | Sources.Forgotten)) != 0
        && !(condition is Member { Subject: { IsLeaf: true, IsPointer: true } } test && !test.Values.Contains(0));

    /// <summary>True for a fact that picks an unusual value of a flag or size argument, such as zero.</summary>
    public static bool IsSpecialArgument(Fact fact) => IsAboutArgument(fact) && (fact.Values.IsSingle || !fact.Values.Contains(1));

    /// <param name="unmet">The outcome's facts that the caller has not established.</param>
    /// <param name="ignoresResult">The caller does not look at what the call returns.</param>
    public static bool IsDoubtfulFree(Summary summary, Outcome outcome, Term block, List<Fact> unmet, bool ignoresResult)
    {
        bool isSpecial = unmet.Exists(IsSpecialState) || outcome.Doubts.HasFlag(Doubts.Widened);
        bool Keeps(Outcome other) => other.Exception is null && !other.Frees(block)
            && !Array.Exists(other.Facts, fact => fact.Values == ValueSet.Of(0) && IsOnPathTo(fact.Subject, block));

        return Array.Exists(summary.Outcomes, other => other != outcome && Keeps(other)
            && (unmet.Exists(IsSpecialArgument) || (isSpecial && (ignoresResult || !DifferInResult(outcome, other)))));
    }

    /// <summary>
    /// True if unknown code gets the block and answers whether it is freed, as a count of references that is kept there does.
    /// </summary>
    public static bool IsDecidedOutside(Summary summary, Outcome outcome, Term block) =>
        outcome.Doubts.HasFlag(Doubts.UnknownResult) && Array.Exists(summary.Outcomes, other => !DifferInResult(outcome, other)
            && other.Transfers.Of(block) == Transfer.Stored && other.Doubts.HasFlag(Doubts.UnknownCode));

    public static bool DifferInResult(Outcome first, Outcome second) => !ResultsOf(first).Overlaps(ResultsOf(second));

    private static bool IsOnPathTo(Term pointer, Term block)
    {
        Term? step = block;
        while (step != pointer && step is Content content)
        {
            step = content.Address.Symbolic;
        }

        return step == pointer;
    }

    // A bound that merely follows from the absence of faults is too weak to blame a caller with.
    private static ValueSet ResultsOf(Outcome outcome) =>
        Array.Find(outcome.Facts, fact => fact.Subject == outcome.Result && (fact.IsStated || fact.Values.Max < int.MaxValue))?.Values
        ?? outcome.Result?.Range ?? ValueSet.All;
}
