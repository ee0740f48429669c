using Triab.Tests;

namespace Triab.Analysis.Tests;

/// <summary>The cases of <see cref="CaseTests"/> on other targets, with the same expectations.</summary>
public class TargetTests
{
    private const string X86 = "i686-linux-gnu";
    private const string Arm64 = "aarch64-linux-gnu";

    /// <summary>These have Debian's headers for both languages.</summary>
    private static readonly string[] WithCppLibrary = [X86, Arm64];

    /// <summary>These borrow the C headers of i686, whose types have the same sizes. PowerPC is big-endian.</summary>
    private static readonly string[] WithCLibrary = ["arm-linux-gnueabihf", "riscv32-unknown-elf", "wasm32-wasi", "powerpc-linux-gnu"];

    private static readonly string[] WithNoLibrary = ["x86_64-pc-windows-msvc", "i686-pc-windows-msvc", "s390x-linux-gnu", "avr"];

    public static TheoryData<string, string> Cases()
    {
        var cases = new TheoryData<string, string>();
        foreach (string name in CaseTests.Names())
        {
            string[] targets = name.Split(Path.DirectorySeparatorChar)[0] switch
            {
                "targets" => [.. WithCppLibrary, .. WithCLibrary, .. WithNoLibrary],
                "cpp" => WithCppLibrary,
                _ => [.. WithCppLibrary, .. WithCLibrary],
            };
            Array.ForEach(targets, target => cases.Add(name, target));
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void FindingsMatchComments(string name, string target)
    {
        string library = target == Arm64 ? Arm64 : X86;
        string headers = $"/usr/{library}/include";
        string[] folders = name.StartsWith("cpp", StringComparison.Ordinal)
            ? [$"{headers}/c++/12", $"{headers}/c++/12/{library}", headers]
            : [headers];
        string[] flags =
        [
            $"--target={target}", "-nostdlibinc", "-D__regparm__(count)=", .. folders.SelectMany(folder => new[] { "-idirafter", folder }),
        ];
        CaseTests.AssertFindingsMatchComments(name, Compiled.Clangs[^1], flags);
    }
}
