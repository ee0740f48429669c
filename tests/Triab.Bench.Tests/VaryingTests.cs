using System.Text.RegularExpressions;
using Triab.Bench.Varying;
using Triab.Ir;
using Triab.Tests;
using Triab.Workspace;

namespace Triab.Bench.Tests;

public sealed class VaryingTests : Scratch
{
    private static readonly CaseFile[] Cases = CaseFile.ReadAll(Repository.PathOf("tests/Triab.Analysis.Tests/Cases/c"));

    private static readonly Lazy<VariedSet> Sample = new(() => VariedSet.Generate(Cases, count: 1000, seed: 1));

    [Fact]
    public void TheSeedAloneChoosesTheText()
    {
        static string[] Texts(int seed) => [.. VariedSet.Generate(Cases, count: 50, seed).Files.Select(file => file.Text)];

        Assert.Equal(Texts(7), Texts(7));
        Assert.NotEqual(Texts(7), Texts(8));
    }

    [Fact]
    public void EveryVariantCompiles()
    {
        Sample.Value.Save(Root);
        string[] strict = ["-fsyntax-only", "-Werror=return-type", "-Werror=c23-extensions"];

        ProcessResult result = Meter.Run(["clang-22", .. strict, .. Sample.Value.Files.Select(file => PathOf(file.Name))]).Result;

        Assert.True(result.Succeeded, result.Errors);
    }

    [Theory]
    [InlineData("Helper", @"_helper\(.*\);")]
    [InlineData("Else", @"(return\b.*|goto noise_done);\s+} else {")]
    [InlineData("Goto", @"goto noise_done;[\s\S]*\nnoise_done:")]
    [InlineData("Names", @"\bv\d+_f\d+\(")]
    public void EachRespellingOccurs(string change, string pattern)
    {
        VariedCase[] respelled = [.. CasesOf(Sample.Value).Where(each => each.Changes.Contains(Enum.Parse<Change>(change)))];

        Assert.NotEmpty(respelled);
        Assert.All(respelled, each => Assert.Matches(pattern, each.Text));
    }

    [Fact]
    public void EachKindOfNoiseOccurs() =>
        Assert.Equal(Enum.GetValues<Change>(), CasesOf(Sample.Value).SelectMany(each => each.Changes).Distinct().Order());

    [Theory]
    [InlineData("void f_ok(int n, ...) {}", "it is variadic")]
    [InlineData("void f_ok(void *p) { goto *p; }", "it has a computed goto")]
    [InlineData("void f_ok(void) { setjmp(buffer); }", "it calls setjmp")]
    [InlineData("void f_ok(void) { g() }", "a statement in it does not end")]
    [InlineData("void f_ok(void) { if (", "a statement in it does not end")]
    [InlineData("void f_bad(void) {}", "no comment says which rule it breaks")]
    public void WhatCannotBeRewrittenIsNamed(string function, string reason)
    {
        VariedSet set = VariedSet.Generate([new CaseFile("a.c", $"void g_ok(void) {{}}\n{function}")], count: 2, seed: 1);

        Assert.EndsWith($"because {reason}", Assert.Single(set.LeftOut));
    }

    [Fact]
    public void AMacroWithoutASemicolonIsAStatementOrALoop()
    {
        var file = new CaseFile("a.c", "#define STEP(n) n++;\nvoid f_ok(int n) { STEP(n) EACH(n) g(n); h(); }");

        List<Statement> body = new Draft(file, file.Functions[0]).Body;

        Assert.Equal([StatementKind.Simple, StatementKind.Loop, StatementKind.Simple], body.Select(statement => statement.Kind));
    }

    [Theory]
    [InlineData("char *p = malloc(1); free(p);", 1)]
    [InlineData("int n = 1; n = 2; free(text); g(); h();", 4)]
    [InlineData("free(node); g();", 1)]
    [InlineData("node->next = 0; g();", 1)]
    [InlineData("again: g(); goto again;", 0)]
    public void NoReturnIsAddedOnceThereIsSomethingToLose(string body, int allowed)
    {
        var file = new CaseFile("a.c", $"void f_ok(char *text, struct node *node) {{ {body} }}");
        var draft = new Draft(file, file.Functions[0]);

        Assert.Equal(draft.Body.Take(allowed), draft.Body.Where(EarlyReturns.AllowedBefore(draft).Contains));
    }

    /// <summary>The compiled code is the oracle: whether or not guards leave, no block is lost, and otherwise the results agree.</summary>
    [Fact]
    public void VariantsComputeWhatTheirSourceDoes()
    {
        const string source = """
            int live;
            static int *take(void) { static int cell; live++; return &cell; }
            static void give(int *cell) { live -= cell != 0; }
            int sum_ok(int count) {
                int sum = 0, last, cells[2] = {1, 2};
                if (count == 1) return 7;
                int *cell = take();
                *cell = 3;
                for (int index = 0; index < count; index++) {
                    if (index == 1) continue;
                    sum += index * *cell;
                    cells[index % 2]++;
                    switch (index) { case 2: sum++; break; default: sum *= 2; }
                }
                last = sum;
                if (sum > 40) { give(cell); return -sum; }
                do sum--; while (sum > 5);
                give(cell);
                return sum + last + cells[0] + sizeof cells;
            }
            """;
        VariedFile file = Assert.Single(VariedSet.Generate([new CaseFile("a.c", source)], count: 300, seed: 1).Files);
        string Compare(VariedCase each)
        {
            string parameters = Regex.Match(each.Text, $@"\nint {each.Name}\((.*)\)").Groups[1].Value;
            IEnumerable<string> noise = parameters.Split(',').Skip(1).Select(text => text.Contains("struct") ? ", &noise" : ", loud");
            return $"COMPARE({each.Name}(count{string.Concat(noise)}))";
        }

        Write("a.c", $$"""
            #include <setjmp.h>
            #include <stdio.h>
            #define abort stop
            {{file.Text}}
            unsigned noise_total;
            int noise_stopping, loud, count;
            struct noise noise;
            jmp_buf stopped;
            void stop(void) { longjmp(stopped, 1); }
            void noise_log(unsigned value) {}
            void noise_update(struct noise *noise) {}
            int noise_poll(void) { return -loud; }
            #define COMPARE(call) live = 0; if (!setjmp(stopped) && ((call != sum_ok(count) && !loud) || live)) puts(#call);
            int main(void) {
                for (loud = 0; loud < 2; loud++)
                    for (count = 0; count < 7; count++) {
                        noise_stopping = loud;
                        noise.flags = -loud;
                        {{string.Join('\n', file.Cases.Select(placed => Compare(placed.Case)))}}
                    }
                puts("done");
            }
            """);

        ProcessResult result = Meter.Run(["sh", "-c", "clang-22 -w a.c && ./a.out"], Root).Result;

        Assert.Equal("done\n", UserFile.Decode(result.Output.Span) + result.Errors);
    }

    [Fact]
    public void LeaksWithOneCauseAreNotInOneProgram()
    {
        var file = new CaseFile("a.c", """
            void drop_bad(struct pair *pair) {
                free(pair); // expect: memory-leak
            }
            """);

        VariedSet set = VariedSet.Generate([file], count: 3, seed: 1);

        Assert.All(set.Files, each => Assert.Single(each.Cases));
        Assert.All(set.Files, each => Assert.DoesNotContain("void drop_bad", each.Text));
    }

    [Fact]
    public void OnlyTheExpectedRuleFindsAFaultAndAnyRuleReportsATwin()
    {
        Write("cases/a.c", """
            #include <stdlib.h>
            void found_bad(void) { char *p = malloc(1); free(p); free(p); } // expect: double-free
            void mislabelled_bad(void) { char *p = malloc(1); free(p); free(p); } // expect: memory-leak
            void mislabelled_ok(void) { char *p = malloc(1); free(p); free(p); }
            void quiet_ok(char *p) { free(p); }
            """);
        using var output = new StringWriter();

        int status = BenchCommands.Run(["vary", PathOf("cases"), "--count", "4", "--tools", "clang", "--keep", PathOf("kept")], output);

        Assert.Equal(0, status);
        Assert.Contains("| clang-22 --analyze | unchanged | 1 of 2 | 50.0% | 1 of 2 | 0 |", output.ToString());
        Assert.Contains("| a.c | mislabelled_bad | 0 of 1, wrong when unchanged |", output.ToString());
        int line = int.Parse(Regex.Match(output.ToString(), @"a\.c:(\d+) mislabelled_bad misses memory-leak").Groups[1].Value);
        Assert.Contains("is mislabelled_bad (memory-leak)", Read("kept/a.c").Split('\n')[line - 1]);
    }

    [Fact]
    public void ADirectoryWithoutCasesIsAnError()
    {
        Assert.Throws<InputException>(() => CaseFile.ReadAll(PathOf("missing")));
        Assert.Throws<InputException>(() => VariedSet.Generate(CaseFile.ReadAll(Root), count: 1, seed: 1));
    }

    private static IEnumerable<VariedCase> CasesOf(VariedSet set) => set.Files.SelectMany(file => file.Cases).Select(each => each.Case);
}
