using Triab.Analysis;

namespace Triab.Workspace.Tests;

/// <summary>An unchanged source is compiled again exactly when something that reaches it by another road has changed.</summary>
public sealed class UnitCacheTests : IDisposable
{
    private readonly BuildScratch _build = new();

    public void Dispose() => _build.Dispose();

    [Fact]
    public void AnImporterFollowsItsModulesTheirHeadersAndTheirFlags()
    {
        static string Inner(string value) => $"module;\n#include <base.h>\nexport module inner;\nexport constexpr int Inner = {value};\n";
        void WriteDatabase(string inner) => _build.WriteDatabase("c++ a.cpp", "c++ outer.cppm", $"c++ -Iearly -Ilate {inner}");
        _build.Write("a.cpp", "import outer;\nint value = Outer;\n");
        _build.Write("outer.cppm", "export module outer;\nimport inner;\nexport constexpr int Outer = Inner;\n");
        _build.Write("inner.cppm", Inner("BASE + MORE"));
        _build.Write("late/base.h", "#define BASE 1\n");
        WriteDatabase("-DMORE=0 inner.cppm");
        AssertCompiledOnceTo("a.cpp", 1);

        _build.Write("inner.cppm", Inner("BASE + MORE + 10"));
        AssertCompiledOnceTo("a.cpp", 11);
        _build.Write("late/base.h", "#define BASE 2\n");
        AssertCompiledOnceTo("a.cpp", 12);
        _build.Write("early/base.h", "#define BASE 3\n");
        AssertCompiledOnceTo("a.cpp", 13);
        WriteDatabase("-DMORE=100 inner.cppm");
        AssertCompiledOnceTo("a.cpp", 113);
        _build.Write("other.cppm", Inner("7"));
        WriteDatabase("other.cppm");
        AssertCompiledOnceTo("a.cpp", 7);
    }

    [Theory]
    [InlineData("-Iout -include p.h", "out/p.h.gch")]
    [InlineData("-include-pch out/p.h.pch", "out/p.h.pch")]
    public void AUnitFollowsTheSourceOfItsPrecompiledHeader(string flags, string precompiled)
    {
        _build.Write("a.c", "int value = VALUE;\n");
        _build.Write(precompiled, "stale, and another compiler's");
        _build.WriteDatabase($"cc {flags} a.c", $"cc -o {precompiled} pch/p.h");
        foreach (int value in (int[])[1, 2])
        {
            _build.Write("pch/p.h", $"#define VALUE {value}\n");
            AssertCompiledOnceTo("a.c", value);
        }
    }

    [Fact]
    public void AHeaderInANewFolderIsNoticedAndAnUnrelatedFileIsNot()
    {
        _build.Write("a.c", "#include <deep/er/base.h>\nint value = BASE;\n");
        _build.Write("late/deep/er/base.h", "#define BASE 1\n");
        _build.WriteDatabase("cc -Ifirst -Iearly -Ilate a.c");
        _build.Write("early/deep/other.h", "");
        AssertCompiledOnceTo("a.c", 1);

        _build.Write("early/deep/er/unrelated.h", "");
        Assert.Null(Cache().Find(_build.LoaderFor("clang-22").UnitOf(_build.PathOf("a.c"))).Record);
        _build.Write("early/deep/er/base.h", "#define BASE 2\n");
        AssertCompiledOnceTo("a.c", 2);
        _build.Write("first/deep/er/base.h", "#define BASE 3\n");
        AssertCompiledOnceTo("a.c", 3);
    }

    private UnitCache Cache() =>
        new(_build.LoaderFor("clang-22"), new CacheDirectory(_build.PathOf("cache"), 1 << 30), new Checkout(_build.Root));

    private void AssertCompiledOnceTo(string name, int value)
    {
        // A file that was written just now may still be changing, and is not trusted.
        foreach (string file in Directory.GetFiles(_build.Root, "*", SearchOption.AllDirectories))
        {
            File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddMinutes(-1));
        }

        Unit unit = _build.LoaderFor("clang-22").UnitOf(_build.PathOf(name));
        UnitRecord compiled = Cache().Find(unit);
        Assert.NotNull(compiled.Record);
        UnitRecord found = Cache().Find(unit);
        Assert.Equal((compiled.Hash, null), (found.Hash, found.Record));
        Assert.Contains(unit.Path, found.Files.Value);
        Ir.Global global = Cache().Open(unit, found).Module.Module.Globals.Single(each => each.Name == "value");
        Assert.Equal(value, global.Initializer.Bytes.Span[0]);
    }
}
