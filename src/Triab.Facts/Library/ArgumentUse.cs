namespace Triab.Facts.Library;

/// <summary>What a library function may do with a pointer that it is passed.</summary>
[Flags]
public enum ArgumentUse
{
    None = 0,
    Reads = 1,
    Writes = 2,
    Frees = 4,

    /// <summary>The pointer outlives the call: in the library, or stored through another argument.</summary>
    Keeps = 8,

    /// <summary>The result may point into its block.</summary>
    Returns = 16,

    /// <summary>It is a function, which is called now or later.</summary>
    Calls = 32,

    /// <summary>It is handed to a function of the program, which may do anything with it.</summary>
    PassesBack = 64,

    /// <summary>The pointers in its block may be copied to another: an argument's, or the result's.</summary>
    CopiesFrom = 128,

    /// <summary>The other uses also apply to all that the pointers in its block reach.</summary>
    Follows = 256,
    Anything = Reads | Writes | Frees | Keeps | Returns | Follows,
}
