using System.Collections.Concurrent;
using Triab.Analysis;
using Triab.Checking;
using Triab.Findings;
using Triab.Tests;

namespace Triab.Workspace.Tests;

/// <summary>What <c>check</c> takes from a file, and where the record of that can be used.</summary>
public sealed class RecordCacheTests : IDisposable
{
    private const string Twice = "#include <assert.h>\n#include <drop.h>\nvoid twice(char *p) { assert(p); drop(p); drop(p); }\n";

    private readonly Scratch _scratch = new();
    private readonly Store _store = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("clang-14")]
    [InlineData("clang-22")]
    public void AFilesUnusedFunctionsAreAnalysedAndThoseOfItsHeadersAreNot(string clang)
    {
        Write("one/include/drop.h", "#include <stdlib.h>\nstatic inline void in_header(char *p) { free(p); free(p); }\n");
        Write("one/part.c", "static void included(char *p) { free(p); free(p); }\n");
        Write("one/whole.c", "#include <drop.h>\n#include \"part.c\"\n");
        Write("one/a.c", """
            #include <string.h>
            #include <drop.h>
            #define DEFINE(name) static void name(char *p) { free(p); free(p); }
            #ifdef NO_STRDUP
            static char *strdup(const char *text) { return 0; }
            #endif
            static void plain(char *p) { free(p); free(p); }
            __attribute__((unused)) static inline void /* ( */ marked(char *p) { free(p); free(p); }
            static void dead(char *p) { free(p); free(p); }
            void user(char *p) { if (0) dead(p); }
            static void old(p) char *p; { free(p); free(p); }
            static void copies(const char *text) { strdup(text); }
            DEFINE(made)
            """);
        IEnumerable<string> Faulty(params string[] files) =>
            Check("one", files, clang).Result.Findings.Select(finding => finding.Function).Order();

        Assert.Equal(["copies", "dead", "made", "marked", "old", "plain"], Faulty("a.c"));
        Assert.Equal(["included"], Faulty("whole.c"));
        Assert.Equal(["in_header"], Faulty("include/drop.h"));
    }

    [Fact]
    public void ACopyOfTheCheckoutUsesEveryEntry()
    {
        foreach (string checkout in (string[])["one", "another/one"])
        {
            Write($"{checkout}/include/drop.h", "#include <stdlib.h>\nstatic inline void drop(char *p) { free(p); }\n");
            Write($"{checkout}/a.c", Twice);
        }

        Check("one", ["a.c"]);
        _store.Written.Clear();
        AssertAllWithin("another/one", Check("another/one", ["a.c"]));
        Assert.Empty(_store.Written);

        // Without the result of the whole run, those of the functions serve.
        _store.Lose("run");
        AssertAllWithin("another/one", Check("another/one", ["a.c"]));
        Assert.Equal(["run"], _store.Written);
    }

    [Theory]
    [InlineData("../../outside.h")]
    [InlineData("ROOT/../outside.h")]
    public void AUnitThatReachesOutOfItsCheckoutIsCompiledAgain(string header)
    {
        foreach (string place in (string[])["here", "there"])
        {
            Write($"{place}/outside.h", "#include <stdlib.h>\nstatic inline void drop(char *p) { free(p); }\n");
            Write($"{place}/one/include/drop.h", $"#include \"{header.Replace("ROOT", _scratch.PathOf("here/one"))}\"\n");
            Write($"{place}/one/a.c", Twice);
        }

        Check("here/one", ["a.c"]);
        _store.Written.Clear();
        Check("there/one", ["a.c"]);
        Assert.Contains("unit", _store.Written);
    }

    [Theory]
    [InlineData("index")]
    [InlineData("code")]
    public void ARecordThatIsLostIsMadeAgain(string kind)
    {
        Write("one/include/drop.h", "#include <stdlib.h>\nstatic inline void drop(char *p) { free(p); }\n");
        Write("one/a.c", Twice);
        Check("one", ["a.c"]);
        Array.ForEach([kind, "run", "functions"], _store.Lose);

        AssertAllWithin("one", Check("one", ["a.c"]));
    }

    private void AssertAllWithin(string checkout, CheckedProgram program)
    {
        Finding finding = Assert.Single(program.Result.Findings);
        IEnumerable<string> paths = finding.Flows[0].Steps.Select(step => step.Location).Append(finding.Location)
            .Select(location => location.File.Path);
        Assert.All(paths.Concat(program.Sources), path => Assert.StartsWith(_scratch.PathOf(checkout), path));
    }

    // A file that was written just now may still be changing, and is not trusted.
    private void Write(string name, string text) => File.SetLastWriteTimeUtc(_scratch.Write(name, text), DateTime.UtcNow.AddMinutes(-1));

    private CheckedProgram Check(string checkout, string[] files, string clang = "clang-22")
    {
        string root = _scratch.PathOf(checkout);
        Directory.CreateDirectory(Path.Combine(root, ".git"));
        string database = _scratch.Write($"{checkout}/compile_commands.json", System.Text.Json.JsonSerializer.Serialize(
            files.Select(file => new { directory = root, file, command = $"cc -Iinclude -x c {file}" })));
        var loader = new Loader(new LoadOptions { Clang = clang, Database = database, Threads = 1, Cache = _store }, default);
        var run = new CheckRun(loader, loader.Plan([]), new CheckOptions(), default);
        run.Compile(progress: null);
        CheckedProgram program = run.Analyse(progress: null);
        Assert.Empty(program.Failures);
        return program;
    }

    private sealed class Store : IByteStore
    {
        private readonly ConcurrentDictionary<string, byte[]> _entries = new();

        /// <summary>The kinds of the entries.</summary>
        public ConcurrentQueue<string> Written { get; } = [];

        public byte[] Read(string key) => _entries.GetValueOrDefault(key);

        public void Write(string key, ReadOnlySpan<byte> bytes)
        {
            _entries[key] = bytes.ToArray();
            Written.Enqueue(key.Split('\0')[0]);
        }

        public void Lose(string kind) =>
            _entries.Keys.Where(key => key.Split('\0')[0] == kind).ToList().ForEach(key => _entries.TryRemove(key, out _));
    }
}
