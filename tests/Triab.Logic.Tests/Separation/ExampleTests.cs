using Triab.Logic.Separation;
using static Triab.Logic.Tests.Separation.Heaps;

namespace Triab.Logic.Tests.Separation;

public class ExampleTests
{
    [Theory]
    [InlineData("x |-> X", "y |-> Y", "x |-> X * y |-> Y ; y |-> Y ; x |-> X")]
    [InlineData("x |-> A", "x |-> B", "A == B && x |-> A ; emp ; emp")]
    [InlineData("x |-> A", "freed(x)")]
    [InlineData("x == null", "x |-> A")]
    [InlineData("ls(x, null)", "x |-> A", "ls(A, null) * x |-> A ; emp ; ls(A, null)")]
    [InlineData("ls(x, y)", "ls(x, z)", "ls(x, z) * ls(z, y) ; emp ; ls(z, y)", "ls(x, y) * ls(y, z) ; ls(y, z) ; emp")]
    [InlineData("X |-> Y * ls(Y, Z)", "ls(X, Y) * Y |-> Z", "X |-> Y * Y |-> Z ; emp ; emp")]
    [InlineData("ls+(x, y)", "freed(x)")]
    [InlineData("x |-> A", "x |->4 A")]
    [InlineData("x |-> A", "x+4 |->4 B")]
    [InlineData("x |-> A", "x+8 |->4 B", "x |-> A * x+8 |->4 B ; x+8 |->4 B ; x |-> A")]
    [InlineData("exists A. x |-> A", "x |-> 1", "exists y. y == 1 && x |-> y ; emp ; emp")]
    public void TriAbductionWithLaxLists(string left, string right, params string[] expected) =>
        Assert.Equal(expected, TriAbduce(left, right, ListMeaning.Lax));

    [Fact]
    public void ManyCellsDoNotMultiplyTheSearch()
    {
        string Cells(string pattern) => string.Join(" * ", Enumerable.Range(0, 20).Select(index => string.Format(pattern, 8 * index)));
        SymbolicHeap left = Parse($"ls(z, null) * {Cells("x+{0} |-> A+{0}")} * {Cells("y+{0} |-> 1")}");
        SymbolicHeap right = Parse($"z |-> C * {Cells("x+{0} |-> B+{0}")} * {Cells("w+{0} |-> 2")}");
        Assert.Equal(62, Assert.Single(TriAbduction.Solve(left, right, ListMeaning.Acyclic)).Common.Atoms.Length);
    }

    [Theory]
    [InlineData("ls(x, y) * ls(z, null)", "ls(x, z) * ls(y, x)")]
    [InlineData("z |-> y * y |-> z", "ls(y, x)")]
    public void SwappingTheSidesKeepsTheAnswers(string left, string right)
    {
        static IEnumerable<string> Common(string a, string b) =>
            TriAbduction.Solve(Parse(a), Parse(b), ListMeaning.Acyclic).Select(answer => Show(answer.Common)).Order();
        Assert.Equal(Common(left, right), Common(right, left));
    }

    [Fact]
    public void AnAcyclicSegmentNeedsItsEndsToDiffer() => Assert.Equal(
        ["Y != Z && X |-> Y * Y |-> Z ; emp ; emp"], TriAbduce("X |-> Y * ls(Y, Z)", "ls(X, Y) * Y |-> Z", ListMeaning.Acyclic));

    [Theory]
    [InlineData("x == y", "y != z", "x == y && y != z && emp")]
    [InlineData("x == y", "x != y")]
    [InlineData("true", "x |-> y", "x |-> y")]
    [InlineData("ls(x, y)", "emp", "x == y && emp")]
    [InlineData("emp", "ls(x, y)", "x == y && emp")]
    [InlineData("x |-> y", "emp")]
    public void WithoutTrueNothingIsMissing(string left, string right, params string[] expected) =>
        Assert.Equal(expected, TriAbduction.AbduceParallel(Parse(left), Parse(right), ListMeaning.Lax).Select(Show));

    [Theory]
    [InlineData("x |-> y", "ls(x, y)", true, false)]
    [InlineData("ls(x, y) * ls(y, z)", "ls(x, z)", true, false)]
    [InlineData("x != z && ls(x, y) * ls(y, z)", "ls(x, z)", true, false)]
    [InlineData("ls(x, y) * ls(y, z)", "ls(x, z) * true", true, true)]
    [InlineData("ls(x, y) * ls(y, z) * freed(z)", "ls(x, z) * freed(z)", true, true)]
    [InlineData("ls(x, x)", "emp", false, true)]
    [InlineData("x != y && ls(x, y)", "exists A. x |-> A * ls(A, y)", true, true)]
    [InlineData("ls(x, y)", "exists A. x |-> A * ls(A, y)", false, false)]
    [InlineData("exists A. x |-> A * ls(A, x)", "exists B. x |-> B * ls(B, x)", true, true)]
    [InlineData("exists A. x |-> A", "x |-> A", false, false)]
    [InlineData("snode(x, y) * x |->4 7 * sll(y, null)", "sll+(x, null)", true, true)]
    [InlineData("snode(x, null) * x+16 |->4 7", "sll(x, null)", false, false)]
    [InlineData("x+8 |-> null", "sll(x, null)", false, false)]
    [InlineData("sll(x, null)", "ls(x, null)", false, false)]
    [InlineData("block(x, 16) * x |-> 1", "block(x, 16)", true, true)]
    [InlineData("block(x, 16) * block(y, 16)", "x+8 != y && x != null && true", true, true)]
    [InlineData("dll(x, y, null, p) * dnode(y, null, p) * y-8 |-> 3", "dll+(x, null, null, y)", true, true)]
    [InlineData("dll(x, y, null, p) * dnode(y, null, q)", "dll(x, null, null, y)", false, false)]
    [InlineData("dll+(x, null, null, t)", "exists P. dll(x, t, null, P) * dnode(t, null, P)", true, true)]
    [InlineData("dll+(x, null, null, t)", "exists A, L. dll(A, null, null, L)", true, true)]
    [InlineData("h |-> x * h+8 |-> t * dnode(x, y, h) * dll(y, h, x, t)", "exists A, B. h |-> A * h+8 |-> B * dll(A, h, h, B)", true, true)]
    public void Entails(string left, string goal, bool ifLax, bool ifAcyclic)
    {
        Assert.Equal(ifLax, Entailment.Holds(Parse(left), Parse(goal), ListMeaning.Lax));
        Assert.Equal(ifAcyclic, Entailment.Holds(Parse(left), Parse(goal), ListMeaning.Acyclic));
    }

    private static IEnumerable<string> TriAbduce(string left, string right, ListMeaning meaning) => TriAbduction
        .Solve(Parse(left), Parse(right), meaning)
        .Select(answer => $"{Show(answer.Common)} ; {Show(answer.LeftFrame)} ; {Show(answer.RightFrame)}");
}
