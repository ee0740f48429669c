using System.Security.Cryptography;
using System.Text;

namespace Triab.Fuzz;

/// <summary>The files that one target's supervisor and workers share.</summary>
internal sealed record Session(string Name, string Work)
{
    public string Corpus => Folder("corpus");

    public string Failures => Folder("failures");

    /// <summary>The input being tried, which outlives a worker that it kills.</summary>
    public string Current => PathOf($"current.{Name}");

    /// <summary>Receives a worker's standard output and error.</summary>
    public string Transcript => PathOf("transcript");

    public string PathOf(string name) => Path.Combine(Work, Name, name);

    public string Folder(string name) => Directory.CreateDirectory(PathOf(name)).FullName;

    public void Keep(byte[] input) => File.WriteAllBytes(Path.Combine(Corpus, NameFor(input)), input);

    /// <summary>Keeps the shortest input for each cause.</summary>
    public void Record(string cause, string details, byte[] input)
    {
        string stem = Path.Combine(Failures, NameFor(Encoding.UTF8.GetBytes(cause)));
        var known = new FileInfo($"{stem}.{Name}");
        if (!known.Exists || input.Length < known.Length)
        {
            File.WriteAllBytes(known.FullName, input);
            File.WriteAllText($"{stem}.txt", $"{cause}\n{details}\n");
        }
    }

    private static string NameFor(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes))[..12];
}

/// <summary>A worker's counts, saved as it goes.</summary>
internal sealed record Tally(long Inputs = 0, long Accepted = 0, long Commands = 0, int Edges = 0, double Seconds = 0);
