using Triab.Ir;

namespace Triab.Reports;

/// <summary>A location as editors count it: from 1, in UTF-16 units. Line 0 is unknown.</summary>
/// <param name="EndColumn">Just past the name or sign that starts at <paramref name="Column"/>.</param>
public sealed record Place(SourceText Source, int Line, int Column, int EndColumn)
{
    public override string ToString() => Line > 0 ? $"{Source.Name}:{Line}:{Column}" : Source.Name;
}

/// <summary>The source files of one report. Each is opened once, under whichever names it was reached.</summary>
/// <param name="root">The directory that SARIF's paths are relative to.</param>
public sealed class SourceSet(string root, Func<string, SourceText> open)
{
    private static readonly SourceText Nowhere = new("", "<unknown>", default);

    private readonly Dictionary<string, SourceText> _byPath = [];

    public string Root => root;

    public SourceText Open(string path)
    {
        if (!_byPath.TryGetValue(path, out SourceText? source))
        {
            source = open(path);
            source = _byPath.GetValueOrDefault(source.Path, source);
            _byPath[path] = _byPath[source.Path] = source;
        }

        return source;
    }

    public Place PlaceOf(SourceLocation location)
    {
        SourceText source = location.File is null ? Nowhere : Open(location.File.Path);
        string text = source.Line(location.Line) ?? "";
        int column = source.ColumnOf(location.Line, location.Column);
        int length = text.Skip(column - 1).TakeWhile(IsInName).Count();
        return new Place(source, location.Line, column, column + Math.Max(length, 1));
    }

    /// <summary>An escaped URI: relative for a file below the root, absolute for any other.</summary>
    internal string UriOf(SourceText source)
    {
        if (source == Nowhere)
        {
            return "unknown";
        }

        string relative = Path.GetRelativePath(root, source.Path).Replace(Path.DirectorySeparatorChar, '/');
        bool isOutside = relative.StartsWith("../", StringComparison.Ordinal) || Path.IsPathRooted(relative);
        return isOutside ? FileUriOf(source.Path) : Escape(relative);
    }

    public static string FileUriOf(string path) => "file:///" + Escape(path.Replace(Path.DirectorySeparatorChar, '/').TrimStart('/'));

    private static bool IsInName(char letter) => char.IsLetterOrDigit(letter) || char.IsSurrogate(letter) || letter is '_' or '$';

    private static string Escape(string path) => string.Join('/', path.Split('/').Select(Uri.EscapeDataString));
}
