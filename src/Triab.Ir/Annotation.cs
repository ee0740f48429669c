namespace Triab.Ir;

public enum AnnotationKind : byte
{
    NonNull,

    /// <summary>The analysis is to end the path there, although the function may return.</summary>
    EndsPath,
    ReturnsNonNull,
    ReturnsNullable,

    /// <summary>The result is a new block. The argument, if any, is its size.</summary>
    Allocates,
    Frees,
    Holds,
}

/// <summary>What an attribute of a declaration says, and clang leaves out of the IR.</summary>
/// <param name="Argument">From 0; -1 for none.</param>
/// <param name="Family">Pairs an allocator with its deallocators.</param>
public readonly record struct Annotation(AnnotationKind Kind, int Argument = -1, string Family = "any");
