using Triab.Facts;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>What a path has assumed. Any of these voids a proof.</summary>
[Flags]
public enum Doubts : byte
{
    None = 0,

    /// <summary>Unknown code ran, or an operation that is not interpreted.</summary>
    UnknownCode = 1,

    /// <summary>A callee took this outcome because of what unknown code returned.</summary>
    UnknownResult = 2,

    /// <summary>What a loop modifies was forgotten.</summary>
    Widened = 4,

    /// <summary>A join admitted values that no path has.</summary>
    Approximate = 8,

    /// <summary>A function pointer was taken to hold its usual allocator.</summary>
    Hook = 16,

    /// <summary>Two different index expressions were taken to be different elements.</summary>
    Elements = 32,

    /// <summary>The path's condition is not all that leads to it.</summary>
    Inexact = UnknownResult | Widened | Approximate,

    /// <summary>No fault on such a path is certain.</summary>
    Guessed = Inexact | Hook | Elements,
}

/// <summary>The state that a path had at the header of a loop, for seeing what one round changed.</summary>
public sealed record LoopEntry(Loop Loop, State State, LoopEntry? Outer);

/// <summary>One path, or several merged. All its parts are shared on a fork, so forking costs a constant.</summary>
public sealed class State(int registerCount)
{
    private Term?[] _registers = new Term?[registerCount];
    private bool _sharesRegisters;

    public PathCondition Condition { get; set; }

    public TermMap<MemoryObject> Objects { get; private set; }

    public Hold[] Holds { get; set; } = [];

    public Step? History { get; set; }

    /// <summary>Kept only by a search whose path becomes a trace.</summary>
    public Search.Visit? LastVisit { get; set; }

    public Doubts Doubts { get; set; }

    public Interference Interference { get; set; }

    /// <summary>Every path merged in this state saw an allocation fail.</summary>
    public bool AllocationFailed { get; set; }

    /// <summary>Every path merged in this state needs a size to overflow, or an assertion to fail.</summary>
    public bool IsFarFetched { get; set; }

    /// <summary>The exception in flight, from the throw until a landing pad takes it.</summary>
    public Term? Exception { get; set; }

    public LoopEntry? LoopEntry { get; set; }

    /// <summary>What a policy keeps about the path. It must be immutable, as forks share it.</summary>
    public object? Notes { get; set; }

    public Term this[int register]
    {
        get => _registers[register] ?? throw new InvalidOperationException("a value is used before it is defined");
        set
        {
            if (_sharesRegisters)
            {
                _registers = (Term?[])_registers.Clone();
                _sharesRegisters = false;
            }

            _registers[register] = value;
        }
    }

    public State Fork()
    {
        _sharesRegisters = true;
        return (State)MemberwiseClone();
    }

    /// <summary>The same path with empty registers, for entering a function or for leaving one.</summary>
    public State WithRegisters(int count)
    {
        var state = (State)MemberwiseClone();
        state._registers = new Term?[count];
        state._sharesRegisters = false;
        state.LoopEntry = null;
        return state;
    }

    /// <summary>Goes back to the registers of the state that made a call.</summary>
    public void ReturnTo(State caller)
    {
        _registers = caller._registers;
        _sharesRegisters = caller._sharesRegisters = true;
        LoopEntry = caller.LoopEntry;
    }

    public void Put(MemoryObject block) => Objects = Objects.With(block.Base, block, block.Tags);

    /// <summary>Drops all that is known of memory and of values, for a caller that then states what it keeps.</summary>
    public void Clear() => (Objects, Condition) = (default, default);

    public void Remove(Term address) => Objects = Objects.Without(address);

    public List<MemoryObject> ObjectsTagged(ulong tags)
    {
        List<MemoryObject> blocks = [];
        Objects.Collect(tags, blocks);
        return blocks;
    }
}
