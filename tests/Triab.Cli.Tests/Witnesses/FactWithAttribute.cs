namespace Triab.Cli.Tests;

/// <summary>A test that is skipped unless some programs, which Triab itself does not need, are installed.</summary>
public sealed class FactWithAttribute : FactAttribute
{
    public FactWithAttribute(params string[] programs)
    {
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string? missing = Array.Find(programs, program => !path.Any(directory => File.Exists(Path.Join(directory, program))));
        Programs = programs;
        Skip = missing is null ? null : $"{missing} is not installed";
    }

    public IReadOnlyList<string> Programs { get; }
}
