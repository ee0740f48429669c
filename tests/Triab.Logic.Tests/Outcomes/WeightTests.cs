using Triab.Logic.Outcomes;

namespace Triab.Logic.Tests.Outcomes;

public class WeightTests
{
    [Theory]
    [InlineData("0.99", "99/100", "0.99")]
    [InlineData("2/6", "1/3", "0.333333333...")]
    [InlineData("1e-6", "1/1000000", "0.000001")]
    [InlineData(".5", "1/2", "0.5")]
    [InlineData("10", "10", "10")]
    [InlineData("0", "0", "0")]
    public void ReadsAndWritesExactly(string text, string fraction, string decimals)
    {
        Assert.True(Rational.TryParse(text, out Rational value));
        Assert.Equal((fraction, decimals), (value.ToString(), value.ToDecimalString()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("1/0")]
    [InlineData("-1")]
    [InlineData("0,5")]
    [InlineData("1e999999999")]
    public void RefusesOtherText(string text) => Assert.False(Rational.TryParse(text, out _));

    [Fact]
    public void ZeroIsTheDefault() => Assert.Equal(default, new Rational(1, 3) + new Rational(2, -6));

    [Fact]
    public void SumsAreDefinedAsEachAlgebraSays()
    {
        var third = new Rational(1, 3);
        Assert.Null(OutcomeAlgebra.Deterministic.Add(1, 1));
        Assert.Null(OutcomeAlgebra.Deterministic.Split(third));
        Assert.Equal(Rational.One, OutcomeAlgebra.Nondeterministic.Add(1, 1));
        Assert.Equal((Rational.One, Rational.One), OutcomeAlgebra.Nondeterministic.Split(third));
        Assert.Null(OutcomeAlgebra.Probabilistic.Split(null));
        Assert.Equal((third, third + third), OutcomeAlgebra.Probabilistic.Split(third));
    }
}
