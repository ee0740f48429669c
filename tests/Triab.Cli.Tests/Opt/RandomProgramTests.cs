using System.Text.RegularExpressions;
using Xunit.Abstractions;

namespace Triab.Cli.Tests.Opt;

/// <remarks>TRIAB_OPT_PROGRAMS sets the number of programs for each clang.</remarks>
public sealed class RandomProgramTests(ITestOutputHelper output) : IDisposable
{
    private const int Functions = 10;

    private readonly Sandbox _sandbox = new();

    public static TheoryData<string> Clangs => new(Toolchain.Clangs);

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Clangs))]
    public void RandomProgramsBehaveAsTheyDid(string clang)
    {
        int programs = int.Parse(Environment.GetEnvironmentVariable("TRIAB_OPT_PROGRAMS") ?? "1");
        (int moved, int all) = (0, 0);
        _sandbox.Variables["ASAN_OPTIONS"] = "detect_stack_use_after_return=0";
        for (int seed = 0; seed < programs; seed++)
        {
            _sandbox.Write("random.c", new RandomProgram(seed + (1000 * Array.IndexOf(Toolchain.Clangs, clang))).Write(Functions));
            string expected = _sandbox.Execute(clang, "random.c", "-w");

            // The sanitizer instruments only the functions that were marked for it when the IR was made.
            string remarks = _sandbox.Run(clang, $"""
                $TRIAB opt random.c -o plain.ll
                $CLANG -w -g -fsanitize=address -Xclang -disable-O0-optnone -Xclang -disable-llvm-passes -S -emit-llvm random.c -o marked.ll
                $TRIAB opt marked.ll --passes {(seed % 2 == 0 ? "ssa,promote" : "promote")} -o checked.ll 2>/dev/null
                """).Error;
            Assert.Equal(expected, _sandbox.Execute(clang, "plain.ll", seed % 2 == 0 ? "-O0" : "-O2"));
            Assert.Contains("sanitize_address", _sandbox.Read("checked.ll"));
            Assert.Contains("@llvm.stackrestore", _sandbox.Read("checked.ll"));
            Assert.Equal(expected, _sandbox.Execute(clang, "checked.ll", $"-fsanitize=address -O{(seed % 4 < 2 ? 0 : 2)}"));
            moved += Regex.Count(remarks, "remark: moved");
            all += Regex.Count(remarks, "remark: ");
        }

        output.WriteLine($"{clang}: {moved} of {all} allocations moved in {programs * Functions} functions");
        Assert.InRange(moved, all * 2 / 3, all - 1);
    }
}
