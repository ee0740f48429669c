using Triab.Analysis.Caching;
using Triab.Analysis.Records;
using Triab.Checking;
using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Analysis;

/// <summary>Asks for the findings of some modules' functions before the rest of the program is done. Their callers may add more.</summary>
public sealed record Preview(IReadOnlySet<Module> Modules, Action<List<Finding>> Show);

/// <summary>Finds the faults of a program.</summary>
public static class Checker
{
    private const int MostFlows = 4;
    private const int MostOverloads = 3;

    /// <param name="modules">In SSA form, in an order that does not depend on timing.</param>
    /// <param name="progress">Called from any thread with the functions done and their total.</param>
    /// <param name="store">Where the results of functions are kept between runs.</param>
    public static CheckResult Check(
        IReadOnlyList<Module> modules,
        CheckOptions options,
        Action<int, int>? progress,
        CancellationToken cancellation,
        IByteStore? store = null) => Check([.. modules.Select(StoredModule.Of)], options, progress, cancellation, store);

    /// <summary>Checks modules that are loaded as they are needed. With a store, it loads only what an edit has reached.</summary>
    /// <param name="room">The bytes that bodies and summaries may take before they are dropped. Null chooses by the program's size.</param>
    public static CheckResult Check(
        IReadOnlyList<StoredModule> modules,
        CheckOptions options,
        Action<int, int>? progress,
        CancellationToken cancellation,
        IByteStore? store = null,
        long? room = null,
        Preview? preview = null)
    {
        var run = new Run(modules, options, store, new Residency(modules, room), cancellation);
        (Schedule schedule, List<Function> own) = (run.Schedule, run.Own);
        if (preview is not null)
        {
            ShowEarly(run, preview);
        }

        schedule.Summarise(_ => true, progress);
        schedule.Confirm(_ => true);
        run.Cache.Flush(run.Context.Program.Modules, isPartial: false);

        List<FunctionFault> unread = [.. modules.SelectMany(stored => stored.Module.Faults).Distinct()];
        List<SavedResult> results = [.. own.Select(schedule.ResultOf).OfType<SavedResult>()];
        var statistics = new CheckStatistics
        {
            FunctionsAnalysed = results.Count,
            FunctionsReused = own.Count(run.Cache.WasReused),
            FunctionsSkipped = own.Count - results.Count + unread.Count,
            FunctionsCutShort = results.Count(result => result.WasCutShort),
            Blocks = own.Sum(function => StoredSymbol.Of(function).BlockCount),
            BlocksReached = results.Sum(result => result.BlocksReached),
        };
        return new CheckResult(run.FindingsOf(own), statistics, [.. unread.Union(schedule.Faults)]);
    }

    /// <summary>Analyses a share of the program, and only saves the results. The last wave confirms its part's candidates too.</summary>
    public static void Prepare(
        IReadOnlyList<StoredModule> modules, CheckOptions options, Share share, IByteStore store, CancellationToken cancellation)
    {
        var run = new Run(modules, options, store, new Residency(modules), cancellation);
        HashSet<Module> part = [.. run.Context.Program.Modules.Where((_, index) => share.Holds(index))];
        int end = share.EndIn(run.Order.ConvertAll(function => 1L + function.DefinitionCount));
        HashSet<Function> needed = [.. run.OrderOf(run.Order.Take(end).Where(function => part.Contains(function.Module)).Distinct())];
        run.Schedule.Summarise(position => position < end && needed.Contains(run.Order[position]), progress: null);
        run.Schedule.Confirm(function => end == run.Order.Count && part.Contains(function.Module));
        run.Cache.Flush(part, isPartial: true);
    }

    /// <summary>What the functions of a name do: the static ones of a file, or else those that it can call.</summary>
    /// <param name="isTheFile">Takes a path as the IR has it.</param>
    public static List<Contract> ContractsOf(
        IReadOnlyList<StoredModule> modules, CheckOptions options, string name, Predicate<string> isTheFile, IByteStore? store,
        CancellationToken cancellation)
    {
        bool IsNamed(Function function) =>
            function.IsDefined && (function.SourceName == name || function.SourceName.EndsWith($"::{name}", StringComparison.Ordinal));
        bool IsOwn(Function function) => isTheFile(function.Module.Name) || (function.Location.File is { } file && isTheFile(file.Path));
        List<Function> named = [.. modules.SelectMany(stored => stored.Module.Functions).Where(IsNamed)];
        named = named.FindAll(IsOwn) is [_, ..] own ? own : named.FindAll(function => function.Linkage != Linkage.Internal);
        if (named.Count == 0)
        {
            return [];
        }

        var run = new Run(modules, options, store, new Residency(modules), cancellation);
        run.Schedule.Summarise(_ => true, progress: null);
        return
        [
            .. named.Select(run.Context.Program.Resolve).Distinct().OfType<Function>().Where(run.Own.Contains).Take(MostOverloads)
                .Select(run.Schedule.ResultOf).OfType<SavedResult>()
                .Select(saved => new Contract(saved.Function, run.Cache.SummaryOf(saved))),
        ];
    }

    /// <summary>Does first what some modules' own functions need, and shows their findings if those could all be told.</summary>
    private static void ShowEarly(Run run, Preview preview)
    {
        List<Function> first = run.Own.FindAll(function => preview.Modules.Contains(function.Module));
        HashSet<Function> needed = [.. run.OrderOf(first)];
        run.Schedule.Summarise(position => needed.Contains(run.Order[position]), progress: null);
        run.Schedule.Confirm(first.ToHashSet().Contains);
        if (first.TrueForAll(run.Schedule.IsSettled))
        {
            preview.Show(run.FindingsOf(first));
        }
    }

    private static bool IsLeak(Finding finding) => finding.Rule is Rule.MemoryLeak or Rule.ResourceLeak;

    /// <summary>One finding per place and per cause. A caller that meets a finding's condition adds a flow to it.</summary>
    private static List<Finding> Combine(IEnumerable<CausedFinding> reports)
    {
        IEnumerable<CausedFinding> perPlace = reports
            .GroupBy(report =>
                (report.Finding.Rule, report.Finding.Location, IsLeak(report.Finding) ? report.Cause : default))
            .Select(group =>
            {
                CausedFinding best = group.MinBy(report =>
                    (report.Finding.Certainty, report.IsFromCaller, report.Finding.NeedsAllocationFailure))!;
                IEnumerable<CausedFinding> callers =
                    group.Where(report => report != best && report.IsFromCaller && report.Finding.Certainty != Certainty.Latent)
                    .Where(_ => best.Finding.Certainty != Certainty.Certain)
                    .DistinctBy(report => report.Finding.Flows[0].Steps[0].Location);
                return best with
                {
                    Finding = best.Finding with
                    {
                        Flows = [.. callers.Prepend(best).Take(MostFlows).Select(report => report.Finding.Flows[0])],
                    }
                };
            });
        return
        [
            .. perPlace.GroupBy(report => (report.Finding.Rule, report.Cause))
                .Select(group => group.Select(report => report.Finding)
                .MinBy(finding => (finding.Certainty, finding.NeedsAllocationFailure, finding.Location.Line))!)
                .OrderBy(finding => finding.Location.File?.Path, StringComparer.Ordinal)
                .ThenBy(finding => (finding.Location.Line, finding.Location.Column, finding.Rule))
                .ThenBy(finding => finding.Message, StringComparer.Ordinal),
        ];
    }

    /// <summary>A linked program, with the order of its functions.</summary>
    private sealed class Run
    {
        public Run(
            IReadOnlyList<StoredModule> modules, CheckOptions options, IByteStore? store, Residency residency,
            CancellationToken cancellation)
        {
            Context = CheckContext.Of([.. modules.Select(stored => stored.Module)], options, cancellation, new StoredFacts(modules));

            // The system's code is analysed only if the user's code needs it.
            Own = [.. Context.Program.Functions.Where(function => !LinkedProgram.IsSystemCode(function))];
            Order = OrderOf(Own);
            Cache = new FunctionCache(Context, store, residency);
            Schedule = new Schedule(Context, Order, Cache, residency);
        }

        public CheckContext Context { get; }

        public List<Function> Own { get; }

        public List<Function> Order { get; }

        public FunctionCache Cache { get; }

        public Schedule Schedule { get; }

        public List<Finding> FindingsOf(List<Function> functions) =>
            Combine(RecursiveLocks.Allow(Context.Program, Context.Options, functions.SelectMany(Schedule.FindingsOf)));

        public List<Function> OrderOf(IEnumerable<Function> roots) =>
            CallOrder.Of(Context.Program, roots, function => Context.Models.Find(function) is not null, Context.Calls);
    }
}
