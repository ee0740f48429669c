using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking.Moves;

/// <summary>What a call does with an object that it gets by reference.</summary>
internal enum MoveRole : byte
{
    /// <summary>It may give the object a new value, or ends it.</summary>
    Resets,

    /// <summary>It asks what is well defined after a move too, such as whether a smart pointer is null.</summary>
    Inspects,
    Reads,
    Moves,
}

/// <summary>Tells the role of an argument. <c>std::move</c> leaves no trace in the IR, so a move is known by its callee.</summary>
internal sealed class MoveRoles(LinkedProgram program)
{
    private const int DeepestForwarding = 12;
    private const int LargestForwarder = 200;

    private readonly Dictionary<(Function, int), bool> _moves = [];

    /// <summary>The object that a reference stands for.</summary>
    public static Value ObjectOf(Value reference)
    {
        reference = UseIndex.Original(reference);
        while (reference is Call { Arguments: [Value passed] } cast && IsCast(cast))
        {
            reference = UseIndex.Original(passed);
        }

        return reference;
    }

    /// <summary>Older clangs call these.</summary>
    public static bool IsCast(Call call) => call is { Target.SourceName: "std::move" or "std::forward", Arguments.Length: 1 };

    public MoveRole Of(Call call, int argument)
    {
        if (call.Target is not Function declared || argument >= declared.Parameters.Count)
        {
            return MoveRole.Resets;
        }

        var callee = (Function)program.Resolve(declared);
        if (Moves(callee, argument, DeepestForwarding))
        {
            return MoveRole.Moves;
        }

        bool isObject = argument == (callee.Parameters[0].Traits.HasFlag(ParameterTraits.Result) ? 1 : 0);
        bool isConstMember = callee.Name.StartsWith("_ZNK", StringComparison.Ordinal);
        return CppMember.Of(callee) switch
        {
            { Class: "unique_ptr" or "shared_ptr" or "__shared_ptr", Name: "get" } => MoveRole.Reads,

            // Following an empty one is a null dereference.
            { Class: "unique_ptr" or "shared_ptr" or "__shared_ptr" or "__shared_ptr_access" } when isObject && isConstMember =>
                MoveRole.Inspects,
            { Name: "empty" or "operator bool" or "has_value" or "valid" or "joinable" or "owns_lock" } => MoveRole.Inspects,
            { Name: "operator==" or "operator!=" } member when member.Mentions("_ptrI") || member.Mentions("8functionI") =>
                MoveRole.Inspects,
            { Name: "begin" or "front" or "back" or "at" or "find" or "data" } when isObject => MoveRole.Reads,
            _ when isObject && isConstMember => callee.SourceName.EndsWith("operator bool", StringComparison.Ordinal)
                ? MoveRole.Inspects
                : MoveRole.Reads,
            _ => IsConstReference(callee, argument) ? MoveRole.Reads : MoveRole.Resets,
        };
    }

    // A declaration has only its mangled name to say so, which is clear if it takes no other kind of reference or pointer.
    private static bool IsConstReference(Function callee, int argument)
    {
        if (callee.Parameters[argument].Variable?.Type is SourceType type)
        {
            return type is { Kind: SourceTypeKind.Reference, Element.IsConst: true };
        }

        bool isNested = callee.Name.StartsWith("_ZN", StringComparison.Ordinal);
        List<Parameter> pointers =
            callee.Parameters.FindAll(each => each.Type.Kind == TypeKind.Pointer && !each.Traits.HasFlag(ParameterTraits.Result));
        return callee.Name.Contains("RK", StringComparison.Ordinal) && pointers.Count > 0 && pointers[^1] == callee.Parameters[argument]
            && callee.Parameters[argument].PointeeBytes > 0 && pointers.Count == (isNested ? 2 : 1);
    }

    /// <summary>True for a move constructor or assignment, or a container's <c>push</c> of an rvalue reference.</summary>
    private static bool IsMoveMember(Function function)
    {
        bool isSpecial = function.SourceName.Split("::") is [.., string type, string member] && (type == member || member == "operator="
            || (member.StartsWith("push", StringComparison.Ordinal) && LinkedProgram.IsSystemCode(function)));
        int start = function.Name.LastIndexOf("EOS", StringComparison.Ordinal);
        return isSpecial && function.Parameters.Count == 2 && start >= 0 && function.Parameters[1].PointeeBytes > 0
            && (function.Name.AsSpan(start + 3).IndexOfAny("RP") < 0 || LinkedProgram.IsSystemCode(function));
    }

    private bool Moves(Function function, int argument, int depth)
    {
        if (!_moves.TryGetValue((function, argument), out bool moves))
        {
            _moves[(function, argument)] = false;
            _moves[(function, argument)] = moves = (argument == 1 && IsMoveMember(function))
                || (depth > 0 && function.IsDefined && Forwards(function, argument, depth));
        }

        return moves;
    }

    // A function that may decline the object, as `try_emplace` does, leaves its caller a reason to use it again.
    private bool Forwards(Function function, int argument, int depth)
    {
        if (function.SourceName is "std::swap" or "std::exchange" || function.SourceName.Contains("try_", StringComparison.Ordinal)
            || function.SourceName.EndsWith("::swap", StringComparison.Ordinal) || !program.HasAtMost(function, LargestForwarder))
        {
            return false;
        }

        Function body = program.LayoutOf(function).Function;
        if (body.Parameters.ElementAtOrDefault(argument) is not { Name: not "this", PointeeBytes: > 0 } parameter
            || (!LinkedProgram.IsSystemCode(body) && body.Blocks.Exists(block => block.Terminator is Branch or Switch)))
        {
            return false;
        }

        bool PassesOn(Call call, int index) => call.Target is Function next && program.Resolve(next) is Function resolved
            && resolved.Parameters.ElementAtOrDefault(index)?.PointeeBytes == parameter.PointeeBytes && Moves(resolved, index, depth - 1);
        List<bool> uses = [.. body.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(call => !IsCast(call))
            .SelectMany(call => Enumerable.Range(0, call.Arguments.Length).Where(index => ObjectOf(call.Arguments[index]) == parameter)
                .Select(index => PassesOn(call, index)))];
        return uses.Count > 0 && uses.TrueForAll(moves => moves);
    }
}
