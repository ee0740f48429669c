using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Optimizer.Sil;
using Triab.Tests;

namespace Triab.Optimizer.Tests.Sil;

public class SilNestingTests
{
    private static readonly string[] Marked = File.ReadAllLines(Repository.PathOf("tests/Triab.Optimizer.Tests/Sil/kinds.sil"));

    private static string Input => Version(without: '+');

    [Fact]
    public void OnlyTheMarkedLinesChange() => Assert.Equal(Code(Version(without: '-')), Code(SilNesting.Run(Input, "a.sil").Text));

    [Fact]
    public void ASecondRunChangesNothing()
    {
        string once = SilNesting.Run(Input, "a.sil").Text;
        Assert.Equal(once, SilNesting.Run(once, "a.sil").Text);
        Assert.Empty(SilNesting.Run(once, "a.sil").Remarks);
        Assert.Contains("} // end sil function 'every_pair'\n", once);
    }

    [Fact]
    public void AMovedDeallocationLeavesItsLocationAndTheSpaceBeforeIt()
    {
        string function = Function("%a = alloc_stack $T|%b = alloc_stack $T|dealloc_stack %a , scope 1|dealloc_stack %b|return undef");
        Assert.Contains("  dealloc_stack %b\n  dealloc_stack %a\n", SilNesting.Run(function, "a.sil").Text);
    }

    [Fact]
    public void TheListingShowsEachState()
    {
        string function = Function("%a = alloc_stack $T|%b = alloc_stack $T|dealloc_stack %a|br bb1|bb1:|dealloc_stack %b|return undef");
        string text = string.Join('\n', SilNesting.Run(function, "a.sil").Stacks.Single().Text());
        Assert.Equal(
            """
            function f
            bb0: []
             %a = alloc_stack $T [%a A]
             %b = alloc_stack $T [%a A, %b A]
             dealloc_stack %a [%a P, %b A] removed
            bb1: [%a P, %b A]
             dealloc_stack %b [] then releases %a
            """,
            Regex.Replace(text, " +", " "));
    }

    [Theory]
    [InlineData("%a = alloc_stack $T|cond_br %c, bb1, bb2|bb1:|dealloc_stack %a|br bb2|bb2:|return undef", 9,
        "still allocated at this 'return', on the path bb0 -> bb2.")]
    [InlineData("%a = alloc_stack $T|dealloc_stack %a|dealloc_stack %a|unreachable", 5, "while it is not allocated, on the path bb0.")]
    [InlineData("br bb1|bb1:|%a = alloc_stack $T|br bb1", 5, "allocated again before it is deallocated, on the path bb0 -> bb1 -> bb1.")]
    [InlineData("dealloc_stack %a|unreachable", 3, "%a is not a stack allocation")]
    [InlineData("%a = move_value %a|dealloc_stack %a|unreachable", 4, "%a is not a stack allocation")]
    [InlineData("%a = alloc_pack $T|dealloc_stack %a|unreachable", 4, "Deallocate it with dealloc_pack")]
    [InlineData("%a = tuple ()|%a = tuple ()|unreachable", 4, "already defined on line 3")]
    [InlineData("br bb9", 3, "no block bb9")]
    [InlineData("br bb0", 3, "entry block")]
    [InlineData("cond_br %c, bb1|bb1:|unreachable", 3, "needs 2")]
    [InlineData("unreachable|bb0:|unreachable", 4, "two blocks called bb0")]
    [InlineData("tuple ()", 2, "no terminator")]
    [InlineData("unreachable|tuple ()", 3, "instructions follow")]
    [InlineData("= 3", 3, "expected an instruction")]
    [InlineData("unreachable /*", 3, "comment does not end")]
    public void BadInputIsRefusedAtItsLine(string body, int line, string message)
    {
        InputException refusal = Assert.Throws<InputException>(() => SilNesting.Run(Function(body), "a.sil"));
        Assert.StartsWith($"a.sil:{line}:", refusal.Message);
        Assert.Contains(message, refusal.Message);
    }

    [Theory]
    [InlineData("", "defines no SIL function")]
    [InlineData("sil @f : $() -> () {\nbb0:\n  unreachable\n", "does not end")]
    [InlineData("bb0:\n  unreachable\n}", "in no function")]
    public void AFileWithoutAWholeFunctionIsRefused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => SilNesting.Run(text, "a.sil")).Message);

    /// <remarks>TRIAB_FUZZ_ROUNDS runs it for longer.</remarks>
    [Fact]
    public void MutatedInputIsRefusedOrRepairedForGood()
    {
        int rounds = int.Parse(Environment.GetEnvironmentVariable("TRIAB_FUZZ_ROUNDS") ?? "3000");
        var random = new Random(7);
        int refused = 0;
        for (int round = 0; round < rounds; round++)
        {
            string text = Enumerable.Range(0, random.Next(1, 4)).Aggregate(Input, (each, _) => Mutate(each, random));
            string once;
            try
            {
                once = SilNesting.Run(text, "a.sil").Text;
            }
            catch (InputException)
            {
                refused++;
                continue;
            }

            Assert.Equal(once, SilNesting.Run(once, "a.sil").Text);
        }

        Assert.InRange(refused, rounds / 10, rounds * 9 / 10);
    }

    private static string Mutate(string text, Random random)
    {
        const string Specials = "%$@#\"\\(){}[]:,=/*\n \t\0é0b";
        int at = random.Next(text.Length + 1);
        List<string> lines = [.. text.Split('\n')];
        int line = random.Next(lines.Count);
        switch (random.Next(5))
        {
            case 0:
                return text.Insert(at, Specials[random.Next(Specials.Length)].ToString());
            case 1:
                return text.Remove(at, Math.Min(random.Next(1, 12), text.Length - at));
            case 2:
                lines.Insert(random.Next(lines.Count), lines[line]);
                break;
            case 3:
                lines.RemoveAt(line);
                break;
            default:
                lines.Reverse(line, Math.Min(random.Next(2, 5), lines.Count - line));
                break;
        }

        return string.Join('\n', lines);
    }

    private static string Function(string body) => $"sil @f : $() -> () {{\nbb0:\n{body.Replace('|', '\n')}\n}}\n";

    private static string Version(char without) =>
        string.Join('\n', Marked.Where(line => !line.StartsWith(without)).Select(line => line.TrimStart('+', '-')));

    private static IEnumerable<string> Code(string text) =>
        text.Split('\n').Select(line => Regex.Replace(line, @"(^|\s)(//.*|/\*.*\*/)", "").Trim()).Where(line => line.Length > 0);
}
