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

        // `p && p->flag` only guards its own use, out of habit.
        bool isGuard = test.Successors[0].Terminator is Branch or Jump && test.Successors[0].Successors.Contains(test.Successors[1])
            && !test.Successors[0].Body.Exists(instruction => instruction is Store or Call)
            && test.Terminator.Operands[0] is Compare { Comparison: Comparison.NotEqual };
        return !isGuard && user is not null && _dominators.Dominates(user.Index, test.Index)
            && use.Location.Line < test.Terminator.Location.Line
            ? test.Terminator
            : null;
    }

    private static bool IsAssertion(Block arm) => arm.Terminator is Unreachable;

    /// <summary>All the instructions of one macro share a location. A general macro's test says nothing about this pointer.</summary>
    public static bool IsInMacro(Block test) => test.Terminator.Operands[0] is Instruction condition
        && Array.Exists(test.Successors, arm => arm.Body.Exists(instruction => instruction.Location == condition.Location));
}
