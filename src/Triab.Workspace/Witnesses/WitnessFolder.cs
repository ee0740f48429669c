using System.Text;
using System.Text.Json;
using Triab.Checking;
using Triab.Findings;
using Triab.Ir;
using Triab.Witnesses;

namespace Triab.Workspace;

/// <summary>A finding, and what was written for it.</summary>
/// <param name="Source">The witness's main file, or null if there is no witness.</param>
public sealed record WrittenWitness(WitnessRecord Record, string? Source);

/// <summary>A directory with a folder for each witness, and a list of the findings that have none.</summary>
public sealed class WitnessFolder(string path)
{
    internal const string RecordName = "witness.json";
    private const string MissingName = "no-witness.json";
    private const string Remedy = "Write it again with 'triab check --witness DIR'.";

    public string Path { get; } =
        path == "" ? throw new InputException("the directory of witnesses has an empty name. Name one.") : System.IO.Path.GetFullPath(path);

    /// <summary>Makes the directory, so that a long run does not end in that error.</summary>
    public void Create()
    {
        try
        {
            Directory.CreateDirectory(Path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            string reason = File.Exists(Path) ? "a file has that name" : fault.Message.TrimEnd('.');
            throw new InputException($"cannot make the directory {path}: {reason}. Name another.");
        }

        AtomicFile.CheckTarget(Join(MissingName));
    }

    /// <summary>Writes a witness for each finding, in place of those of an earlier run.</summary>
    public IReadOnlyList<WrittenWitness> Write(
        IReadOnlyList<(Finding Finding, WitnessRecord Record)> findings,
        LoadedProgram program,
        Loader loader,
        CheckOptions options,
        Action<int, int>? progress,
        CancellationToken cancellation)
    {
        Create();
        Clear();
        var maker = new Lazy<WitnessMaker>(() => new WitnessMaker(program.Modules, options, cancellation));
        IReadOnlyList<string> FlagsOf(Module module, Unit unit) =>
            new UnitCompiler(loader.Clang, loader.Options.Configuration.CompileLimit, trace: null, cancellation)
                .FlagsForBuilding(unit, module.Language == SourceLanguage.Cpp ? UnitKind.Cpp : UnitKind.C);
        var units = program.Modules.Zip(program.Units).ToDictionary(
            each => each.First, each => new Lazy<(Unit, IReadOnlyList<string>)>(() => (each.Second, FlagsOf(each.First, each.Second))));
        WrittenWitness Make((Finding Finding, WitnessRecord Record) each)
        {
            WitnessAttempt attempt = Attempt(maker.Value, each.Finding);
            return attempt.Witness is Witness witness
                ? WriteOne(witness, each.Record, new WitnessFiles(witness, each.Record, module => units[module].Value, loader.Clang))
                : new WrittenWitness(each.Record with { Obstacle = attempt.Obstacle }, null);
        }

        WrittenWitness[] written = InParallel.Map(findings, options.Threads, progress, Make, cancellation);
        WitnessRecord[] missing = [.. written.Where(each => each.Source is null).Select(each => each.Record)];
        if (missing.Length > 0 || written.Length == 0)
        {
            AtomicFile.Write(Join(MissingName), stream =>
                JsonSerializer.Serialize(stream, missing, WitnessJson.Default.WitnessRecordArray));
        }

        return written;
    }

    /// <summary>Each record with its folder, ordered by place. The directory may also be one witness's own folder.</summary>
    public IReadOnlyList<(WitnessRecord Record, string Folder)> Read()
    {
        if (!Directory.Exists(Path))
        {
            throw new InputException($"{path} is not a directory. Name the one that 'triab check --witness DIR' wrote.");
        }

        List<(WitnessRecord Record, string Folder)> records =
        [
            .. Folders().Prepend(Path).Where(HoldsWitness)
                .Select(folder => (ReadRecords(System.IO.Path.Join(folder, RecordName), isList: false)[0], folder)),
        ];
        if (File.Exists(Join(MissingName)))
        {
            records.AddRange(ReadRecords(Join(MissingName), isList: true)
                .Select(record => (record with { Obstacle = record.Obstacle ?? "" }, Path)));
        }
        else if (records.Count == 0)
        {
            throw new InputException($"{path} holds no witnesses. Write some with 'triab check --witness {path}'.");
        }

        // Padding puts line 9 before line 10.
        static string Key(string place) =>
            string.Join(':', place.Split(':').Select(part => part.All(char.IsAsciiDigit) ? part.PadLeft(10) : part));
        return [.. records.OrderBy(each => Key(each.Record.Place), StringComparer.Ordinal)
            .ThenBy(each => each.Record.Id, StringComparer.Ordinal)];
    }

    public string FolderOf(WitnessRecord record) => Join(record.Id);

    private static bool HoldsWitness(string folder) => File.Exists(System.IO.Path.Join(folder, RecordName));

    private static WitnessAttempt Attempt(WitnessMaker maker, Finding finding)
    {
        try
        {
            return maker.Make(finding);
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            InternalFaults.Announce(finding.Function, fault);
            return new WitnessAttempt(null, $"a fault in Triab itself, which you may report: {fault.Message} ({fault.GetType().Name})");
        }
    }

    private static WitnessRecord[] ReadRecords(string file, bool isList)
    {
        using JsonDocument document = UserFile.ReadJson(file, Remedy);
        try
        {
            WitnessRecord?[]? records = isList
                ? document.Deserialize(WitnessJson.Default.WitnessRecordArray)
                : [document.Deserialize(WitnessJson.Default.WitnessRecord)];
            static bool IsWhole(WitnessRecord? record) => record is not null && RuleNames.Parse(record.Rule) is not null
                && (record.Obstacle is not null || record.DeadFrame is not null || record.Stack is [_, ..])
                && record.Stack?.Contains(null) != true;
            return records is not null && records.All(IsWhole) ? [.. records.OfType<WitnessRecord>()] : throw new JsonException();
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw new InputException($"{RealPath.Shown(file)} does not describe a witness. {Remedy}");
        }
    }

    private static StackLine? LineOf(SourceLocation location) =>
        location.IsKnown ? new StackLine(location.File!.Path, location.Line) : null;

    private string Join(string name) => System.IO.Path.Join(Path, name);

    private IEnumerable<string> Folders() => Directory.EnumerateDirectories(Path);

    /// <summary>Removes what an earlier run wrote, and nothing else. A folder that was renamed is the user's.</summary>
    private void Clear()
    {
        static bool IsId(string name) =>
            name.Split('-') is [{ Length: 16 } hash, string count] && hash.All(char.IsAsciiHexDigit) && int.TryParse(count, out _);
        File.Delete(Join(MissingName));
        foreach (string folder in Folders().Where(folder => IsId(System.IO.Path.GetFileName(folder)) && HoldsWitness(folder)).ToList())
        {
            Directory.GetFiles(folder).Where(file => WitnessFiles.IsOwn(System.IO.Path.GetFileName(file))).ToList().ForEach(File.Delete);
            if (!Directory.EnumerateFileSystemEntries(folder).Any())
            {
                Directory.Delete(folder);
            }
        }
    }

    private WrittenWitness WriteOne(Witness witness, WitnessRecord record, WitnessFiles files)
    {
        record = record with
        {
            Stack = [.. witness.Expected.Stack.Select(LineOf).OfType<StackLine>()],
            Epilogue = LineOf(witness.Expected.Epilogue),
            DeadFrame = LineOf(witness.Expected.DeadFrame),
            TestsResult = witness.Expected.TestsResult,
            Guesses = witness.Guesses,
        };
        string folder = Directory.CreateDirectory(FolderOf(record)).FullName;
        foreach ((string name, string text) in files.All())
        {
            AtomicFile.Write(System.IO.Path.Join(folder, name), stream => stream.Write(Encoding.UTF8.GetBytes(text)));
        }

        if (!OperatingSystem.IsWindows())
        {
            string script = System.IO.Path.Join(folder, WitnessFiles.Script);
            const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;
            File.SetUnixFileMode(script, File.GetUnixFileMode(script) | Executable);
        }

        // The record comes last, so that a folder which has one is whole.
        AtomicFile.Write(System.IO.Path.Join(folder, RecordName), stream =>
            JsonSerializer.Serialize(stream, record, WitnessJson.Default.WitnessRecord));
        return new WrittenWitness(record, files.Driver);
    }
}
