using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>What a library function may do with its arguments.</summary>
public enum Handling
{
    Reads,

    /// <summary>Copies or moves them into a container.</summary>
    Stores,

    /// <summary>Anything that their types allow.</summary>
    Changes,
}

// The steps that the models of the C++ library share.
public static partial class Effects
{
    /// <summary>In place of a capacity: the program reserved room itself, and is trusted to stay within it.</summary>
    public const long AmpleRoom = -1;

    public static Effect Abstracts { get; } = call =>
    {
        call.State.Doubts |= Doubts.UnknownCode;
        return true;
    };

    /// <summary>A word of the object that an argument points at.</summary>
    public static Term Field(this ModelCall call, int argument, int word) =>
        call.Memory.Read(call.State, call.WordOf(argument, word), call.Executor.PointerBytes);

    public static Term PointerField(this ModelCall call, int argument, int word)
    {
        Term pointer = call.Field(argument, word);
        pointer.IsPointer |= pointer.IsLeaf;
        return pointer;
    }

    /// <summary>Sets an object's words from the first on. Null leaves one as it is.</summary>
    public static bool SetFields(this ModelCall call, int argument, params Term?[] values)
    {
        for (int word = 0; word < values.Length; word++)
        {
            if (values[word] is Term value)
            {
                Term bounded = call.Executor.Bounded(call.State, value, 8 * call.Executor.PointerBytes);
                call.Memory.Write(call.State, call.WordOf(argument, word), call.Executor.PointerBytes, bounded);
            }
        }

        return true;
    }

    /// <summary>A block with unknown contents that a library object owns. Only losing that object can leak it.</summary>
    public static Variable NewStorage(this ModelCall call, Term? size = null)
    {
        Variable start = call.Executor.Allocate(call.State, size, null, zeroed: false, call.Site.UseOf(-1, EventKind.Allocated));
        call.State.Put(call.Memory.ObjectAt(call.State, start) with { Backing = call.Unknown(ValueSet.All), Exposure = Exposure.Escaped });
        return start;
    }

    /// <summary>Frees such a block after destructors that are not followed, so nothing that it held is a leak.</summary>
    public static bool FreeStorage(this ModelCall call, Term start, int owner)
    {
        call.Memory.Overwrite(call.State, start);
        return call.Executor.Free(call.State, start, null, call.Site.UseOf(owner, EventKind.Freed));
    }

    public static Variable AnyLength(this ModelCall call, long least = 0) => call.Unknown(ValueSet.Between(least, call.LongestLength));

    /// <summary>Checks the arguments from one on, and gives up what the function may change or keep.</summary>
    public static Effect Handles(CppMember member, int first, Handling handling)
    {
        List<Effect> steps = [];
        for (int index = first; index < member.Parameters.Count; index++)
        {
            Parameter parameter = member.Parameters[index];
            if (parameter.PointeeBytes > 0)
            {
                steps.AddRange(HandlesReference(member, index, handling));
            }
            else if (parameter.Type.Kind == TypeKind.Pointer)
            {
                // Printing an address does not use what is there.
                steps.AddRange(member.EndsWith("PKv") ? [] : [IsNotDangling(index)]);
                steps.AddRange(handling == Handling.Reads ? [] : [Overwrites(index)]);
            }
        }

        return call => steps.TrueForAll(step => step(call));
    }

    /// <summary>Gives an object unknown contents, but not the one that it is a member of.</summary>
    public static Effect Replaces(int argument, long bytes) => call =>
    {
        call.Memory.Forget(call.State, call.AddressOf(argument), bytes);
        return true;
    };

    /// <summary>The result is unknown, whether it comes back in registers or through the first argument.</summary>
    public static Effect GivesUnknown(CppMember member) =>
        member.Self > 0 ? Replaces(0, member.Parameters[0].PointeeBytes)
        : member.Function.Traits.HasFlag(FunctionTraits.ReturnsNonNull) ? ReturnsStatic
        : _ => true;

    private static Address WordOf(this ModelCall call, int argument, int word) =>
        call.Memory.Resolve(call.State, call.Terms.Add(call[argument], word * call.Executor.PointerBytes));

    private static Effect IsNotDangling(int argument) => call => IsLiveOrNull(call, argument);

    private static IEnumerable<Effect> HandlesReference(CppMember member, int argument, Handling handling)
    {
        Parameter parameter = member.Parameters[argument];
        SourceType? type = parameter.Variable?.Type is { Kind: SourceTypeKind.Reference } reference ? reference.Element : null;
        yield return Uses(argument);
        if (handling == Handling.Reads)
        {
            yield break;
        }

        yield return Keeps(argument);
        bool isObject = type?.Kind is null or SourceTypeKind.Struct or SourceTypeKind.Union;
        if (type is { IsConst: true } && isObject)
        {
            // A copy may share what the original points at, and raise a count there.
            List<long> offsets = CppTypes.PointerOffsets(type, parameter.PointeeBytes, member.Word);
            yield return call => offsets.TrueForAll(offset => OverwritesHeld(call, argument, offset));
        }
        else if (type is not { IsConst: true } && (isObject || handling == Handling.Changes))
        {
            yield return Replaces(argument, parameter.PointeeBytes);
        }
    }

    private static bool OverwritesHeld(ModelCall call, int argument, long offset)
    {
        Address address = call.Memory.Resolve(call.State, call.Terms.Add(call[argument], offset));
        Term held = call.Memory.Read(call.State, address, call.Executor.PointerBytes);
        held.IsPointer |= held is Content;
        if (Memory.BaseOf(held) != address.Base)
        {
            call.Memory.Overwrite(call.State, held);
        }

        return true;
    }
}
