using Triab.Workspace;

namespace Triab.Reports;

public static class SourceFiles
{
    /// <summary>A file that the IR names, for quoting in a result.</summary>
    public static SourceText Open(string path) => Open(path, edited: null);

    /// <param name="edited">The texts that were analysed in place of some files.</param>
    internal static SourceText Open(string path, IReadOnlyDictionary<string, byte[]>? edited)
    {
        string real = RealPath.Of(path);
        return new SourceText(real, RealPath.Shown(real), edited?.GetValueOrDefault(real) ?? AnalysedSources.Read(real))
        {
            ColumnsCountBytes = Unit.KindOf(path) != UnitKind.Tri,
        };
    }
}
