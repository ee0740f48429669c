using Triab.Analysis;
using Triab.Checking;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Fuzz;

/// <summary>
/// Checks a program with one entry of its cache damaged behind the checksum. An input is the entry's number, in one byte, and its content.
/// </summary>
/// <param name="directory">For copies of the programs, so that the checkout may change during a run.</param>
internal sealed class CacheTarget(string directory) : Target
{
    private static readonly string[] Programs =
    [
        "examples/c/list.c examples/c/queue.c", "examples/logic/vector.c", "examples/tri/vector.tri", "examples/logic/consensus.c",
        "tests/Triab.Analysis.Tests/Cases/c/two-files/owner.c tests/Triab.Analysis.Tests/Cases/c/two-files/user.c",
        "tests/Triab.Analysis.Tests/Cases/c/freed.c", "tests/Triab.Analysis.Tests/Cases/c/loops-and-calls.c",
        "tests/Triab.Analysis.Tests/Cases/c/scope-bounds-initialisation.c", "tests/Triab.Analysis.Tests/Cases/cpp/new-delete.cpp",
    ];

    private static readonly CheckOptions Options = new() { Threads = 1, ReportLatent = true };

    private List<Entry>? _entries;

    private List<Entry> Entries => _entries ??= [.. Enumerable.Range(0, Programs.Length).SelectMany(Fill)];

    public override IEnumerable<byte[]> Samples()
    {
        foreach ((int index, string files) in Programs.Index())
        {
            string folder = Directory.CreateDirectory(Path.Combine(directory, $"{index}")).FullName;
            string[] sources = [.. files.Split(' ').Select(Tests.Repository.PathOf)];
            foreach (string file in sources.Concat(Directory.GetFiles(Path.GetDirectoryName(sources[0])!, "*.h")))
            {
                // The cache does not trust a file that was written a moment ago.
                string copy = Path.Combine(folder, Path.GetFileName(file));
                File.Copy(file, copy, overwrite: true);
                File.SetLastWriteTimeUtc(copy, DateTime.UnixEpoch);
            }
        }

        return Entries.Select((entry, index) => (byte[])[(byte)index, .. entry.Intact[entry.Key]]);
    }

    public override byte[] Mutate(byte[] input, Mutator mutator) => [input[0], .. mutator.MutateBytes(input[1..])];

    /// <summary>The entry counts as accepted if the run had nothing of its kind to write anew.</summary>
    public override bool Read(byte[] input)
    {
        Entry entry = Entries[input[0] % Entries.Count];

        // The result of the whole run would answer before any other entry is read.
        var store = new Store(entry.Intact.Where(each => KindOf(each.Key) != "run").ToDictionary());
        store.Entries[entry.Key] = input[1..];
        Report report = Check(entry.Plan, store);

        // A whole run's entry lists that run's problems, so damage can invent one.
        if (KindOf(entry.Key) != "run" && report.Problems.FirstOrDefault(problem => problem.IsError) is { } problem)
        {
            throw new InvalidOperationException(problem.Message);
        }

        TextReport.Write(report, TextWriter.Null, false);
        JsonReport.Write(report, Stream.Null);
        SarifReport.Write(report, Stream.Null);
        HtmlReport.Write(report, Stream.Null);
        return store.Entries[entry.Key].AsSpan().SequenceEqual(input.AsSpan(1));
    }

    private static string KindOf(string key) => key.Split('\0')[0];

    private IEnumerable<Entry> Fill(int program)
    {
        string[] files = [.. Programs[program].Split(' ').Select(file => $"{directory}/{program}/{Path.GetFileName(file)}")];
        InputPlan plan = InputPlan.Make(files, new LoadOptions());
        var store = new Store([]);
        Check(plan, store);
        return store.Entries.Keys.Order(StringComparer.Ordinal).Select(key => new Entry(plan, store.Entries, key));
    }

    private static Report Check(InputPlan plan, Store store)
    {
        var loader = new Loader(new LoadOptions { Threads = 1, Cache = store }, CancellationToken.None);
        var run = new CheckRun(loader, plan, Options, CancellationToken.None);
        run.Compile(progress: null);
        return CheckReport.Build(paths: [], plan, run.Analyse(progress: null), Configuration.Default, baseline: null);
    }

    private sealed record Entry(InputPlan Plan, Dictionary<string, byte[]> Intact, string Key);

    private sealed record Store(Dictionary<string, byte[]> Entries) : IByteStore
    {
        public byte[]? Read(string key) => Entries.GetValueOrDefault(key);

        public void Write(string key, ReadOnlySpan<byte> bytes) => Entries[key] = bytes.ToArray();
    }
}
