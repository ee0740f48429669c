namespace Triab.Engine;

/// <summary>The kinds of fault.</summary>
public enum Rule : byte
{
    NullDereference,
    UseAfterFree,
    DoubleFree,
    InvalidFree,
    MemoryLeak,
    UseAfterScope,
    OutOfBounds,
    UninitializedRead,
    Error,
}
