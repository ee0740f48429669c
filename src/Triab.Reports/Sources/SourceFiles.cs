using Triab.Workspace;

namespace Triab.Reports;

public static class SourceFiles
{
    /// <summary>A file that the IR names, for quoting in a result.</summary>
    public static SourceText Open(string path)
    {
        string real = RealPath.Of(path);
        return new SourceText(real, RealPath.Shown(real), AnalysedSources.Read(real))
        {
            ColumnsCountBytes = Unit.KindOf(path) != UnitKind.Tri,
        };
    }
}
