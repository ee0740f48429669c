using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>
/// The members of a vector that loop over its elements. They keep its three pointers, so the other members run as written.
/// A vector that has grown is full again: only room that the program reserved or vacated keeps references valid.
/// </summary>
public sealed class CppVector(CppMember member)
{
    private const int Finish = 1;
    private const int Limit = 2;

    /// <summary>A larger reservation is filled by a loop whose count would be forgotten, so it is taken to be enough.</summary>
    private const int LargestExactReserve = 4;

    private const int MostFollowed = 8;

    private readonly long _elementBytes = ElementBytes(member.Function);

    /// <summary>False for <c>vector&lt;bool&gt;</c>, a third library's vectors, and those that hold an allocator.</summary>
    public static bool HasKnownLayout(CppMember member) =>
        ElementOf(member) is not ([] or ['b', ..]) && member.BytesAt(0) is var bytes && (bytes == 3 * member.Word || bytes == 0);

    public static Model? Of(CppMember member)
    {
        var vector = new Lazy<CppVector>(() => new CppVector(member));
        bool copies = member.ArgumentCount == 1 && member.Parameters[^1].Variable?.Type?.Element is { IsConst: true };
        bool moves = member.BytesAt(1) == 3 * member.Word && member.Mentions("EOS");
        return member.Name switch
        {
            "vector" when member.ArgumentCount == 0 || moves => null,
            "vector" => vector.Value.Changing(Creates(vector.Value.NewLength(copies))),
            "~vector" => member.Does(Uses(0), HoldsReferences(member) ? Discards : Releases),
            "operator=" when moves => member.Does(Uses(0), Uses(1), Releases, Takes, Returns(Arg(0))),
            "operator=" or "assign" => vector.Value.Changing(Releases, Creates(vector.Value.NewLength(copies)), Returns(Arg(0))),
            "push_back" when HoldsReferences(member) => vector.Value.Appending(),
            "push_back" or "emplace_back" => vector.Value.Adding(vector.Value.Elements(Bytes(1)), vector.Value.ReturnsLast),
            "emplace" => vector.Value.Adding(vector.Value.Elements(Bytes(1)), ReturnsAnywhere),
            "insert" =>
                vector.Value.Adding(
                    member.ArgumentCount == 2 ? vector.Value.Elements(Bytes(1)) : call => call.AnyLength(), ReturnsAnywhere),
            "resize" => vector.Value.Changing(vector.Value.Resizes),
            "reserve" => member.Does(Uses(0), vector.Value.Reserves),
            "capacity" => member.Does(Uses(0), TrustsRoom, Returns(call => call.AnyLength())),
            "shrink_to_fit" => member.Does(Uses(0), Moves(LengthAt(0))),
            "clear" => member.Does(Uses(0), Keeping(Bytes(0))),
            "erase" => member.Does(Uses(0), Handles(member, 1, Handling.Reads), Keeping(vector.Value.LengthAfterErase), Returns(Arg(1))),
            _ => null,
        };
    }

    /// <summary>The mangled name from the element's type on. It is empty for another library's vector.</summary>
    private static ReadOnlySpan<char> ElementOf(CppMember member)
    {
        ReadOnlySpan<char> name = member.Function.Name.AsSpan().TrimStart("_ZNK");
        string start = member.IsLibcxx ? "St3__16vectorI" : "St6vectorI";
        return name.StartsWith(start) ? name[start.Length..] : [];
    }

    /// <summary>True for elements that point at something which the vector does not own.</summary>
    private static bool HoldsReferences(CppMember member) => ElementOf(member) is var element
        && (element[0] == 'P' || element.StartsWith("St17basic_string_view") || element.StartsWith("NS_17basic_string_view"));

    /// <summary>Frees the storage of such elements, which lets go of nothing else.</summary>
    private static bool Discards(ModelCall call)
    {
        Term start = call.PointerField(0, 0);
        if (!IsFollowed(call, start))
        {
            return Releases(call);
        }

        call.State.Put(call.Memory.ObjectAt(call.State, start) with { Cells = [] });
        return call.Executor.Free(call.State, start, null, call.Site.UseOf(0, EventKind.Freed));
    }

    /// <summary>True if the vector is a local whose elements only this path has seen.</summary>
    private static bool IsFollowed(ModelCall call, Term start) =>
        call.AddressOf(0).Base is Variable { Role: VariableKind.Stack } local
        && call.Memory.ObjectAt(call.State, local).Exposure == Exposure.None
        && call.State.Objects.Find(start) is { IsAllocation: true, Exposure: < Exposure.Overwritten, Elements: [], Size: Number };

    /// <summary>The step of the first pointer arithmetic in a member or those that it calls; 0 if there is none.</summary>
    private static long ElementBytes(Function function)
    {
        List<Function> members = [function];
        for (int index = 0; index < members.Count; index++)
        {
            foreach (Instruction instruction in members[index].Blocks.SelectMany(block => block.Body))
            {
                if (instruction is Offset { SelectsField: false, Base: not StackSlot } step && (step.Bytes != 0 || step.Strides.Count > 0))
                {
                    return step.Strides.Count > 0 ? step.Strides[0].Bytes : Math.Abs(step.Bytes);
                }

                if (instruction is Call { Target: Function callee } && !members.Contains(callee)
                    && CppMember.Of(callee) is { Class: "vector" or "_Vector_base" })
                {
                    members.Add(callee);
                }
            }
        }

        return 0;
    }

    /// <summary>Lengths count bytes.</summary>
    private static Amount LengthAt(int argument) =>
        call => call.Terms.Subtract(call.PointerField(argument, Finish), call.PointerField(argument, 0));

    private static Effect Creates(Amount length) => call =>
    {
        Term bytes = length(call);
        Term start = call.NewStorage(bytes as Number);
        Term finish = call.Terms.Add(start, Plain(call, bytes));
        return call.SetFields(0, start, finish, finish);
    };

    /// <summary>
    /// A length that mentions the old block would make it the base of pointers into the new one, so it gets a name of its own.
    /// </summary>
    private static Term Plain(ModelCall call, Term bytes)
    {
        if (call.Memory.PointersIn(bytes).Length == 0)
        {
            return bytes;
        }

        Variable length = call.AnyLength();
        call.Guarantee(call.Terms.Equal(length, call.Terms.Add(bytes, -bytes.Constant)));
        return call.Terms.Add(length, bytes.Constant);
    }

    private static bool Releases(ModelCall call) => call.FreeStorage(call.PointerField(0, 0), 0);

    private static bool Takes(ModelCall call) =>
        call.SetFields(0, call.PointerField(1, 0), call.PointerField(1, Finish), call.Field(1, Limit))
        && call.SetFields(1, call.Terms.Zero, call.Terms.Zero, call.Terms.Zero);

    private static Effect Moves(Amount length) => call =>
    {
        Term bytes = length(call);
        return Releases(call) && Creates(_ => bytes)(call);
    };

    /// <summary>The elements change where they are.</summary>
    private static Effect Keeping(Amount length) => call =>
    {
        Term start = call.PointerField(0, 0);
        call.Memory.Overwrite(call.State, start);
        return call.SetFields(0, null, call.Terms.Add(start, length(call)));
    };

    private static bool TrustsRoom(ModelCall call)
    {
        if (call.Memory.Resolve(call.State, call.PointerField(0, 0)).Base is not Term start)
        {
            return true;
        }

        if (call.Memory.ObjectAt(call.State, start) is { Size: not null } block)
        {
            call.State.Put(block with { Size = null });
        }

        return call.SetFields(0, null, null, call.Terms.Number(AmpleRoom));
    }

    private static bool ReturnsAnywhere(ModelCall call) => Returns(_ => call.Terms.Add(call.PointerField(0, 0), call.AnyLength()))(call);

    private static Term IsFull(ModelCall call)
    {
        Term limit = call.Field(0, Limit);
        Term isExact = call.Terms.Not(call.Terms.Equal(limit, call.Terms.Number(AmpleRoom)));
        Term isAtLimit = call.Terms.Equal(call.PointerField(0, Finish), limit);
        return limit.Sources == Sources.Input
            ? call.Terms.And(isExact, isAtLimit)
            : limit is Number { Constant: AmpleRoom } ? isExact : isAtLimit;
    }

    private Amount Elements(Amount count) => call => _elementBytes == 0 ? call.AnyLength() : call.Terms.Scale(count(call), _elementBytes);

    private Amount NewLength(bool copies) => member switch
    {
        _ when copies && member.BytesAt(1) == 3 * member.Word => LengthAt(1),
        _ when member.IsInteger(1) => Elements(Arg(1)),
        _ when member.Mentions("ESt16initializer_list") && member.IsInteger(2) => Elements(Arg(2)),
        { ArgumentCount: 1 } when member.BytesAt(1) == 1 => Bytes(0),
        _ => call => call.AnyLength(),
    };

    private Model Changing(params Effect[] effects) => member.Does([Uses(0), Handles(member, 1, Handling.Stores), .. effects]);

    /// <summary>Where the room is not known, the elements move; unless a caller may know it, which splits the precondition.</summary>
    private Model Adding(Amount added, Effect result)
    {
        static bool HasRoom(ModelCall call) => IsFull(call) is var isFull
            && (isFull.Sources == Sources.Input || call.Executor.Solver.Decide(call.State.Condition, isFull) == false)
            && call.Executor.Assume(call.State, call.Terms.Not(isFull), call.Site.Call)
            && call.Guarantee(call.Terms.IsNonZero(call.PointerField(0, 0)));
        static bool MayBeFull(ModelCall call) => IsFull(call) is var isFull && isFull.Sources == Sources.Input
            ? call.Executor.Assume(call.State, isFull, call.Site.Call)
            : call.Executor.Solver.Decide(call.State.Condition, isFull) != false;

        Amount length = call => call.Terms.Add(LengthAt(0)(call), added(call));
        return Changing().Outcome(MayBeFull, Moves(length), result).Outcome(HasRoom, Keeping(length), result);
    }

    /// <summary>The first few pointers or views that a local vector gets are kept as they are.</summary>
    private Model Appending()
    {
        Model unfollowed = Adding(Elements(Bytes(1)), ReturnsLast);
        return unfollowed with { Always = [.. member.Does(Uses(0), Uses(1), Appends).Always, .. unfollowed.Always] };
    }

    private bool Appends(ModelCall call)
    {
        (Term old, long bytes) = (call.PointerField(0, 0), member.BytesAt(1));
        if (LengthAt(0)(call) is not Number { Constant: >= 0 } length || length.Constant >= MostFollowed * bytes
            || IsFull(call) != call.Terms.One
            || !(old is Number ? call.AddressOf(0).Base is Variable { Role: VariableKind.Stack } : IsFollowed(call, old)))
        {
            return true;
        }

        List<Cell> kept = old is Number ? [] : call.Memory.Cut(call.State, new Address(old, null, 0), length.Constant);
        List<Cell> added = call.Memory.Cut(call.State, call.AddressOf(1), bytes);
        call.IsOver = true;
        if (!Discards(call) || !Creates(Bytes(length.Constant + bytes))(call))
        {
            return false;
        }

        Term start = call.PointerField(0, 0);
        call.Memory.Paste(call.State, new Address(start, null, 0), kept);
        call.Memory.Paste(call.State, new Address(start, null, length.Constant), added);
        return true;
    }

    private bool ReturnsLast(ModelCall call) =>
        Returns(_ => call.Terms.Subtract(call.PointerField(0, Finish), Elements(Bytes(1))(call)))(call);

    private Term LengthAfterErase(ModelCall call) =>
        call.Terms.Subtract(
            LengthAt(0)(call), member.ArgumentCount == 1 ? Elements(Bytes(1))(call) : call.Terms.Subtract(call[2], call[1]));

    private bool Resizes(ModelCall call)
    {
        Term bytes = Elements(Arg(1))(call);
        Term start = call.PointerField(0, 0);
        Term limit = call.Field(0, Limit);
        bool fits = limit is Number { Constant: AmpleRoom }
            || call.ValuesOf(call.Terms.Subtract(call.Terms.Add(start, bytes), limit)).Max <= 0;
        bool shrinks = call.ValuesOf(call.Terms.Subtract(bytes, LengthAt(0)(call))).Max <= 0;
        return (fits || shrinks ? Keeping(_ => bytes) : Moves(_ => bytes))(call);
    }

    private bool Reserves(ModelCall call)
    {
        Term bytes = Elements(Arg(1))(call);
        Term length = LengthAt(0)(call);
        if (call.ValuesOf(call.Terms.Subtract(call.Terms.Add(call.PointerField(0, 0), bytes), call.Field(0, Limit))).Max <= 0)
        {
            return true;
        }

        if (!Releases(call))
        {
            return false;
        }

        Term start = call.NewStorage();
        bool isExact = length is Number && call[1] is Number { Constant: <= LargestExactReserve };
        return call.SetFields(
            0, start, call.Terms.Add(start, Plain(call, length)), isExact ? call.Terms.Add(start, bytes) : call.Terms.Number(AmpleRoom));
    }
}
