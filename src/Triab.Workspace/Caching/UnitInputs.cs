using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>
/// What a compilation depended on: the files that it read, and the files that it might have read had they been there.
/// Any of the names in any of the directories counts as such a file, which is more than clang tried but never less.
/// </summary>
internal sealed partial record UnitInputs(string[] Files, string[] Directories, string[] Names)
{
    /// <summary>Null if the inputs are not all known, or one changed during the run.</summary>
    public static UnitInputs? Of(InputTrace trace, Unit unit, FileStates states)
    {
        UnitInputs? all = OfOneRun(trace, unit, states);
        foreach (BuiltModule module in trace.Imports)
        {
            all = all is not null && OfOneRun(module.Trace, module.Unit, states) is { } more
                ? new([.. all.Files.Union(more.Files)], [.. all.Directories.Union(more.Directories)], [.. all.Names.Union(more.Names)])
                : null;
        }

        return all is not null && all.Files.Union(all.Candidates(states)).All(states.IsSettled) ? all : null;
    }

    public static UnitInputs Read(BinaryReader input) =>
        new(input.ReadAll(input.ReadString), input.ReadAll(input.ReadString), input.ReadAll(input.ReadString));

    public void Write(BinaryWriter output)
    {
        output.WriteAll(Files, output.Write);
        output.WriteAll(Directories, output.Write);
        output.WriteAll(Names, output.Write);
    }

    /// <summary>A hash of the present state of all the inputs. Null if a file cannot be read.</summary>
    public string? State(FileStates states)
    {
        var state = new StringBuilder();
        foreach (string file in Files)
        {
            if (states.HashOf(file) is not UInt128 hash)
            {
                return null;
            }

            state.Append($"{hash:x32}");
        }

        // Clang takes its C++ library from the newest GCC, so installing another changes the include path.
        IEnumerable<string> compilers = Directories.Select(directory => GccVersions().Match(directory).Value)
            .Where(directory => directory.Length > 0).Distinct().SelectMany(states.DirectoriesIn);
        state.AppendJoin('\0', Candidates(states).Concat(compilers));
        return $"{XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(state.ToString())):x32}";
    }

    private static UnitInputs? OfOneRun(InputTrace trace, Unit unit, FileStates states)
    {
        if (trace.Files is null || unit.BuildFlags.Concat(unit.UserFlags).Any(MayHideAnInput().IsMatch))
        {
            return null;
        }

        IEnumerable<string> sources = trace.Files.Except(trace.Imports.Select(module => module.File));
        string[] files = [.. sources.Append(unit.Path).Select(file => Absolute(file, unit)).Distinct()];
        string[] searched = [.. trace.SearchPath.Select(directory => Absolute(directory, unit)).Distinct()];
        SortedSet<string> names = new(StringComparer.Ordinal);
        foreach (string file in files)
        {
            if (states.NamesTestedBy(file) is not string[] tested || Array.Exists(tested, Path.IsPathRooted))
            {
                return null;
            }

            names.UnionWith(tested);
            names.Add(Path.GetFileName(file));
            names.UnionWith(searched.Where(directory => file.StartsWith(directory + '/', StringComparison.Ordinal))
                .Select(directory => file[(directory.Length + 1)..].TrimStart('/')));
        }

        // A name in quotes is first looked for beside the file that includes it, and that of -include where clang runs.
        IEnumerable<string> beside = files.Select(file => Path.GetDirectoryName(file)!).Append(unit.Directory);
        return new UnitInputs(files, [.. searched.Union(beside)], [.. names]);
    }

    /// <summary>Keeps <c>..</c>, whose meaning depends on links.</summary>
    private static string Absolute(string path, Unit unit)
    {
        IEnumerable<string> steps =
            Path.Combine(unit.Directory, path).Split('/').Where((step, index) => index == 0 || step is not ("" or "."));
        return string.Join('/', steps);
    }

    private IEnumerable<string> Candidates(FileStates states) =>
        from folder in Names.GroupBy(name => name[..(name.LastIndexOf('/') + 1)], name => Path.GetFileName(name))
        from directory in Directories
        from name in states.FilesAmong(folder, $"{directory}/{folder.Key}")
        select $"{directory}/{folder.Key}{name}";

    [GeneratedRegex("^.*/gcc(-cross)?/[^/]+(?=/[0-9])")]
    private static partial Regex GccVersions();

    [GeneratedRegex("__(DATE|TIME|TIMESTAMP)__|__has_(include|embed)")]
    private static partial Regex MayHideAnInput();
}
