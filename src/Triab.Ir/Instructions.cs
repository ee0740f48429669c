namespace Triab.Ir;

/// <summary>One code per instruction class, so that hot loops can switch on it.</summary>
public enum Opcode : byte
{
    Phi, Copy, Binary, Compare, Cast, Select, Offset, Extract, Insert,
    StackSlot, ScopeStart, ScopeEnd, Load, Store, Call, LandingPad, Unknown,
    Jump, Branch, Switch, IndirectJump, Choice, AfterCall, Return, Resume, Unreachable,
}

public abstract class Instruction(Opcode opcode, IrType type, Value[] operands) : Definition(type)
{
    public Opcode Opcode { get; } = opcode;

    /// <summary>Passes rewrite the elements in place.</summary>
    public Value[] Operands { get; set; } = operands;

    public SourceLocation Location { get; set; }

    /// <summary>The line of the input text that this came from, counted from 1; 0 if a pass made it.</summary>
    public int InputLine { get; set; }

    /// <summary>The same operation on the same operands, in no block yet.</summary>
    /// <param name="moved">Gives the block that stands for each target.</param>
    internal Instruction Duplicate(Func<Block, Block> moved)
    {
        var copy = (Instruction)MemberwiseClone();
        copy.Operands = [.. Operands];
        (copy as Terminator)?.Targets = [.. ((Terminator)this).Targets.Select(moved)];
        return copy;
    }
}

/// <summary>Has one operand per entry of its block's <see cref="Block.Predecessors"/>.</summary>
public sealed class Phi(IrType type, Value[] operands, SourceVariable? variable) : Instruction(Opcode.Phi, type, operands)
{
    public SourceVariable? Variable { get; } = variable;
}

/// <summary>An assignment to a variable that lives in SSA values. It keeps the statement's line and the variable's name.</summary>
public sealed class Copy(Value source, SourceVariable? variable) : Instruction(Opcode.Copy, source.Type, [source])
{
    public Value Source => Operands[0];

    public SourceVariable? Variable { get; } = variable;
}

public enum BinaryOperator : byte
{
    Add, Subtract, Multiply, SignedDivide, UnsignedDivide, SignedRemainder, UnsignedRemainder,
    And, Or, Xor, ShiftLeft, LogicalShiftRight, ArithmeticShiftRight,
}

/// <summary>Scalar integer arithmetic. Float and vector arithmetic is <see cref="Unknown"/>.</summary>
public sealed class Binary(BinaryOperator op, Value left, Value right) : Instruction(Opcode.Binary, left.Type, [left, right])
{
    public BinaryOperator Operator { get; } = op;

    public Value Left => Operands[0];

    public Value Right => Operands[1];

    /// <summary>Signed overflow would be undefined behaviour.</summary>
    public bool NoSignedWrap { get; init; }
}

public enum Comparison : byte
{
    Equal, NotEqual, SignedLess, SignedLessOrEqual, SignedGreater, SignedGreaterOrEqual,
    UnsignedLess, UnsignedLessOrEqual, UnsignedGreater, UnsignedGreaterOrEqual,
}

/// <summary>Compares scalar integers or pointers.</summary>
public sealed class Compare(Comparison comparison, Value left, Value right) : Instruction(Opcode.Compare, IrType.Bool, [left, right])
{
    public Comparison Comparison { get; } = comparison;

    public Value Left => Operands[0];

    public Value Right => Operands[1];
}

public enum CastKind : byte
{
    Truncate,
    ZeroExtend,
    SignExtend,

    /// <summary>The same bits as another kind of type of the same width.</summary>
    Reinterpret,
}

public sealed class Cast(CastKind kind, IrType type, Value source) : Instruction(Opcode.Cast, type, [source])
{
    public CastKind Kind { get; } = kind;

    public Value Source => Operands[0];
}

public sealed class Select(Value condition, Value whenTrue, Value whenFalse)
    : Instruction(Opcode.Select, whenTrue.Type, [condition, whenTrue, whenFalse])
{
    public Value Condition => Operands[0];

    public Value WhenTrue => Operands[1];

    public Value WhenFalse => Operands[2];
}

/// <summary>An index's element size, and the declared length of the array it indexes (0 for pointer arithmetic).</summary>
public readonly record struct Stride(long Bytes, long Length);

/// <summary>
/// <c>Base + Bytes + sum(Operands[i + 1] * Strides[i].Bytes)</c>. Indices are signed, and constant ones are part of
/// <see cref="Bytes"/>. An offset of zero is kept, as it names a first field.
/// </summary>
public sealed class Offset(Value[] baseAndIndices, long bytes, Stride[] strides)
    : Instruction(Opcode.Offset, baseAndIndices[0].Type, baseAndIndices)
{
    public Value Base => Operands[0];

    public long Bytes { get; } = bytes;

    public IReadOnlyList<Stride> Strides { get; } = strides;

    /// <summary>The size of the field or element that the result points at, or 0 if that is not known.</summary>
    public long TargetBytes { get; init; }

    /// <summary>True if the last step selects a member of a struct, false if it selects an element.</summary>
    public bool SelectsField { get; init; }

    /// <summary>True if that member is an array with other members after it, so that it cannot be longer than declared.</summary>
    public bool SelectsInnerArray { get; init; }
}

/// <summary>Reads part of an aggregate register.</summary>
public sealed class Extract(IrType type, Value aggregate, int byteOffset) : Instruction(Opcode.Extract, type, [aggregate])
{
    public Value Aggregate => Operands[0];

    public int ByteOffset { get; } = byteOffset;
}

/// <summary>An aggregate register with one part replaced.</summary>
public sealed class Insert(Value aggregate, Value part, int byteOffset) : Instruction(Opcode.Insert, aggregate.Type, [aggregate, part])
{
    public Value Aggregate => Operands[0];

    public Value Part => Operands[1];

    public int ByteOffset { get; } = byteOffset;
}

/// <summary>
/// Stack memory of <c>Count * ElementBytes</c> undefined bytes. It lives until the function returns, or, if it has
/// scope markers, from each <see cref="ScopeStart"/> to the next <see cref="ScopeEnd"/>.
/// </summary>
public sealed class StackSlot(IrType pointer, long elementBytes, Value count) : Instruction(Opcode.StackSlot, pointer, [count])
{
    public long ElementBytes { get; } = elementBytes;

    public Value Count => Operands[0];

    /// <summary>Null for a temporary that the compiler made.</summary>
    public SourceVariable? Variable { get; set; }

    public bool IsCompoundLiteral { get; set; }
}

public sealed class ScopeStart(StackSlot slot) : Instruction(Opcode.ScopeStart, IrType.Void, [slot])
{
    public StackSlot Slot => (StackSlot)Operands[0];
}

public sealed class ScopeEnd(StackSlot slot) : Instruction(Opcode.ScopeEnd, IrType.Void, [slot])
{
    public StackSlot Slot => (StackSlot)Operands[0];
}

public sealed class Load(IrType type, Value address) : Instruction(Opcode.Load, type, [address])
{
    public Value Address => Operands[0];

    public bool IsVolatile { get; init; }

    public bool IsAtomic { get; init; }

    /// <summary>If atomic: the memory order, and the operation that this is half of. Only equality means anything.</summary>
    public string? Ordering { get; init; }
}

public sealed class Store(Value address, Value stored) : Instruction(Opcode.Store, IrType.Void, [address, stored])
{
    public Value Address => Operands[0];

    public Value Stored => Operands[1];

    public bool IsVolatile { get; init; }

    public bool IsAtomic { get; init; }

    /// <summary>If atomic: the memory order, and the operation that this is half of. Only equality means anything.</summary>
    public string? Ordering { get; init; }
}

/// <summary>A direct or indirect call. Intrinsics such as <c>llvm.memcpy</c> are calls of declared functions.</summary>
public sealed class Call(IrType type, Value[] calleeAndArguments) : Instruction(Opcode.Call, type, calleeAndArguments)
{
    /// <summary>The function that makes it; set by <see cref="Function.Renumber"/>.</summary>
    public Function? Caller { get; internal set; }

    public Value Callee => Operands[0];

    public ReadOnlySpan<Value> Arguments => Operands.AsSpan(1);

    /// <summary>The called symbol as this module declares it, or null for an indirect call.</summary>
    public Function? Target => Callee is SymbolAddress { Symbol: Function function, Offset: 0 } ? function : null;

    /// <summary>One entry per argument, or none if no argument has a trait.</summary>
    public IReadOnlyList<ParameterTraits> ArgumentTraits { get; init; } = [];

    /// <summary>Those stated at the call site; the callee's own are on its <see cref="Function"/>.</summary>
    public FunctionTraits Traits { get; init; }

    /// <summary>
    /// How values are passed, beyond their types: the calling convention, the extension of narrow integers, and the size of each
    /// struct that is copied. Only equality means anything.
    /// </summary>
    public string? Convention { get; init; }
}

/// <summary>Takes the exception in flight, as an aggregate of its pointer and, after that, a 32-bit selector.</summary>
/// <remarks>The operands are the type descriptors that are caught; a null constant catches everything.</remarks>
public sealed class LandingPad(IrType type, Value[] caughtTypes) : Instruction(Opcode.LandingPad, type, caughtTypes)
{
    /// <summary>The types that an exception specification lets pass. Only equality means anything.</summary>
    public string? Filter { get; init; }
}

/// <summary>An operation that is not interpreted: float and vector arithmetic, inline assembly, <c>va_arg</c>.</summary>
public sealed class Unknown(IrType type, string operation, Value[] operands) : Instruction(Opcode.Unknown, type, operands)
{
    /// <summary>Tells operations apart: pure ones with equal texts, types and operands give equal results.</summary>
    public string Operation { get; } = operation;

    /// <summary>False if it may read or write what its operands point at, or give another result each time.</summary>
    public bool IsPure { get; init; }
}
