namespace Triab.Facts.Library;

public enum CallPlaceKind : byte
{
    Argument,

    /// <summary>An argument and all that follow it.</summary>
    Rest,
    Result,

    /// <summary>What an argument points at, as an out-parameter does.</summary>
    Pointee,
}

/// <summary>Where a call has a value. Arguments count from 0.</summary>
/// <param name="Element">For a pointee, its index in the array that the argument points at.</param>
public readonly record struct CallPlace(CallPlaceKind Kind, int Argument = -1, int Element = 0);

/// <summary>How a call moves the state of a resource, or what it needs of it.</summary>
public enum Deed : byte
{
    Allocates,
    Frees,
    TakesOwnership,

    /// <summary>Sets the place to null.</summary>
    Clears,
    Opens,
    Uses,
    Closes,

    /// <summary>The new block that is the result closes the handle when it is freed.</summary>
    Adopts,
    Locks,

    /// <summary>Takes a lock that its holder may take again.</summary>
    LocksRecursively,
    Unlocks,
    Retains,
    Releases,

    /// <summary>Takes one of the caller's references over.</summary>
    Steals,

    /// <summary>Takes a reference of its own, so that the object may outlive the caller's.</summary>
    Shares,

    /// <summary>Gives a reference that the caller does not own.</summary>
    Lends,
}
