using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>A step of a finding's trace, as a place to steer a path through and a way to leave it.</summary>
internal sealed class Waypoint
{
    private readonly Terminator? _test;
    private readonly Block? _side;

    public Waypoint(TraceStep[] chain, Function root)
    {
        Chain = chain;
        foreach (Terminator test in root.Blocks.Select(block => block.Terminator).Where(each => each.Location == chain[^1].Location))
        {
            if (_test is null && NamedSide(test) is Block side)
            {
                (_test, _side) = (test, side);
            }
        }
    }

    /// <summary>The calls that lead to the step, and then the step. A trace may leave out calls after the first.</summary>
    public TraceStep[] Chain { get; }

    public bool Allocates => Message.Contains(" allocates ", StringComparison.Ordinal);

    public bool Frees => Message.Contains(" frees ", StringComparison.Ordinal);

    private bool Fails =>
        Message.EndsWith(" fails", StringComparison.Ordinal) || Message.EndsWith(" returns null", StringComparison.Ordinal);

    private string Message => Chain[^1].Message;

    public static List<Waypoint> Of(CodeFlow flow, Function root)
    {
        List<Waypoint> waypoints = [];
        TraceStep[] calls = [];
        for (int index = 0; index < flow.Steps.Count; index++)
        {
            TraceStep step = flow.Steps[index];
            calls = [.. calls.Take(step.Depth), step];

            // A declaration is no instruction, and a path that waited for it would miss the step after it.
            bool isDeclaration = step.Message.Contains(" is declared", StringComparison.Ordinal);
            if (index + 1 == flow.Steps.Count || (flow.Steps[index + 1].Depth <= step.Depth && !isDeclaration))
            {
                waypoints.Add(new Waypoint(calls, root));
            }
        }

        return waypoints;
    }

    public bool IsAt(Instruction instruction) => _test is not null
        ? instruction == _test
        : instruction.Location == Chain[^1].Location && (instruction is Call || !(Allocates || Fails));

    /// <summary>False if the path has gone on from the instruction in another way than the trace did.</summary>
    public bool IsPassedBy(Instruction instruction, Walk next) =>
        _side is not null ? next.Block == _side
        : !(Allocates || Fails) || Trail.Of(next.State).Calls is not { IsEmpty: false } calls || calls.Peek().Call != instruction
            || Fails == (calls.Peek() is { RunsOutOfMemory: true } or { Result: Number { Constant: 0 }, Allocations: [] });

    private Block? NamedSide(Terminator test)
    {
        bool Says(string? condition) => condition is not null && Message.EndsWith($"{condition}`", StringComparison.Ordinal);
        int side = test switch
        {
            Branch branch => Array.FindIndex([true, false], holds => Says("`" + SourceNames.DescribeCondition(branch.Condition, holds))),
            Switch choice when choice.Cases.ToList().FindIndex(value => Says($" == {value}")) is >= 0 and int found => found + 1,
            _ => -1,
        };
        return side < 0 ? null : test.Targets[side];
    }
}
