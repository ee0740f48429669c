using System.Text.Json;
using System.Text.Json.Serialization;
using Triab.Ir;

namespace Triab.Bench;

/// <summary>One planted fault.</summary>
/// <param name="Starts">The mutated function, then its direct callers in the same file.</param>
/// <param name="Code">The line as it was.</param>
internal sealed record Site(string Name, Fault Fault, int Line, string Code, string[] Starts, Variant Original, Variant Mutant)
{
    /// <summary>For each tool that has run, whether it found the fault.</summary>
    public Dictionary<Tool, bool> Found { get; init; } = [];

    [JsonIgnore]
    public string Rule => Fault switch
    {
        Fault.DroppedFree => "memory-leak",
        Fault.DoubledFree => "double-free",
        Fault.UseAfterFree => "use-after-free",
        _ => "null-dereference",
    };

    /// <summary>A doubled free must be reported at its line. The others may show anywhere, but must be new.</summary>
    public bool IsAmong(IEnumerable<Alarm> alarms, Func<IEnumerable<Alarm>> alarmsBefore)
    {
        var atSite = new Alarm(Rule, Path.GetFileName(Mutant.Source.Path), Line);
        Alarm[] fitting = [.. alarms.Where(alarm => Fault == Fault.DoubledFree ? alarm == atSite : alarm.Rule == Rule)];
        return fitting.CountBy(alarm => alarm).Any(each => each.Value > alarmsBefore().Count(alarm => alarm == each.Key));
    }
}

/// <summary>A file with the path of its IR, which spares a rerun the compile.</summary>
internal sealed record Variant(Source Source, string Ir);

/// <summary>What <c>plant</c> leaves in its directory.</summary>
/// <param name="Companions">The files that Triab sees beside each mutated one.</param>
/// <param name="Candidates">How many sites of each kind the code has.</param>
internal sealed record PlantedSet(Variant[] Companions, Dictionary<Fault, int> Candidates, Site[] Sites)
{
    private const string FileName = "sites.json";

    public static PlantedSet Load(string directory)
    {
        string path = Path.Combine(directory, FileName);
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllText(path), PlantedJson.Default.PlantedSet) ?? throw new JsonException();
        }
        catch (Exception fault) when (fault is JsonException or IOException)
        {
            throw new InputException($"{path} is missing or damaged. Make the directory with 'plant --keep'.");
        }
    }

    public void Save(string directory)
    {
        string path = Path.Combine(directory, FileName);
        string draft = $"{path}.{Environment.ProcessId}";
        File.WriteAllText(draft, JsonSerializer.Serialize(this, PlantedJson.Default.PlantedSet));
        File.Move(draft, path, overwrite: true);
    }

    /// <summary>Reads the file again first, since another tool's run may have ended meanwhile.</summary>
    public void SaveResults(Tool tool, string directory)
    {
        PlantedSet latest = Load(directory);
        foreach ((Site saved, Site own) in latest.Sites.Zip(Sites).Where(pair => pair.Second.Found.ContainsKey(tool)))
        {
            saved.Found[tool] = own.Found[tool];
        }

        latest.Save(directory);
    }
}

internal sealed record DatabaseEntry(string Directory, string File, string[] Arguments);

[JsonSourceGenerationOptions(
    WriteIndented = true,
    UseStringEnumConverter = true,
    RespectRequiredConstructorParameters = true,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(PlantedSet))]
[JsonSerializable(typeof(DatabaseEntry[]))]
internal sealed partial class PlantedJson : JsonSerializerContext;
