using System.Text;
using System.Text.Json;
using Triab.Formats.Llvm;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

/// <summary>Chooses sites evenly over a program, and writes a mutated file for each.</summary>
internal sealed class Planter(Subject subject, Mutator mutator, string directory)
{
    /// <param name="companions">Files of the program that Triab is to see with every mutant.</param>
    public PlantedSet Plant(int sitesPerFault, IReadOnlyList<string> companions)
    {
        Original[] originals = [.. subject.Units().DistinctBy(unit => unit.Path).Select(Compile)];
        Variant[] beside = [.. companions.Select(path => originals.FirstOrDefault(each => each.Unit.Path == Path.GetFullPath(path))?.Variant
            ?? throw new InputException($"{path}, from --with, is not a file of the program. Name it among the paths too."))];
        ILookup<Fault, Candidate> candidates = originals.SelectMany(CandidatesIn).ToLookup(candidate => candidate.Mutation.Fault);
        Fault[] faults = Enum.GetValues<Fault>();
        Site[] sites =
        [
            .. faults.SelectMany(fault => Spread([.. candidates[fault]], sitesPerFault).Select((each, index) => Write(each, index, beside)))
                .OfType<Site>(),
        ];
        return new PlantedSet(beside, faults.ToDictionary(fault => fault, fault => candidates[fault].Count()), sites);
    }

    /// <summary>The middle item of each of <paramref name="count"/> equal stretches.</summary>
    internal static IEnumerable<T> Spread<T>(IReadOnlyList<T> items, int count) => items.Count <= count
        ? items
        : Enumerable.Range(0, count).Select(index => items[(int)(((2L * index) + 1) * items.Count / (2L * count))]);

    private Original Compile(Unit unit, int index)
    {
        ReadOnlyMemory<byte> ir = subject.Loader.ReadIr(unit);
        string path = Path.Combine(directory, "originals", $"{index}-{Path.GetFileNameWithoutExtension(unit.Path)}.ll");
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, ir.Span);

        // Latin-1 keeps every byte as it is.
        return new Original(unit, new Variant(Source.Of(unit), path), File.ReadAllText(unit.Path, Encoding.Latin1));
    }

    /// <summary>A site counts only if its line has instructions: an <c>#if</c> may have left it out.</summary>
    private IEnumerable<Candidate> CandidatesIn(Original original)
    {
        Module module = LlvmReader.Read(File.ReadAllBytes(original.Variant.Ir), original.Unit.Path);
        string name = Path.GetFileName(original.Unit.Path);
        ILookup<int, Function> functionsAt = module.Functions
            .SelectMany(function => InstructionsOf(function).Select(instruction => (instruction.Location, Function: function)))
            .Where(each => Path.GetFileName(each.Location.File?.Path) == name).ToLookup(each => each.Location.Line, each => each.Function);
        foreach (Mutation mutation in mutator.MutationsOf(original.Text))
        {
            if (functionsAt[mutation.Line].FirstOrDefault() is { } function)
            {
                yield return new Candidate(original, mutation, ClangStarts.For(function.Name, module));
            }
        }
    }

    /// <summary>Null if the mutant does not compile.</summary>
    private Site? Write(Candidate candidate, int index, Variant[] companions)
    {
        (Original original, Mutation mutation, string[] starts) = candidate;
        string name = $"{Spellings.Of(mutation.Fault)}-{index + 1:00}";
        string folder = Directory.CreateDirectory(Path.Combine(directory, name)).FullName;
        string path = Path.Combine(folder, Path.GetFileName(original.Unit.Path));
        File.WriteAllText(path, mutation.ApplyTo(original.Text), Encoding.Latin1);

        Unit unit = original.Unit with
        {
            Path = path,
            UserFlags = ["-iquote", Path.GetDirectoryName(original.Unit.Path)!, .. original.Unit.UserFlags],
        };
        var mutant = new Variant(Source.Of(unit), Path.ChangeExtension(path, ".ll"));
        try
        {
            File.WriteAllBytes(mutant.Ir, subject.Loader.ReadIr(unit).Span);
        }
        catch (InputException)
        {
            Console.Error.WriteLine($"{original.Unit.Name}:{mutation.Line}: left out, since {name} does not compile");
            Directory.Delete(folder, recursive: true);
            return null;
        }

        WriteDatabase(folder, [mutant, .. companions.Where(each => each != original.Variant)]);
        string code = original.Text.Split('\n')[mutation.Line - 1].Trim();
        return new Site(name, mutation.Fault, mutation.Line, code, starts, original.Variant, mutant);
    }

    private static void WriteDatabase(string folder, Variant[] files)
    {
        DatabaseEntry[] entries =
        [
            .. files.Select(file => file.Source)
                .Select(source => new DatabaseEntry(source.Directory, source.Path, ["cc", .. source.Flags, "-c", source.Path])),
        ];
        string json = JsonSerializer.Serialize(entries, PlantedJson.Default.DatabaseEntryArray);
        File.WriteAllText(Path.Combine(folder, "compile_commands.json"), json);
    }

    private static IEnumerable<Instruction> InstructionsOf(Function function) => function.Blocks.SelectMany(block => block.Instructions);

    private sealed record Original(Unit Unit, Variant Variant, string Text);

    private sealed record Candidate(Original Original, Mutation Mutation, string[] Starts);
}
