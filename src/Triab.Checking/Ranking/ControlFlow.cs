using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Checking.Ranking;

/// <summary>What the branches of one function decide. The answers depend on its graph alone, and not on how it is spelt.</summary>
public sealed class ControlFlow
{
    private readonly BlockOrder _order;
    private readonly DominatorTree _dominators;
    private readonly PostDominators _postDominators;
    private readonly Dictionary<Instruction, List<Value>> _tests = [];
    private readonly Dictionary<Function, ControlFlow> _callees = [];

    public ControlFlow(Function function)
    {
        Function = function;
        Uses = new UseIndex(function);
        _order = new BlockOrder(function);
        _dominators = new ControlFlowGraph(function).Dominators();
        _postDominators = new PostDominators(function);
    }

    public Function Function { get; }

    public UseIndex Uses { get; }

    /// <summary>The same for this function, or for one that a path from it enters.</summary>
    public ControlFlow Of(Function function)
    {
        if (function == Function)
        {
            return this;
        }

        return _callees.TryGetValue(function, out ControlFlow? flow) ? flow : _callees[function] = new ControlFlow(function);
    }

    /// <summary>The blocks that only the other ways of a branch lead through, before all its ways meet.</summary>
    public HashSet<Block> Skipped(Block branch, Block taken)
    {
        Block? meeting = MeetingOf(branch);
        HashSet<Block> From(IEnumerable<Block> ways)
        {
            HashSet<Block> found = [];
            var pending = new Stack<Block>(ways);
            while (pending.TryPop(out Block? block))
            {
                if (block != meeting && block != branch && found.Add(block))
                {
                    Array.ForEach(block.Successors, pending.Push);
                }
            }

            return found;
        }

        HashSet<Block> skipped = From(branch.Successors.Where(way => way != taken));
        skipped.ExceptWith(From([taken]));
        return skipped;
    }

    /// <summary>How many more instructions one way of a two-way branch has than the other, before they meet.</summary>
    public int ExtraLengthOf(Block branch, Block way)
    {
        int SkippedBy(Block taken) => Skipped(branch, taken).Sum(block => 1 + block.Body.Count);
        return SkippedBy(branch.Successors[branch.Successors[0] == way ? 1 : 0]) - SkippedBy(way);
    }

    /// <summary>True for the way past an <c>if</c> whose own arm does little but leave.</summary>
    public bool PassesEarlyExit(Block branch, Block taken) =>
        branch.Terminator is Branch && branch.Successors[0] != taken && ExtraLengthOf(branch, taken) > 0;

    /// <summary>The same for a branch within one of the function's calls.</summary>
    public bool PassesEarlyExitWithin(Decision decision) => InCallee(decision) is (ControlFlow flow, { At: Branch branch } test)
        && flow.PassesEarlyExit(flow.BlockOf(branch), branch.Targets[test.Target]);

    public Block BlockOf(Instruction instruction) => Uses.BlockOf(instruction);

    /// <inheritdoc cref="PostDominators.MeetingOf"/>
    public Block? MeetingOf(Block branch) => _postDominators.MeetingOf(branch);

    /// <summary>True if every way to the block comes through the other.</summary>
    public bool LiesBehind(Block way, Block block) => _dominators.Dominates(way.Index, block.Index);

    public bool IsBackEdge(Block source, Block target) => _order.IsBackEdge(source, target);

    /// <summary>True if every way from the first instruction to the function's end passes the second.</summary>
    public bool AlwaysLeadsTo(Instruction first, Instruction second) => _postDominators.AlwaysLeadsTo(BlockOf(first), BlockOf(second));

    /// <summary>True if every way to the second instruction passes the first.</summary>
    public bool Precedes(Instruction first, Instruction second) =>
        BlockOf(first) == BlockOf(second) ? first.Id < second.Id : LiesBehind(BlockOf(first), BlockOf(second));

    /// <summary>True if only the way taken leads to the instruction, whether the other way leaves or goes round it.</summary>
    public bool Guards(Decision decision, Instruction instruction) => Decides(decision, instruction) && IsBehind(decision, instruction);

    /// <summary>True if a branch within one of the function's calls guards the way to an event within the same call.</summary>
    public bool GuardsWithin(Decision decision, Event happened) =>
        decision.At == happened.At && InCallee(decision) is (ControlFlow flow, Decision test)
        && happened.Chain.FirstOrDefault(link => link.Function == flow.Function && link != happened) is Event inner
        && flow.Guards(test, inner.At);

    /// <summary>What a branch within one of the function's calls goes round.</summary>
    public IEnumerable<Instruction> BypassedWithin(Decision decision) => InCallee(decision) is (ControlFlow flow, Decision test)
        ? flow.Function.Blocks.SelectMany(block => block.Body).Where(instruction => flow.Bypasses(test, instruction))
        : [];

    /// <summary>True if the function branches on the result of one of its calls, directly or where it is stored.</summary>
    public bool IsTested(Instruction call) => TestsOf(call).Count > 0;

    /// <summary>Where the variable is also set to null, that explains it being tested again and again.</summary>
    public bool IsTestedForNull(Instruction call) =>
        TestsOf(call).Exists(test => test is Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant { Value: 0 } } compare
            && PointerFates.SourcesOf([compare.Left])
                .All(source => source is Call || (source is Constant && TestsOf(call).Count == 1)
                    || (source is Load && compare.Left == source)));

    /// <summary>True if the instruction lies on a way of the branch that was not taken, before the ways meet.</summary>
    public bool Bypasses(Decision decision, Instruction instruction) => Decides(decision, instruction) && !IsBehind(decision, instruction);

    /// <summary>The innermost loop that holds an instruction.</summary>
    public Loop? LoopOf(Instruction instruction) => _order.LoopOf(BlockOf(instruction)) is { Depth: > 0 } loop ? loop : null;

    public bool Holds(Loop loop, Instruction instruction) => loop.Holds(_order.PositionOf(BlockOf(instruction)));

    /// <summary>The loop that one way of the branch leaves.</summary>
    public Loop? LoopTestedBy(Decision decision) =>
        decision.At is Branch branch && LoopOf(branch) is Loop loop && branch.Targets.Any(next => Leaves(loop, next)) ? loop : null;

    /// <summary>The loop that the way taken leaves.</summary>
    public Loop? LoopLeftBy(Decision decision) =>
        LoopTestedBy(decision) is Loop loop && Leaves(loop, ((Branch)decision.At).Targets[decision.Target]) ? loop : null;

    /// <summary>True if the loop can also end at another branch, as a search does on a match.</summary>
    public bool HasOtherExit(Loop loop, Decision decision) => _order.BlocksOf(loop)
        .Any(block => block.Terminator != decision.At && block.Successors.Any(next => !loop.Holds(_order.PositionOf(next))));

    private (ControlFlow Flow, Decision Test)? InCallee(Decision decision)
    {
        if (decision.Inner is not (Function callee, Instruction branch))
        {
            return null;
        }

        return (Of(callee), new Decision(null, branch, decision.Condition) { Target = decision.Target });
    }

    // The first test of `while (a && b)` leaves through a block that only joins it with the second.
    private bool Leaves(Loop loop, Block next) => !loop.Holds(_order.PositionOf(next))
        || (next is { Terminator: Branch { Condition: Phi joined }, Body: [] } && next.Phis.Contains(joined)
            && next.Successors.Any(after => !loop.Holds(_order.PositionOf(after))));

    private bool Decides(Decision decision, Instruction instruction)
    {
        if (decision.At is not (Branch or Switch))
        {
            return false;
        }

        (Block from, Block block) = (BlockOf(decision.At), BlockOf(instruction));
        return block != from && _dominators.Dominates(from.Index, block.Index)
            && !(MeetingOf(from) is Block meeting && _dominators.Dominates(meeting.Index, block.Index)
                && _dominators.Dominates(from.Index, meeting.Index));
    }

    private bool IsBehind(Decision decision, Instruction instruction)
    {
        Block taken = ((Terminator)decision.At).Targets[decision.Target];
        return _dominators.Dominates(taken.Index, BlockOf(instruction).Index) && taken != BlockOf(decision.At);
    }

    private List<Value> TestsOf(Instruction call)
    {
        if (!_tests.TryGetValue(call, out List<Value>? tests))
        {
            List<Value> places = [.. Uses.UsersOf(call).OfType<Store>().Select(store => store.Address)];
            bool IsResult(Value value) =>
                value == call || (value is Load load && places.Exists(place => Operands.AreSpeltAlike(place, load.Address)));
            IEnumerable<Block> branches = Uses.UsersOf(call).Count == 0
                ? []
                : Function.Blocks.Where(block => block.Terminator is Branch or Switch);
            _tests[call] = tests =
                [.. branches.Where(block => Operands.WebOf(block.Terminator.Operands[0]).Exists(IsResult) && !NullTests.IsInMacro(block))
                .Select(block => block.Terminator.Operands[0])];
        }

        return tests;
    }
}
