using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Replaces a precompiled header, which only the build's own compiler can read, by the source that it is made from.</summary>
internal sealed class PrecompiledHeaders
{
    private static readonly string[] Extensions = [".gch", ".pch"];

    /// <summary>The source of each precompiled header that the database makes.</summary>
    private readonly Dictionary<string, string> _sources = [];

    /// <summary>A test that is cheaper than parsing the entry.</summary>
    public static bool MayBeMadeBy(CompileCommand entry) => Unit.IsHeader(entry.File)
        || entry.Words.Any(word => Extensions.Any(extension => word.Contains(extension, StringComparison.Ordinal)));

    /// <summary>Null if the command makes none. GCC also takes a directory <c>a.h.gch</c>, with a file for each language.</summary>
    public static string? MadeBy(BuildCommand command) => new[] { command.Output, Path.GetDirectoryName(command.Output) }
        .FirstOrDefault(path => Extensions.Contains(Path.GetExtension(path)));

    public void Learn(BuildCommand command)
    {
        if (MadeBy(command) is { } made)
        {
            _sources.TryAdd(made, command.Entry.File);
        }
    }

    /// <summary>The command's options, with a plain <c>-include</c> for each precompiled header.</summary>
    public List<CompilerOption> Replace(BuildCommand command)
    {
        List<CompilerOption> options = [.. command.Options.Select(option =>
            option.ValueOf("-include") is { } name && SourceBehind(name, command) is { } source ? Include(source) : option)];
        foreach (string precompiled in command.PathsOf("-include-pch").Reverse())
        {
            // CMake names the header too, and it may have no guard against being included twice.
            string beside = Path.ChangeExtension(precompiled, null);
            string? source = _sources.GetValueOrDefault(precompiled) ?? (Unit.IsHeader(beside) && File.Exists(beside) ? beside : null);
            if (source is not null && !command.PathsOf("-include").Any(header => header == beside || header == source))
            {
                options.Insert(0, Include(source));
            }
            else if (!command.ValuesOf("-include").Any())
            {
                throw new InputException($"it needs the precompiled header {RealPath.Shown(precompiled)}, whose source the database "
                    + "does not give. Generate the database from a clean build, or without precompiled headers.");
            }
        }

        return options;
    }

    private static CompilerOption Include(string header) => new("-include", [header], IsForFrontEnd: true);

    /// <summary>The compiler looks for <c>NAME.gch</c> wherever it looks for <c>NAME</c>, so the header itself need not be there.</summary>
    private string? SourceBehind(string name, BuildCommand command)
    {
        IEnumerable<string> searched = _sources.Count == 0 ? [] : ["", .. command.ValuesOf("-iquote"), .. command.ValuesOf("-I")];
        foreach (string header in searched.Select(directory => command.Absolute(Path.Combine(directory, name))))
        {
            if (File.Exists(header))
            {
                return null;
            }

            if (Extensions.Select(extension => _sources.GetValueOrDefault(header + extension)).FirstOrDefault(each => each is not null)
                is { } source)
            {
                return source;
            }
        }

        return null;
    }
}
