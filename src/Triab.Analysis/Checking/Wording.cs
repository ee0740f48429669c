using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Checking;

/// <summary>The sentences of one finding, in source names.</summary>
/// <param name="site">The fault, as the function that the finding belongs to sees it.</param>
/// <param name="cause">What made the value bad, as the same function sees it.</param>
internal sealed class Wording(Fault fault, Event site, Event? cause, Valuation? values)
{
    public static string? ConditionOf(Decision decision)
    {
        if (decision.At is Branch branch)
        {
            return SourceNames.DescribeCondition(branch.Condition, holds: decision.Target == 0);
        }

        return decision is { At: Switch choice, Target: > 0 } && SourceNames.Describe(choice.Selector) is string selector
            ? $"{selector} == {choice.Cases[decision.Target - 1]}"
            : null;
    }

    public string Message() => fault.Rule switch
    {
        Rule.NullDereference => $"{Access(site)}, but {NullPointer()}",
        Rule.UseAfterFree => $"{Access(site)} after {Freeing(cause)}",
        Rule.DoubleFree when site.Kind == EventKind.Returned =>
            $"{Pointer(cause!) ?? "a field"} is left dangling after {Freeing(cause)}, and the next call frees it again",
        Rule.DoubleFree => $"{Pointer(site) ?? "a block"} is freed again{Within(site)} after {Freeing(cause)}",
        Rule.InvalidFree => InvalidFree(),
        Rule.MemoryLeak => $"{Allocation()} is {(site.Kind == EventKind.Raised ? "lost when an exception leaves here" : "not freed before this return")}",
        Rule.UseAfterScope when site.Kind == EventKind.Returned => $"the address of {Block()} is returned",
        Rule.UseAfterScope => $"{Access(site)} after the scope of {Block()} ended",
        Rule.OutOfBounds => $"{Access(site)} outside {Block()}{Extent()}",
        Rule.UninitializedRead => Uninitialized(site),
        _ => "`error()` is reached",
    };

    public string StepOf(Event happened, bool isFault)
    {
        Event leaf = happened.Innermost;
        string? callee = CalleeOf(happened);
        return (leaf.Kind, isFault) switch
        {
            (_, true) when fault.Rule == Rule.UninitializedRead => Uninitialized(happened),
            (EventKind.Freed, true) => $"{Pointer(happened) ?? "the block"} is freed{(fault.Rule == Rule.DoubleFree ? " again" : "")}",
            (EventKind.Returned, _) when fault.Rule == Rule.DoubleFree => "the function returns without setting the field again",
            (EventKind.Returned, _) => fault.Rule == Rule.MemoryLeak ? "the function returns, and nothing points at the block" : "its address is returned",
            (EventKind.Raised, _) => fault.Rule == Rule.Error ? "`error()` is reached" : "an exception leaves the function",
            (_, true) => Access(happened),
            (EventKind.Declared, _) => $"{Block()} is declared",
            (EventKind.Allocated, _) when fault.Rule == Rule.NullDereference => $"{callee} gives zeroed memory",
            (EventKind.Allocated, _) => $"{callee} allocates the block{(fault.Rule == Rule.UninitializedRead ? ", uninitialised" : "")}",
            (EventKind.AllocationFailed, _) => $"{callee ?? "the allocation"} fails",
            (EventKind.Failed, _) => $"{callee} returns null",
            (EventKind.NullAssigned, _) => NullAssignment(happened),
            (EventKind.NullTested, _) => "this test finds the pointer null",
            (EventKind.Freed, _) => $"{callee} frees {Pointer(happened) ?? "the block"}",
            _ => $"the scope of {Block()} ends",
        };
    }

    private static string? Quote(string? text) => text is null ? null : $"`{text}`";

    private static string? CalleeOf(Event happened)
    {
        string? name = happened.Callee?.SourceName ?? happened.Inner?.Function.SourceName;
        bool isInternal = name is not null && (name.StartsWith("llvm.", StringComparison.Ordinal) || name.StartsWith("tri.", StringComparison.Ordinal));
        return Quote(isInternal ? name!.Split('.')[1] : name);
    }

    private static string Within(Event happened) => happened.Inner is null ? "" : $" by {CalleeOf(happened)}";

    /// <summary>The pointer that an access goes through, without the fields and indices applied to it.</summary>
    private static string? Pointer(Event happened)
    {
        Value? pointer = happened.Subject;
        while (happened.At is Load or Store && pointer is Offset offset)
        {
            pointer = offset.Base;
        }

        return pointer is null or Constant ? null : Quote(SourceNames.Describe(pointer));
    }

    private static string? Target(Event happened) => Quote(happened.At switch
    {
        Load load => SourceNames.DescribeTarget(load.Address, load.Type.Bytes),
        Store store => SourceNames.DescribeTarget(store.Address, store.Stored.Type.Bytes),
        _ => null,
    });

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
            return $"{Target(happened) ?? "memory"} is {verb}";
        }

        if (happened.Subject == call.Callee)
        {
            return $"{Pointer(happened) ?? "a function pointer"} is called";
        }

        string? inner = happened.Inner is null ? null : Target(happened.Innermost);
        return Pointer(happened) is string pointer
            ? $"{pointer} is {verb} by {CalleeOf(happened) ?? "this call"}"
            : $"{inner ?? "an argument"} is {verb} in {CalleeOf(happened) ?? "this call"}";
    }

    private static string Line(Event happened) => happened.At.Location.IsKnown ? $" on line {happened.At.Location.Line}" : "";

    private static string Freeing(Event? freed) => freed is null ? "it was freed" : $"{CalleeOf(freed)} freed it{Line(freed)}";

    private static string NullAssignment(Event happened) => happened.At switch
    {
        _ when happened.Inner is not null => $"{CalleeOf(happened)} gives null",
        Store => $"{Target(happened) ?? "the pointer"} is set to null",
        Copy { Variable: SourceVariable variable } => $"`{variable.Name}` is set to null",
        Copy or Return => "null is returned",
        Call when happened.Subject is not null => $"the memory at {Pointer(happened) ?? "the pointer"} is zeroed",
        Call => "null is passed",
        _ => "the pointer is null on this path",
    };

    private string NullPointer()
    {
        string pointer = site.At is Call ? "it" : Pointer(site) ?? "the pointer";
        return cause?.Innermost.Kind switch
        {
            EventKind.AllocationFailed or EventKind.Failed => $"{pointer} is null if {CalleeOf(cause) ?? "the allocation"}{Line(cause)} fails",
            EventKind.NullTested when cause.Time == site.Time && cause.At.Location.Line > site.At.Location.Line =>
                $"{pointer} is only tested for null{Line(cause)}",
            EventKind.NullTested => $"the test{Line(cause)} found {pointer} null",
            _ => $"{pointer} is null",
        };
    }

    private string InvalidFree()
    {
        string pointer = Pointer(site) ?? "the pointer";
        if (fault.WrongFamily is string family)
        {
            return $"{Allocation()} is released with `{family}`, but needs `{fault.Block!.Family}`";
        }

        if (fault.Block is { IsAllocation: true })
        {
            string distance = fault.Offset is Number offset ? $"{Math.Abs(offset.Constant)} bytes {(offset.Constant < 0 ? "before" : "into")}" : "inside";
            return $"{pointer} is freed{Within(site)}, but it points {distance} {Allocation()}";
        }

        return $"{pointer} is freed{Within(site)}, but it {(fault.Block is null ? "is not a heap block" : $"points at {Block()}")}";
    }

    private string Allocation()
    {
        if (fault.Block?.Created is not Event created)
        {
            return "the block";
        }

        // The variable or field that first takes the result names the block.
        Instruction? holder = created.Function.Blocks.SelectMany(block => block.Body)
            .FirstOrDefault(user => (user is Copy { Variable: not null } copy && copy.Source == created.At) || (user is Store store && store.Stored == created.At));
        string? name = holder is Store stored ? SourceNames.DescribeTarget(stored.Address, stored.Stored.Type.Bytes) : (holder as Copy)?.Variable?.Name;
        string source = $"from {CalleeOf(created) ?? "the allocation"}{Line(created)}";
        return name is null ? $"the block {source}" : $"`{name}` ({source})";
    }

    private string Block() => (fault.Block?.Base as Variable)?.Meaning switch
    {
        StackSlot { Variable: SourceVariable variable } => $"the local `{variable.Name}`",
        Parameter parameter => $"the parameter `{parameter.Variable?.Name ?? parameter.Name}`",
        StackSlot => "a temporary",
        Global global when global.Name.StartsWith(".str", StringComparison.Ordinal) => "a string literal",
        Global global => $"the global `{global.SourceName}`",
        Function target => $"the function `{target.SourceName}`",
        _ => Allocation(),
    };

    private string Extent()
    {
        if (fault is { Block.Size: Number size, Offset: Term offset, Bytes: Term bytes } && (values is not null || offset is Number && bytes is Number))
        {
            long Value(Term term) => values?.Evaluate(term) ?? term.Constant;
            return $": {Value(bytes)} {(Value(bytes) == 1 ? "byte" : "bytes")} at offset {Value(offset)} of {size.Constant}";
        }

        return "";
    }

    private string Uninitialized(Event happened)
    {
        string? variable = ReportWriter.UndefinedIn(fault.Value)?.Meaning is SourceVariable declared ? declared.Name : null;
        Value? subject = happened.Subject;
        while (subject is Offset or Compare or Cast or Binary { Right: Constant } && subject is not Compare { Right: not Constant })
        {
            subject = ((Instruction)subject).Operands[0];
        }

        if (happened.Inner is not null || happened is { At: Call, Kind: EventKind.Read })
        {
            return $"{CalleeOf(happened)} reads {(variable is null ? "memory" : $"`{variable}`")} before it is initialised";
        }

        string name = Quote((subject is Load ? SourceNames.Describe(subject) : null) ?? variable) ?? "a value";
        return $"{name} is {(happened.Kind == EventKind.Returned ? "returned" : "used")} before it is initialised";
    }
}
