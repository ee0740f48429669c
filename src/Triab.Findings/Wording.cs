using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Findings.Phrases;

namespace Triab.Findings;

/// <summary>The sentences of one finding, in source names.</summary>
/// <param name="site">The fault, as the function that the finding belongs to sees it.</param>
/// <param name="cause">What made the value bad, as the same function sees it.</param>
public sealed class Wording(Fault fault, Event site, Event? cause, Valuation? values)
{
    /// <summary>For a leak: the local that still points at the block in the end.</summary>
    public string? LastHolder { get; init; }

    private ResourceWording OfResource => new(fault, site, cause, Allocation);

    public string Message() => OfResource.Message() ?? fault.Rule switch
    {
        Rule.NullDereference => $"{Access(site)}, but {NullPointer()}",
        Rule.DoubleFree when site.Kind == EventKind.Returned =>
            $"{DanglingField()} is left dangling after {Freeing()}, and the next call frees it again",
        Rule.UseAfterFree when site.Kind == EventKind.Returned => $"the result points into memory that {CalleeOf(cause!)} has freed",
        Rule.UseAfterFree => $"{Access(site)} after {Freeing()}",
        Rule.DoubleFree => DoubleFree(),
        Rule.InvalidFree => InvalidFree(),
        Rule.MemoryLeak when fault.Field is string field =>
            $"{Pointer(site) ?? "a struct"} is freed, but not the block that its field `{field}` owns",
        Rule.MemoryLeak when fault.Value is Content =>
            $"{Target(site) ?? "a field"} is set to null, but the block that it owns is not freed",
        Rule.MemoryLeak when site.Kind == EventKind.Raised => $"{Allocation()} is not freed before an exception leaves the function",
        Rule.MemoryLeak when IsAtEnd(site) => $"{Allocation()} is not freed before the function ends",
        Rule.MemoryLeak => $"{Allocation()} is not freed before this return",
        Rule.UseAfterScope when site.Kind == EventKind.Returned => $"the address of {Block()} is returned",
        Rule.UseAfterScope => $"{Access(site)} after the scope of {Block()} ended",
        Rule.OutOfBounds => $"{Access(site)} outside {Bounded()}{Extent()}{Leeway()}",
        Rule.UseAfterMove => $"{Moved(site)}{(site.Kind == EventKind.Moved ? " again" : "")} after it was moved from{Line(cause!)}",
        Rule.UninitializedRead => Uninitialized(site),
        _ => "`error()` is reached",
    };

    public string StepOf(Event happened, bool isFault)
    {
        Event leaf = happened.Innermost;
        string? callee = CalleeOf(happened);
        return OfResource.StepOf(happened, isFault) ?? (leaf.Kind, isFault) switch
        {
            (_, true) when fault.Rule == Rule.UninitializedRead => Uninitialized(happened),
            _ when fault.Rule == Rule.UseAfterMove => Moved(happened),
            (EventKind.NullAssigned, true) => NullAssignment(happened),
            (EventKind.Allocated, _) when fault is { Rule: Rule.MemoryLeak, Value: Content } =>
                $"earlier, `{happened.Function.SourceName}` gives the field its block from {callee ?? "this call"}",
            (EventKind.Freed, true) => $"{Pointer(happened) ?? "the block"} is freed{(fault.Rule == Rule.DoubleFree ? " again" : "")}",
            (EventKind.Returned, _) when fault.Rule == Rule.DoubleFree => $"the function returns without setting {DanglingField()} again",
            (EventKind.Returned or EventKind.Raised, true) when fault.Rule == Rule.MemoryLeak => LeakWording.Leaving(happened, LastHolder),
            (EventKind.Returned, _) => "its address is returned",
            (EventKind.Raised, false) => $"{callee ?? "this call"} throws",
            (EventKind.Raised, _) => fault.Rule == Rule.Error ? "`error()` is reached" : "an exception leaves the function",
            (_, true) => Access(happened),
            (EventKind.Received, _) => $"{callee} brings in data from outside the program",
            (EventKind.Declared, _) => $"{Block()} is declared",
            (EventKind.Allocated, _) when fault.Rule == Rule.NullDereference => $"{callee} gives zeroed memory",
            (EventKind.Allocated, _) => $"{callee} allocates the block{(fault.Rule == Rule.UninitializedRead ? ", uninitialised" : "")}",
            (EventKind.AllocationFailed, _) => $"{callee ?? "the allocation"} fails",
            (EventKind.Failed, _) => $"{callee} returns null",
            (EventKind.NullAssigned, _) when CppEvents.MemberOf(happened) is { Class: "optional" } => "the `optional` holds no value",
            (EventKind.NullAssigned, _) => NullAssignment(happened),
            (EventKind.NullTested, _) when IsTestedLate =>
                $"further down, {Pointer(site) ?? "the pointer"} is tested for null, so it is expected to be null at times",
            (EventKind.NullTested, _) => $"this test finds {Pointer(site) ?? "the pointer"} null",
            (EventKind.Freed, _) => FreeingStep(happened),
            _ => $"the scope of {Block()} ends",
        };
    }

    /// <summary>For a pointer that no assignment or test of the function's own makes null on the path.</summary>
    public string WhyNull(Event assumed) => assumed.At == fault.Site.At
        ? $"nothing here tests {Pointer(site) ?? "the pointer"} for null, though other code expects that it can be"
        : $"this call takes a way on which {Pointer(site) ?? "the pointer"} is null";

    private bool IsTestedLate => cause is { Kind: EventKind.NullTested } && cause.Time == site.Time
        && cause.At.Location.Line > site.At.Location.Line;

    /// <summary>A function with no result has its last instruction at its closing brace.</summary>
    private static bool IsAtEnd(Event exit) => exit.Function.ReturnType.Kind == TypeKind.Void
        && exit.Function.Blocks.Exists(block => block.Terminator is Return end && end.Location == exit.At.Location);

    private string DanglingField() =>
        Quote(fault.Value is Content field ? TermNames.OfPlace(field.Address.Symbolic, field.Address.Constant, field.Bytes) : null)
        ?? Pointer(cause!) ?? "a field";

    private static string Within(Event happened) => happened.Inner is null ? "" : $" by {CalleeOf(happened)}";

    private static string Access(Event happened)
    {
        string verb = happened.Innermost.Kind switch
        {
            EventKind.Read => "read",
            EventKind.Written => "written",
            EventKind.Freed => "freed",
            _ => "used",
        };
        if (happened.At is not Call call)
        {
            return Target(happened) is string target ? $"{target} is {verb}"
                : $"{Pointer(happened) ?? Unnamed(happened)} is dereferenced";
        }

        if (happened.Subject == call.Callee)
        {
            return $"{Pointer(happened) ?? "a function pointer"} is called";
        }

        if (Pointer(happened) is string pointer)
        {
            return $"{pointer} is {verb} by {CalleeOf(happened) ?? "this call"}";
        }

        Event inner = NamedLink(happened);
        return inner == happened
            ? $"memory is {verb} in {CalleeOf(happened) ?? "this call"}"
            : $"{Target(inner) ?? Pointer(inner)} is {verb} in {NameOf(inner.Function)}";
    }

    /// <summary>The first of the user's functions, on the way down to an access, that has a name for the pointer.</summary>
    private static Event NamedLink(Event happened) => happened.Chain.TakeWhile(link => !LinkedProgram.IsSystemCode(link.Function))
        .FirstOrDefault(link => Pointer(link) is not null) ?? happened;

    private string Freeing() => (cause, CppEvents.MemberOf(cause)) switch
    {
        (null, _) => "it was freed",
        _ when CppEvents.Reallocator(fault) is not null => $"{CalleeOf(cause)} invalidated it{Line(cause)}",
        (_, var member) when CppSharedCount.Counts(member) => $"its last owner let go of it{Line(cause)}",
        _ => $"{CalleeOf(cause) ?? "the call"} freed it{Line(cause)}",
    };

    private string DoubleFree() => site.Inner is null
        ? $"{Pointer(site) ?? "a block"} is freed again after {Freeing()}"
        : $"{CalleeOf(site)} frees {Pointer(site) ?? (fault.Block?.Created is null ? "a block" : Allocation())} again after {Freeing()}";

    private string FreeingStep(Event happened) => CppEvents.Reallocator(fault) is not null
        ? $"{CalleeOf(happened)} may move the contents to a new block"
        : $"{CalleeOf(happened) ?? "the call"} frees {(CppEvents.MemberOf(happened) is null ? Pointer(happened) : null) ?? "the block"}";

    private static string NullAssignment(Event happened) => happened.At switch
    {
        _ when happened.Inner is not null => $"{CalleeOf(happened)} leaves the pointer null",
        Store => $"{Target(happened) ?? "the pointer"} is set to null",
        Copy { Variable: SourceVariable variable } => $"`{variable.Name}` is set to null",
        Copy or Return => "null is returned",
        Call when happened.Subject is not null => $"the memory at {Pointer(happened) ?? "the pointer"} is zeroed",
        Call => "null is passed",
        _ => "the pointer is null on this path",
    };

    private string NullPointer()
    {
        if (Holder(site) is string holder)
        {
            return $"{holder} is empty";
        }

        Event named = NamedLink(site);
        string pointer = named.At is Call ? Pointer(named) is null ? "the pointer" : "it"
            : Target(named) is null ? "it"
            : Pointer(named) ?? "the pointer";
        return cause?.Innermost.Kind switch
        {
            EventKind.NullTested when IsTestedLate => $"{pointer} is only tested for null{Line(cause)}",
            EventKind.Failed when fault.Value is Number { Constant: < 0 } =>
                $"{pointer} is an error's code if {CalleeOf(cause) ?? "the call"}{Line(cause)} fails",
            EventKind.AllocationFailed => $"{pointer} holds null from {CalleeOf(cause) ?? "the allocation"}{Line(cause)}",
            EventKind.Failed => $"{pointer} is null if {CalleeOf(cause) ?? "the call"}{Line(cause)} fails",
            EventKind.NullTested => $"the test{Line(cause)} found {pointer} null",
            _ => $"{pointer} is null",
        };
    }

    private static bool Deletes(Event freed) => freed.Callee?.SourceName == "operator delete";

    private string InvalidFree()
    {
        string pointer = Pointer(site) ?? "the pointer";

        // An array of objects with destructors starts after its count, so the wrong `delete` also gets the wrong address.
        string? used = fault.WrongFamily ?? (fault.Block?.Family == Families.NewArray && Deletes(site.Innermost) ? Families.New : null);
        if (used is string family)
        {
            return $"{Allocation()} is released with `{family}`, but needs `{Families.NameOf(fault.Block!.Family!)}`";
        }

        if (fault.Block is { IsAllocation: true })
        {
            string distance = fault.Offset is Number offset
                ? $"{Math.Abs(offset.Constant)} bytes {(offset.Constant < 0 ? "before" : "into")}"
                : "inside";
            return $"{pointer} is freed{Within(site)}, but it points {distance} {Allocation()}";
        }

        return $"{pointer} is freed{Within(site)}, but it {(fault.Block is null ? "is not a heap block" : $"points at {Block()}")}";
    }

    private string Allocation(string noun = "block")
    {
        if (fault.Block?.Created is not Event created)
        {
            return $"the {noun}";
        }

        bool isResult = !created.IsIndirectResult && (created.At.Type.Kind == TypeKind.Pointer || Families.IsHandle(fault.Block.Family)
            || created.Function.Module.Language == SourceLanguage.Tri);

        // The variable or field that first takes the result names the block.
        Instruction? holder = created.Function.Blocks.SelectMany(block => block.Body)
            .Where(_ => isResult)
            .FirstOrDefault(user => user is Copy { Variable: not null } or Store && user.Operands[^1] == created.At);
        string? name = holder is Store stored
            ? SourceNames.DescribeTarget(stored.Address, stored.Stored.Type.Bytes)
            : (holder as Copy)?.Variable?.Name ?? LastHolder;
        string source = $"from {CalleeOf(created) ?? "the allocation"}{Line(created)}";
        return name is null ? $"the {noun} {source}" : $"`{name}` ({source})";
    }

    private string Block() => (fault.Block?.Base as Variable)?.Meaning switch
    {
        StackSlot { Variable: SourceVariable variable } => $"the local `{variable.Name}`",
        Parameter parameter => $"the parameter `{parameter.Variable?.Name ?? parameter.Name}`",
        StackSlot => "a temporary",
        Global { IsStringLiteral: true } => "a string literal",
        Global global => $"the global `{global.SourceName}`",
        Function target => $"the function `{target.SourceName}`",
        _ => Allocation(),
    };

    private static string Moved(Event happened) =>
        $"{Quote(SourceNames.DescribeTarget(happened.Subject!, 0)?.TrimStart('*')) ?? "an object"} is "
        + (happened.Kind == EventKind.Moved ? "moved" : $"read by {CalleeOf(happened)}");

    private string Bounded() => fault switch
    {
        { IsInArray: true } => "its array",
        { Block.Size: null } => "its string, which may be empty",
        _ => Block(),
    };

    private string Leeway() => fault.Admission switch
    {
        Admission.Test => ", which the test before it allows",
        Admission.LateTest => ", as the index is tested only afterwards",
        Admission.Loop => ", in the loop's last round",
        Admission.Input when fault.Block?.Size is not null => ", for some input from outside the program",
        _ => "",
    };

    private string Extent()
    {
        if (fault is { Block.Size: Number size, Offset: Term offset, Bytes: Term bytes }
            && (values is not null || offset is Number && bytes is Number))
        {
            long Value(Term term) => values?.Evaluate(term) ?? term.Constant;
            return $": {Value(bytes)} {(Value(bytes) == 1 ? "byte" : "bytes")} at offset {Value(offset)} of {size.Constant}";
        }

        return "";
    }

    private string Uninitialized(Event happened)
    {
        string? variable = fault.Undefined?.Meaning is SourceVariable declared ? declared.Name : null;
        Value? subject = happened.Subject;
        while (subject is Offset or Compare or Cast or Binary { Right: Constant } && subject is not Compare { Right: not Constant })
        {
            subject = ((Instruction)subject).Operands[0];
        }

        if (happened.Inner is not null || happened is { At: Call, Kind: EventKind.Read })
        {
            return $"{CalleeOf(happened)} reads {(variable is null ? "memory" : $"`{variable}`")} before it is initialised";
        }

        string name =
            Quote((subject is Load or Copy { Variable: not null } ? SourceNames.Describe(subject) : null) ?? variable) ?? "a value";
        return $"{name} is {(happened.Kind == EventKind.Returned ? "returned" : "used")} before it is initialised";
    }
}
