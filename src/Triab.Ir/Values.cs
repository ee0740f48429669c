namespace Triab.Ir;

/// <summary>Anything that an instruction can take as an operand.</summary>
public abstract class Value(IrType type)
{
    public IrType Type { get; } = type;
}

/// <summary>An integer, a null or absolute pointer, or (with value 0) an all-zero float or aggregate.</summary>
public sealed class Constant(IrType type, long value) : Value(type)
{
    /// <summary>Sign-extended from the type's width, except that a true <c>i1</c> is 1.</summary>
    public long Value { get; } = value;
}

/// <summary>A constant that is not interpreted, such as a float. Equal texts mean equal values.</summary>
public sealed class OpaqueConstant(IrType type, string text) : Value(type)
{
    public string Text { get; } = text;
}

/// <summary>The address of a function or of a byte within a global.</summary>
public sealed class SymbolAddress(IrType type, Symbol symbol, long offset) : Value(type)
{
    public Symbol Symbol { get; } = symbol;

    public long Offset { get; } = offset;
}

/// <summary>The value of a variable that was never assigned, or the input's own <c>undef</c> if there is no variable.</summary>
public sealed class Undefined(IrType type, SourceVariable? variable) : Value(type)
{
    public SourceVariable? Variable { get; } = variable;
}

/// <summary>A value that a function computes or receives.</summary>
public abstract class Definition(IrType type) : Value(type)
{
    /// <summary>Dense within the function, parameters first; set by <see cref="Function.Renumber"/>.</summary>
    public int Id { get; internal set; }
}

public sealed class Parameter(IrType type, string name) : Definition(type)
{
    public string Name { get; } = name;

    public ParameterTraits Traits { get; init; }

    /// <summary>A variable of <c>.tri</c> that is an input only because it is read before it is assigned.</summary>
    public bool IsImplicit { get; init; }

    /// <summary>The bytes known to be accessible behind the pointer (<c>byval</c>, <c>sret</c>, <c>dereferenceable</c>), or 0.</summary>
    public long PointeeBytes { get; init; }

    /// <summary>The declared parameter, where this one is all of it or (for a by-value struct) its address.</summary>
    public SourceVariable? Variable { get; set; }
}

/// <summary>What is promised about a parameter or an argument.</summary>
[Flags]
public enum ParameterTraits : byte
{
    None = 0,
    NonNull = 1,

    /// <summary>Points at a struct of which the callee gets its own copy.</summary>
    ByValue = 2,

    /// <summary>Points at the caller's storage for the result.</summary>
    Result = 4,

    /// <summary>A scalar whose every bit must be defined (<c>noundef</c>), unlike a struct passed in a register.</summary>
    Defined = 8,
}
