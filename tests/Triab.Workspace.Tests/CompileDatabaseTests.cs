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
    [InlineData("/opt/arm-none-eabi-gcc -mcpu=cortex-m4 --sysroot root a.c", "--target=arm-none-eabi -mcpu=cortex-m4 --sysroot=./root")]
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
    public void LanguageFollowsTheCommand(string command, UnitKind kind) => Assert.Equal(kind, Plan(Entry(command)).Units.Single().Kind);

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
