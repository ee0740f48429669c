namespace Triab.Workspace.Tests;

/// <summary>A compiler here is an empty file, so nothing can be learnt by running it.</summary>
public sealed class ToolchainTests : IDisposable
{
    private readonly BuildScratch _build = new();

    public static TheoryData<string> Clangs => CompilingTests.Clangs;

    public void Dispose() => _build.Dispose();

    [Theory]
    [InlineData("arm-none-eabi", "", "tools/arm-none-eabi/include")]
    [InlineData("arm-none-eabi", "", "tools/lib/arm-none-eabi/include")]
    [InlineData("arm-none-eabi", "--sysroot=root -mno-thumb-interwork", "root/include")]
    [InlineData("arm-none-eabi", "--sysroot root", "root/usr/include")]
    [InlineData("arm-none-eabi", "--specs=small.specs", "tools/arm-none-eabi/include/small")]
    [InlineData("riscv-none-elf", "-march=rv32imac -mabi=ilp32", "tools/riscv-none-elf/include")]
    [InlineData("xtensa-esp32-elf", "-mlongcalls", "tools/xtensa-esp32-elf/include")]
    [InlineData("arm-none-linux-gnueabihf", "", "tools/arm-none-linux-gnueabihf/libc/usr/include")]
    public void ACrossCompilerGivesItsTargetAndItsHeaders(string triple, string flags, string headers)
    {
        _build.Write($"tools/bin/{triple}-gcc", "");
        _build.Write("tools/arm-none-eabi/lib/small.specs", "*cpp:\n-isystem =/include/small %(old_cpp)\n");
        _build.Write($"{headers}/stdlib.h", "#define NAME from_the_toolchain\n");
        _build.Write("a.c", "#include <stdlib.h>\n_Static_assert(sizeof(long) == 4, \"\");\nvoid NAME(void) {}\n");
        _build.WriteDatabase($"tools/bin/{triple}-gcc {flags} -c a.c");
        Assert.All(["clang-14", "clang-22"], clang => Assert.Contains("@from_the_toolchain(", _build.IrOf("a.c", clang)));
    }

    [Theory]
    [InlineData("arm-none-eabi-gcc", 1)]
    [InlineData("arm-none-eabi-gcc -fno-short-enums", 4)]
    [InlineData("arm-none-eabi-clang", 4)]
    [InlineData("arm-linux-gnueabi-gcc", 4)]
    public void EnumsAreShortWhereGccMakesThemSo(string compiler, int bytes)
    {
        _build.Write("a.c", "enum mode { OFF, ON };\nint size = sizeof(enum mode);\n");
        _build.WriteDatabase($"{compiler} -c a.c");
        Assert.Contains($"global i32 {bytes},", _build.IrOf("a.c", "clang-22"));
    }

    [Theory, MemberData(nameof(Clangs))]
    public void OpenMpSelectsItsCodeAndFindsItsHeader(string clang)
    {
        _build.Write("a.c", """
            #ifdef _OPENMP
            #include <omp.h>
            void number(int *cells) {
            #pragma omp parallel for
                for (int i = 0; i < 4; i++) cells[i] = omp_get_thread_num();
            }
            #endif
            """);
        _build.WriteDatabase("gcc -fopenmp -c a.c");
        string ir = _build.IrOf("a.c", clang);
        Assert.Contains("@omp_get_thread_num(", ir);
        Assert.DoesNotContain("outlined", ir);
    }

    [Fact]
    public void AnEntryThatDoesNotCompileIsNamedThoughAnotherIncludesIt()
    {
        _build.Write("part.c", "#ifdef ALONE\n#error broken\n#endif\nint part(void) { return 1; }\n");
        _build.Write("whole.c", "#include \"part.c\"\n");
        _build.WriteDatabase("cc -DALONE part.c", "cc whole.c");
        Assert.StartsWith("part.c does not compile", _build.Failures("clang-22").Single());
    }
}
