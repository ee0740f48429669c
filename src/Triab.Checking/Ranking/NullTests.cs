using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Checking.Ranking;

/// <summary>The parameters that a function itself tests for null. Its author believes that they can be, wherever it uses them.</summary>
public sealed class NullTests
{
    private readonly Function _function;
    private readonly Dictionary<Parameter, Block> _tests = [];
    private DominatorTree? _dominators;

    public NullTests(Function function)
    {
        _function = function;
        foreach (Block block in function.Blocks)
        {
            if (block.Terminator is Branch
                {
                    Condition: Compare
                    {
                        Left: Copy { Source: Parameter parameter },
                        Right: Constant { Value: 0 }
                    }
                }
                && parameter.Type.Kind == TypeKind.Pointer && !IsInMacro(block) && !Array.Exists(block.Successors, IsAssertion))
            {
                _tests.TryAdd(parameter, block);
            }
        }
    }

    public bool Tests(Parameter parameter) => _tests.ContainsKey(parameter);

    /// <summary>The parameter's first test, if the instruction comes before it.</summary>
    public Instruction? TestAfter(Parameter parameter, Instruction use)
    {
        _dominators ??= new ControlFlowGraph(_function).Dominators();
        Block test = _tests[parameter];
        Block? user = _function.Blocks.Find(block => block.Body.Contains(use));
        return !IsHabitual(test) && user is not null && _dominators.Dominates(user.Index, test.Index)
            && use.Location.Line < test.Terminator.Location.Line
            ? test.Terminator
            : null;
    }

    /// <summary>
    /// True for the first half of <c>p &amp;&amp; p->flag</c> or <c>!p || p->flag</c>, which only guards its own use, out of habit.
    /// </summary>
    public static bool IsHabitual(Block test)
    {
        if (test.Terminator is not Branch { Condition: Compare { Comparison: var comparison } })
        {
            return false;
        }

        int whenThere = comparison == Comparison.NotEqual ? 0 : 1;
        (Block rest, Block after) = (test.Successors[whenThere], test.Successors[1 - whenThere]);
        return rest.Successors.Contains(after) && !rest.Body.Exists(instruction => instruction is Store)
            && (rest.Terminator is Branch || after.Phis.Exists(phi => phi.Type == IrType.Bool));
    }

    private static bool IsAssertion(Block arm) => arm.Terminator is Unreachable;

    /// <summary>All the instructions of one macro share a location. A general macro's test says nothing about this pointer.</summary>
    public static bool IsInMacro(Block test) => test.Terminator.Operands[0] is Instruction condition
        && Array.Exists(test.Successors, arm => arm.Body.Exists(instruction => instruction.Location == condition.Location));

    /// <summary>True if a callee finds that it was given a null pointer or a negative length.</summary>
    public static bool RejectsArgument(Decision test) =>
        test.Inner?.At is Branch { Condition: Compare { Right: Constant { Value: 0 } } compare }
        && PointerFates.Strip(compare.Left) is Parameter
        && (compare.Left.Type.Kind == TypeKind.Pointer
            ? (compare.Comparison == Comparison.Equal) == (test.Target == 0)
            : compare.Comparison is Comparison.SignedLess or Comparison.SignedLessOrEqual && test.Target == 0);
}
