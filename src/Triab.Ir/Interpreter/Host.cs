namespace Triab.Ir.Interpreter;

/// <summary>
/// Decides all that a program leaves open. As it is, it takes first branches, never fails an allocation, and gives zeros.
/// </summary>
public class Host
{
    public long StepLimit { get; init; } = 10_000_000;

    /// <summary>If false, uninitialised bits are simply what <see cref="Fill"/> made them.</summary>
    public bool FaultsOnUndefined { get; init; } = true;

    /// <summary>True for the first target.</summary>
    public virtual bool Choose(Choice choice) => true;

    /// <summary>Asked at each <c>malloc</c>, <c>calloc</c>, <c>realloc</c> and <c>strdup</c> of C.</summary>
    public virtual bool AllocationFails(Call call) => false;

    /// <summary>The address for a new heap block, clear of every block so far, freed ones too. Null leaves it to the interpreter.</summary>
    public virtual long? Place(long bytes) => null;

    /// <summary>May set the first content of a new heap or stack block, which is otherwise zero.</summary>
    public virtual void Fill(MemoryBlock block)
    {
    }

    /// <summary>The result of a function that is neither defined nor built in. Null ends the run as unsupported.</summary>
    public virtual ConcreteValue? CallUnknown(Memory memory, Call call, Function callee, IReadOnlyList<ConcreteValue> arguments) =>
        callee.Name.StartsWith("__VERIFIER_nondet_", StringComparison.Ordinal) ? new ConcreteValue(0) : null;

    /// <summary>
    /// The value of an <see cref="Unknown"/> instruction or an <see cref="OpaqueConstant"/>. Null ends the run as
    /// unsupported.
    /// </summary>
    public virtual ConcreteValue? EvaluateUnknown(Value unknown, IReadOnlyList<ConcreteValue> operands) => null;

    /// <summary>
    /// Follows each instruction, phis included, with its value. For a store that is what it stored, for a terminator its first
    /// operand. A call is observed when it returns.
    /// </summary>
    public virtual void Observe(Instruction instruction, ConcreteValue value)
    {
    }
}
