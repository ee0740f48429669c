using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>The fault that a finding claims, and the trace by which to look for it.</summary>
internal sealed record Goal(Finding Finding, CodeFlow Flow, Function Root)
{
    /// <summary>Where the function makes the block that the trace is about, or calls what makes it.</summary>
    private readonly SourceLocation? _allocation =
        WaypointsOf(Flow, Root).Find(each => each.Milestone == Milestone.Allocates)?.Chain[0].Location;

    /// <summary>As the engine raises it, for which a handle is a block.</summary>
    public Rule Rule => Finding.Rule switch
    {
        Rule.ResourceLeak => Rule.MemoryLeak,
        Rule.UseAfterClose => Rule.UseAfterFree,
        _ => Finding.Rule,
    };

    /// <summary>A leak, a kept lock, or a field that is left dangling, is seen when the function returns.</summary>
    public bool IsAtExit => Rule == Rule.MemoryLeak || Finding.Form == FaultForm.LockKept || NeedsSecondCall;

    /// <summary>The function returns with a freed block in a field, and the fault is in its next call.</summary>
    public bool NeedsSecondCall { get; private init; } = Finding.Form == FaultForm.DanglingField;

    /// <summary>The ways of the path that <c>check</c> found.</summary>
    private Dictionary<Instruction, Block> Hints { get; init; } = [];

    /// <summary>True if the trace says that this call throws.</summary>
    public bool StatesThrow(Call call) => Flow.Steps.Any(step => step.Location == call.Location && step.Kind == StepKind.Throws);

    /// <summary>The lines in the user's code, innermost first.</summary>
    public static List<SourceLocation> StackOf(Event happened) =>
        [.. happened.Chain.TakeWhile(each => !LinkedProgram.IsSystemCode(each.Function)).Select(each => each.At.Location).Reverse()];

    /// <summary>Null if no function of the program holds the flow's outermost steps.</summary>
    public static Goal? Of(Finding finding, CodeFlow flow, LinkedProgram program)
    {
        TraceStep[] outermost = [.. flow.Steps.Where(step => step.Depth == 0)];
        bool Holds(Function function) => function.Blocks.SelectMany(block => block.Instructions)
            .Any(instruction => Array.Exists(outermost, step => step.Location == instruction.Location));
        Function? root = program.Functions.FirstOrDefault(each => each.SourceName == outermost.LastOrDefault()?.Function && Holds(each));
        return root is null ? null : new Goal(finding, flow, root) { Hints = HintsOf(flow, program) };
    }

    /// <summary>The goal of the second call: to come to the same free again.</summary>
    public Goal Repeating(Event freed)
    {
        int last = Flow.Steps.ToList().FindLastIndex(step => freed.Chain.Any(each => each.At.Location == step.Location));
        return this with
        {
            Finding = Finding with { Location = freed.At.Location },
            Flow = new CodeFlow([.. Flow.Steps.Take(last + 1)]),
            NeedsSecondCall = false,
        };
    }

    /// <summary>True for a field's block that the trace shows being freed.</summary>
    public bool ShowsFreeOf(MemoryObject block) =>
        block is { Base: Content, Ended: Event freed } && Flow.Steps.Any(step => step.Depth == 0 && step.Location == freed.At.Location);

    public bool IsAt(Event site) => site.Chain.Any(each => each.At.Location == Finding.Location);

    public bool Matches(Fault fault) => RuleNames.RuleOf(fault) == Finding.Rule && IsAt(fault.Site);

    /// <summary>True if a path leaves by the finding's own <c>return</c>, with the lock that its trace takes.</summary>
    public bool IsKeptLock(Hold hold, Exit exit)
    {
        Step? last = exit.State.History;
        while (last is not (null or Passage { Event.Kind: EventKind.Returned }))
        {
            last = last.Previous;
        }

        SourceLocation[] places = [Finding.Location, Finding.FormerLocation];
        return Finding.Form == FaultForm.LockKept && hold is { IsLock: true, Count: > 0, Acquired: Event taken }
            && places.Contains(((last as Passage)?.Event.At ?? exit.At).Location)
            && Flow.Steps.Any(step => step.Depth == 0 && step.Location == taken.At.Location);
    }

    public bool LeaksBlockFrom(Call call) => Rule == Rule.MemoryLeak && call.Location == _allocation;

    /// <summary>One allocation that leaks is one finding, whichever return loses it.</summary>
    public bool IsLeakOf(MemoryObject block) =>
        Rule == Rule.MemoryLeak && _allocation is SourceLocation made && block.Created?.At.Location == made;

    /// <summary>True if the finding itself says that the parameter is null.</summary>
    public bool StatesNull(Parameter parameter) => Flow == Finding.Flows[0] && Finding.NullParameters.Contains(parameter.Id);

    /// <param name="toExit">Ignores the trace, and only seeks the function's return.</param>
    public Route RouteBy(Distances distances, bool toExit = false) =>
        new(Rule, toExit ? [] : WaypointsOf(Flow, Root), IsLeakOf, toExit || IsAtExit, distances) { Hints = Hints };

    // Static functions of two files can share a name. A way that the other lacks is left out, and any other only guides.
    private static Dictionary<Instruction, Block> HintsOf(CodeFlow flow, LinkedProgram program)
    {
        ILookup<string, Way> ways = flow.Ways.ToLookup(way => way.Function);
        Dictionary<Instruction, Block> hints = [];
        foreach (Function function in program.Functions.Where(function => ways.Contains(function.Name)))
        {
            foreach (Way way in ways[function.Name])
            {
                Block? from = function.Blocks.ElementAtOrDefault(way.From);
                if (from?.Successors.FirstOrDefault(next => next.Index == way.To) is Block to)
                {
                    hints[from.Terminator] = to;
                }
            }
        }

        return hints;
    }

    private static List<Waypoint> WaypointsOf(CodeFlow flow, Function root)
    {
        List<Waypoint> waypoints = [];
        Place[] calls = [];
        for (int index = 0; index < flow.Steps.Count; index++)
        {
            TraceStep step = flow.Steps[index];
            Terminator? test = step.Kind == StepKind.Branches
                ? Branches.At(root, step.Location).ElementAtOrDefault(step.Way.Ordinal)
                : null;
            calls = [.. calls.Take(step.Depth), new Place(step.Function, step.Location, test)];

            // A declaration is no instruction, and a path that waited for it would miss the step after it.
            if (step.Kind is not (StepKind.Calls or StepKind.Declares or StepKind.Explains))
            {
                waypoints.Add(new Waypoint(calls, MilestoneOf(step.Kind)) { Side = test?.Targets.ElementAtOrDefault(step.Way.Target) });
            }
        }

        return waypoints;
    }

    private static Milestone MilestoneOf(StepKind kind) => kind switch
    {
        StepKind.Allocates => Milestone.Allocates,
        StepKind.Fails => Milestone.Fails,
        StepKind.Frees => Milestone.Frees,
        _ => Milestone.Any,
    };
}
