using System.Globalization;
using System.Text.RegularExpressions;
using Triab.Tests;

namespace Triab.Bench.Tests;

public sealed class VariedVerdictTests : BenchScratch
{
    [Fact]
    public void FaultsAreFoundAmongUnrelatedCodeAndTwinsAreNot()
    {
        string report = Run("vary", Repository.PathOf("tests/Triab.Analysis.Tests/Cases/c"), "--tools", "triab");

        Match totals = Regex.Match(report, @"\| triab \| varied \| \d+ of \d+ \| ([\d.]+)% \| (\d+) of \d+ \|");
        Assert.True(totals.Success, report);
        Assert.True(double.Parse(totals.Groups[1].Value, CultureInfo.InvariantCulture) >= 99 && totals.Groups[2].Value == "0", report);
    }
}
