using System.Runtime.InteropServices;
using Triab.Ir;

namespace Triab.Workspace;

/// <param name="IsRequired">Whether checking C needs it.</param>
/// <param name="Detail">What was found, or what it is needed for and how to get it.</param>
public sealed record Diagnosis(string Name, bool IsWell, bool IsRequired, string Detail);

/// <summary>Tries the outside tools that Triab uses.</summary>
public static class Doctor
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(60);

    public static List<Diagnosis> Examine(string? requestedClang, Func<Configuration> readConfiguration, CancellationToken cancellation)
    {
        Clang? clang = null;
        List<Diagnosis> diagnoses = [Required("clang", () => Describe(clang = Clang.Find(requestedClang, cancellation)))];
        if (clang is not null)
        {
            diagnoses.AddRange(TryCompiling(clang, cancellation));
        }

        diagnoses.Add(FindZ3(cancellation));
        diagnoses.Add(Required(Configuration.FileName, () => readConfiguration().Path ?? "none, so the defaults apply"));
        return diagnoses;
    }

    private static string Describe(Clang clang) =>
        $"{clang.Path} ({clang.Banner}){(clang.Major > Clang.NewestTestedVersion ? ", newer than any that Triab was tested with" : "")}";

    private static Diagnosis Required(string name, Func<string> describe)
    {
        try
        {
            return new Diagnosis(name, IsWell: true, IsRequired: true, describe());
        }
        catch (InputException fault)
        {
            return new Diagnosis(name, IsWell: false, IsRequired: true, fault.Message);
        }
    }

    private static Diagnosis[] TryCompiling(Clang clang, CancellationToken cancellation)
    {
        using var scratch = new TemporaryDirectory();
        string runtimes = $"libclang-rt-{clang.Major}-dev";
        bool Runs(string program, params string[] arguments) => OutputOf(program, arguments, scratch.Root, cancellation) is not null;

        Diagnosis Headers(string name, string language, string header, string package) =>
            Runs(clang.Path, "-fsyntax-only", "-x", language, "-include", header, "empty.c")
                ? new(name, IsWell: true, IsRequired: language == "c", $"<{header}> compiles")
                : new(name, IsWell: false, IsRequired: language == "c", $"<{header}> does not compile. {Install(package)}");

        Diagnosis Sanitizer(string name, string flag, string faults) =>
            Runs(clang.Path, flag, "empty.c", "-o", name) && Runs(scratch.PathOf(name))
                ? new(name, IsWell: true, IsRequired: false, $"a program built with {flag} runs")
                : new(name, IsWell: false, IsRequired: false, $"Needed only to replay witnesses of {faults}. {Install(runtimes)}");

        File.WriteAllText(scratch.PathOf("empty.c"), "int main(void) { return 0; }\n");
        return
        [
            Headers("C headers", "c", "stdlib.h", "libc6-dev"),
            Headers("C++ headers", "c++", "new", "g++"),
            Sanitizer("AddressSanitizer", "-fsanitize=address", "most faults"),
            Sanitizer("MemorySanitizer", "-fsanitize=memory", "uninitialized reads"),
        ];
    }

    private static Diagnosis FindZ3(CancellationToken cancellation)
    {
        string? found = ((string[])["libz3.so", "libz3.so.4", "libz3.dylib"]).FirstOrDefault(name => NativeLibrary.TryLoad(name, out _));
        if (ChildProcess.Find("z3") is { } program && OutputOf(program, ["--version"], null, cancellation) is { } version)
        {
            found = $"{program} ({version})";
        }

        string detail = found ?? $"Needed only for --z3; the built-in solver is always there. {Install("z3")}";
        return new Diagnosis("Z3", IsWell: found is not null, IsRequired: false, detail);
    }

    /// <summary>Null if the program fails or cannot be started.</summary>
    private static string? OutputOf(string program, string[] arguments, string? directory, CancellationToken cancellation)
    {
        try
        {
            ProcessResult result = ChildProcess.Run(program, arguments, directory, Limit, cancellation);
            return result.Succeeded ? UserFile.Decode(result.Output.Span).Trim() : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static string Install(string package) => $"On Debian or Ubuntu: sudo apt-get install {package}";
}
