namespace Triab.Facts;

public enum UserModelKind : byte
{
    Allocates,
    Frees,
    TakesOwnership,
    NeverReturns,
}

/// <param name="Argument">Counted from 0: the pointer that is freed or taken, or an allocator's size, if it has one.</param>
/// <param name="Family">Blocks must be freed by a function of the family that allocated them. Null is <c>malloc</c>'s.</param>
public sealed record UserModel(string Function, UserModelKind Kind, int? Argument, string? Family);
