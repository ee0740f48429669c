using Triab.Checking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Engine.Search;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Witnesses;

/// <summary>
/// Writes a program for a finding. It follows the finding's path, and searches within the callees that this took as summaries.
/// </summary>
public sealed class WitnessMaker
{
    private const int StepsPerSearch = 200_000;
    private const int StepsToImprove = 20_000;
    private const int StepsToConstruct = 30_000;
    private const int StepsPastFault = 20_000;
    private const int StepsInLongLoops = 3_000_000;
    private const int MostArrivals = 24;
    private const string NoPath = "no path that a witness can set up leads to it";

    private readonly CheckContext _context;

    /// <param name="modules">Those that were checked, with the same options.</param>
    public WitnessMaker(IReadOnlyList<Module> modules, CheckOptions options, CancellationToken cancellation)
    {
        _context = CheckContext.Of(modules, options, cancellation);
    }

    /// <summary>May be called from several threads at once.</summary>
    public WitnessAttempt Make(Finding finding)
    {
        if (finding.Form == FaultForm.OwnedBlockLost)
        {
            return new WitnessAttempt(null, "the block is made by an earlier call, and a witness makes only one");
        }

        if (finding.Rule == Rule.UseAfterMove || finding.Form == FaultForm.Miscounted)
        {
            return new WitnessAttempt(null, "no sanitizer follows moves or counts of references");
        }

        string obstacle = "its function was not found again";
        var distances = new Distances(_context.Program, _context.Calls, looksIntoCallees: true);
        Candidate? best = null;
        foreach (Goal goal in finding.Flows.Select(flow => Goal.Of(finding, flow, _context.Program)).OfType<Goal>())
        {
            if (ObstacleTo(goal.Root.Module) is string unfit)
            {
                return new WitnessAttempt(null, unfit);
            }

            // A null argument is the last resort, and only for a finding that does not claim to happen with valid ones.
            best = Better(best, Search(goal, goal.StatesNull, distances, ref obstacle));
            if (best is null && finding.Certainty != Certainty.Certain
                && (finding.Rule == Rule.NullDereference || obstacle.StartsWith(NoPath, StringComparison.Ordinal))
                && goal.Root.Parameters.Exists(each => each.Type.Kind == TypeKind.Pointer))
            {
                best = Search(goal, _ => true, distances, ref obstacle);
            }

            if (best is { Doubt: 0 })
            {
                break;
            }
        }

        return best is null ? new WitnessAttempt(null, obstacle)
            : CppEvents.MemberOf(best.Fault.Site) is { Class: "optional" } || CppEvents.MemberOf(best.Fault.Origin) is { Class: "optional" }
                ? new WitnessAttempt(null, "no sanitizer sees the use of an empty `optional`")
                : new WitnessAttempt(Write(best), null);
    }

    private static string? ObstacleTo(Module home) =>
        home.Language == SourceLanguage.Tri || Path.GetExtension(home.Name) is ".ll" or ".bc" ? "a witness needs C or C++ source"
        : home.PointerBits != 64 || home.IsBigEndian ? "a witness needs a 64-bit little-endian target"
        : home.Name.AsSpan().ContainsAny('"', '\n') ? "#include cannot name its file"
        : null;

    private static string PlaceOf(SourceLocation location) => $"{Path.GetFileName(location.File?.Path)}:{location.Line}";

    private static Candidate? Better(Candidate? first, Candidate? second) => first is null || second?.Doubt < first.Doubt ? second : first;

    /// <summary>A method's object is built by a constructor if a path to the fault allows that, and else from bare bytes.</summary>
    private Candidate? Search(Goal goal, Func<Parameter, bool> mayBeNull, Distances distances, ref string obstacle)
    {
        Candidate? built = Construction.ConstructorFor(goal.Root, _context.Program) is Function constructor
            ? Search(goal, constructor, mayBeNull, distances, ref obstacle)
            : null;
        return built is { Doubt: 0 } ? built : Better(built, Search(goal, constructor: null, mayBeNull, distances, ref obstacle));
    }

    private Candidate? Search(Goal goal, Function? constructor, Func<Parameter, bool> mayBeNull, Distances distances, ref string obstacle)
    {
        var policy = new WitnessPolicy(_context, goal);
        State? built = constructor is null
            ? null
            : FinderFor(policy, goal.RouteBy(distances, toExit: true), policy.Construct(constructor)).Next(StepsToConstruct)?.State;
        if (constructor is not null && built is null)
        {
            return null;
        }

        PathFinder finder = FinderFor(policy, goal.RouteBy(distances), policy.Start(mayBeNull, built));
        bool isSecondCall = false;
        if (goal.NeedsSecondCall && finder.Next(StepsPerSearch) is Arrival dangling)
        {
            (goal, isSecondCall) = (goal.Repeating(dangling.Fault!.Origin!), true);
            finder = FinderFor(policy, goal.RouteBy(distances), policy.CallRoot(goal, dangling.State));
        }

        Candidate? best = null;
        long limit = StepsPerSearch;
        int arrivals = 0;
        while (best is not { Doubt: 0 } && arrivals < MostArrivals && finder.Next(limit) is Arrival arrival)
        {
            arrivals++;
            if (Scene.Of(policy.Executor, policy.Control, arrival.State, policy.Inputs) is Scene scene)
            {
                best = Better(best, new Candidate(goal, policy, arrival, scene));
                limit = Math.Min(limit, policy.Executor.Steps + StepsToImprove);
            }
            else
            {
                finder.Abandon(Scene.FirstUnmet(policy.Executor, arrival.State, policy.Inputs));
            }
        }

        obstacle = arrivals > 0 ? "no values were found for the paths to it"
            : finder.IsExhausted ? NoPath
            : $"no path to it was found in {StepsPerSearch} steps";
        if (arrivals == 0)
        {
            obstacle += isSecondCall ? " in a second call with the same arguments" : "";
            obstacle += finder.IsExhausted && policy.OtherFault is Fault other
                ? $"; one ends earlier, in {other.Rule.Name()} at {PlaceOf(other.Site.Innermost.At.Location)}"
                : finder.Unpassed is Place place ? $"; none gets past the step at {PlaceOf(place.Location)} ({MessageAt(goal, place)})"
                : "";
        }

        return best is null ? null : Extend(best, distances);
    }

    private static string MessageAt(Goal goal, Place place) => goal.Flow.Steps.First(step => step.Location == place.Location).Message;

    private PathFinder FinderFor(WitnessPolicy policy, Route route, Walk start)
    {
        var finder = new PathFinder(policy, route, _context.Cancellation) { FreeStepsInLongRuns = StepsInLongLoops };
        finder.Add(start);
        return finder;
    }

    /// <summary>Adds what the code after the fault needs, so that the witness still has valid inputs once the fault is fixed.</summary>
    private Candidate Extend(Candidate found, Distances distances)
    {
        if (found.Arrival.Rest is not Walk rest)
        {
            return found;
        }

        WitnessPolicy policy = found.Policy;
        policy.IsPastFault = true;
        policy.Arrivals.Clear();
        PathFinder finder = FinderFor(policy, found.Goal.RouteBy(distances, toExit: true), rest with { Stage = 0, Setbacks = 0 });
        return finder.Next(policy.Executor.Steps + StepsPastFault) is Arrival end
            && Scene.Of(policy.Executor, policy.Control, end.State, policy.Inputs) is { Flaws: 0 } whole
            ? found with { Scene = whole }
            : found;
    }

    private Witness Write(Candidate found)
    {
        (Goal goal, Scene scene, Fault fault) = (found.Goal, found.Scene, found.Fault);
        var linking = new Linking(_context.Program, goal.Root.Module);
        var driver = new DriverWriter(scene, linking, goal, found.Policy.Inputs);
        var stubs = new StubWriter(_context, scene, driver, fault, goal.Finding);
        bool isInResult = fault.Site is { Kind: EventKind.Returned, Inner: null };
        bool returnsLocal = isInResult && fault.Rule == Rule.UseAfterScope;
        bool returnsUndefined = isInResult && fault.Rule == Rule.UninitializedRead && goal.Root.ReturnType.Kind != TypeKind.Aggregate;
        driver.AllocateBlocks();
        stubs.WriteScripted();
        string main = driver.Write(returnsLocal ? ResultUse.Read : returnsUndefined ? ResultUse.Test : ResultUse.None);
        string stubText = stubs.Finish(linking);

        IEnumerable<string> nulls = goal.Root.Parameters
            .Where(parameter => parameter.Type.Kind == TypeKind.Pointer && scene[found.Policy.Inputs[parameter.Id]] == 0)
            .Select(parameter => $"The path needs {parameter.Variable?.Name ?? parameter.Name} to be null.");
        SourceLocation guess = found.Arrival.State.Notes is Trail trail ? trail.FirstGuess : default;
        string caveat = $"The path needs a value{(guess.IsKnown ? $" at {PlaceOf(guess)}" : "")} "
            + "that this program cannot set, so a run may miss the fault.";
        string building = scene.Trail.Construction is null ? "" : "builds an object with its constructor, and ";
        string opening = $"This program {building}calls {goal.Root.SourceName}{(scene.Trail.RootCalls > 1 ? " twice" : "")}.";
        return new Witness
        {
            Home = goal.Root.Module,
            Story = [opening, .. nulls, .. stubs.Story, .. found.Doubt > 0 ? [caveat] : Array.Empty<string>()],
            Driver = main,
            Stubs = stubText,
            Support = stubs.Support(callsNull: goal.Rule == Rule.NullDereference && fault.Site.Innermost.At is Call { Target: null }),
            Wrapped = stubs.Wrapped,
            Unstubbed =
                [.. Library.RealSymbols, "__wrap_.*|witness_.*", .. linking.Undefined.OfType<Global>().Select(global => global.Name)],
            Others = [.. linking.Others],
            Expected = returnsLocal
                ? new ExpectedFault(fault.Rule, []) { DeadFrame = goal.Root.Location }
                : Expect(goal, fault) with { TestsResult = returnsUndefined },
            Guesses = found.Doubt > 0,
        };
    }

    private static ExpectedFault Expect(Goal goal, Fault fault)
    {
        Event? acquired = fault.Rule == Rule.MemoryLeak ? fault.Block!.Created
            : goal.Finding.Form == FaultForm.LockKept ? fault.Origin
            : null;
        List<SourceLocation> stack = Goal.StackOf(acquired ?? fault.Site);
        if (acquired is null)
        {
            stack = stack[..(stack.IndexOf(goal.Finding.Location) + 1)];
        }

        Event innermost = fault.Site.Innermost;
        bool isResult = fault.Rule == Rule.UninitializedRead && innermost.Kind == EventKind.Returned;
        return new ExpectedFault(goal.Finding.Rule, stack.FindAll(location => location.IsKnown))
        {
            Epilogue = isResult ? innermost.Function.Blocks.Select(block => block.Terminator).OfType<Return>().First().Location : default,
        };
    }

    private sealed record Candidate(Goal Goal, WitnessPolicy Policy, Arrival Arrival, Scene Scene)
    {
        public Fault Fault => Arrival.Fault!;

        /// <summary>0 if a run is bound to take this path.</summary>
        public int Doubt { get; } = Scene.Trail.Guesses + (4 * Scene.Flaws);
    }
}
