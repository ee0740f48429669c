using System.Text.Json;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Workspace.Tests;

public sealed class CompileDatabaseTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public CompileDatabaseTests() => _scratch.Write("a.c", "");

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("""cc -DA="b c" 'it'\''s' a\ b""", "cc|-DA=b c|it's|a b")]
    [InlineData("""cc -DV=\"1.0\" "-DW=\"x\\y\"" '-DX="\n"' "" $(id) `id`""", """cc|-DV="1.0"|-DW="x\y"|-DX="\n"||$(id)|`id`""")]
    [InlineData("""C:\tools\gcc.exe -Isrc\inc""", """C:\tools\gcc.exe|-Isrc\inc""")]
    public void CommandsAreSplitWithoutAShell(string command, string words) => Assert.Equal(words.Split('|'), CommandWords.Split(command));

    [Theory]
    [InlineData("ccache distcc gcc -I inc -isystem /s -D A=1 -UB -std=gnu99 -c a.c", "-I./inc -isystem/s -DA=1 -UB -std=gnu99")]
    [InlineData("gcc -o -Ino -MD -MF -Dno -MT x -O2 -g3 -flto=auto -fsanitize=address -Werror -Wall a.c", "")]
    [InlineData("gcc -fconserve-stack -fno-tree-vrp --param x=1 -funsigned-char -m32 -pthread a.c", "-funsigned-char -m32 -pthread")]
    [InlineData("clang -fplugin=x.so -fpass-plugin=x.so -Xclang -load -Xclang x.so -B x -Bx --config x --config=x -save-temps a.c", "")]
    [InlineData("clang -mllvm -march=x -mllvm=-load=x -Wp,-load,x.so -Xpreprocessor -fplugin=x -fmodules -ftime-trace a.c", "")]
    [InlineData("clang --target=../x -ivfsoverlay x -Xclang -mt-migrate-directory -module-dependency-dir x a.c", "")]
    [InlineData("clang -Xclang -include-pch -Xclang p.pch -Xclang -include -Xclang p.h a.c", "-Xclang -include -Xclang p.h")]
    [InlineData("clang -Xclang -fno-builtin -Xclang -fno-pch-timestamp a.c", "-Xclang -fno-builtin")]
    [InlineData("gcc -Wp,-MMD,a.d -Wp,-DA,-UB -Wp,-include,@words a.c", "-DA -UB -Xclang -include -Xclang ./@words")]
    [InlineData("/opt/m68k-acme-elf-gcc -mcpu=68020 --sysroot root a.c", "--target=m68k-acme-elf -mcpu=68020 --sysroot=./root")]
    [InlineData("gcc --define-macro A --undefine-macro=B --include-directory inc -Wp,-MD,a.d,-DC a.c", "-DA -UB -I./inc -DC")]
    [InlineData("gcc -fopenmp -fopenacc a.c", "-D_OPENMP=201511 -D_OPENACC=201711")]
    [InlineData("clang -Xpreprocessor -fopenmp a.c", "-D_OPENMP=201511")]
    [InlineData("clang -fopenmp=libomp -fopenmp-simd -fno-openmp a.c", "")]
    [InlineData("clang -cc1 -triple i686-linux -mrelocation-model pic -I inc -x c a.c", "--target=i686-linux -I./inc")]
    [InlineData("clang-cl -MT -DA /openmp /J /external:I inc /clang:-DB a.c", "-D_OPENMP=201511 -DA -funsigned-char -isystem./inc -DB")]
    [InlineData("sccache aarch64-linux-gnu-gcc-12 a.c", "--target=aarch64-linux-gnu")]
    [InlineData("musl-gcc -target armv7-linux a.c", "--target=armv7-linux")]
    [InlineData("cl.exe /nologo /DA /Iinc /std:c11 /Foa.obj -Fda.pdb a.c", "-DA -I./inc -std=c11")]
    public void OnlyFlagsThatGiveTheSourceItsMeaningAreKept(string command, string flags) =>
        Assert.Equal(flags, string.Join(' ', Plan(Entry(command)).Units.Single().BuildFlags).Replace(_scratch.Root, "."));

    [Theory]
    [InlineData("gcc a.c", UnitKind.C)]
    [InlineData("g++ a.c", UnitKind.Cpp)]
    [InlineData("gcc -x c++ a.c", UnitKind.Cpp)]
    [InlineData("g++ -xc a.c", UnitKind.C)]
    [InlineData("gcc --language=c++ a.c", UnitKind.Cpp)]
    [InlineData("gcc -x c++ -x none a.c", UnitKind.C)]
    [InlineData("gcc a.c -x assembler b.txt", UnitKind.C)]
    [InlineData("icx -xHost -xavx2 a.c", UnitKind.C)]
    [InlineData("clang -x c++-module a.c", UnitKind.Cpp)]
    [InlineData("clang --driver-mode=g++ a.c", UnitKind.Cpp)]
    [InlineData("cl a.c /TP", UnitKind.Cpp)]
    public void LanguageFollowsTheCommand(string command, UnitKind kind) => Assert.Equal(kind, Plan(Entry(command)).Units.Single().Kind);

    [Fact]
    public void AValueIsNeverTakenForAFlag()
    {
        string[] flags =
        [
            "-mllvm", "-Xlinker", "-Xassembler", "-Xanalyzer", "-Xarch_arm64", "-Xcompiler", "-Xcuda-ptxas", "-Xopenmp-target=nvptx64",
            "-o", "-MT", "-MQ", "-MF", "-z", "-u", "-e", "-arch", "-dumpbase", "--param", "-Xclang -mllvm -Xclang", "-sectcreate a b",
        ];
        string[] values = ["-x", "-xc++", "-DNO", "-cc1", "-Xclang"];
        foreach ((string flag, string value) in flags.SelectMany(flag => values.Select(value => (flag, value))))
        {
            Unit unit = Plan(Entry($"cc {flag} {value} -DYES a.c")).Units.Single();
            Assert.Equal((flag, value, UnitKind.C, "-DYES"), (flag, value, unit.Kind, string.Join(' ', unit.BuildFlags)));
        }
    }

    [Theory]
    [InlineData("cc -c b.S", "b.S", "assembly")]
    [InlineData("cc -x assembler-with-cpp b.c", "b.c", "assembly")]
    [InlineData("clang -c b.mm", "b.mm", "Objective-C")]
    [InlineData("clang -xobjective-c b.c", "b.c", "Objective-C")]
    [InlineData("nvcc -x cu b.cpp", "b.cpp", "CUDA")]
    [InlineData("gfortran b.F90", "b.F90", "Fortran")]
    [InlineData("cc b.o -o b", "b.o", "not C or C++")]
    [InlineData("gcc -x ada b.adb", "b.adb", "-x ada")]
    [InlineData("c++ -x c++-system-header vector", "vector", "a header unit")]
    [InlineData("cc -c b.h", "b.h", "a header, analysed only where it is included")]
    public void AnEntryThatIsNotAnalysedIsCountedAndNamed(string command, string file, string what)
    {
        string path = _scratch.Write(file, "");
        InputPlan plan = Plan(Entry("cc a.c"), Entry(command, file));
        Assert.Equal((1, 1), (plan.Units.Count, plan.FilesPassedOver));
        Assert.Equal([$"passed over ({what}): {path}"], plan.Warnings);
    }

    [Fact]
    public void AListedHeaderGetsItsFlagsWhenItIsNamed()
    {
        string header = _scratch.Write("b.h", "");
        Plan(Entry("cc a.c"), Entry("cc -DB b.h", "b.h"));
        Assert.Equal(["-DB"], InputPlan.Make([header], new LoadOptions { Database = _scratch.Root }).Units.Single().BuildFlags);
    }

    [Fact]
    public void TheFrontEndsCopyOfACommandAddsNothing() =>
        Assert.Equal(["-DA"], Plan(Entry("clang -cc1 -DA -DMORE a.c"), Entry("clang -DA a.c")).Units.Single().BuildFlags);

    [Theory]
    [InlineData("cc p.h -o out/q.h.gch", "cc -Iout -include q.h a.c")]
    [InlineData("cc -x c-header p.h -o out/q.gch/c", "cc -include out/q a.c")]
    [InlineData("cc p.h -o out/q.pch", "cc -include-pch out/q.pch a.c")]
    [InlineData("cc p.h -o out/q.pch", "cc -include-pch out/q.pch -include p.h a.c")]
    [InlineData("cc p.h", "cc -include-pch p.h.pch a.c")]
    public void APrecompiledHeaderIsReplacedByItsSource(string making, string use)
    {
        string header = _scratch.Write("p.h", "");
        Unit unit = Plan(Entry(use), Entry(making, "p.h")).Units[0];
        Assert.Equal(["-include", header], unit.BuildFlags.TakeLast(4).Where(flag => flag != "-Xclang"));
        Assert.Single(unit.BuildFlags, header);
    }

    [Fact]
    public void APrecompiledHeaderWithNoSourceIsAFailure() =>
        Assert.Contains("q.pch, whose source the database does not give", Plan(Entry("cc -include-pch q.pch a.c")).Failures[0].Message);

    [Theory]
    [InlineData("", 1, false)]
    [InlineData("build", 1, false)]
    [InlineData("src", 1, true)]
    [InlineData("all.c", 0, false)]
    public void AUnityFileIsExcludedByItsNameOrByAllItsSources(string excluded, int units, bool leavesOutSource)
    {
        string source = _scratch.Write("src/b.c", "");
        _scratch.Write("lib/c.c", "");
        _scratch.Write("build/all.c", "/* generated */\n#define ID 1\n#include \"../src/b.c\"\n#include<lib/c.c>\n");
        Plan(Entry("cc a.c"), Entry("cc build/all.c", "build/all.c"));
        var configuration = Configuration.Read(_scratch.Write("triab.toml", excluded == "" ? "" : $"exclude = [\"{excluded}\"]"));
        var plan = InputPlan.Make([], new LoadOptions { Database = _scratch.Root, Configuration = configuration });
        Assert.Equal((units, leavesOutSource), (plan.Units.Count - 1, plan.LeavesOut(source)));
    }

    [Fact]
    public void ATestThatIncludesASourceIsNoUnityFile()
    {
        string chosen = _scratch.Write("src/b.c", "");
        _scratch.Write("src/part.c", "");
        _scratch.Write("test.c", "#include \"src/part.c\"\nint main(void) { return 0; }\n");
        Plan(Entry("cc src/b.c", "src/b.c"), Entry("cc test.c", "test.c"));
        Assert.Equal(chosen, InputPlan.Make([_scratch.PathOf("src")], new LoadOptions { Database = _scratch.Root }).Units.Single().Path);
    }

    [Fact]
    public void ArgumentsArePreferredAndResponseFilesExpanded()
    {
        _scratch.Write("outer.rsp", "-DA\r\n@inner.rsp -fplugin=x.so");
        _scratch.Write("inner.rsp", SavedForms.Save("\"-DB=two words\"", "utf-16"));
        object entry = new { directory = ".", file = "a.c", command = "cc -DWRONG", arguments = (string[])["cc", "@outer.rsp", "-DC"] };
        Assert.Equal(["-DA", "-DB=two words", "-DC"], Plan(entry).Units.Single().BuildFlags);
    }

    [Fact]
    public void EachDistinctCommandIsOneUnitInAnyOrder()
    {
        object[] entries =
            [Entry("cc -DB a.c"), Entry("cc -DA -o 1.o a.c"), Entry("cc -DA -O2 -o 2.o a.c"), Entry("cc start.S", "start.S")];
        Assert.Equal(["-DA", "-DB"], Plan(entries).Units.Select(unit => unit.BuildFlags.Single()));
        Assert.Equal(["-DA", "-DB"], Plan([.. entries.Reverse()]).Units.Select(unit => unit.BuildFlags.Single()));
    }

    [Fact]
    public void ABadEntryCostsOnlyItself()
    {
        _scratch.Write("loop.rsp", "@loop.rsp");
        InputPlan plan = Plan(Entry("cc a.c"), Entry("cc gone.c", "gone.c"), Entry("cc @loop.rsp"), Entry("cc @none.rsp"));
        Assert.Single(plan.Units);
        Assert.Collection(
            plan.Failures,
            failure => Assert.Contains("gone.c: the compile database lists it, but it does not exist", failure.Message),
            failure => Assert.Contains("does not name itself", failure.Message),
            failure => Assert.Contains("none.rsp is missing", failure.Message));
    }

    [Fact]
    public void PathsSelectAmongEntries()
    {
        string chosen = _scratch.Write("lib/b.c", "");
        string unlisted = _scratch.Write("c.c", "");
        _scratch.Write("library/d.c", "");
        Plan(Entry("cc a.c"), Entry("cc lib/b.c", "lib/b.c"), Entry("cc library/d.c", "library/d.c"));
        var plan = InputPlan.Make([_scratch.PathOf("lib"), unlisted], new LoadOptions { Database = _scratch.Root });
        Assert.Equal([unlisted, chosen], plan.Units.Select(unit => unit.Path));
        Assert.Contains("c.c is not in the compile database", plan.Warnings.Single());
    }

    [Theory, MemberData(nameof(SavedForms.Names), MemberType = typeof(SavedForms))]
    public void EverySavedFormIsRead(string form)
    {
        string source = _scratch.Write("café/a.c", "");
        const string Text = "[\n{\"directory\": \"../café\", \"file\": \"a.c\", \"command\": \"cc a.c\"},\n]\n";
        string database = _scratch.Write("build/compile_commands.json", SavedForms.Save(Text, form));
        Assert.Equal(source, InputPlan.Make([], new LoadOptions { Database = database }).Units.Single().Path);
    }

    [Theory]
    [InlineData("[]", "lists no commands")]
    [InlineData("{}", "is not a compile database")]
    [InlineData("[\n{\"file\": ", ":2:10: bad JSON")]
    [InlineData("[{\"file\": \"a.c\"}]", "entry 1 needs")]
    [InlineData("[{\"file\": \"a.c\", \"arguments\": [1]}]", "entry 1 needs")]
    [InlineData("[{\"file\": \"a\\u0000.c\", \"command\": \"cc\"}]", "entry 1 needs")]
    [InlineData("[{\"file\": \"\\ud800\", \"command\": \"cc\"}]", "entry 1 needs")]
    public void MalformedDatabasesNameTheCauseAndTheRemedy(string text, string cause)
    {
        var options = new LoadOptions { Database = _scratch.Write("compile_commands.json", text) };
        string message = Assert.Throws<InputException>(() => InputPlan.Make([], options)).Message;
        Assert.Contains(cause, message);
        Assert.Contains("bear -- make", message);
    }

    private object Entry(string command, string file = "a.c") => new { directory = _scratch.Root, file, command };

    private InputPlan Plan(params object[] entries)
    {
        _scratch.Write("compile_commands.json", JsonSerializer.Serialize(entries));
        return InputPlan.Make([], new LoadOptions { Database = _scratch.Root });
    }
}
