using System.Text;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Workspace.Tests;

/// <summary>Runs the oldest and the newest clang.</summary>
public sealed class CompilingTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Clangs => ["clang-14", "clang-22"];

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Clangs))]
    public void OldCCompilesAndUnusedFunctionsAreKept(string clang)
    {
        string ir = IrOf(clang, _scratch.Write("old.c", """
            static unused(p) char *p; { int n = p; long *q = p; undeclared(n, q); return; }
            void nothing(void) { void (*f)(int) = unused; return 1; }
            static int never_called(void) { int local = 0; return local; }
            """));
        Assert.Contains("@never_called(", ir);
        Assert.Contains("llvm.lifetime.start", ir);
    }

    [Theory, MemberData(nameof(Clangs))]
    public void IntrinsicsHeaderCompiles(string clang)
    {
        string path = _scratch.Write("simd.c", "#include <immintrin.h>\nint one(void) { return 1; }");
        Assert.Contains("@one(", IrOf(clang, path, "--target=x86_64-linux-gnu", "-ffreestanding"));
    }

    [Theory, MemberData(nameof(Clangs))]
    public void BuildFlagsThatClangRejectsAreLeftOut(string clang)
    {
        string[] flags =
        [
            "--target=nonesuch-acme-elf", "-mindirect-branch=thunk", "-mrecord-mcount", "-march=nonesuch", "-mtune=x",
            "-std=c23", "-DNAME=kept",
        ];
        var unit = new Unit(_scratch.Write("a.c", "_Static_assert(__STDC_VERSION__ > 201710, \"\");\nvoid NAME(void) {}"), UnitKind.C);
        Assert.Contains("@kept(", Encoding.UTF8.GetString(LoaderFor(clang).ReadIr(unit with { BuildFlags = flags }).Span));
    }

    [Theory, MemberData(nameof(Clangs))]
    public void TypedFlagsCannotChangeTheFormOfTheOutput(string clang)
    {
        string path = _scratch.Write("a.c", "int one(void) { int n = 1, unused; return n; }");
        string ir =
            IrOf(clang, path, "-O2", "-g0", "-c", "-o", _scratch.PathOf("a.o"), "-MD", "-MF", _scratch.PathOf("a.d"), "-Wall", "-Werror");
        Assert.Contains("%n = alloca", ir);
        Assert.Contains("DILocation", ir);
        Assert.Equal([path], Directory.GetFiles(_scratch.Root));
    }

    [Theory, MemberData(nameof(Clangs))]
    public void WideSourcesAndHeadersKeepTheirNames(string clang)
    {
        _scratch.Write("it's é😀/marked.h", SavedForms.Save("int marked(void) { return 1; }\n", "utf-16-be"));
        _scratch.Write("it's é😀/sub/unmarked.h", SavedForms.Save("int unmarked(void) { return 2; }\n", "utf-16-unmarked"));
        const string Source = "#include \"marked.h\"\n#include \"sub/unmarked.h\"\nint own(void) { return 3; }\n";
        string ir = IrOf(clang, _scratch.Write("it's é😀/a.c", SavedForms.Save(Source, "utf-16")));
        Assert.All(["@marked(", "@unmarked(", "@own(", "/marked.h\"", "/sub/unmarked.h\"", "/a.c\""], part => Assert.Contains(part, ir));
    }

    [Theory, MemberData(nameof(Clangs))]
    public void BitcodeIsDisassembled(string clang)
    {
        string source = _scratch.Write("a.c", "int one(void) { return 1; }");
        string bitcode = _scratch.PathOf("a.bc");
        Assert.True(ChildProcess.Run(clang, ["-c", "-emit-llvm", source, "-o", bitcode], null, TimeSpan.FromMinutes(1), default).Succeeded);
        Assert.Contains("@one(", IrOf(clang, bitcode));
        Assert.Contains("cannot read this bitcode", Assert.Throws<InputException>(() => IrOf(clang, _scratch.Write("b.bc", "BC"))).Message);
    }

    [Theory]
    [InlineData("A.C", "int new(void) { return 1; }", "@new(")]
    [InlineData("B.C", "namespace n { int f() { return 1; } }", "@_ZN1n1fEv(")]
    [InlineData("C.CPP", "int f() { return 1; }", "@_Z1fv(")]
    [InlineData("d.h", "static inline int f(void) { return 1; }", "@f(")]
    public void ExtensionGivesTheLanguage(string name, string source, string symbol) =>
        Assert.Contains(symbol, IrOf("clang-22", _scratch.Write(name, source), "-std=c++17"));

    [Fact]
    public void ADirectoryFindsItsOwnHeadersWithoutHidingTheSystems()
    {
        _scratch.Write("include/project/api.h", "#define API api");
        _scratch.Write("src/util/list.h", "#define LIST list");
        _scratch.Write("src/win32/stdio.h", "#error for another system");
        _scratch.Write("src/far/settings.h", "#error for another program");
        _scratch.Write("src/app/headers/settings.h", "#define NEAR near");
        _scratch.Write("src/app/main.c", """
            #include <stdio.h>
            #include <project/api.h>
            #include "list.h"
            #include "src/util/list.h"
            #include "settings.h"
            int API, LIST, NEAR;
            """);
        Loader loader = LoaderFor("clang-22");
        Assert.Contains("@near =", Encoding.UTF8.GetString(loader.ReadIr(loader.Plan([_scratch.PathOf("src")]).Units.Single()).Span));
    }

    [Fact]
    public void ADirectoryGivesEachSourceOnce()
    {
        string[] sources = [_scratch.Write("tree/a.c", ""), _scratch.Write("tree/sub/b.cpp", "")];
        Array.ForEach(
            ["tree/.git/c.c", "tree/._a.c", "tree/CMakeFiles/id.c", "tree/a.ll", "tree/a.h", "outside.c"],
            name => _scratch.Write(name, ""));
        File.CreateSymbolicLink(_scratch.PathOf("tree/z.c"), "a.c");
        Directory.CreateSymbolicLink(_scratch.PathOf("tree/again"), "sub");
        Directory.CreateSymbolicLink(_scratch.PathOf("tree/sub/up"), "../..");
        Assert.Equal(sources, LoaderFor(null).Plan([_scratch.PathOf("tree"), sources[0]]).Units.Select(unit => unit.Path));
    }

    private static Loader LoaderFor(string clang, params string[] flags) => new(new() { Clang = clang, CompilerFlags = flags }, default);

    private static string IrOf(string clang, string path, params string[] flags) =>
        Encoding.UTF8.GetString(LoaderFor(clang, flags).ReadIr(path).Span);
}
