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

        // Programs find this row by its name, so the name stays.
        diagnoses.Add(new Diagnosis("Z3", IsWell: true, IsRequired: false, "not needed, as the solver is built in"));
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
        bool Runs(string program, params string[] arguments) => Succeeds(program, arguments, scratch.Root, cancellation);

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

    private static bool Succeeds(string program, string[] arguments, string directory, CancellationToken cancellation)
    {
        try
        {
            return ChildProcess.Run(program, arguments, directory, Limit, cancellation).Succeeded;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static string Install(string package) => $"On Debian or Ubuntu: sudo apt-get install {package}";
}
