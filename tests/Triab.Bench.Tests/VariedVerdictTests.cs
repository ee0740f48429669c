using System.Globalization;
using System.Text.RegularExpressions;
using Triab.Tests;

namespace Triab.Bench.Tests;

public sealed class VariedVerdictTests : BenchScratch
{
    [Fact]
    public void VerdictsStayAmongUnrelatedCode()
    {
        string report = Run("vary", Repository.PathOf("tests/Triab.Analysis.Tests/Cases/c"), "--tools", "triab");

        // The aim is 99% and no twin. These floors are what is reached, and only ever go up.
        Assert.True(Totals(report, "unchanged") is (100, 0), report);
        Assert.True(Totals(report, "varied") is ( >= 93, <= 6), report);
    }

    private static (double Share, int Twins) Totals(string report, string cases)
    {
        Match row = Regex.Match(report, $@"\| triab \| {cases} \| \d+ of \d+ \| ([\d.]+)% \| (\d+) of \d+ \|");
        Assert.True(row.Success, report);
        CultureInfo plain = CultureInfo.InvariantCulture;
        return (double.Parse(row.Groups[1].Value, plain), int.Parse(row.Groups[2].Value, plain));
    }
}
