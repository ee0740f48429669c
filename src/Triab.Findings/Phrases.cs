using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Findings;

/// <summary>The noun phrases of findings: what to call a function, a pointer or a condition. Null where there is no good name.</summary>
public static class Phrases
{
    public static string? Quote(string? text) => text is null ? null : $"`{text}`";

    public static string Line(Event happened) => happened.At.Location.IsKnown ? $" on line {happened.At.Location.Line}" : "";

    /// <summary>The function as its caller wrote it, or what it is if the call is implicit.</summary>
    public static string NameOf(Function function)
    {
        string name = function.SourceName.Replace("std::basic_string::", "std::string::", StringComparison.Ordinal);
        if (name.StartsWith("llvm.", StringComparison.Ordinal) || name.StartsWith("tri.", StringComparison.Ordinal))
        {
            return $"`{name.Split('.')[1]}`";
        }

        string[] parts = function.SourceName.Split("::");
        string owner = name[..Math.Max(0, name.LastIndexOf("::", StringComparison.Ordinal))];
        bool isLocal = function.Name.StartsWith("_ZZ", StringComparison.Ordinal);
        return parts switch
        {
            ["operator new" or "operator new[]" or "operator delete" or "operator delete[]"] => $"`{name["operator ".Length..]}`",
            [.., "operator()"] when isLocal && (function.Name.Contains("Ul", StringComparison.Ordinal) || function.Name.Contains('$')) =>
                "the lambda",
            [_, .., ['~', ..]] => $"the destructor of `{owner}`",
            [.., string type, string member] when type == member => $"the constructor of `{owner}`",
            _ => $"`{name}`",
        };
    }

    public static string? CalleeOf(Event happened) =>
        (happened.Callee ?? happened.Inner?.Function) is Function callee ? NameOf(callee)
        : happened is { Kind: EventKind.Freed, At: Call { Target: null } } ? "`delete`"
        : null;

    public static bool IsImplicit(Instruction test) => test is Branch branch && Array.Exists(branch.Targets, target =>
        target.Name.Split('.') is ["delete" or "arraydestroy" or "arrayctor" or "cast" or "dynamic_cast", _, ..] or ["init", "check"]);

    /// <summary>The pointer that an access goes through, without the fields and indices applied to it.</summary>
    public static string? Pointer(Event happened)
    {
        Value? pointer = BaseOf(happened);
        string? text = pointer is null or Constant ? null : SourceNames.Describe(pointer) ?? SourceNames.Describe(SoleChoiceOf(pointer));

        // A reference is an address in the IR, but the programmer names the object.
        bool isReference = pointer is not null && SourceNames.TypeOf(pointer)?.Kind == SourceTypeKind.Reference;
        return Quote(isReference
            || happened.Callee?.SourceName.StartsWith("std::", StringComparison.Ordinal) == true ? text?.TrimStart('&') : text);
    }

    /// <summary>The smart pointer or container whose member gave the pointer that an access goes through.</summary>
    public static string? Holder(Event happened) =>
        BaseOf(happened) is Call { Target: { Location.File.IsSystem: true, Parameters: [{ Name: "this" }, ..] } } call
            ? Quote(SourceNames.DescribeTarget(call.Arguments[0], 0))
            : null;

    public static string? Target(Event happened) => Quote(happened.At switch
    {
        Load load => SourceNames.DescribeTarget(load.Address, load.Type.Bytes),
        Store store => SourceNames.DescribeTarget(store.Address, store.Stored.Type.Bytes),
        _ => null,
    });

    /// <summary>What to call a pointer that has no name of its own, such as one member of a union among several.</summary>
    public static string Unnamed(Event happened) => BaseOf(happened) switch
    {
        Load load when SourceNames.DescribeTarget(load.Address, load.Type.Bytes) is string place => $"the pointer in `{place}`",
        Call { Target: Function callee } => $"the result of {NameOf(callee)}",
        Select or Phi => "the pointer that `?:` chooses",
        _ => "a pointer",
    };

    public static Value? BaseOf(Event happened)
    {
        Value? pointer = happened.Subject;
        while (happened.At is Load or Store && pointer is Offset offset)
        {
            pointer = offset.Base;
        }

        return pointer;
    }

    /// <summary>Of <c>found ? p : NULL</c>, it is <c>p</c>.</summary>
    private static Value SoleChoiceOf(Value pointer) =>
        pointer is Select or Phi && ((Instruction)pointer).Operands.TakeLast(2).Where(each => each is not Constant).ToList() is [Value only]
            ? only
            : pointer;
}
