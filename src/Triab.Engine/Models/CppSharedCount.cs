using Triab.Engine.Heaps;
using Triab.Logic.Pure;
using static Triab.Engine.Models.Effects;

namespace Triab.Engine.Models;

/// <summary>
/// The control block behind <c>shared_ptr</c> and <c>weak_ptr</c>, whose own code runs as written. It is never freed.
/// Its first word is the block that the last owner frees, and its two counters are the other owners and whether there is any.
/// </summary>
public static class CppSharedCount
{
    private const int CounterBytes = 4;
    private const int OtherOwners = 0;
    private const int IsAlive = 1;

    /// <summary>Masking a count tells the solver that a copy makes it positive, with no condition on the path.</summary>
    private const long CountMask = 0x3FFF_FFFF;

    /// <summary>True for a member of the class that counts the owners, in libstdc++ or libc++.</summary>
    public static bool Counts(CppMember? member) => member is { Class: "_Sp_counted_base" or "__shared_weak_count" }
        or { Class: "__shared_count", IsLibcxx: true };

    public static Model? Of(CppMember member) => Counts(member) ? OfCount(member) : (member.Class, member.Name) switch
    {
        ("_Sp_counted_ptr", "_Sp_counted_ptr") => member.Does(Starts, call => call.SetFields(0, call[1])),
        ("__shared_ptr_pointer", "__shared_ptr_pointer") when member.Mentions("default_delete") =>
            member.Does(Starts, call => call.SetFields(0, call[1])),

        // What a custom deleter does is not followed.
        ("_Sp_counted_deleter" or "__shared_ptr_pointer", _) when member.IsConstructor =>
            member.Does(Starts, Handles(member, 1, Handling.Changes), call => call.SetFields(0, call.Terms.Zero)),
        ("_Sp_counted_ptr_inplace", "_M_ptr") or ("__shared_ptr_emplace", "__get_elem") => member.Does(ReturnsObject),
        ("__shared_count", "_M_get_deleter") => member.Does(),
        _ => null,
    };

    private static Model? OfCount(CppMember member) => member.Name switch
    {
        _ when member.IsConstructor => member.Does(Starts),
        "_M_add_ref_copy" or "_M_add_ref_lock" or "__add_shared" => member.Does(AddsOwner),
        "_M_add_ref_lock_nothrow" or "lock" => member.Does()
            .Outcome(While(IsAlive, isZero: false), AddsOwner, member.IsLibcxx ? Returns(Arg(0)) : Returns(1))
            .Outcome(While(IsAlive, isZero: true), Returns(0)),
        "_M_release" or "__release_shared" =>
            member.Does().Outcome(While(OtherOwners, isZero: false), DropsOwner).Outcome(While(OtherOwners, isZero: true), FreesObject),
        "_M_get_use_count" or "use_count" => member.Does(Returns(call => call.Terms.Add(Count(call, OtherOwners), Count(call, IsAlive)))),
        "_M_weak_add_ref" or "_M_weak_release" or "__add_weak" or "__release_weak" => member.Does(),
        _ => null,
    };

    private static Address AddressOf(ModelCall call, int counter) =>
        call.Memory.Resolve(call.State, call.Terms.Add(call[0], call.Executor.PointerBytes + (counter * CounterBytes)));

    private static Term Count(ModelCall call, int counter) => call.Memory.Read(call.State, AddressOf(call, counter), CounterBytes);

    private static bool Set(ModelCall call, int counter, Term value)
    {
        call.Memory.Write(call.State, AddressOf(call, counter), CounterBytes, call.Executor.Bounded(call.State, value, 8 * CounterBytes));
        return true;
    }

    private static bool Starts(ModelCall call) =>
        Keeps(0)(call) && Set(call, OtherOwners, call.Terms.Zero) && Set(call, IsAlive, call.Terms.One);

    private static bool AddsOwner(ModelCall call) =>
        Set(call, OtherOwners, call.Terms.Add(call.Terms.Mask(Count(call, OtherOwners), CountMask), 1));

    private static bool DropsOwner(ModelCall call) => Set(call, OtherOwners, call.Terms.Add(Count(call, OtherOwners), -1));

    private static Effect While(int counter, bool isZero) => call =>
        call.Executor.Assume(call.State, call.Terms.In(Count(call, counter), isZero ? ValueSet.Of(0) : ValueSet.NonZero), call.Site.Call);

    private static bool FreesObject(ModelCall call)
    {
        Term owned = call.PointerField(0, 0);
        return Set(call, IsAlive, call.Terms.Zero) && call.FreeStorage(owned, -1);
    }

    /// <summary>
    /// The object of <c>make_shared</c> gets a block of its own on first mention, in place of the table of virtual functions.
    /// </summary>
    private static bool ReturnsObject(ModelCall call)
    {
        bool isFirst = call.Field(0, 0).Symbolic is Variable { Role: VariableKind.Global };
        call.Result = isFirst ? call.NewStorage() : call.PointerField(0, 0);
        return !isFirst || call.SetFields(0, call.Result);
    }
}
