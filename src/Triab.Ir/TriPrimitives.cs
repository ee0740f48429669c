namespace Triab.Ir;

/// <summary>The declared functions through which a <c>.tri</c> program reaches the logic's primitives.</summary>
public static class TriPrimitives
{
    /// <summary><c>ptr ()</c>: a new cell with arbitrary but defined content. It never fails.</summary>
    public const string Alloc = "tri.alloc";

    /// <summary><c>void (ptr)</c>. Unlike in C, null is an error.</summary>
    public const string Free = "tri.free";

    /// <summary><c>void ()</c>: ends the path in the error outcome.</summary>
    public const string Error = "tri.error";

    /// <summary><c>void (i1)</c>: a path on which the argument is false has no outcome.</summary>
    public const string Assume = "tri.assume";

    public const int CellBytes = 8;
}
