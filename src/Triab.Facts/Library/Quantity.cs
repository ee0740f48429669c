namespace Triab.Facts.Library;

/// <summary>A size or value that follows from a call's arguments and its target. Arguments count from 0.</summary>
public abstract record Quantity
{
    public sealed record Argument(int Index) : Quantity;

    public sealed record Fixed(long Value) : Quantity;

    /// <summary>The size of a pointer, and of a <c>size_t</c>.</summary>
    public sealed record PointerSize : Quantity;

    public sealed record VaListSize : Quantity;

    public sealed record Sum(Quantity Left, Quantity Right) : Quantity;

    /// <summary>The product of two arguments. An allocation fails if it overflows.</summary>
    public sealed record Product(int Left, int Right) : Quantity;

    /// <summary>The length of the string that an argument points at.</summary>
    public sealed record StringLength(int Index) : Quantity;

    /// <summary>The pointer that an argument points at.</summary>
    public sealed record Pointee(int Index) : Quantity;
}
