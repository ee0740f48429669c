using System.Text;

namespace Triab.Analysis.Tests.Proving.Generated;

/// <summary>
/// A random C program: one to three <see cref="Episode"/>s, run by a function that stands for <c>main</c>. Every name starts with
/// <see cref="Prefix"/>, so that many programs can share a file.
/// </summary>
internal sealed class CProgram
{
    private readonly StringBuilder _text = new();
    private int _names;

    public CProgram(int seed)
    {
        (Seed, Random) = (seed, new Random(seed));
        Main = new Routine($"{Prefix}main", caller: null);
        for (int episodes = Pick(1, 1, 1, 2, 2, 3); episodes > 0; episodes--)
        {
            new Episode(this).Write();
        }

        Define(Main, "int", "return 0;");
    }

    public int Seed { get; }

    public string Prefix => $"p{Seed}_";

    public Random Random { get; }

    public Routine Main { get; }

    /// <summary>In the order of the bits that <c>RETURNS</c> sets.</summary>
    public List<string> Functions { get; } = [];

    public string Text => _text.ToString();

    public T Pick<T>(params T[] choices) => choices[Random.Next(choices.Length)];

    public bool OneIn(int count) => Random.Next(count) == 0;

    public string NewName(string stem) => $"{Prefix}{stem}{_names++}";

    public string AnyLinkage() => Pick("static ", "static ", "");

    public void Declare(string line) => _text.Append(line).Append('\n');

    public void Define(Routine routine, string head, string last = "")
    {
        Declare($"{head} {routine.Name}({routine.Signature})\n{{");
        routine.Lines.ForEach(line => Declare($"    {line}"));
        Declare($"    RETURNS({Functions.Count}); {last}".TrimEnd());
        Declare("}");
        Functions.Add(routine.Name);
    }
}

/// <summary>A function that is being written. It has one call.</summary>
/// <param name="caller">Null if it can be given no more parameters.</param>
internal sealed class Routine(string name, Routine? caller)
{
    public string Name => name;

    public Routine? Caller => caller;

    public List<string> Lines { get; } = [];

    public List<(string Declaration, string Argument)> Parameters { get; } = [];

    /// <summary>The first pointer that it was given to each variable.</summary>
    public Dictionary<string, string> Pointers { get; } = [];

    public string Signature => Parameters.Count == 0 ? "void" : string.Join(", ", Parameters.Select(each => each.Declaration));

    public string Arguments => string.Join(", ", Parameters.Select(each => each.Argument));

    public string AddParameter(string type, string argument)
    {
        string parameter = $"a{Parameters.Count}";
        Parameters.Add(($"{type}{parameter}", argument));
        return parameter;
    }
}
