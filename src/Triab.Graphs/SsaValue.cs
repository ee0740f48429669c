namespace Triab.Graphs;

/// <summary>What a read of a variable sees: one of the caller's definitions, a phi, or (the default) nothing.</summary>
public readonly record struct SsaValue
{
    // 0 is undefined, definitions count up from 1, and phis down from -1.
    private readonly int _code;

    private SsaValue(int code) => _code = code;

    /// <summary>The value of a variable that has not been written.</summary>
    public static SsaValue Undefined => default;

    /// <summary>Whether this is one of the caller's own values.</summary>
    public bool IsDefinition => _code > 0;

    /// <summary>Whether this is a phi.</summary>
    public bool IsPhi => _code < 0;

    /// <summary>The number of the definition or of the phi; -1 if the value is undefined.</summary>
    public int Index => IsPhi ? ~_code : _code - 1;

    /// <summary>One of the caller's values. Equal numbers stand for the same value.</summary>
    public static SsaValue Definition(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        return new SsaValue(checked(index + 1));
    }

    /// <summary>The phi with this number.</summary>
    public static SsaValue Phi(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        return new SsaValue(~index);
    }

    /// <summary>Gives <c>d3</c>, <c>p3</c> or <c>undefined</c>.</summary>
    public override string ToString() => IsPhi ? $"p{Index}" : IsDefinition ? $"d{Index}" : "undefined";
}

/// <summary>A phi that the program needs.</summary>
/// <param name="Value">What stands for it in reads and operands.</param>
/// <param name="Variable">The variable whose values it merges.</param>
/// <param name="Block">The block at whose start it is.</param>
/// <param name="Operands">One for each edge into the block, in the order in which the edges were added.</param>
public sealed record SsaPhi(SsaValue Value, int Variable, int Block, IReadOnlyList<SsaValue> Operands);
