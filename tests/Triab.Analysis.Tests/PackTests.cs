using System.IO.Enumeration;
using Triab.Checking;
using Triab.Engine;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Tests;
using Triab.Workspace;

namespace Triab.Analysis.Tests;

/// <summary>
/// The packs against Debian's headers of their libraries. Each file under Packs marks its faults as those under Cases do.
/// </summary>
public class PackTests
{
    private static readonly string Clang = Compiled.Clangs[^1];

    [Theory]
    [InlineData("linux")]
    [InlineData("glib")]
    [InlineData("cpython")]
    [InlineData("deallocator")]
    public void FindingsMatchComments(string name) => CaseTests.AssertFindingsMatchComments(PathOf($"{name}.c"), Clang, FlagsOf(name));

    [Fact]
    public void AUsersModelsSayAllThatAPackCan() => CaseTests.AssertFindingsMatchComments(
        PathOf("own-models.c"), Clang, new CheckOptions { Models = Configuration.Read(PathOf("own-models.toml")).Models });

    [Fact]
    public void APackCanBeSwitchedOff()
    {
        var findings =
            CaseTests.Check(CaseTests.FilesOf("c/descriptors.c"), Clang, new CheckOptions { DisabledPacks = ["posix"] }).Findings;

        Assert.Equal([Rule.MemoryLeak], findings.Select(finding => finding.Rule));
    }

    /// <param name="elsewhere">The names that only other versions, systems or configurations have.</param>
    [Theory]
    [InlineData("posix", "kqueue __open_2 __openat_2")]
    [InlineData("linux", "*_nested __raw_spin_lock_init")]
    [InlineData("glib", "")]
    [InlineData("cpython", "_Py_*REF Py_*BuildValue PyObject_CallFunction PyObject_CallMethod")]
    public void EveryModelFitsItsPrototype(string name, string elsewhere)
    {
        ModelPack pack = ModelPack.All.Single(each => each.Name == name);
        bool IsElsewhere(string function) => elsewhere.Split(' ').Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, function));
        List<string> names =
            [.. pack.Models.Select(model => model.Function).Where(each => !each.AsSpan().ContainsAny('*', ':') && !IsElsewhere(each))];
        using var scratch = new Scratch();
        string references = string.Concat(names.Select(each => $"#undef {each}\nvoid *address_of_{each} = (void *){each};\n"));
        string source = scratch.Write("all.c", $"#include \"{PathOf($"{name}.h")}\"\n{references}");
        Module module = Compiled.Prepared(source, Clang, FlagsOf(name));

        Assert.Equal("", string.Join(' ', names.Where(each => pack.Find(module.Function(each)) is null)));
    }

    [Fact]
    public void AFunctionOfTheProgramsOwnHasNoModel()
    {
        using var scratch = new Scratch();
        string source = scratch.Write("own.c", "int mutex_lock(int number); void kfree(void *block) { mutex_lock(1); }");

        Assert.All(Compiled.Prepared(source, Clang).Functions, function =>
            Assert.All(ModelPack.All, pack => Assert.Null(pack.Find(function))));
    }

    private static string PathOf(string name) => Repository.PathOf($"tests/Triab.Analysis.Tests/Packs/{name}");

    private static string Newest(string directory, string pattern) => Directory.GetDirectories(directory, pattern).Order().Last();

    private static string[] FlagsOf(string name) => name switch
    {
        "glib" => ["-I/usr/include/glib-2.0", $"-I{Newest("/usr/lib", "x86_64-linux-gnu")}/glib-2.0/include"],
        "cpython" => [$"-I{Newest("/usr/include", "python3.*")}"],
        "linux" => KernelFlags(Newest("/usr/src", "linux-headers-*-common"), Newest("/usr/src", "linux-headers-*-amd64")),
        _ => [],
    };

    private static string[] KernelFlags(string common, string configured) =>
    [
        "-nostdinc", "-D__KERNEL__", "-DKBUILD_MODNAME=\"test\"", "-DCC_USING_FENTRY", "-include", $"{common}/include/linux/kconfig.h",
        "-include", $"{common}/include/linux/compiler_types.h", $"-I{common}/arch/x86/include",
        $"-I{configured}/arch/x86/include/generated",
        $"-I{common}/include", $"-I{configured}/include", $"-I{common}/arch/x86/include/uapi",
        $"-I{configured}/arch/x86/include/generated/uapi", $"-I{common}/include/uapi", $"-I{configured}/include/generated/uapi",
    ];
}
