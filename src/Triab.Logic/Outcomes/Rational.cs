using System.Globalization;
using System.Numerics;

namespace Triab.Logic.Outcomes;

/// <summary>An exact fraction in lowest terms. The default is zero.</summary>
public readonly record struct Rational : IComparable<Rational>
{
    private const int LongestText = 200;
    private const int LargestExponent = 1000;

    private readonly BigInteger _denominatorLessOne;

    public Rational(BigInteger numerator, BigInteger denominator)
    {
        ArgumentOutOfRangeException.ThrowIfZero(denominator);
        BigInteger divisor = BigInteger.GreatestCommonDivisor(numerator, denominator) * denominator.Sign;
        Numerator = numerator / divisor;
        _denominatorLessOne = denominator / divisor - 1;
    }

    public static Rational Zero => default;

    public static Rational One { get; } = new(1, 1);

    public BigInteger Numerator { get; }

    public BigInteger Denominator => _denominatorLessOne + 1;

    public bool IsZero => Numerator.IsZero;

    public bool IsProbability => Numerator.Sign >= 0 && Numerator <= Denominator;

    public static implicit operator Rational(long value) => new(value, 1);

    public static Rational operator +(Rational a, Rational b) =>
        new(a.Numerator * b.Denominator + b.Numerator * a.Denominator, a.Denominator * b.Denominator);

    public static Rational operator -(Rational a, Rational b) => a + new Rational(-b.Numerator, b.Denominator);

    public static Rational operator *(Rational a, Rational b) => new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Rational operator /(Rational a, Rational b) => new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    public static bool operator <(Rational a, Rational b) => a.CompareTo(b) < 0;

    public static bool operator <=(Rational a, Rational b) => a.CompareTo(b) <= 0;

    public static bool operator >(Rational a, Rational b) => a.CompareTo(b) > 0;

    public static bool operator >=(Rational a, Rational b) => a.CompareTo(b) >= 0;

    public static Rational Min(Rational a, Rational b) => a <= b ? a : b;

    public static Rational Max(Rational a, Rational b) => a >= b ? a : b;

    /// <summary>Reads <c>3</c>, <c>1/3</c>, <c>0.25</c> or <c>1e-6</c>, exactly. There is no sign.</summary>
    public static bool TryParse(string text, out Rational value)
    {
        value = Zero;
        if (text.Length > LongestText)
        {
            return false;
        }

        if (text.Split('/') is [var top, var bottom])
        {
            if (!TryParseDigits(top, out BigInteger numerator) || !TryParseDigits(bottom, out BigInteger denominator) || denominator.IsZero)
            {
                return false;
            }

            value = new(numerator, denominator);
            return true;
        }

        string[] scientific = text.Split(['e', 'E'], 2);
        string[] parts = scientific[0].Split('.', 2);
        string exponentText = scientific.ElementAtOrDefault(1) ?? "0";
        if (!TryParseDigits(string.Concat(parts), out BigInteger digits)
            || !int.TryParse(exponentText, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int exponent)
            || exponent is < -LargestExponent or > LargestExponent)
        {
            return false;
        }

        exponent -= parts.ElementAtOrDefault(1)?.Length ?? 0;
        BigInteger scale = BigInteger.Pow(10, Math.Abs(exponent));
        value = exponent < 0 ? new(digits, scale) : new(digits * scale, 1);
        return true;
    }

    public int CompareTo(Rational other) => (Numerator * other.Denominator).CompareTo(other.Numerator * Denominator);

    /// <summary>A decimal, cut and never rounded. It ends in <c>...</c> if digits are missing.</summary>
    public string ToDecimalString(int places = 9)
    {
        (BigInteger scaled, BigInteger rest) = BigInteger.DivRem(BigInteger.Abs(Numerator) * BigInteger.Pow(10, places), Denominator);
        string digits = scaled.ToString().PadLeft(places + 1, '0');
        string text = $"{(Numerator.Sign < 0 ? "-" : "")}{digits[..^places]}.{digits[^places..]}";
        return rest.IsZero ? text.TrimEnd('0').TrimEnd('.') : text + "...";
    }

    public override string ToString() => _denominatorLessOne.IsZero ? $"{Numerator}" : $"{Numerator}/{Denominator}";

    private static bool TryParseDigits(string text, out BigInteger value) =>
        BigInteger.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);
}
