using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Engine.Models;

/// <summary>Tells which member of the C++ library lies behind an event.</summary>
public static class CppEvents
{
    /// <summary>The library's member whose model made the event, if one did.</summary>
    public static CppMember? MemberOf(Event? happened) => happened?.Innermost.Callee is Function callee ? CppMember.Of(callee) : null;

    /// <summary>The member that may have moved a container's elements. Whether it did depends on the capacity.</summary>
    public static CppMember? Reallocator(Fault fault) =>
        fault.Rule == Rule.UseAfterFree && MemberOf(fault.Origin) is { Class: "vector" or "basic_string", IsDestructor: false } member
            ? member
            : null;
}
