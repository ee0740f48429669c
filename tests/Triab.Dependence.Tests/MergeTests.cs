using Triab.Dependence.Merging;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Tests;
using Xunit.Abstractions;
using static Triab.Dependence.Tests.Programs;

namespace Triab.Dependence.Tests;

public class MergeTests(ITestOutputHelper output)
{
    private const string Area = "p := 3; r := 2; a := p * (r * r);";

    private static MergeResult Merge(string @base, string a, string b) =>
        TriMerger.Merge(new(Parse(@base), "base.tri"), new(Parse(a), "a.tri"), new(Parse(b), "b.tri"));

    private static Dictionary<string, long> Finals(Module module, int seed) =>
        Run(module, seed) is { Status: RunStatus.Returned } run ? run.Variables.ToDictionary() : null;

    [Theory]
    [InlineData(Area, "q := 3; r := 2; a := q * (r * r);", Area + "h := 4; v := h * a;",
        "q := 3; r := 2; a := q * (r * r); h := 4; v := h * a;")]
    [InlineData("p := 3; a := p;", "q := 3; a := q;", "p := 3; a := p; b := p + 1;", "q := 3; p := 3; a := q; b := p + 1;")]
    [InlineData("x := 1; y := 2;", "x := 5; y := 2;", "x := 1; y := 6;", "x := 5; y := 6;")]
    [InlineData("x := 1; y := 2;", "x := 1;", "x := 3; y := 2;", "x := 3;")]
    [InlineData("x := 1;", "x := 2;", "x := 1; y := x;", "x := 1; y := x; x := 2;")]
    [InlineData(
        "i := 0; while i < n { i := i + 1; }", "s := 0; i := 0; while i < n { s := s + i; i := i + 1; }",
        "p := 1; i := 0; while i < n { p := p * 2; i := i + 1; }",
        "p := 1; s := 0; i := 0; while i < n { p := p * 2; s := s + i; i := i + 1; }")]
    [InlineData(
        "proc f(n) { t := n + 1; return t; } proc g() { return 1; }", "proc f(n) { u := n + 1; return u; } proc g() { return 1; }",
        "proc f(n) { t := n + 1; return t; } proc g() { return 2; }", "proc f(n) { u := n + 1; return u; } proc g() { return 2; }")]
    public void BothChangesAreKept(string @base, string a, string b, string merged)
    {
        Assert.Equal(TriPrinter.Print(Parse(merged)), TriPrinter.Print(Merge(@base, a, b).Program));
        Assert.Equal(TriPrinter.Print(Parse(merged)), TriPrinter.Print(Merge(@base, b, a).Program));
    }

    [Theory]
    [InlineData(Area, "p := 3; r := 5; a := p * (r * r);", "p := 3; r := 6; a := p * (r * r);", "final value of `a`")]
    [InlineData("x := 1; y := 2; z := x + y;", "x := 5; y := 2; z := x + y;", "x := 1; y := 6; z := x + y;", "final value of `z`")]
    [InlineData("proc f(a, b) { return a - b; }", "proc f(b, a) { return a - b; }", "proc f(a, b) { return a - b + 1; }", "parameters")]
    [InlineData("proc f() { return 1; } proc g() { }", "proc g() { }", "proc f() { return 2; } proc g() { }", "removes")]
    public void InterferenceIsExplained(string @base, string a, string b, string reason)
    {
        MergeResult result = Merge(@base, a, b);
        Assert.Null(result.Program);
        Assert.Contains(result.Interferences, each => each.Reason.Contains(reason) && each.LinesOfB.Count > 0);
    }

    [Theory]
    [InlineData("p := alloc();", "uses the heap")]
    [InlineData("{ x := 1; } + { x := 2; }", "makes a choice")]
    [InlineData("proc f() { } f();", "calls `f`")]
    [InlineData("while x { return; }", "returns from inside")]
    public void OtherProgramsAreRefused(string program, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Merge(program, program, program)).Message);

    [Fact]
    public void AMergeKeepsEveryChangedOutputAndTerminates()
    {
        (int merged, int refused) = (0, 0);
        foreach (int seed in Seeds.Take(200))
        {
            var random = new Random(seed);
            string @base = Scalar(seed, freeLoops: seed % 2 == 0);
            (string a, string b) = (Edit(@base, random), Edit(@base, random));
            b = seed % 3 == 0 ? b.Replace("b := ", "d := a - c; b := ") : b;
            if (a == @base || b == @base || a == b)
            {
                continue;
            }

            MergeResult[] results = [Merge(@base, a, b), Merge(@base, b, a)];
            Assert.True(results[0].Program is null == results[1].Program is null, $"{@base}\n{a}\n{b}");
            (merged, refused) = results[0].Program is null ? (merged, refused + 1) : (merged + 1, refused);
            foreach (string text in results.Where(result => result.Program is not null).Select(result => TriPrinter.Print(result.Program)))
            {
                Module[] modules = [Load(@base), Load(a), Load(b), Load(text)];
                for (int input = 0; input < 5; input++)
                {
                    CheckGuarantee(modules, input, $"{@base}\n{a}\n{b}\n{text}");
                }
            }
        }

        output.WriteLine($"figure: {merged} merged, {refused} interfere");
        Assert.True(merged > refused / 2);
    }

    /// <summary>The command takes a shortcut for these, so they go to the algorithm itself.</summary>
    [Fact]
    public void MergingWithTheBaseOrWithItselfGivesTheVariant()
    {
        foreach (int seed in Seeds.Take(100))
        {
            string @base = Scalar(seed);
            string a = Edit(@base, new Random(seed));
            foreach (string other in new[] { @base, a })
            {
                var integration = new Integration(Graph(@base), Graph(a), Graph(other));
                List<Structured.Statement> body = integration.Merge();
                Assert.True(body is not null, $"{integration.Interferences.FirstOrDefault()?.Reason}\n{@base}\n{a}\n{other == a}");
                string text = TriPrinter.Print(new TriProgram([Parse(a).Procedures[0] with { Body = TriMerger.Write(body) }]));
                CheckGuarantee([Load(@base), Load(a), Load(other), Load(text)], seed, text);
            }
        }
    }

    private static void CheckGuarantee(Module[] modules, int input, string report)
    {
        if (modules[..3].Select(module => Finals(module, input)).ToArray() is not [{ } original, { } a, { } b])
        {
            return;
        }

        RunResult run = Run(modules[3], input, new Host());
        Assert.True(run.Status == RunStatus.Returned, report);
        Dictionary<string, long> merged = run.Variables.ToDictionary();
        foreach ((string name, long value) in a.Concat(b))
        {
            long Final(Dictionary<string, long> finals) => finals.GetValueOrDefault(name, InputOf(name, input));
            bool isChanged = Final(original) != value;
            bool isKept = a.ContainsKey(name) && b.ContainsKey(name) && Final(a) == Final(b);
            Assert.True(!(isChanged || isKept) || Final(merged) == value, $"{name}\n{report}");
        }
    }
}
