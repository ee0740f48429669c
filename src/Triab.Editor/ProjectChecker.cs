using Triab.Checking.Summaries;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Editor;

/// <summary>The report on a project as the editor holds it.</summary>
/// <param name="Stale">The files whose text does not compile, with why. The report is on the last text of theirs that did.</param>
/// <param name="Failures">The files that were not analysed at all.</param>
internal sealed record Verdict(Report Report, IReadOnlyDictionary<string, string> Stale, IReadOnlyList<FileFailure> Failures);

/// <summary>Runs <c>check</c> again and again, with the editor's text in place of the files. One thread uses it.</summary>
internal sealed class ProjectChecker(ServerOptions options)
{
    private readonly MemoryStore _store = new(options.Cache);

    /// <summary>The text of each open or broken file in the last check.</summary>
    private Dictionary<string, byte[]> _accepted = [];
    private HashSet<string> _stale = [];
    private HashSet<string> _failing = [];
    private ProjectSetup? _setup;
    private CheckRun? _last;

    /// <summary>Nothing but the editor's texts has changed since the last check.</summary>
    private bool _canFollow;

    /// <summary>Makes the next check read the configuration, and look at every file on disk.</summary>
    public void ForgetDisk() => (_setup, _canFollow) = (null, false);

    /// <summary>Null if there is nothing to check.</summary>
    /// <param name="showEarly">Gets a way to make a verdict on the edited files alone, while their callers are still being checked.</param>
    public Verdict? Check(
        IReadOnlyCollection<Document> documents, Client.Progress progress, Action<Func<Verdict>> showEarly, CancellationToken cancellation)
    {
        if ((_setup ??= ProjectSetup.Read(options, documents.Select(document => document.Path))) is not ProjectSetup setup)
        {
            return null;
        }

        // A broken file that was closed keeps its findings too.
        Dictionary<string, byte[]> texts = _stale.ToDictionary(path => path, path => AnalysedSources.Read(path).ToArray());
        foreach (Document document in documents)
        {
            texts[document.Path] = document.Text;
        }

        Dictionary<string, string> stale = [];
        Configuration configuration = setup.Loading.Configuration;
        Verdict VerdictOn(CheckedProgram program) =>
            new(CheckReport.Build(setup.Paths, setup.Plan, program, configuration, setup.Baseline, texts), stale, program.Failures);
        try
        {
            CheckRun run = Compile(setup, texts, stale, progress, cancellation);
            CheckedProgram program = run.Analyse(
                (done, total) => progress.Report("analysing", done, total, 50 + Half(done, total)),
                findings => showEarly(() => VerdictOn(new(new(findings, new(), []), [], run.Load(progress: null).Failures, 0, []))));
            (_last, _accepted, _stale, _canFollow) = (run, texts, [.. stale.Keys], true);
            _failing = [.. program.Failures.Select(failure => RealPath.Of(failure.Path))];
            return VerdictOn(program);
        }
        finally
        {
            _store.EndRound();
        }
    }

    /// <summary>Of the functions with that name in the last check, those that a file may mean.</summary>
    public List<Contract> ContractsOf(string name, string path, CancellationToken cancellation) =>
        _last?.ContractsOf(name, path, cancellation) ?? [];

    private static int Half(int done, int total) => (int)(50L * done / Math.Max(total, 1));

    /// <summary>Puts the last text that compiled in place of each that does not, so that the rest of the program still sees it.</summary>
    private CheckRun Compile(
        ProjectSetup setup, Dictionary<string, byte[]> texts, Dictionary<string, string> stale, Client.Progress progress,
        CancellationToken cancellation)
    {
        while (true)
        {
            using var unsaved = new UnsavedFiles(texts);
            _store.WritesThrough = unsaved.IsEmpty;
            var loader = new Loader(setup.Loading with { Cache = _store, Unsaved = unsaved }, cancellation);
            var run = new CheckRun(loader, setup.Plan, setup.Checking, cancellation);
            List<string> changed = [.. texts.Keys.Where(path => _accepted.GetValueOrDefault(path)?.SequenceEqual(texts[path]) == false)];
            if (_canFollow)
            {
                run.Follow(_last!, changed);
            }

            run.Compile((done, total) => progress.Report("compiling", done, total, Half(done, total)));
            List<FileFailure> broken =
                [.. run.Load(progress: null).Failures.Where(failure => !_failing.Contains(RealPath.Of(failure.Path)))];

            // A header is blamed only if the file that fails has not changed itself.
            List<string> blamed = changed.FindAll(path => broken.Exists(failure => RealPath.Of(failure.Path) == path));
            blamed = blamed.Count > 0 || broken.Count == 0 ? blamed : changed.FindAll(path => !setup.Plan.Compiles(path));
            if (blamed.Count == 0)
            {
                return run;
            }

            foreach (string path in blamed)
            {
                (texts[path], stale[path]) = (_accepted[path], (broken.Find(each => RealPath.Of(each.Path) == path) ?? broken[0]).Message);
            }
        }
    }
}
