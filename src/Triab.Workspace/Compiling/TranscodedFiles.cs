using System.Text.Json;

namespace Triab.Workspace;

/// <summary>Clang refuses UTF-16 and UTF-32. This gives it temporary UTF-8 copies that appear under the files' own names.</summary>
internal sealed class TranscodedFiles : IDisposable
{
    private readonly SortedDictionary<string, string> _copies = new(StringComparer.Ordinal);
    private TemporaryDirectory? _directory;

    public bool AddIfWide(string path)
    {
        if (_copies.ContainsKey(path) || !UserFile.IsWide(path))
        {
            return false;
        }

        _directory ??= new TemporaryDirectory();
        string copy = _directory.PathOf(_copies.Count.ToString());
        File.WriteAllBytes(copy, UserFile.ReadUtf8(path).Span);
        _copies.Add(path, copy);
        return true;
    }

    /// <summary>Clang stops at the first such header, and the editor that saved it probably saved those beside it.</summary>
    public bool AddWithNeighbours(string path)
    {
        if (!AddIfWide(path))
        {
            return false;
        }

        foreach (string neighbour in Directory.EnumerateFiles(Path.GetDirectoryName(path)!).Where(Unit.IsHeader))
        {
            AddIfWide(neighbour);
        }

        return true;
    }

    public string[] Flags()
    {
        if (_directory is null)
        {
            return [];
        }

        string overlay = _directory.PathOf("overlay.json");
        using FileStream file = File.Create(overlay);
        using var json = new Utf8JsonWriter(file);
        json.WriteStartObject();
        json.WriteNumber("version", 0);
        json.WriteBoolean("use-external-names", false);
        json.WriteStartArray("roots");
        foreach ((string path, string copy) in _copies)
        {
            json.WriteStartObject();
            json.WriteString("type", "file");

            // Clang reads this as YAML, which does not join the escaped halves of a surrogate pair.
            json.WritePropertyName("name");
            json.WriteRawValue($"'{path.Replace("'", "''", StringComparison.Ordinal)}'", skipInputValidation: true);
            json.WriteString("external-contents", copy);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        return ["-ivfsoverlay", overlay];
    }

    public void Dispose() => _directory?.Dispose();
}
