using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// A caller that hands a block to a function which may free or keep it, and learns nothing back, has done its part.
/// The block is then no leak on the function's other outcomes either.
/// </summary>
public sealed class Handover(Executor executor, CallSite site, Summary summary, Instantiation view)
{
    /// <summary>The caller's blocks that some other outcome takes over, each with how much of it.</summary>
    public List<(Term Pointer, Exposure Exposure)> TakenByOtherOutcomes(Outcome taken)
    {
        List<(Term, Exposure)> handed = [];
        bool cannotTell = !executor.IsUsed(site.Call) && !IsPlainFailure(taken);
        foreach (Outcome other in summary.Outcomes)
        {
            // What a failed `realloc` was given is nobody else's, though its success would have taken it.
            bool isResize = taken.AllocationFailure is not null && other.Transfers.Allocates && other.Transfers.Consumed.Any();
            if (other == taken || isResize || (!cannotTell && Guesses.DifferInResult(taken, other))
                || Array.Exists(other.Facts, IsCallersChoice))
            {
                continue;
            }

            foreach ((Term pointer, Transfer transfer) in other.Transfers.Inputs)
            {
                handed.Add((view.Map(pointer), transfer == Transfer.ContentsStored ? Exposure.ContentsEscaped : Exposure.Escaped));
            }
        }

        return handed;
    }

    // Ignoring an error code is the caller's own fault. Ignoring that an element was already there is knowing that it is not.
    private static bool IsPlainFailure(Outcome outcome) =>
        outcome.AllocationFailure is not null || (outcome.Result is Number { Constant: not 0 } && outcome.Doubts == Doubts.None);

    // A count that the caller's analysis forgot is no choice of the caller's.
    private bool IsCallersChoice(Fact fact) =>
        fact.Subject is Variable { Role: VariableKind.Parameter, IsPointer: false }
        && !view.Map(fact.Subject).Sources.HasFlag(Sources.Forgotten) && view.Map(fact.Subject) is not Variable { IsHandle: true };
}
