using System.Text;
using Triab.Ir;

namespace Triab.Bench.Varying;

/// <summary>A variant with the lines that it takes in its file.</summary>
internal sealed record PlacedCase(VariedCase Case, string File, int FirstLine, int LastLine);

/// <summary>What a file of cases declares and defines, and then the variants.</summary>
/// <param name="Name">The path below the directory of the set.</param>
internal sealed record VariedFile(string Name, string Text, IReadOnlyList<PlacedCase> Cases);

/// <summary>The variants of some test cases. The same cases, count and seed give the same text.</summary>
/// <param name="Programs">The files of each are analysed together.</param>
internal sealed record VariedSet(IReadOnlyList<VariedFile[]> Programs, IReadOnlyList<string> LeftOut)
{
    public IEnumerable<VariedFile> Files => Programs.SelectMany(files => files);

    public static VariedSet Generate(IReadOnlyList<CaseFile> files, int count, int seed)
    {
        List<(CaseFile File, Definition Function)> usable = [];
        List<string> leftOut = [];
        foreach (CaseFile file in files)
        {
            foreach (Definition function in file.Functions.Where(each => each.IsFault || each.IsTwin))
            {
                if (file.ObstacleIn(function) is string reason)
                {
                    leftOut.Add($"{file.Name}: {function.Name}, because {reason}");
                }
                else
                {
                    usable.Add((file, function));
                }
            }
        }

        if (usable.Count == 0)
        {
            throw new InputException("No C function whose name ends in _bad or _ok can be varied. Name a directory of test cases.");
        }

        // Taking turns gives every function as many variants as any other, to within one.
        var random = new Random(seed);
        (CaseFile File, Definition Function)[] order = [.. usable];
        random.Shuffle(order);
        List<VariedCase> cases = [];
        for (int turn = 0; turn < count; turn++)
        {
            (CaseFile file, Definition function) = order[turn % order.Length];
            if (turn < order.Length)
            {
                cases.Add(VariedCase.Make(file, function, cases.Count, random: null));
            }

            cases.Add(VariedCase.Make(file, function, cases.Count, random));
        }

        // The variants of one program share its files, which makes them cheap to analyse, unless they would hide each other.
        IEnumerable<VariedFile[]> programs = cases.GroupBy(each => (each.File.Program, Folder: each.SharesItsCause ? each.Name : ""))
            .OrderBy(group => group.Key.Program, StringComparer.Ordinal)
            .Select(group => files.Where(file => file.Program == group.Key.Program || !file.IsCompiled)
                .Select(file => Assemble(file, group.Key.Folder, [.. group.Where(each => each.File == file)])).ToArray());
        return new VariedSet([.. programs], leftOut);
    }

    public void Save(string directory)
    {
        foreach (VariedFile file in Files)
        {
            string path = Path.Combine(directory, file.Name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, file.Text);
        }
    }

    private static VariedFile Assemble(CaseFile file, string folder, VariedCase[] cases)
    {
        string name = Path.Combine(folder, file.Name);
        StringBuilder text = new StringBuilder(file.TextWithoutFaults()).Append(cases.Length == 0 ? "" : $"\n{Noise.Declarations}");
        int lines = text.ToString().AsSpan().Count('\n');
        List<PlacedCase> placed = [];
        foreach (VariedCase each in cases.OrderBy(each => file.Functions.IndexOf(each.Source)))
        {
            text.Append('\n').Append(each.Text);
            placed.Add(new PlacedCase(each, name, lines + 2, lines + 1 + each.Text.AsSpan().Count('\n')));
            lines = placed[^1].LastLine;
        }

        return new VariedFile(name, text.ToString(), placed);
    }
}
