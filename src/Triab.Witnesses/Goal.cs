using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>The fault that a finding claims, and the trace by which to look for it.</summary>
internal sealed record Goal(Finding Finding, CodeFlow Flow, Function Root)
{
    /// <summary>Where the function makes the block that the trace is about, or calls what makes it.</summary>
    private readonly SourceLocation? _allocation = Waypoint.Of(Flow, Root).Find(each => each.Allocates)?.Chain[0].Location;

    public Rule Rule => Finding.Rule;

    /// <summary>A leak, or a field that is left dangling, is seen when the function returns.</summary>
    public bool IsAtExit => Rule == Rule.MemoryLeak || NeedsSecondCall;

    /// <summary>The function returns with a freed block in a field, and the fault is in its next call.</summary>
    public bool NeedsSecondCall { get; private init; } =
        Finding.Rule == Rule.DoubleFree && Finding.Message.Contains("the next call", StringComparison.Ordinal);

    /// <summary>True if the trace says that this call throws.</summary>
    public bool StatesThrow(Call call) =>
        Flow.Steps.Any(step => step.Location == call.Location && step.Message.EndsWith(" throws", StringComparison.Ordinal));

    public static IEnumerable<Event> Chain(Event? happened)
    {
        for (; happened is not null; happened = happened.Inner)
        {
            yield return happened;
        }
    }

    /// <summary>The lines in the user's code, innermost first.</summary>
    public static List<SourceLocation> StackOf(Event happened) =>
        [.. Chain(happened).TakeWhile(each => !LinkedProgram.IsSystemCode(each.Function)).Select(each => each.At.Location).Reverse()];

    /// <summary>Null if no function of the program holds the flow's outermost steps.</summary>
    public static Goal? Of(Finding finding, CodeFlow flow, LinkedProgram program)
    {
        TraceStep[] outermost = [.. flow.Steps.Where(step => step.Depth == 0)];
        bool Holds(Function function) => function.Blocks.SelectMany(block => block.Instructions)
            .Any(instruction => Array.Exists(outermost, step => step.Location == instruction.Location));
        Function? root = program.Functions.FirstOrDefault(each => each.SourceName == outermost.LastOrDefault()?.Function && Holds(each));
        return root is null ? null : new Goal(finding, flow, root);
    }

    /// <summary>The goal of the second call: to come to the same free again.</summary>
    public Goal Repeating(Event freed)
    {
        int last = Flow.Steps.ToList().FindLastIndex(step => Chain(freed).Any(each => each.At.Location == step.Location));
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

    public bool IsAt(Event site) => Chain(site).Any(each => each.At.Location == Finding.Location);

    public bool Matches(Fault fault) => fault.Rule == Rule && IsAt(fault.Site);

    public bool LeaksBlockFrom(Call call) => Rule == Rule.MemoryLeak && call.Location == _allocation;

    /// <summary>One allocation that leaks is one finding, whichever return loses it.</summary>
    public bool IsLeakOf(MemoryObject block) =>
        Rule == Rule.MemoryLeak && _allocation is SourceLocation made && block.Created?.At.Location == made;

    /// <summary>True if the finding itself says that the parameter is null.</summary>
    public bool StatesNull(Parameter parameter)
    {
        string name = parameter.Variable?.Name ?? parameter.Name;
        string[] forms = [$"`{name} == NULL`", $"`{name} == nullptr`", $"`!{name}`", $"finds `{name}` null"];
        return Flow.Steps.Select(step => step.Message).Append(Finding.Condition ?? "")
            .Any(text => Array.Exists(forms, form => text.Contains(form, StringComparison.Ordinal)));
    }
}
