using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>Gives one object for each path, however the debug information spells it.</summary>
internal sealed class SourceFiles
{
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
            _files[path] = file = new SourceFile(path, !isMain && SourceFile.IsInSystemDirectory(path));
        }

        return file;
    }
}
