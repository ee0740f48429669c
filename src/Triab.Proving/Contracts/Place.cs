using Triab.Facts.Library;
using Triab.Ir;
using Triab.Proving.Shapes;

namespace Triab.Proving.Contracts;

/// <summary>An input: a parameter, the address of a global, or what some bytes hold that another input points at.</summary>
/// <param name="Root">The <see cref="Parameter"/> or <see cref="Global"/>, if there is no holder.</param>
/// <param name="Offset">From the holder's value, or from the start of an element.</param>
internal sealed record Place(object? Root, Place? Holder, long Offset, int Bytes)
{
    /// <summary>Set if it is that part of every element of an array.</summary>
    public Stepping? Array { get; init; }

    /// <summary>With no bytes, it is the length of the holder's string.</summary>
    public bool IsLength => Holder is not null && Bytes == 0;

    public IEnumerable<Place> Ancestors
    {
        get
        {
            for (Place? above = Holder; above is not null; above = above.Holder)
            {
                yield return above;
            }
        }
    }

    private (long Start, long End) Extent => Array is null
        ? (Offset, Offset + Bytes)
        : (Array.Start, Array.Length > 0 ? Array.Start + (Array.Length * Array.Stride) : long.MaxValue);

    public static Place Of(object root) => new(root, null, 0, 0);

    public Place At(long offset, int bytes) => new(null, this, offset, bytes);

    public bool Overlaps(Place other) => Holder is not null && Holder == other.Holder && (Array == other.Array
        ? Offset < other.Offset + other.Bytes && other.Offset < Offset + Bytes
        : Extent.Start < other.Extent.End && other.Extent.Start < Extent.End);
}
