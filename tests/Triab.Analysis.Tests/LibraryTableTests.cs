using Triab.Facts.Library;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Analysis.Tests;

/// <summary>The table against glibc's own headers, and the answers that tools take from it.</summary>
public class LibraryTableTests
{
    private const string Headers = "arpa/inet assert ctype dirent dlfcn err errno error execinfo fcntl fnmatch glob grp iconv ifaddrs "
        + "inttypes libgen locale malloc math netdb poll pthread pwd regex sched setjmp signal stdio stdlib string strings sys/file "
        + "sys/socket sys/stat sys/time sys/uio syslog threads time ucontext unistd wchar";

    /// <summary>From other C libraries, or a later glibc.</summary>
    private const string Elsewhere = "cfree free_sized free_aligned_sized freezero reallocf memset_explicit strlcpy strlcat sigsetjmp";

    [Fact]
    public void EveryRowNamesExactlyThePointersOfItsPrototype()
    {
        List<string> names =
            [.. LibraryTable.All.SelectMany(row => row.Names).Where(name => name is [>= 'a', ..] && !name.Contains('.'))
                .Except(Elsewhere.Split(' '))];
        Module module = Compile(string.Concat(names.Select(name => $"void *address_of_{name} = (void *){name};\n")));

        Assert.True(module.Functions.Count >= names.Count);
        Assert.Equal("", string.Join(' ', module.Functions.Where(function => !function.IsDefined && LibraryTable.Find(function) is null)));
    }

    [Theory]
    [InlineData("memcpy(a, b, n)", "Writes, Returns; Reads, CopiesFrom; None; None")]
    [InlineData("realloc(a, n)", "Reads, Frees, CopiesFrom; None")]
    [InlineData("strtol(a, 0, 10)", "Reads; None; None")]
    [InlineData("strtol(a, b, 10)", "Reads, Keeps; Writes; None")]
    [InlineData("printf(\"%s in\", a)", "Reads; Reads")]
    [InlineData("printf(\"%n\", a)", "Reads; Reads, Writes")]
    [InlineData("sscanf(a, \"%s\", b)", "Reads; Reads; Writes")]
    [InlineData("qsort(a, n, 1, b)", "Reads, Writes, PassesBack; None; None; Calls")]
    [InlineData("putenv(a)", "Reads, Keeps")]
    public void ARowTellsWhatACallDoesWithEachArgument(string expression, string expected)
    {
        Call call = Compile($"void f(void *a, void *b, long n) {{ {expression}; }}").Function("f").Instructions().OfType<Call>().Single();
        LibraryFunction row = LibraryTable.Find(call)!;

        Assert.Equal(expected, string.Join("; ", Enumerable.Range(0, call.Arguments.Length).Select(index => row.UseOf(call, index))));
    }

    [Theory]
    [InlineData("__isoc23_strtol", "strtol")]
    [InlineData("fopen64", "fopen")]
    [InlineData("__stat64_time64", "stat")]
    [InlineData("__localtime64_r", "localtime_r")]
    [InlineData("__time64", "time")]
    [InlineData("\u0001_fopen$UNIX2003", "fopen")]
    [InlineData("llvm.memcpy.p0.p0.i32", "memcpy")]
    [InlineData("??2@YAPEAX_K@Z", "_Znwm")]
    [InlineData("__VERIFIER_nondet_int", "__VERIFIER_nondet_*")]
    public void AVariantHasTheRowOfItsPlainName(string variant, string plain) => Assert.Contains(plain, LibraryTable.Find(variant)!.Names);

    [Fact]
    public void AFunctionOfTheProgramsOwnHasNoRow()
    {
        const string Source = """
            void error(const char *file, int line, const char *format, ...);
            int send(void *channel);
            int close(int number) { error("", 1, ""); return send(0); }
            """;
        Assert.All(Compile(Source, headers: "stddef").Functions, function => Assert.Null(LibraryTable.Find(function)));
    }

    private static Module Compile(string source, string headers = Headers)
    {
        using var scratch = new Scratch();
        string includes = string.Concat(headers.Split(' ').Select(header => $"#include <{header}.h>\n"));
        return Compiled.Prepared(scratch.Write("calls.c", includes + source), Compiled.Clangs[^1], "-D_GNU_SOURCE");
    }
}
