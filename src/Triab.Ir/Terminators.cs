using System.Numerics;

namespace Triab.Ir;

/// <summary>Ends a block. A target may appear twice, and then has this block twice among its predecessors.</summary>
public abstract class Terminator(Opcode opcode, Value[] operands, Block[] targets) : Instruction(opcode, IrType.Void, operands)
{
    public Block[] Targets { get; internal set; } = targets;
}

public sealed class Jump(Block target) : Terminator(Opcode.Jump, [], [target]);

/// <summary>Goes to the first target if the condition holds, and else to the second.</summary>
public sealed class Branch(Value condition, Block whenTrue, Block whenFalse) : Terminator(Opcode.Branch, [condition], [whenTrue, whenFalse])
{
    public Value Condition => Operands[0];
}

/// <summary><c>Cases[i]</c>, written as a <see cref="Constant"/> is, leads to <c>Targets[i + 1]</c>. The default comes first.</summary>
public sealed class Switch(Value selector, long[] cases, Block[] targets) : Terminator(Opcode.Switch, [selector], targets)
{
    public Value Selector => Operands[0];

    public IReadOnlyList<long> Cases { get; } = cases;
}

/// <summary>A computed <c>goto</c> or <c>asm goto</c>: any target may follow.</summary>
/// <remarks>So is a <c>switch</c> with cases too wide for constants. Its operands are the selector and then the cases.</remarks>
public sealed class IndirectJump(Value[] operands, Block[] targets) : Terminator(Opcode.IndirectJump, operands, targets);

/// <summary>The logic's <c>+</c>: both targets are outcomes. With a weight, that is the first one's probability.</summary>
public sealed class Choice(Block first, Block second) : Terminator(Opcode.Choice, [], [first, second])
{
    public (BigInteger Numerator, BigInteger Denominator)? Weight { get; init; }

    /// <summary>This is a <c>malloc()</c> of <c>.tri</c>: the first target allocates, and the second gives null.</summary>
    public bool IsAllocation { get; init; }
}

/// <summary>Follows a <see cref="Call"/> that ends its block: the first target if it returned, the second if it threw.</summary>
public sealed class AfterCall(Block returned, Block threw) : Terminator(Opcode.AfterCall, [], [returned, threw]);

public sealed class Return(Value? result) : Terminator(Opcode.Return, result is null ? [] : [result], [])
{
    /// <summary>The variables whose final values are part of the outcome. Only <c>.tri</c> has any.</summary>
    public IReadOnlyList<SourceVariable> FinalVariables { get; private set; } = [];

    /// <summary>One per final variable, after the result. A variable that the path never assigned is undefined.</summary>
    public ReadOnlySpan<Value> FinalValues => Operands.AsSpan(Operands.Length - FinalVariables.Count);

    public Value? Result => Operands.Length == FinalVariables.Count ? null : Operands[0];

    public static Return Observing(Value? result, IReadOnlyList<SourceVariable> variables, Value[] values) =>
        new(result) { FinalVariables = variables, Operands = result is null ? values : [result, .. values] };
}

/// <summary>Passes an exception that a <see cref="LandingPad"/> took on to the caller.</summary>
public sealed class Resume(Value exception) : Terminator(Opcode.Resume, [exception], []);

public sealed class Unreachable() : Terminator(Opcode.Unreachable, [], []);
