using System.Text.Json;
using System.Text.Json.Nodes;
using Triab.Tests;

namespace Triab.Cli.Tests;

/// <summary>Checks the databases that real build tools write for <c>Projects</c>, whose sources say what is to be found.</summary>
public sealed class RealBuildTests : IDisposable
{
    private const string Marker = "// expect: ";
    private const string CMake = "cmake -S . -B build -G Ninja -DCMAKE_EXPORT_COMPILE_COMMANDS=ON";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [FactWithModulesInCMake]
    public void ModulesUnderCMakeBeforeAndAfterTheBuild()
    {
        Prepare("modules", $"CXX=clang++-22 {CMake}");
        AssertFindsWhatIsExpected(".", "-p", "build", "--clang", "clang-22");
        Assert.Equal(0, _box.Shell("ninja -C build").Status);
        AssertFindsWhatIsExpected(".", "-p", "build", "--clang", "clang-22");
    }

    [Fact]
    public void ModulesInTheFormThatCMakeWrites()
    {
        Prepare("modules", "mkdir build");
        string[] files = ["store.cpp", "shapes.cppm", "parts.cpp", "user.cpp"];
        _box.Write("build/compile_commands.json", JsonSerializer.Serialize(files.Select(file => new
        {
            directory = _box.PathOf("build"),
            file = $"../{file}",
            command = $"clang++ {(file == "user.cpp" ? "" : "-DSIDES=4")} -std=gnu++20 @{file}.o.modmap -o {file}.o -c ../{file}",
        })));
        AssertFindsWhatIsExpected(".", "-p", "build", "--clang", "clang-22");
    }

    [Theory]
    [InlineData("CC=gcc CXX=g++ meson setup build")]
    [InlineData("CC=clang-22 CXX=clang++-22 meson setup build")]
    [InlineData($"CC=clang-14 CXX=clang++-14 {CMake} && ninja -C build")]
    public void PrecompiledHeaders(string configure)
    {
        Prepare("precompiled", configure);
        AssertFindsWhatIsExpected(".", "-p", "build");
    }

    [Fact]
    public void AUnityBuildWithAndWithoutAPath()
    {
        Prepare("unity", CMake);
        AssertFindsWhatIsExpected("src", "-p", "build", "src");
        AssertFindsWhatIsExpected(".", "-p", "build");
    }

    [Fact]
    public void FirmwareThatBearRecorded()
    {
        Prepare("firmware", "bear -- make");
        foreach (string clang in (string[])["clang-14", "clang-22"])
        {
            Outcome outcome = AssertFindsWhatIsExpected(".", "-p", ".", "--clang", clang);
            Assert.Contains("warning: passed over (assembly): start.S\n", outcome.Error);
            Assert.Contains("2 files analysed, 0 skipped, 1 passed over;", outcome.Error);
        }
    }

    private void Prepare(string project, string script)
    {
        Outcome outcome = _box.Shell($"cp -R '{Repository.PathOf($"tests/Triab.Cli.Tests/Builds/Projects/{project}")}/.' . && {script}");
        Assert.True(outcome.Status == 0, outcome.Output + outcome.Error);
    }

    /// <param name="directory">The expectations below it count.</param>
    private Outcome AssertFindsWhatIsExpected(string directory, params string[] arguments)
    {
        IEnumerable<string> expected =
            from file in Directory.GetFiles(_box.PathOf(directory), "*.c*", SearchOption.AllDirectories)
            let name = Path.GetRelativePath(_box.Root, file)
            where !name.StartsWith("build/", StringComparison.Ordinal)
            from line in File.ReadLines(file).Index()
            where line.Item.Contains(Marker, StringComparison.Ordinal)
            select $"{name}:{line.Index + 1} {line.Item.Split(Marker)[1]}";
        Outcome outcome = _box.Triab(["check", "--format", "json", .. arguments]);
        Assert.True(outcome.Status == 1, outcome.Error);
        JsonArray findings = JsonNode.Parse(outcome.Output)["findings"].AsArray();
        Assert.Equal(expected.Order(), findings.Select(each => $"{each["file"]}:{each["line"]} {each["rule"]}").Order());
        return outcome;
    }

    private sealed class FactWithModulesInCMakeAttribute : FactAttribute
    {
        public FactWithModulesInCMakeAttribute()
        {
            using var box = new Sandbox();
            box.Write("probe.cmake", "cmake_minimum_required(VERSION 3.28)\n");
            Skip = box.Shell("cmake -P probe.cmake").Status == 0 ? null : "Modules need CMake 3.28 or newer on PATH.";
        }
    }
}
