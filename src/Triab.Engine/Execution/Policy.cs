using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>A use of a value by an instruction, or by something within a call. It becomes an event only if it has to be told.</summary>
public readonly record struct Use(EventKind Kind, Instruction At, Value? Subject)
{
    public Function? Callee { get; init; }

    /// <summary>The use within the callee, when a summary is applied.</summary>
    public Event? Inner { get; init; }

    /// <summary>The callee gets there only under conditions that the caller did not establish.</summary>
    public bool IsSpeculative { get; init; }
}

/// <summary>What shows that an access can be outside its object, where the executor itself does not find it so.</summary>
public enum Admission : byte
{
    None,

    /// <summary>It is outside an array within its block, or a call is told of more room than there is.</summary>
    Always,

    /// <summary>A test of the index or length lets it through.</summary>
    Test,

    /// <summary>The index is tested against the array's length, but only after the access.</summary>
    LateTest,

    /// <summary>The loop has more rounds than the object has elements.</summary>
    Loop,

    /// <summary>The program's user chooses the index or length.</summary>
    Input,

    /// <summary>A table for all bytes lacks some.</summary>
    Type,
}

/// <summary>An error outcome.</summary>
/// <param name="Value">The pointer or undefined value at fault.</param>
public sealed record Fault(Rule Rule, Event Site, Term? Value)
{
    /// <summary>What made the value bad: the assignment of null, the free, the end of the scope.</summary>
    public Event? Origin { get; init; }

    public MemoryObject? Block { get; init; }

    /// <summary>For a pointer outside its block, or not at its start: its distance from the start.</summary>
    public Term? Offset { get; init; }

    public Term? Bytes { get; init; }

    public Admission Admission { get; init; }

    /// <summary>The offset and the block's size are those of an array within the block.</summary>
    public bool IsInArray { get; init; }

    /// <summary>For a block that is lost because its struct is freed: the field that held it.</summary>
    public string? Field { get; init; }

    /// <summary>For a free by the wrong family of functions: that family.</summary>
    public string? WrongFamily { get; init; }

    /// <summary>The lock or the count of references at fault.</summary>
    public Hold? Hold { get; init; }

    /// <summary>For one that is kept on a way out: what the function returns there.</summary>
    public ValueSet Results { get; init; }

    /// <summary>The unset variable or memory that the value comes from, if any.</summary>
    public Variable? Undefined
    {
        get
        {
            List<Term> leaves = [];
            Value?.CollectLeaves(leaves);
            return leaves.OfType<Variable>().FirstOrDefault(leaf => leaf.Role == VariableKind.Undefined);
        }
    }
}

/// <summary>What differs between the commands. The meaning of instructions, memory and models is the executor's, and is shared.</summary>
public abstract class Policy
{
    public abstract bool AllocationsCanFail { get; }

    /// <summary>True if every instruction of a block's body goes through <see cref="Oversee"/>.</summary>
    public virtual bool Oversees => false;

    /// <summary>May split or end the path before it has the executor perform the instruction. Adds the states that go on.</summary>
    public virtual void Oversee(State state, Instruction instruction, List<State> results) => throw new NotSupportedException();

    /// <summary>The path is about to take one side of a choice. False if that side is no outcome.</summary>
    public virtual bool Choose(State state, Choice choice, bool isFirst) => true;

    /// <summary>The path has ended in a fault.</summary>
    public abstract void Fail(State state, Fault fault);

    /// <summary>May merge or drop the states that meet at a block, or that a call has multiplied.</summary>
    public abstract void Reduce(List<State> states, LiveValue[] live);

    /// <summary>Runs a loop until no state is pending inside it.</summary>
    public abstract void RunLoop(Activation activation, Loop loop);

    /// <summary>Makes any call whose arguments have been evaluated.</summary>
    public virtual void Call(Executor executor, CallSite site, List<State> results) => executor.Dispatch(site, results);

    /// <summary>Calls a function that has a body, adding the states in which it returns or throws.</summary>
    public abstract void CallDefined(CallSite site, List<State> results);

    /// <summary>Calls through a pointer whose value is not known.</summary>
    public abstract void CallUnresolved(CallSite site, Term target, List<State> results);

    /// <summary>An access that is not certain to be invalid is about to happen. False ends the path.</summary>
    public abstract bool Admit(State state, Address address, Term bytes, in Use use);

    /// <summary>A branch depends on a value that is not known to be undefined.</summary>
    public virtual void Depend(State state, Term value, in Use use)
    {
    }

    /// <summary>An argument of the function is read if it is not null.</summary>
    public virtual void ReadUnlessNull(State state, Term pointer, in Use use)
    {
    }

    /// <summary>A call needs a handle to be open, and it is not known to be closed.</summary>
    public virtual void UseHandle(State state, Term handle, in Use use)
    {
    }

    /// <summary>A value is an operand of a sum, product or quotient. False ends the path.</summary>
    public virtual bool Calculate(State state, Term operand, in Use use) => true;

    /// <summary>A library function is told that it may touch so many bytes, and may stop short of that.</summary>
    public virtual void MayAccess(State state, Address address, Term bytes, in Use use)
    {
    }

    /// <summary>The address of an array within a struct has been worked out.</summary>
    public virtual void SelectArray(Offset member, Term start)
    {
    }

    /// <summary>An array or pointer is indexed by a variable.</summary>
    public virtual void Index(State state, Offset instruction, Stride stride, Term index)
    {
    }

    /// <summary>The path has ended without a fault and without returning, as in <c>abort</c>.</summary>
    public virtual void Stop(State state, Instruction at)
    {
    }
}
