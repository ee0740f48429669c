namespace Triab.Tests;

/// <summary>Finds files of the checkout from a running test.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string FindRoot()
    {
        var directory = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(directory.FullName, "Triab.slnx")))
        {
            directory = directory.Parent ?? throw new DirectoryNotFoundException("This program must run from inside a checkout of Triab.");
        }

        return directory.FullName;
    }
}
