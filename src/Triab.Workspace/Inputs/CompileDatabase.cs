using System.Text.Json;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>One command of a compile database.</summary>
/// <param name="File">Absolute, like <paramref name="Directory"/>.</param>
internal sealed record CompileCommand(string File, string Directory, IReadOnlyList<string> Words);

/// <summary>Reads <c>compile_commands.json</c>. The compiler that a command names is never run.</summary>
internal static class CompileDatabase
{
    public const string FileName = "compile_commands.json";

    private const string HowToMake =
        "CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON. For Make, run 'make clean' and then 'bear -- make'.";

    /// <param name="location">The file, or the directory that holds it.</param>
    public static List<CompileCommand> Read(string location)
    {
        string path = Directory.Exists(location) ? Path.Combine(location, FileName) : location;
        if (!File.Exists(path))
        {
            throw new InputException($"there is no compile database at {path}. {HowToMake}");
        }

        using JsonDocument document = UserFile.ReadJson(path, HowToMake);
        if (document.RootElement.ValueKind != JsonValueKind.Array)
        {
            throw new InputException($"{path} is not a compile database, which is a JSON array of commands. {HowToMake}");
        }

        string home = Path.GetDirectoryName(Path.GetFullPath(path))!;
        List<CompileCommand> commands = [];
        foreach (JsonElement entry in document.RootElement.EnumerateArray())
        {
            commands.Add(ReadEntry(entry, home) ?? throw new InputException(
                $"{path}: entry {commands.Count + 1} needs a \"file\", and a \"command\" or \"arguments\", as text. {HowToMake}"));
        }

        return commands.Count > 0 ? commands : throw new InputException($"{path} lists no commands. {HowToMake}");
    }

    private static CompileCommand? ReadEntry(JsonElement entry, string home)
    {
        if (entry.ValueKind != JsonValueKind.Object || TextOf(entry, "file") is not { Length: > 0 } file)
        {
            return null;
        }

        List<string?>? words = entry.TryGetProperty("arguments", out JsonElement arguments) && arguments.ValueKind == JsonValueKind.Array
            ? [.. arguments.EnumerateArray().Select(TextOf)]
            : TextOf(entry, "command") is { } command ? [.. CommandWords.Split(command)] : null;
        if (words is null || words.Contains(null))
        {
            return null;
        }

        string directory = DirectoryOf(TextOf(entry, "directory") ?? ".", file, home);
        return new CompileCommand(RealPath.Absolute(file, directory), directory, words!);
    }

    /// <summary>A relative directory starts from the database or, in some generators' output, from where they were run.</summary>
    private static string DirectoryOf(string directory, string file, string home)
    {
        string[] readings = [.. new[] { home, Environment.CurrentDirectory }.Select(start => RealPath.Absolute(directory, start))];
        return readings.FirstOrDefault(reading => Directory.Exists(reading) && File.Exists(Path.Combine(reading, file))) ?? readings[0];
    }

    private static string? TextOf(JsonElement entry, string name) =>
        entry.TryGetProperty(name, out JsonElement value) ? TextOf(value) : null;

    private static string? TextOf(JsonElement value)
    {
        try
        {
            return value.GetString() is { } text && !text.Contains('\0') ? text : null;
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }
}
