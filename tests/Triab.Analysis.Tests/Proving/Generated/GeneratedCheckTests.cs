using Triab.Checking;
using Triab.Findings;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving.Generated;

public sealed class GeneratedCheckTests(ITestOutputHelper output)
{
    /// <summary>A certain fault can be reached from every valid call, so one call from which no run fails refutes it.</summary>
    [Fact]
    public void NoFaultIsCertainInAFunctionThatRunsClean()
    {
        List<string> wrong = [];
        (int clean, int certain) = (0, 0);
        foreach (Batch batch in Batch.Of(Seeds.Take(150)))
        {
            CheckResult result = Checker.Check([batch.Module], new CheckOptions(), progress: null, CancellationToken.None);
            Assert.Empty(result.Faults);
            foreach (Finding finding in result.Findings.Where(finding => finding.Certainty == Certainty.Certain))
            {
                certain++;
                if (batch.Trials.Find(trial => trial.Returned.Contains(finding.Function)) is Trial trial)
                {
                    wrong.Add($"seed {trial.Program.Seed}, {finding.Function}: {finding.Message}\n{trial.Program.Text}");
                }
            }

            clean += batch.Trials.Count(trial => !trial.Fails);
        }

        output.WriteLine($"{clean} programs run clean; {certain} certain findings, {wrong.Count} of them in those");
        Assert.True(wrong.Count == 0, string.Join('\n', wrong.OrderBy(text => text.Length).Take(40)));
        Assert.NotEqual(0, certain);
    }
}
