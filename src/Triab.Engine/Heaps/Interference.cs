using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>
/// The executor takes different pointers to be different blocks, and unknown code to change only what its arguments reach.
/// This notes when a path relies on that: it reads a value that it already knows, after a write that might have changed it.
/// </summary>
/// <param name="SoleWritten">The one block that has been written, of those that others can name.</param>
/// <param name="WroteSeveral">More than one such block has been written.</param>
/// <param name="HasPublished">Others may know the address of a local or new block.</param>
/// <param name="IsAssumedAway">The path holds only if there was no interference.</param>
public readonly record struct Interference(Term? SoleWritten, bool WroteSeveral, bool HasPublished, bool IsAssumedAway)
{
    public Interference AfterWrite(Term block)
    {
        if (WroteSeveral || block == SoleWritten || IsOwn(block))
        {
            return this;
        }

        bool isNamed = block.Sources is Sources.Input or Sources.None;
        return SoleWritten is null && isNamed ? this with { SoleWritten = block } : this with { WroteSeveral = true };
    }

    /// <summary>After a read of a value that the path wrote or has read before.</summary>
    public Interference AfterKnownRead(Term block, bool hasRunUnknownCode)
    {
        bool mayBeAnywhere = WroteSeveral || hasRunUnknownCode;
        bool mayBeAlias = SoleWritten is not null && SoleWritten != block && !(IsGlobal(block) && IsGlobal(SoleWritten));
        bool mayHaveChanged = IsOwn(block) ? HasPublished && mayBeAnywhere : mayBeAnywhere || mayBeAlias;
        return mayHaveChanged && Contents.ConstantAt(block) is null ? this with { IsAssumedAway = true } : this;
    }

    public Interference Join(Interference other)
    {
        bool differ = SoleWritten is not null && other.SoleWritten is not null && SoleWritten != other.SoleWritten;
        return new Interference(
            SoleWritten ?? other.SoleWritten,
            WroteSeveral || other.WroteSeveral || differ,
            HasPublished || other.HasPublished,
            IsAssumedAway || other.IsAssumedAway);
    }

    private static bool IsOwn(Term block) => block is Variable { Sources: Sources.FreshAddress };

    private static bool IsGlobal(Term block) => block is Variable { Role: VariableKind.Global };
}
