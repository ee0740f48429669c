using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>Gives one object for each path, however the debug information spells it.</summary>
internal sealed class SourceFiles
{
    /// <summary>The IR does not say which headers are the system's. They are installed here, under any sysroot.</summary>
    private static readonly string[] SystemDirectories =
    [
        "/usr/include/", "/usr/local/include/", "/lib/clang/", "/lib64/clang/", "/lib/gcc/", "/lib/gcc-cross/", "/include/c++/",
        "/opt/homebrew/", ".sdk/", "/Windows Kits/", "/VC/Tools/MSVC/",
        "-none-eabi/include/", "-none-elf/include/", "-unknown-elf/include/", "/lib/avr/include/", "/lib/picolibc/",
        "-linux-gnu/include/", "-linux-gnueabi/include/", "-linux-gnueabihf/include/",
    ];

    private readonly Dictionary<string, SourceFile> _files = new(StringComparer.Ordinal);

    /// <param name="isMain">The file that was compiled is the user's, wherever it is.</param>
    public SourceFile Get(string? directory, string name, bool isMain)
    {
        string path = Path.Combine(directory ?? "", name);
        if (Path.IsPathRooted(path) && !path.Contains('\0'))
        {
            path = Path.GetFullPath(path);
        }

        if (!_files.TryGetValue(path, out SourceFile? file))
        {
            _files[path] = file = new SourceFile(path, !isMain && IsSystem(path.Replace('\\', '/')));
        }

        return file;
    }

    private static bool IsSystem(string path) =>
        SystemDirectories.Any(directory => path.Contains(directory, StringComparison.Ordinal))
        || path.Split('/') is ["", "usr", _, "include", ..] or ["", "nix", "store", _, "include", ..];
}
