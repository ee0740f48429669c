using Triab.Ir;

namespace Triab.Workspace;

/// <summary>The source files behind a program, for showing and for reading their comments.</summary>
public static class AnalysedSources
{
    private const int MaxShownBytes = 256 << 20;

    /// <summary>The user's files that define functions.</summary>
    public static IEnumerable<string> PathsIn(IEnumerable<Module> modules) => modules
        .SelectMany(module => module.Functions.Where(function => function.IsDefined).Select(function => function.Location.File))
        .OfType<SourceFile>().Where(file => !file.IsSystem).Select(file => file.Path).Distinct();

    /// <summary>
    /// The bytes that a finding's columns count: the file's own for clang, unless it had to be given a UTF-8 copy.
    /// Empty if they cannot be had. A <c>#line</c> directive can name anything, so devices and pipes are never opened.
    /// </summary>
    public static ReadOnlyMemory<byte> Read(string path)
    {
        try
        {
            if (new FileInfo(path) is not { Exists: true, Length: > 0 and <= MaxShownBytes })
            {
                return default;
            }

            return Unit.KindOf(path) == UnitKind.Tri || UserFile.IsWide(path) ? UserFile.ReadUtf8(path) : UserFile.ReadBytes(path);
        }
        catch (Exception fault) when (fault is InputException or IOException or ArgumentException)
        {
            return default;
        }
    }
}
