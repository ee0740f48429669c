namespace Triab.Logic.Separation;

/// <summary>
/// A variable plus a constant, modulo 2^64. Variables are positive numbers of the caller's choosing; variable 0 is the number
/// zero, which makes the term a constant. A value that wraps at a smaller width needs a variable of its own.
/// </summary>
public readonly record struct HeapTerm(int Variable, long Offset = 0)
{
    public static HeapTerm Null => default;

    public bool IsConstant => Variable == 0;

    public static HeapTerm Constant(long value) => new(0, value);

    public static HeapTerm operator +(HeapTerm term, long offset) => new(term.Variable, term.Offset + offset);

    public static HeapTerm operator -(HeapTerm term, long offset) => new(term.Variable, term.Offset - offset);

    public HeapTerm Substitute(IReadOnlyDictionary<int, HeapTerm> values) =>
        values.TryGetValue(Variable, out HeapTerm value) ? value + Offset : this;

    public override string ToString() => HeapPrinter.Default.Print(this);
}

public readonly record struct PureFact(HeapTerm Left, HeapTerm Right, bool IsEqual)
{
    public static PureFact Equal(HeapTerm left, HeapTerm right) => new(left, right, IsEqual: true);

    public static PureFact Distinct(HeapTerm left, HeapTerm right) => new(left, right, IsEqual: false);

    public PureFact Negate() => this with { IsEqual = !IsEqual };

    public PureFact Map(Func<HeapTerm, HeapTerm> map) => new(map(Left), map(Right), IsEqual);

    public override string ToString() => HeapPrinter.Default.Print(this);
}
