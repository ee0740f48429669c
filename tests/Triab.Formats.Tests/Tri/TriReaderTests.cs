using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Passes;
using Triab.Tests;

namespace Triab.Formats.Tests.Tri;

public class TriReaderTests
{
    [Theory]
    [InlineData("x := 1\ny := 2;", "1:7: expected ';' before 'y'")]
    [InlineData("x = 1;", "1:3: expected ':=', found '='")]
    [InlineData("if x = 1 { skip }", "1:6: '=' is not an operator")]
    [InlineData("x := 1 < 2 < 3;", "1:12: comparisons do not chain")]
    [InlineData("x := 1 + [y];", "1:10: a load is a statement of its own")]
    [InlineData("x := 9223372036854775808;", "1:6: '9223372036854775808' is not a decimal integer")]
    [InlineData("x := alloc(8);", "1:12: expected ')', found '8'; alloc() takes no argument")]
    [InlineData("skip;\r\n{ skip } +[1.5] { skip }", "2:12: a weight is a number from 0 to 1")]
    [InlineData("{ skip } +[1/0] { skip }", "1:12: a weight is a number from 0 to 1")]
    [InlineData("while x {\n  skip;", "1:9: this '{' is never closed")]
    [InlineData("skip; /* open", "1:7: this comment never ends")]
    [InlineData("[x] ← 1;", "1:5: unexpected character U+2190")]
    [InlineData("f(1);", "1:1: there is no procedure 'f'")]
    [InlineData("proc f(a) { }\nf();", "2:1: 'f' takes 1 argument, not 0")]
    [InlineData("proc f() { }\nx := f();", "2:1: 'f' returns no value")]
    [InlineData("proc f(a) { if a { return 1; } }", "1:32: 'f' can end here without a value")]
    [InlineData("proc f(a, a) { }", "1:11: two parameters are named 'a'")]
    [InlineData("proc f() { }\nproc f() { }", "2:6: 'f' is already defined on line 1")]
    [InlineData("proc main() { }\nskip;", "2:1: a statement outside every procedure")]
    [InlineData("proc f() { y := x; }\nx := 1; f();", "2:9: 'f' may read 'x' before assigning it")]
    public void MistakesAreLocated(string text, string expected) =>
        Assert.StartsWith($"t.tri:{expected}", Assert.Throws<InputException>(() => TriReader.Read(text, "t.tri")).Message);

    [Theory]
    [InlineData("x := ", "(", "1", ")")]
    [InlineData("x := ", "!", "1", "")]
    [InlineData("x := ", "1 + ", "1", "")]
    [InlineData("x := ", "y && ", "1", "")]
    [InlineData("", "while x { ", "skip", " }")]
    [InlineData("", "if x { } else ", "{ }", "")]
    [InlineData("", "{ } + ", "{ }", "")]
    public void NestingIsLimited(string start, string opening, string middle, string closing)
    {
        string Nest(int depth) =>
            start + string.Concat(Enumerable.Repeat(opening, depth)) + middle + string.Concat(Enumerable.Repeat(closing, depth));
        Assert.Empty(Verifier.Check(TriReader.Read(Nest(TriReader.NestingLimit), "t.tri")));
        Assert.Contains("nested more than", Assert.Throws<InputException>(() => TriReader.Read(Nest(100_000), "t.tri")).Message);
    }

    [Theory]
    [InlineData("x := y + 1; z := x;", "y")]
    [InlineData("if c { x := 1; } y := x;", "c x")]
    [InlineData("if c { x := 1; } else { error(); } y := x;", "c")]
    [InlineData("while c { x := 1; } y := x;", "c x")]
    [InlineData("proc main(p) { x := malloc(); [x] := q; }", "p q")]
    public void AVariableThatMayBeReadFirstIsAnInput(string text, string inputs) =>
        Assert.Equal(inputs.Split(' '), TriReader.Read(text, "t.tri").Functions[0].Parameters.Select(parameter => parameter.Name));

    [Theory]
    [InlineData("x := ((a - (b - c)) * (-3)) - (-(d));", "x := (a - (b - c)) * -3 - -d;\n")]
    [InlineData("x := (a < b) == (c || d && !(e))", "x := (a < b) == (c || d && !e);\n")]
    [InlineData("{}+[0.50]{skip}+{error()}", "{\n} +[0.50] {\n    skip;\n} + {\n    error();\n}\n")]
    public void PrintsOnlyTheParenthesesThatMatter(string text, string expected) =>
        Assert.Equal(expected, TriPrinter.Print(TriReader.Parse(text, "t.tri")));

    [Fact]
    public void RandomProgramsPrintStablyAndLowerToValidIr()
    {
        foreach (int seed in Seeds.Take(quick: 200))
        {
            string printed = TriPrinter.Print(TriReader.Parse(Program(seed), "t.tri"));
            Assert.Equal(printed, TriPrinter.Print(TriReader.Parse(printed, "t.tri")));
            Module module = TriReader.Read(printed, "t.tri");
            Assert.Empty(Verifier.Check(module));
            Pipeline.PrepareForAnalysis(module);
            Assert.Empty(module.Faults);
            Assert.Empty(module.Functions.SelectMany(function => function.Blocks).SelectMany(block => block.Body).OfType<StackSlot>());
        }
    }

    [Fact]
    public void AMutatedProgramIsValidIrOrALocatedError()
    {
        foreach (int seed in Seeds.Take(quick: 2000))
        {
            try
            {
                Assert.Empty(Verifier.Check(TriReader.Read(TextMutator.Mutate(Program(seed), seed), "t.tri")));
            }
            catch (InputException error)
            {
                Assert.Matches(@"^t\.tri:[1-9]\d*:[1-9]\d*: ", error.Message);
            }
        }
    }

    private static string Program(int seed) =>
        new TriGenerator(seed) { Procedures = seed % 3, Choices = true, WeightedChoices = true, FreeLoops = true }.Generate();
}
