using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class ModuleTests : IDisposable
{
    private readonly BuildScratch _build = new();

    public static TheoryData<string> Clangs => CompilingTests.Clangs;

    public void Dispose() => _build.Dispose();

    [Theory]
    [InlineData("module;\n#include <a.h>\nexport module a.b;\nimport c;\nexport import :d;\nmodule :private;", "a.b", "c a.b:d")]
    [InlineData("module a : b;\n/* why */ import c [[old]];", "a:b", "c")]
    [InlineData("module a;", null, "a")]
    [InlineData("#ifdef A\nimport a;\n#endif\nimport b;\nimport <vector>;", null, "b")]
    [InlineData("// import a;\n/*\nexport module b;\n*/ auto s = R\"(\nimport c;\n)\";\nimported d;\nimport = 1;", null, "")]
    public void DeclarationsAreFound(string source, string? provides, string imports)
    {
        var lines = ModuleLines.Of(_build.Write("a.cpp", source));
        Assert.Equal((provides, imports), (lines.Provides, string.Join(' ', lines.Imports)));
    }

    [Theory, MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void EverySavedFormIsRead(string form) =>
        Assert.Equal("a", ModuleLines.Of(_build.Write("a.cppm", SavedForms.Save("export module a;\n// é\n", form))).Provides);

    [Theory, MemberData(nameof(Clangs))]
    public void ImportsInHeadersAndUnderConditionsAreFollowed(string clang)
    {
        _build.Write("inner.cppm", "export module inner;\nexport constexpr int Inner = BASE;\n");
        _build.Write("outer.h", "import outer;\n");
        _build.Write("outer.ixx", "export module outer;\n#if 1\nimport inner;\n#endif\nexport constexpr int Outer = Inner + 2;\n");
        _build.Write("broken.cppm", "export module broken;\nnonsense\n");
        _build.Write("a.cpp", "#include \"outer.h\"\n#if 0\nimport broken;\n#endif\nint value = Outer;\n");
        _build.WriteDatabase(
            "g++ -std=c++20 -fmodules-ts -fmodule-mapper=map a.cpp", "g++ -std=c++20 -x c++ outer.ixx",
            "g++ -std=c++20 -DBASE=40 inner.cppm", "g++ -std=c++20 broken.cppm");
        Assert.Contains("global i32 42,", _build.IrOf("a.cpp", clang));
    }

    [Theory]
    [InlineData("one/a.cpp", "", 1)]
    [InlineData("two/a.cpp", "", 2)]
    [InlineData("one/a.cpp", "-fmodule-file=m=two.pcm", 2)]
    public void OfTwoModulesWithOneNameTheNamedOrTheNearerIsTaken(string importer, string flags, int value)
    {
        WriteRivals(importer, flags);
        Assert.Contains($"global i32 {value},", _build.IrOf(importer, "clang-22"));
    }

    [Fact]
    public void OfTwoModulesWithOneNameNoneIsTakenAtRandom()
    {
        WriteRivals("a.cpp", "");
        Assert.StartsWith("a.cpp imports 'm', which both one/m.cppm and two/m.cppm provide", _build.Failures("clang-22").Single());
    }

    [Fact]
    public void AMissingModuleAndACycleCostTheirImportersOnly()
    {
        _build.Write("a.cppm", "export module a;\nimport b;\n");
        _build.Write("b.cppm", "export module b;\nimport a;\n");
        _build.Write("c.cpp", "import gone;\n");
        _build.Write("d.cpp", "struct module {};\nmodule a_variable;\n");
        _build.WriteDatabase("c++ a.cppm", "c++ b.cppm", "c++ c.cpp", "c++ d.cpp");
        Assert.Collection(
            _build.Failures("clang-22"),
            failure => Assert.StartsWith("a.cppm needs the module 'b', but the imports that lead to a.cppm form a cycle", failure),
            failure => Assert.StartsWith("b.cppm needs the module 'a'", failure),
            failure => Assert.StartsWith("c.cpp imports the module 'gone', which no file provides", failure));
    }

    [Fact]
    public void ADirectoryGivesItsInterfacesButNoHeaderOfThatExtension()
    {
        string[] sources = [_build.Write("a.cpp", "import m;\nint value = M;\n"), _build.Write("m.ixx", Interface(1))];
        _build.Write("inline.ixx", "inline void Class::method() {}\n");
        var loader = new Loader(new LoadOptions { Clang = "clang-22" }, default);
        Assert.Equal(sources, loader.LoadEach(loader.Plan([_build.Root]), progress: null).Units.Select(unit => unit.Path));
    }

    private static string Interface(int value) => $"export module m;\nexport constexpr int M = {value};\n";

    private void WriteRivals(string importer, string flags)
    {
        _build.Write("one/m.cppm", Interface(1));
        _build.Write("two/m.cppm", Interface(2));
        _build.Write(importer, "import m;\nint value = M;\n");
        _build.WriteDatabase("c++ -fmodule-output=one.pcm one/m.cppm", "c++ --precompile -o two.pcm two/m.cppm", $"c++ {flags} {importer}");
    }
}
