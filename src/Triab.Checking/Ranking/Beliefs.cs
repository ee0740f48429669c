using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;

namespace Triab.Checking.Ranking;

/// <summary>What a function's other tests say of the pointer that a fault finds null.</summary>
internal static class Beliefs
{
    /// <summary>So many places must test a pointer before the one that does not is the odd one out.</summary>
    private const int FewestTests = 4;

    /// <summary>
    /// True if the author expects null at the fault's place: it lies in the arm for null, the very next branch tests the pointer,
    /// or the function does so wherever else it uses it, or before the same use in another place.
    /// </summary>
    public static bool ExpectNull(ControlFlow flow, Fault fault)
    {
        if (fault.Rule != Rule.NullDereference || PointerOf(fault.Site.Subject) is not Value pointer)
        {
            return false;
        }

        Block home = flow.BlockOf(fault.Site.At);
        List<Block> tests = flow.Function.Blocks.FindAll(block => Tests(block, pointer));
        bool mayChange = home.Body.SkipWhile(instruction => instruction != fault.Site.At).Any(instruction => instruction is Call);
        bool isInNullArm = fault.Origin is { Kind: EventKind.NullTested } tested && flow.BlockOf(tested.At) is var own
            && tests.Contains(own) && NullWayOf(own) is { Predecessors.Count: 1 } arm && flow.LiesBehind(arm, home)
            && flow.MeetingOf(own) != arm && !NonNullWayOf(own).Successors.Contains(arm);
        return isInNullArm || (tests.Contains(home) && !mayChange)
            || (tests.Count >= FewestTests && IsOnlyUntestedUse(flow, pointer, home, tests))
            || (fault.Origin is { Kind: EventKind.NullTested } cause && tests.Exists(test => GuardsSameUse(flow, test, cause, fault.Site)));
    }

    // Whatever came after the first test may have set the pointer, but the author does not rely on that for the same use elsewhere.
    private static bool GuardsSameUse(ControlFlow flow, Block test, Event cause, Event site) =>
        site.At is Load or Store && test.Terminator != cause.At && flow.Precedes(cause.At, test.Terminator)
        && NonNullWayOf(test).Body.Exists(use =>
            use != site.At && use.Opcode == site.At.Opcode && Operands.AreSpeltAlike(use.Operands[0], site.At.Operands[0]));

    private static bool Tests(Block block, Value pointer) =>
        block.Terminator is Branch { Condition: Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant { Value: 0 } } test }
        && Operands.AreSpeltAlike(test.Left, pointer) && !NullTests.IsInMacro(block);

    private static Value? PointerOf(Value? address)
    {
        while (address is Offset or Cast)
        {
            address = ((Instruction)address).Operands[0];
        }

        return address;
    }

    private static bool IsOnlyUntestedUse(ControlFlow flow, Value pointer, Block home, List<Block> tests)
    {
        bool Uses(Instruction instruction) => instruction switch
        {
            Load or Store => PointerOf(instruction.Operands[0]) is Value used && Operands.AreSpeltAlike(used, pointer),
            _ => false,
        };
        bool IsTested(Block user) => tests.Exists(test => flow.LiesBehind(NonNullWayOf(test), user));
        return flow.Function.Blocks.TrueForAll(block => block == home || !block.Body.Exists(Uses) || IsTested(block));
    }

    private static Block NullWayOf(Block test) => test.Successors[test.Successors[0] == NonNullWayOf(test) ? 1 : 0];

    private static Block NonNullWayOf(Block test) =>
        test.Successors[test.Terminator.Operands[0] is Compare { Comparison: Comparison.NotEqual } ? 0 : 1];
}
