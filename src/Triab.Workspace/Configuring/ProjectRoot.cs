namespace Triab.Workspace;

/// <summary>Finds the directory that a run's inputs belong to.</summary>
internal static class ProjectRoot
{
    /// <summary>
    /// What reports' paths are relative to: the inputs' repository or, outside one, the directory of their <c>triab.toml</c>,
    /// the current directory if it holds them, or their common directory.
    /// </summary>
    public static string Of(IReadOnlyList<string> inputs, Configuration configuration)
    {
        string common = CommonDirectory(inputs);
        IEnumerable<string> repositories = RealPath.Upwards(common).Where(IsRepository);
        string current = Environment.CurrentDirectory;

        // A submodule's files are named from the repository in which the command runs.
        return repositories.FirstOrDefault(repository => RealPath.IsWithin(current, repository))
            ?? repositories.FirstOrDefault()
            ?? new[] { configuration.Directory, current }.FirstOrDefault(each => each is not null && RealPath.IsWithin(common, each))
            ?? common;
    }

    internal static string? NearestWith(string fileName, IReadOnlyList<string> inputs)
    {
        string current = Environment.CurrentDirectory;
        string common = CommonDirectory(inputs);
        foreach (string directory in RealPath.Upwards(common))
        {
            if (File.Exists(Path.Combine(directory, fileName)))
            {
                return directory;
            }

            bool isSubmodule = directory != current && RealPath.IsWithin(directory, current);
            if (IsRepository(directory) && !isSubmodule)
            {
                break;
            }
        }

        return null;
    }

    private static bool IsRepository(string directory) => Path.Exists(Path.Combine(directory, ".git"));

    private static string CommonDirectory(IReadOnlyList<string> inputs)
    {
        string[] directories =
        [
            .. inputs.Where(Path.Exists).Select(Path.GetFullPath)
                .Select(path => RealPath.Of(Directory.Exists(path) ? path : Path.GetDirectoryName(path)!)),
        ];
        return directories.Length == 0
            ? Environment.CurrentDirectory
            : RealPath.Upwards(directories[0]).FirstOrDefault(outer => directories.All(each => RealPath.IsWithin(each, outer)))
                ?? directories[0];
    }
}
