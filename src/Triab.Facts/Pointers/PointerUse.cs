using Triab.Ir;

namespace Triab.Facts;

/// <summary>What one instruction does with a pointer that it takes.</summary>
public enum PointerUse
{
    /// <summary>Its result may be the pointer itself.</summary>
    Copied,

    /// <summary>Its result points into the same object.</summary>
    Offset,

    /// <summary>It reads or writes what the pointer points at, or marks its scope.</summary>
    Accessed,
    Compared,

    /// <summary>It puts the pointer in memory.</summary>
    Stored,
    Returned,

    /// <summary>It is a call, of the pointer or with it.</summary>
    Passed,
    MadeInteger,

    /// <summary>It puts the pointer in an aggregate, or is not interpreted.</summary>
    Opaque,
}

internal static class PointerUseKinds
{
    public static PointerUse UseOf(this Instruction user, Value pointer) => user switch
    {
        Copy or Phi or Select or Cast when user.Type.Kind == TypeKind.Pointer => PointerUse.Copied,
        Offset => PointerUse.Offset,
        Store store when store.Stored == pointer => PointerUse.Stored,
        Load or Store or ScopeStart or ScopeEnd => PointerUse.Accessed,
        Compare => PointerUse.Compared,
        Return => PointerUse.Returned,
        Call => PointerUse.Passed,
        Cast => PointerUse.MadeInteger,
        _ => PointerUse.Opaque,
    };
}
