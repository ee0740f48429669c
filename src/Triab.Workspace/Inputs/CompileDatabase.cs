using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>One command of a compile database.</summary>
/// <param name="File">Absolute, like <paramref name="Directory"/>.</param>
internal sealed record CompileCommand(string File, string Directory, IReadOnlyList<string> Words);

/// <summary>Reads <c>compile_commands.json</c>. The compiler that a command names is never run.</summary>
internal static partial class CompileDatabase
{
    public const string FileName = "compile_commands.json";

    private const string HowToMake =
        "CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON. For Make, run 'make clean' and then 'bear -- make'.";

    private static readonly string[] Wrappers = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env", "time", "nice"];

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

    /// <summary>Null for a command that compiles neither C nor C++.</summary>
    public static Unit? UnitOf(CompileCommand command)
    {
        List<string> words = [.. CommandWords.ExpandResponseFiles(command.Words, command.Directory).SkipWhile(IsWrapper)];

        // With a wrapper alone, as in `distcc -c a.c`, the first word is already a flag.
        string compiler = words is [string first, ..] && !first.StartsWith('-') ? ProgramName(first) : "cc";
        if (compiler is "cl" or "clang-cl")
        {
            words = [.. words.Select(FromMicrosoftSpelling)];
        }

        if (words.Contains("-cc1") || KindOf(command.File, compiler, CompilerFlags.LanguageIn(words)) is not { } kind)
        {
            return null;
        }

        string[] target = CrossCompiler().Match(compiler) is { Success: true } cross ? [$"--target={cross.Groups["target"].Value}"] : [];
        return new Unit(command.File, kind)
        {
            Directory = command.Directory,
            BuildFlags = CompilerFlags.FromFile([.. target, .. words], command.Directory, refused: []),
            Remedy = "If the build generates headers, run it first. Otherwise add flags after '--', or exclude the file in triab.toml.",
        };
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

    private static UnitKind? KindOf(string file, string compiler, string? language) => language switch
    {
        "c" or "cpp-output" => UnitKind.C,
        "c++" or "c++-cpp-output" => UnitKind.Cpp,
        not null => null,
        _ when Unit.IsHeader(file) => null,
        _ => Unit.KindOf(file) switch
        {
            UnitKind.C => compiler.Contains("++", StringComparison.Ordinal) ? UnitKind.Cpp : UnitKind.C,
            UnitKind.Cpp or UnitKind.COrCpp => UnitKind.Cpp,
            _ => null,
        },
    };

    private static bool IsWrapper(string word) => Wrappers.Contains(ProgramName(word)) || Assignment().IsMatch(word);

    private static string ProgramName(string word)
    {
        string name = word[(word.LastIndexOfAny(['/', '\\']) + 1)..];
        return name.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) ? name[..^4].ToLowerInvariant() : name;
    }

    private static string FromMicrosoftSpelling(string word) => word switch
    {
        ['/', 'D' or 'I' or 'U', ..] when !File.Exists(word) => "-" + word[1..],
        ['/' or '-', 's', 't', 'd', ':', ..] => "-std=" + word[5..],
        ['/' or '-', 'F', 'I', ..] => "-include" + word[3..],
        ['-', 'F', ..] => "",
        _ => word,
    };

    [GeneratedRegex(@"^(?<target>avr|\w+(-[\w.]+){1,3})-(gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(-[\d.]+)?(-posix|-win32)?\z")]
    private static partial Regex CrossCompiler();

    [GeneratedRegex(@"^\w+=")]
    private static partial Regex Assignment();
}
