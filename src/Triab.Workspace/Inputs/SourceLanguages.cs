namespace Triab.Workspace;

/// <summary>The languages that <c>-x</c> names, and what to call a file in one that Triab does not read.</summary>
internal static class SourceLanguages
{
    /// <summary>The language that the last <c>-x</c> names, if there is one.</summary>
    public static string? NamedIn(IEnumerable<CompilerOption> options)
    {
        // Joined to its value, -x is also how other compilers choose a processor: -xHost, -xavx2.
        string? language = options
            .Select(option => (option.Values.Count, Value: option.ValueOf("-x")))
            .LastOrDefault(each => each.Value is { Length: > 0 } value && (each.Count > 0 || IsKnown(value))).Value;
        return language is "none" ? null : language;
    }

    /// <summary>Null unless the language is C or C++.</summary>
    public static UnitKind? KindOf(string language) => language switch
    {
        "c" or "c-header" or "cpp-output" or "c-header-cpp-output" => UnitKind.C,
        "c++" or "c++-header" or "c++-module" or "c++-cpp-output" or "c++-header-cpp-output" or "c++-module-cpp-output" => UnitKind.Cpp,
        _ => null,
    };

    /// <param name="language">The value of <c>-x</c>. Without one, the extension decides.</param>
    public static string Describe(string path, string? language) => language is not null
        ? OtherNamed(language) ?? $"-x {language}"
        : Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".s" or ".sx" or ".asm" or ".nasm" => "assembly",
            ".m" or ".mi" or ".mm" or ".mii" => "Objective-C",
            ".cu" or ".cuh" => "CUDA",
            ".hip" => "HIP",
            ".cl" or ".clcpp" => "OpenCL",
            ".f" or ".for" or ".f77" or ".f90" or ".f95" or ".f03" or ".f08" => "Fortran",
            ".ll" or ".bc" => "LLVM IR",
            _ when Unit.IsHeader(path) => "a header, analysed only where it is included",
            _ => "not C or C++",
        };

    private static bool IsKnown(string language) => language == "none" || KindOf(language) is not null || OtherNamed(language) is not null;

    private static string? OtherNamed(string language) => language switch
    {
        "c++-system-header" or "c++-user-header" or "c++-header-unit-header" => "a header unit",
        "ir" => "LLVM IR",
        _ => language.Split('-')[0] switch
        {
            "assembler" => "assembly",
            "objective" or "objc" or "objc++" => "Objective-C",
            "cuda" or "cu" => "CUDA",
            "hip" => "HIP",
            "cl" or "clcpp" => "OpenCL",
            "f77" or "f95" => "Fortran",
            _ => null,
        },
    };
}
