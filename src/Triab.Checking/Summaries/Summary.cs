using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>
/// What a function does, for its callers: the leaves of its tree of splits. The terms belong to the summary alone and are over
/// its parameters, the <see cref="Content"/> of memory on entry, and variables that each call renames. It is immutable.
/// </summary>
public sealed record Summary
{
    /// <summary>The ways in which it returns or throws.</summary>
    public required Outcome[] Outcomes { get; init; }

    /// <summary>The error outcomes that a bad input causes.</summary>
    public required Requirement[] Requirements { get; init; }

    /// <summary>The error outcomes that the code causes itself, under conditions that a caller may establish.</summary>
    public required PendingFault[] Faults { get; init; }

    /// <summary>
    /// The accesses whose index or length its inputs decide, each as the fault that it would be. One whose block has no size goes
    /// through an argument.
    /// </summary>
    public required PendingFault[] Reaches { get; init; }

    /// <summary>The inputs that it calls. A caller that knows one of them runs the body again.</summary>
    public required Term[] CalledPointers { get; init; }

    /// <summary>The parts of its inputs' blocks that it touches, which it takes to be separate.</summary>
    public required Footprint[] Footprints { get; init; }

    /// <summary>The inputs that it decrements in place.</summary>
    public required Term[] Counters { get; init; }

    /// <summary>The inputs that it takes out of a linked list, through their own back pointers.</summary>
    public required Term[] Unlinked { get; init; }

    /// <summary>The flags in its inputs that it finds clear and sets.</summary>
    public required Term[] SetOnceFlags { get; init; }

    /// <summary>The flags in its inputs that record a failed allocation.</summary>
    public required Term[] FailureFlags { get; init; }

    /// <inheritdoc cref="Memory.LooseParameters"/>
    public ulong LooseParameters { get; init; }

    /// <summary>False if some paths were dropped: a call that fits no outcome may then still return.</summary>
    public required bool IsComplete { get; init; }

    /// <summary>One more than the highest id of its terms.</summary>
    public required int TermCount { get; init; }

    /// <summary>True if nothing was merged or forgotten on the way to any outcome.</summary>
    public bool IsExact =>
        IsComplete && Array.TrueForAll(Outcomes, outcome => (outcome.Doubts & (Doubts.Widened | Doubts.Approximate)) == 0);

    /// <summary>
    /// It runs unknown code, or writes one block and reads another, so what it reads may not be what its caller left there.
    /// </summary>
    public bool MayInterfere => Footprints.Length > 0 || Array.Exists(Outcomes, outcome => outcome.Doubts.HasFlag(Doubts.UnknownCode));

    /// <summary>Some outcome gives a block that is not new, and that the caller does not come to own.</summary>
    public bool MayLendResult => Array.Exists(Outcomes, outcome => outcome.Transfers.Result == Transfer.Borrowed);

    /// <summary>Some outcome gives a new block that is kept elsewhere too.</summary>
    public bool MayKeepResult => Array.Exists(Outcomes, outcome => outcome.Transfers.Result == Transfer.Stored);

    /// <summary>Some outcome frees or keeps the block of an argument.</summary>
    public bool MayTakeArgument => Array.Exists(Outcomes, outcome =>
        outcome.Transfers.Inputs.Any(input => input is { Pointer: Variable, Transfer: >= Transfer.Stored }));

    /// <summary>Some outcome writes through an argument, and another that may give the same result does not.</summary>
    public bool SkipsWriteSilently => Array.Exists(Outcomes, writing => Array.Exists(writing.Effects, block =>
        block is { Base: Variable { Role: VariableKind.Parameter }, Cells.Length: > 0 }
        && Array.Exists(Outcomes, other => other.Ignores(block.Base) && !Guesses.DifferInResult(writing, other))));

    /// <summary>It returns a new block, or frees an argument, on some path.</summary>
    public bool ManagesMemory =>
        Array.Exists(Outcomes, outcome => outcome.ReturnsNewBlock || outcome.Transfers.Consumed.Any(pointer => pointer is Variable));

    /// <summary>A descriptor that it has lost sight of is no leak of its caller's.</summary>
    public void LetNumbersEscape(Memory memory, CallSite site)
    {
        for (int argument = 0; argument < Math.Min(site.Arguments.Length, 64); argument++)
        {
            if ((LooseParameters & (1UL << argument)) != 0
                && site.Arguments[argument] is Variable { IsHandle: true } or { IsPointer: false })
            {
                memory.Escape(site.State, site.Arguments[argument]);
            }
        }
    }
}

/// <param name="Facts">Those over inputs are its precondition; the others describe what it made.</param>
/// <param name="Effects">The blocks that it changed or made, as they are on return.</param>
public sealed record Outcome(Fact[] Facts, MemoryObject[] Effects, Term? Result, Term? Exception, Doubts Doubts)
{
    public Transfers Transfers { get; } = new(Effects, Result);

    /// <summary>What it does to locks and to counts of references.</summary>
    public Hold[] Holds { get; init; } = [];

    public Event? AllocationFailure { get; init; }

    /// <summary>The failed allocation that makes the function give up. The nulls that it then writes pass that failure on.</summary>
    public Event? CauseOfNulls { get; init; }

    /// <summary>It returns null because of what it was given, and not because of what the world answered.</summary>
    public bool IsRefusal { get; init; }

    /// <summary>Which block was written is left out, as <see cref="Effects"/> says that.</summary>
    public Interference Interference { get; init; }

    public bool ReturnsNewBlock => Transfers.Result is Transfer.Fresh or Transfer.Stored;

    /// <summary>True if it returns and leaves a block as it was, although the pointer need not be null.</summary>
    public bool Ignores(Term pointer) => Exception is null && !Array.Exists(Effects, block => block.Base == pointer)
        && !Array.Exists(Facts, fact => fact.Subject == pointer && fact.Values == ValueSet.Of(0));

    public bool Frees(Term? pointer) => Transfers.Of(pointer) == Transfer.Consumed;
}

/// <summary>
/// Under the conditions, <paramref name="Value"/> must point at valid bytes; or, with no bytes, be defined, and open if it is a handle.
/// </summary>
/// <param name="IsExact">False if the conditions are only some of those that lead there.</param>
public sealed record Requirement(Term Value, Term? Bytes, Event Site, Fact[] Conditions, bool IsExact);

public sealed record PendingFault(Fault Fault, Fact[] Conditions);

public readonly record struct Footprint(Term Base, long Start, long End, bool IsChanged);
