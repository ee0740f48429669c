using Triab.Logic.Pure;

namespace Triab.Logic.Linear;

/// <summary>The integers from one bound to another. Nothing wraps, and a bound beyond <see cref="Infinity"/> is no bound.</summary>
public readonly record struct Interval(Int128 Min, Int128 Max)
{
    /// <summary>Small enough that a bound times a factor of a form still fits.</summary>
    public static Int128 Infinity { get; } = Int128.One << 84;

    public static Interval All => new(-Infinity, Infinity);

    public bool IsEmpty => Min > Max;

    public bool IsSingle => Min == Max;

    public bool HasMin => Min > -Infinity;

    public bool HasMax => Max < Infinity;

    public static Interval Of(ValueSet values) => new(values.Min, values.Max);

    public static Interval Exactly(Int128 value) => new(value, value);

    public static Interval AtLeast(Int128 min) => new(min, Infinity);

    public static Interval AtMost(Int128 max) => new(-Infinity, max);

    public static Int128 Floor(Int128 value, Int128 divisor) => value >= 0 ? value / divisor : -((divisor - 1 - value) / divisor);

    public bool Contains(Interval other) => Min <= other.Min && other.Max <= Max;

    public Interval Intersect(Interval other) => new(Int128.Max(Min, other.Min), Int128.Min(Max, other.Max));

    public Interval Hull(Interval other) => new(Int128.Min(Min, other.Min), Int128.Max(Max, other.Max));

    public Interval Shift(Int128 amount) => Plus(Exactly(amount));

    public Interval Plus(Interval other) =>
        Limited(HasMin && other.HasMin ? Min + other.Min : -Infinity, HasMax && other.HasMax ? Max + other.Max : Infinity);

    public Interval Times(long factor) => factor < 0
        ? new Interval(-Max, -Min).Times(-factor)
        : factor == 1 ? this : Limited(HasMin ? Min * factor : -Infinity, HasMax ? Max * factor : Infinity);

    /// <summary>The integers whose product with the divisor lies inside.</summary>
    public Interval DivideBy(Int128 divisor) => divisor < 0
        ? new Interval(-Max, -Min).DivideBy(-divisor)
        : divisor == 1 ? this : new(HasMin ? -Floor(-Min, divisor) : -Infinity, HasMax ? Floor(Max, divisor) : Infinity);

    /// <summary>The members that have 64 bits.</summary>
    public ValueSet ToValues() => Intersect(Of(ValueSet.All)) is { IsEmpty: false } part
        ? ValueSet.Between((long)part.Min, (long)part.Max)
        : ValueSet.Empty;

    public override string ToString() => $"[{(HasMin ? $"{Min}" : "")}..{(HasMax ? $"{Max}" : "")}]";

    private static Interval Limited(Int128 min, Int128 max) =>
        new(Int128.Abs(min) < Infinity ? min : -Infinity, Int128.Abs(max) < Infinity ? max : Infinity);
}
