using Triab.Ir;

namespace Triab.Engine.Heaps;

public enum EventKind : byte
{
    /// <summary>A call, within which <see cref="Event.Inner"/> happens.</summary>
    Call,
    Declared,
    Allocated,
    AllocationFailed,

    /// <summary>A library function returns null for a reason other than memory, such as a missing file.</summary>
    Failed,
    NullAssigned,

    /// <summary>A test found the pointer null.</summary>
    NullTested,
    Freed,
    ScopeEnded,
    Read,
    Written,

    /// <summary>A branch, an argument or a result depends on the value.</summary>
    Used,
    Returned,
    Raised,

    /// <summary>A call brings data into the program.</summary>
    Received,

    /// <summary>A lock or a counted reference is taken.</summary>
    Acquired,
    Released,

    /// <summary>A call needs a descriptor, or another handle, to be open.</summary>
    UsedHandle,

    /// <summary>A C++ object is moved from.</summary>
    Moved,
}

/// <summary>Something that a report may mention, as a chain of calls from the function under analysis down to the instruction.</summary>
/// <param name="Time">The length of the path's history then, which orders it among the branches.</param>
public sealed record Event(EventKind Kind, Function Function, Instruction At, int Time)
{
    public Event? Inner { get; init; }

    /// <summary>The pointer or value concerned, for naming it.</summary>
    public Value? Subject { get; init; }

    /// <summary>The function called or modelled.</summary>
    public Function? Callee { get; init; }

    /// <summary>The callee does this only for inputs or unknown results that the caller did not establish.</summary>
    public bool IsSpeculative { get; init; }

    /// <summary>
    /// For a block or a null pointer that is made within a call: it comes out through memory, and is not the call's result.
    /// </summary>
    public bool IsIndirectResult { get; init; }

    public Event Innermost
    {
        get
        {
            Event current = this;
            while (current.Inner is not null)
            {
                current = current.Inner;
            }

            return current;
        }
    }

    /// <summary>This event and those within it, from the outermost call down.</summary>
    public IEnumerable<Event> Chain
    {
        get
        {
            for (Event? current = this; current is not null; current = current.Inner)
            {
                yield return current;
            }
        }
    }

    public bool Equals(Event? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => At.Id;
}
