using System.Collections.Concurrent;
using System.Reflection;
using Triab.Analysis.Records;
using Triab.Checking;
using Triab.Checking.Candidates;
using Triab.Checking.Summaries;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Logic.Pure;
using Triab.Tests;
using Module = Triab.Ir.Module;

namespace Triab.Analysis.Tests;

public class FunctionCacheTests
{
    private const string Program = """
        #include <stdlib.h>
        static const int sizes[] = {4, 8};
        void release(char *p) { int unused = 1; free(p); }
        int apart(int x) { return x + 1; }
        void wrapper(char *p) { release(p); }
        void twice(void) { char *p = malloc(sizes[0]); if (!p) return;
            p[3] = 0; wrapper(p);
            free(p); }
        """;

    private static readonly CheckOptions Options = new() { ReportLatent = true };

    public static TheoryData<string> Cases => new(((IEnumerable<object[]>)CaseTests.Cases()).Select(row => (string)row[0]).Distinct());

    [Theory]
    [MemberData(nameof(Cases))]
    public void SavedResultsServeAsFreshOnesDo(string name)
    {
        Module[] modules = [.. CaseTests.FilesOf(name).Select(file => Compiled.Prepared(file, "clang-22"))];
        var store = new MemoryStore();
        string expected = Show(Check(modules, store: null));

        // With no room, every body is dropped after every function.
        StoredModule[] stored = [.. modules.Select(StoredModule.Of)];
        Assert.Equal(expected, Show(Checker.Check(stored, Options with { Threads = 2 }, null, default, store, room: 0)));
        RecordTests.AssertComesBackWhole(modules[0], stored[0]);

        // Moving the lines tests the saved reports. Changing every other function has those apply saved summaries.
        foreach (Ir.Function function in modules.SelectMany(module => module.Functions).Where(function => function.IsDefined))
        {
            foreach (Ir.Instruction instruction in function.Instructions().Where(instruction => instruction.Location.IsKnown))
            {
                instruction.Location = instruction.Location with { Line = instruction.Location.Line + 1000 };
            }
        }

        Assert.Equal(Show(Check(modules, store: null)), Show(Check(modules, store)));
        foreach (int half in (int[])[0, 1])
        {
            foreach (Ir.Function function in modules.SelectMany(module => module.Functions).Where((_, index) => index % 2 == half))
            {
                function.Location = function.Location with { Column = function.Location.Column + 1 };
            }

            Assert.Equal(Show(Check(modules, store: null)), Show(Check(modules, store)));
        }
    }

    [Theory]
    [InlineData("#include", "\n\n#include", 0)]
    [InlineData("\n    free(p); }", "\n\n    free(p); }", 0)]
    [InlineData("x + 1", "x + 2", 1)]
    [InlineData("{4, 8}", "{2, 8}", 1)]
    [InlineData("int unused = 1;", "int unused = 1; unused++;", 2)]
    [InlineData("1; free(p);", "1;", 3)]
    public void AnEditReanalysesOnlyWhatItReaches(string before, string after, int analysedAgain)
    {
        using var scratch = new Scratch();
        var store = new MemoryStore();
        Check([Compiled.Prepared(scratch.Write("a.c", Program), "clang-22")], store);
        Module[] edited = [Compiled.Prepared(scratch.Write("a.c", Program.Replace(before, after)), "clang-22")];
        CheckResult result = Check(edited, store);

        Assert.Equal(Show(Check(edited, store: null)), Show(result));
        Assert.Equal(analysedAgain, result.Statistics.FunctionsAnalysed - result.Statistics.FunctionsReused);
    }

    [Theory]
    [InlineData("/* getter */", "char *name_of(struct user *user) { return user->name; }")]
    [InlineData("void show(const char *text);", "void show(char *text);")]
    public void AnEditThatChangesOwnershipIsSeenByFunctionsThatDidNotChange(string before, string after)
    {
        const string Source = """
            #include <stdlib.h>
            #include <string.h>
            struct user { char *name; };
            void show(const char *text);
            void greet(struct user *user) { show(user->name); }
            void rename_user(struct user *user, const char *name) { user->name = strdup(name); }
            void drop(struct user *user) { free(user); }
            /* getter */
            """;
        using var scratch = new Scratch();
        var store = new MemoryStore();
        CheckResult CheckText(string text) => Check([Compiled.Prepared(scratch.Write("a.c", text), "clang-22")], store);

        Assert.Equal("drop", Assert.Single(CheckText(Source).Findings).Function);
        Assert.Empty(CheckText(Source.Replace(before, after)).Findings);
        Assert.Equal("drop", Assert.Single(CheckText(Source).Findings).Function);
    }

    [Theory]
    [InlineData("/* more */", "void stop(void) { reader = ignore; }")]
    [InlineData("/* more */", "void set(int (*function)(int *)) { reader = function; }")]
    [InlineData("return p[1];", "return 0;")]
    public void AnEditThatChangesTargetsIsSeenByTheCall(string before, string after) => AssertEditClearsFinding(before, after, """
        static int first(int *p) { return p[0]; }
        static int second(int *p) { return p[1]; }
        int ignore(int *p) { return 0; }
        static int (*reader)(int *) = first;
        void choose(void) { reader = second; }
        int use(void) { return reader(0); }
        /* more */
        """);

    [Theory]
    [InlineData("free(q);", "")]
    [InlineData("return p[0];", "return 0;")]
    public void AnEditInACycleIsSeenInEveryRound(string before, string after) => AssertEditClearsFinding(before, after, """
        #include <stdlib.h>
        int pong(int *q, int n);
        int ping(int *p, int n) { if (!n) return 0; pong(p, n - 1); return p[0]; }
        int pong(int *q, int n) { int sum = n > 9 ? ping(&n, 0) : 0; free(q); return sum; }
        """);

    [Fact]
    public void ACycleIsReusedInEveryRound()
    {
        Module[] modules = [.. CaseTests.FilesOf("stages/recursion.c").Select(file => Compiled.Prepared(file, "clang-22"))];
        var store = new MemoryStore();
        string expected = Show(Check(modules, store));
        CheckResult again = Check(modules, store);

        Assert.Equal(again.Statistics.FunctionsAnalysed, again.Statistics.FunctionsReused);
        Assert.Equal(expected, Show(again));
        Assert.Equal(expected, Show(Checker.Check(modules, Options with { Threads = 4 }, null, default)));
    }

    [Fact]
    public void AnEditLoadsOnlyTheCodeThatItReaches()
    {
        using var scratch = new Scratch();
        var store = new MemoryStore();
        HashSet<string> loaded = [];
        StoredModule Stored(string name, string text)
        {
            var record = ModuleRecord.Of(Compiled.Prepared(scratch.Write(name, text), "clang-22"), Checkout.None);
            byte[] ReadCode()
            {
                loaded.Add(name);
                return record.Code;
            }

            return new StoredModule(record.Index, ReadCode, scratch.PathOf(name), Checkout.None);
        }

        void CheckWith(int step) => Checker.Check(
            [
                Stored("edited.c", $"int next(int x) {{ return x + {step}; }} int same(int *p) {{ return *p; }}"),
                Stored("caller.c", "int same(int *p); int calls(int x) { return same(&x); }"),
                Stored("apart.c", "static int one(void) { return 1; } int (*hook)(void) = one; int apart(void) { return hook(); }"),
            ],
            Options, null, default, store);

        CheckWith(step: 1);
        loaded.Clear();
        CheckWith(step: 2);
        Assert.Equal(["edited.c"], loaded);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 4)]
    public void SharesLeaveNothingToAnalyse(int parts, int waves)
    {
        string[] files = [.. CaseTests.FilesOf("c/two-files"), .. CaseTests.FilesOf("stages/recursion.c")];
        StoredModule[] modules = [.. files.Select(file => StoredModule.Of(Compiled.Prepared(file, "clang-22")))];
        var store = new MemoryStore();
        foreach (int step in Enumerable.Range(0, parts * waves))
        {
            Checker.Prepare(modules, Options, new Share(step % parts, parts, step / parts, waves), store, default);
        }

        CheckResult result = Checker.Check(modules, Options, null, default, store);
        Assert.Equal(result.Statistics.FunctionsAnalysed, result.Statistics.FunctionsReused);
        Assert.Equal(Show(Checker.Check(modules, Options, null, default)), Show(result));
    }

    /// <summary>This damage is behind the checksum, so it may change what is read. It must not crash the reader.</summary>
    [Fact]
    public void MutatedEntriesAreReadOrRefused()
    {
        using var scratch = new Scratch();
        StoredModule[] modules = [StoredModule.Of(Compiled.Prepared(scratch.Write("a.c", Program), "clang-22"))];
        var store = new MemoryStore();
        Checker.Check(modules, Options, null, default, store);
        (string key, byte[] whole) = Assert.Single(store.Entries);
        foreach (int seed in Seeds.Take(500))
        {
            var random = new Random(seed);
            byte[] bytes = whole[..(seed % 8 == 0 ? random.Next(1, whole.Length) : whole.Length)];
            for (int left = random.Next(1, 4); left > 0; left--)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(random.Next(2) == 0 ? 8 : 256);
            }

            var damaged = new MemoryStore { Entries = { [key] = bytes } };
            CheckResult result = Checker.Check(modules, Options, null, default, damaged);
            Assert.All(result.Findings, finding => Assert.True(Enum.IsDefined(finding.Rule)));
            Assert.All(result.Faults, fault => Assert.DoesNotMatch("InvalidData|EndOfStream", fault.Message));
        }
    }

    /// <summary>When this fails, save the new field in SummaryCodec.cs, FindingCodec.cs or TermCodec.cs, then correct the count.</summary>
    [Theory]
    [InlineData(typeof(Summary), 13)]
    [InlineData(typeof(Outcome), 11)]
    [InlineData(typeof(Requirement), 5)]
    [InlineData(typeof(PendingFault), 2)]
    [InlineData(typeof(Footprint), 4)]
    [InlineData(typeof(Fault), 13)] // A fault about a held resource is never in a summary, so its two fields are not saved.
    [InlineData(typeof(MemoryObject), 13)]
    [InlineData(typeof(Cell), 4)]
    [InlineData(typeof(Element), 5)]
    [InlineData(typeof(Event), 9)]
    [InlineData(typeof(Fact), 6)]
    [InlineData(typeof(Term), 12)]
    [InlineData(typeof(Finding), 12)]
    [InlineData(typeof(TraceStep), 7)]
    [InlineData(typeof(CheckStatistics), 6)]
    [InlineData(typeof(CausedFinding), 3)]
    [InlineData(typeof(FunctionResult), 5)]
    public void EveryFieldIsSaved(Type type, int saved) =>
        Assert.Equal(saved, type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Length);

    private static void AssertEditClearsFinding(string before, string after, string source)
    {
        using var scratch = new Scratch();
        var store = new MemoryStore();
        IEnumerable<Finding> Shown(string text) => Check([Compiled.Prepared(scratch.Write("a.c", text), "clang-22")], store).Findings
            .Where(finding => finding.Certainty != Certainty.Latent);

        Assert.Single(Shown(source));
        Assert.Empty(Shown(source.Replace(before, after)));
        Assert.Single(Shown(source));
    }

    private static CheckResult Check(Module[] modules, IByteStore? store) => Checker.Check(modules, Options, null, default, store);

    private static string Show(CheckResult result) => string.Join('\n', (IEnumerable<object>)
    [
        result.Statistics with { FunctionsReused = 0 },
        .. result.Faults,
        .. result.Findings.Select(finding => finding with { Flows = null, NullParameters = null }),
        .. result.Findings.Select(finding => string.Join(' ', finding.NullParameters)),
        .. result.Findings.SelectMany(finding => finding.Flows).SelectMany(flow => flow.Steps),
    ]);

    private sealed class MemoryStore : IByteStore
    {
        public ConcurrentDictionary<string, byte[]> Entries { get; } = new();

        public byte[]? Read(string key) => Entries.GetValueOrDefault(key);

        public void Write(string key, ReadOnlySpan<byte> bytes) => Entries[key] = bytes.ToArray();
    }
}
