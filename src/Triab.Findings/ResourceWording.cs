using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using static Triab.Findings.Phrases;

namespace Triab.Findings;

/// <summary>The sentences of a finding about a handle, a lock or a counted reference. Null for any other.</summary>
/// <param name="made">Names a new resource by the variable that takes it and the call that gives it.</param>
internal sealed class ResourceWording(Fault fault, Event site, Event? cause, Func<string, string> made)
{
    private bool IsHandle => Families.IsHandle(fault.Block?.Family);

    private bool IsCounted => Families.IsCounted(fault.Block?.Family);

    private string Noun => Families.NameOf(fault.Block?.Family ?? "") switch
    {
        _ when fault.Hold is Hold hold => hold.IsLock ? "lock" : "reference",
        _ when IsCounted => "reference",
        Families.Descriptor => "descriptor",
        "munmap" => "mapping",
        _ => "handle",
    };

    private string Closed => Noun == "mapping" ? "unmapped" : IsHandle ? "closed" : "released";

    public string? Message() => (fault.Rule, site.Innermost.Kind) switch
    {
        (Rule.MemoryLeak, EventKind.Raised) when IsHandle || IsCounted =>
            $"{made(Noun)} is not {Closed} before an exception leaves the function",
        (Rule.MemoryLeak, _) when IsHandle || IsCounted => $"{made(Noun)} is not {Closed} before this return",
        (Rule.DoubleFree, EventKind.Returned) when IsHandle =>
            $"{Name(cause)} keeps its value after {Closing()}, and the next call closes it again",
        (Rule.DoubleFree, _) when IsHandle => $"{Name(site)} is {Closed} again{By(site)} after {Closing()}",
        (Rule.UseAfterFree, _) when IsHandle => $"{Name(site)} is used{By(site)} after {Closing()}",
        _ when fault.Hold is null || cause is null => null,
        (_, EventKind.Returned) when fault.Hold.IsLock =>
            $"{Name(cause)} (locked by {CalleeOf(cause)}{Line(cause)}) is still held at this return, though other ways out release it",
        (_, EventKind.Returned) =>
            $"the reference that {CalleeOf(cause)} took{Line(cause)} is kept at this return, though other ways out release it",
        (_, EventKind.Acquired) => $"{Name(site)} is locked again{By(site)} while it is held from {CalleeOf(cause)}{Line(cause)}",
        _ when fault.Hold.IsLock => $"{Name(site)} is unlocked again{By(site)} after {CalleeOf(cause)} released it{Line(cause)}",
        _ when cause.Innermost.Kind == EventKind.Acquired =>
            $"{Name(site)} is released{By(site)}, but {CalleeOf(cause)} only lent it{Line(cause)}",
        _ => $"{Name(site)} is released{By(site)} after {CalleeOf(cause)} took its last reference{Line(cause)}",
    };

    public string? StepOf(Event happened, bool isFault) => happened.Innermost.Kind switch
    {
        EventKind.Allocated when IsHandle || IsCounted => $"{CalleeOf(happened)} gives the {Noun}",
        EventKind.Returned when fault.Hold is not null => $"the function returns, and keeps the {Noun}",
        EventKind.Returned when fault.Rule == Rule.MemoryLeak && (IsHandle || IsCounted) => $"the function returns, and the {Noun} is lost",
        EventKind.Freed when IsHandle => $"{Name(happened)} is {Closed}{(isFault ? " again" : "")}{By(happened)}",
        EventKind.UsedHandle => $"{Name(happened)} is used{By(happened)}",
        EventKind.Acquired when fault.Hold is { IsLock: true } => $"{Name(happened)} is locked{(isFault ? " again" : "")}",
        EventKind.Acquired when fault.Rule == Rule.DoubleFree => $"{CalleeOf(happened)} lends the reference",
        EventKind.Acquired when !isFault => $"{CalleeOf(happened)} takes a reference",
        EventKind.Released when fault.Hold is { IsLock: true } => $"{Name(happened)} is unlocked{(isFault ? " again" : "")}",
        EventKind.Released => $"{CalleeOf(happened)} gives up a reference to {Pointer(happened) ?? "the object"}",
        _ => null,
    };

    private static string By(Event happened) => happened.At is Call && CalleeOf(happened) is string callee ? $" by {callee}" : "";

    private string Closing() => cause is null ? $"it was {Closed}" : $"{CalleeOf(cause) ?? "the call"} {Closed} it{Line(cause)}";

    // A wrapper is often given the struct round the lock, and a stream stands for its descriptor.
    private string Name(Event? happened) =>
        happened is null || (happened.Inner is not null && fault.Hold is { IsLock: true })
        || (Noun == "descriptor" && happened.Subject?.Type.Kind == TypeKind.Pointer)
            ? $"the {Noun}"
            : Pointer(Unwrapped(happened))?.Replace("`&", "`", StringComparison.Ordinal) ?? $"the {Noun}";

    // A macro may pass a lock through a function that only checks its type.
    private static Event Unwrapped(Event happened) =>
        happened is { Kind: EventKind.Acquired or EventKind.Released, Subject: Call { Arguments: [Offset inner] } }
            ? happened with { Subject = inner }
            : happened;
}
