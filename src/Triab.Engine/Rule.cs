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

    /// <summary>The engine raises this as a <see cref="MemoryLeak"/>, and the report names it by the block's family.</summary>
    ResourceLeak,

    /// <summary>The same for a <see cref="UseAfterFree"/> or a <see cref="DoubleFree"/>.</summary>
    UseAfterClose,
    LockMisuse,
    UseAfterMove,
}
