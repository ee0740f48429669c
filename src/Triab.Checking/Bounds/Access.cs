using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>So many bytes at an offset of the object that they must stay in.</summary>
/// <param name="Block">Its size is that of the array, where the object is only a part of the block. It is null if not known.</param>
internal readonly record struct Access(MemoryObject Block, Term Offset, Term Bytes, Use Use)
{
    /// <summary>The object is an array within the block.</summary>
    public bool IsInArray { get; init; }

    /// <summary>The address of that array, which may itself move with a loop.</summary>
    public Value? Array { get; init; }

    /// <summary>The code compares the index with the array's length just after the access.</summary>
    public bool IsTestedLater { get; init; }

    public bool IsWrite => (Use.Inner?.Innermost.Kind ?? Use.Kind) == EventKind.Written;

    /// <summary>By how many bytes it passes the end of the object, or lies before its start.</summary>
    public Term Overshoot(TermFactory terms, Side side) =>
        side == Side.Start ? terms.Scale(Offset, -1) : terms.Subtract(terms.Add(Offset, Bytes), Block.Size!);
}

/// <summary>Where an access may leave its object.</summary>
internal enum Side : byte
{
    End,
    Start,
}
