using Triab.Dependence.Diffing;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Tests;
using Xunit.Abstractions;
using static Triab.Dependence.Tests.Programs;

namespace Triab.Dependence.Tests;

public class DiffTests(ITestOutputHelper output)
{
    private static Dictionary<string, SymbolVerdict> Diff(Module old, Module @new) =>
        SemanticDiff.Compare(new([old], old.Name), new([@new], @new.Name)).ToDictionary(each => each.Symbol.Name);

    /// <summary>
    /// The file is compiled with and without NEW. A function's name starts with its verdict, and comments mark its first lines.
    /// </summary>
    [Theory]
    [InlineData("same.c")]
    [InlineData("changed.c")]
    public void VerdictsFollowTheNames(string name)
    {
        string path = CasePath($"diff/{name}");
        List<string> wrong = [];
        Dictionary<string, SymbolVerdict> verdicts = Diff(Compile(path), Compile(path, "-DNEW"));
        foreach ((Symbol symbol, Verdict verdict, Difference difference) in verdicts.Values)
        {
            if (Enum.TryParse(symbol.Name.Split('_')[0], ignoreCase: true, out Verdict expected) && expected != verdict)
            {
                wrong.Add($"{symbol.Name} is {verdict}: {difference?.Reason}");
            }
        }

        HashSet<int> named = [.. verdicts.Values.Select(each => each.Difference?.New.Line ?? 0)];
        wrong.AddRange(File.ReadLines(path).Where((line, index) => line.Contains("// first") && !named.Contains(index + 1)));
        Assert.True(wrong.Count == 0 && verdicts.Count > 20, string.Join('\n', wrong));
    }

    /// <summary>The text is compiled with <c>X</c> defined in two ways.</summary>
    [Theory]
    [InlineData("void g(X char); void f(int x) { g(x); }", "signed", "unsigned")]
    [InlineData("void g(X char); void f(int x) { g(x); }", "signed", "unsigned", "--target=aarch64-linux-gnu")]
    [InlineData("void g(X int); void f(int x) { g(x); }", "signed", "unsigned")]
    [InlineData("void f(void (*g)(X short), int x) { g(x); }", "signed", "unsigned")]
    [InlineData("void g(int, X); void f(int x) { g(x, x); }", "int", "...")]
    [InlineData("struct s { long v[X]; }; void f(void (*g)(struct s), struct s *p) { g(*p); }", "3", "4")]
    [InlineData("__attribute__((X)) void g(int); void f(int x) { g(x); }", "sysv_abi", "ms_abi")]
    [InlineData("__attribute__((regparm(X))) int f(int x) { return x; }", "0", "1", "--target=i686-linux-gnu")]
    [InlineData("int f(__int128 x) { switch (x) { case (__int128)X << 64: return 1; } return 0; }", "1", "2")]
    [InlineData("int f(unsigned __int128 x) { switch (x) { case (__int128)1 << 64: case X: return 1; } return 0; }", "1", "2")]
    [InlineData("void _assert(int, int); void f(int x) { _assert(x > 0, X); }", "3", "4")]
    [InlineData("void _assert(const char *, const char *, int); void f(void) { _assert(\"a\", \"b\", X); }", "3", "4")]
    [InlineData("void __assert_func(int, int); void f(int x) { __assert_func(x, X); }", "3", "4")]
    public void AChangeOutsideTheCodeIsAChange(string text, string old, string @new, string flag = "-w") =>
        Assert.Equal(Verdict.Changed, VerdictOn("case.c", text, old, @new, flag));

    [Theory]
    [InlineData("void g(); extern \"C\" void f() throw(X) { g(); }", "int", "char", "-std=c++14")]
    [InlineData("void g(); extern \"C\" void f() { try { g(); } catch (X) {} }", "int", "char", "--target=x86_64-windows-msvc")]
    public void SoIsAChangeInWhatIsCaught(string text, string old, string @new, string flag) =>
        Assert.Equal(Verdict.Changed, VerdictOn("case.cpp", text, old, @new, flag));

    [Theory]
    [InlineData("#include <assert.h>\n#line X\nvoid f(int x) { assert(x > 0); }", "10", "20")]
    [InlineData("void g(X); void f(int *p) { g(p); }", "int *", "const int *")]
    public void SomeChangesOutsideTheCodeAreNone(string text, string old, string @new) =>
        Assert.Equal(Verdict.Same, VerdictOn("case.c", text, old, @new, "-w"));

    /// <summary>Work that grew with the square of the cases would pass the budget, and the verdict would be <c>changed</c>.</summary>
    [Fact]
    public void ALongSwitchIsComparedInFull()
    {
        string cases = string.Concat(Enumerable.Range(0, 4000).Select(label => $"case {label}: return X;\n"));
        string text = $"int f(int a, int b) {{ switch (a) {{ {cases} }} return 0; }}";
        Assert.Equal(Verdict.Same, VerdictOn("case.c", text, "a+b", "b+a", "-w"));
    }

    private static Verdict VerdictOn(string name, string text, string old, string @new, string flag)
    {
        using var scratch = new Scratch();
        string path = scratch.Write(name, text);
        return Diff(Compile(path, flag, $"-DX={old}"), Compile(path, flag, $"-DX={@new}"))["f"].Verdict;
    }

    [Theory]
    [InlineData("proc f(a) { t := a + 1; return t * 2; }", "proc f(b) { return (b + 1) * 2; }", Verdict.Same)]
    [InlineData("proc f() { return x - y; }", "proc f() { return y - x; }", Verdict.Changed)]
    [InlineData("x := a; y := b;", "y := b; x := a;", Verdict.Same)]
    [InlineData("x := 1;", "y := 1;", Verdict.Changed)]
    [InlineData("proc f(p) { t := [p]; return 0; }", "proc f(p) { return 0; }", Verdict.Changed)]
    [InlineData("{ x := 1; } +[1/2] { x := 2; }", "{ x := 1; } +[1/3] { x := 2; }", Verdict.Changed)]
    [InlineData("proc f(p) { free(p); t := [p]; return t; }", "proc f(p) { t := [p]; free(p); return t; }", Verdict.Changed)]
    public void TriProgramsAreComparedByWhatRunShows(string old, string @new, Verdict verdict) =>
        Assert.Equal(verdict, Diff(Load(old), Load(@new)).Values.Single().Verdict);

    [Fact]
    public void SameNeverHidesADifferenceInTri()
    {
        static string Outcome(Module module, int seed)
        {
            RunResult run = Run(module, seed, new Coin(seed) { StepLimit = 5000 }, out Machine machine);
            return run.Status switch
            {
                RunStatus.LimitReached => null,
                RunStatus.Returned => string.Join(' ', run.Variables.OrderBy(each => each.Name))
                    + string.Join(' ', machine.Memory.Blocks.Select(block => Convert.ToHexString(block.Bytes))),
                _ => $"{run.Status}",
            };
        }

        int same = 0;
        foreach (int seed in Seeds.Take(500))
        {
            bool isScalar = seed % 2 == 0;
            string text = isScalar ? Scalar(seed) : new TriGenerator(seed) { Procedures = 2, Choices = true, FreeLoops = true }.Generate()
                .Replace("proc main(a, b, c) {", "proc main(a, b, c) { a := alloc(); b := alloc();");
            string edited = Edit(text, new Random(seed));
            (Module old, Module @new) = (Load(text), Load(edited));
            if (edited != text && Diff(old, @new)["main"].Verdict == Verdict.Same)
            {
                same++;
                for (int input = 0; input < 12; input++)
                {
                    (string before, string after) = (Outcome(old, input), Outcome(@new, input));
                    Assert.True(before is null || after is null || before == after, $"{text}\n{edited}\n{before}\n{after}");
                }
            }
        }

        output.WriteLine($"figure: {same} edited .tri programs are same");
        Assert.True(same > 50);
    }

    [Fact]
    public void SameNeverHidesADifferenceInC()
    {
        static (long, string) Outcome(Module module, string name, int seed)
        {
            var machine = new Machine(module);
            module.Globals.ForEach(global => machine.AddressOf(global));
            RunResult run = machine.Run(module.Named(name), InputOf("a", seed), InputOf("b", seed), InputOf("c", seed));
            IEnumerable<MemoryBlock> globals = machine.Memory.Blocks.Where(block => block.Symbol?.Name is "g" or "h");
            return (run.Value.Value.Bits, string.Join(' ', globals.Select(block => Convert.ToHexString(block.Bytes)).Order()));
        }

        int same = 0;
        foreach (int[] seeds in Seeds.Take(500).Chunk(500))
        {
            using var scratch = new Scratch();
            string[] texts = Array.ConvertAll(seeds, seed => new CGenerator(seed) { Memory = seed % 2 == 0 }.Generate($"f{seed}"));
            string[] edits = [.. texts.Select((text, index) =>
                Edit(text.Replace("int f", "proc f"), new Random(seeds[index])).Replace("proc f", "int f"))];
            edits = [.. edits.Select((edit, index) => MovesJump(texts[index], edit) ? texts[index] : edit)];
            Module old = Compile(scratch.Write("old.c", CGenerator.Prelude + string.Concat(texts)), "-fwrapv");
            Module @new = Compile(scratch.Write("new.c", CGenerator.Prelude + string.Concat(edits)), "-fwrapv");
            Dictionary<string, SymbolVerdict> verdicts = Diff(old, @new);
            foreach ((int index, string name) in seeds.Select(seed => $"f{seed}").Index())
            {
                bool isSame = verdicts[name].Verdict == Verdict.Same;
                Assert.True(isSame || texts[index] != edits[index]);
                same += isSame && texts[index] != edits[index] ? 1 : 0;
                for (int input = 0; isSame && input < 12; input++)
                {
                    Assert.True(Outcome(old, name, input) == Outcome(@new, name, input), $"{texts[index]}\n{edits[index]}");
                }
            }
        }

        output.WriteLine($"figure: {same} edited C functions are same");
        Assert.True(same > 30);
    }

    private sealed class Coin(int seed) : Host
    {
        private readonly Random _random = new(seed);

        public override bool Choose(Choice choice) => _random.Next(2) == 0;
    }
}
