using System.Collections.Immutable;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>Bytes that must exist behind a pointer which comes from outside.</summary>
internal sealed record Access(Term Base, Term Offset, Term Bytes);

/// <summary>What a stub stores through an argument. The cell's offset counts from where that points.</summary>
internal sealed record Output(int Argument, Cell Cell)
{
    /// <summary>It is a pointer into the first argument, as <c>strtol</c> gives. The cell's value is the distance.</summary>
    public bool IsWithinFirst { get; init; }
}

/// <summary>A call that leaves the program: of a stub, or of an allocator that may be made to fail.</summary>
/// <param name="Callee">A <see cref="Function"/>, or the <see cref="Term"/> of a function pointer that the witness supplies.</param>
internal sealed record OutsideCall(object Callee, Call Call, Term[] Arguments, Term? Result)
{
    public bool RunsOutOfMemory { get; init; }

    /// <summary>The stub throws a <c>std::runtime_error</c>.</summary>
    public bool Throws { get; init; }

    /// <summary>What the stub leaves in <c>errno</c>, if it sets that.</summary>
    public Term? Errno { get; init; }

    /// <summary>The arguments that the stub does not keep, as the finding takes them to be borrowed.</summary>
    public IReadOnlyList<int> Borrowed { get; init; } = [];

    public IReadOnlyList<Output> Outputs { get; init; } = [];

    /// <summary>The blocks that the call makes, with their sizes where those are known.</summary>
    public IReadOnlyList<MemoryObject> Allocations { get; init; } = [];
}

/// <summary>What one path needs of the world round it. Forks share it.</summary>
internal sealed record Trail
{
    private static readonly Trail Empty = new();

    public ImmutableStack<Access> Accesses { get; init; } = [];

    public ImmutableStack<OutsideCall> Calls { get; init; } = [];

    /// <summary>The function pointers that were called: each holds a function of the program, or else (null) a stub.</summary>
    public ImmutableDictionary<Term, Function?> Targets { get; init; } = ImmutableDictionary<Term, Function?>.Empty;

    /// <summary>The values in globals that the path has taken to differ from what the program starts with.</summary>
    public ImmutableHashSet<Term> Changed { get; init; } = [];

    /// <summary>The steps that rest on a value which the witness cannot set.</summary>
    public int Guesses { get; init; }

    public SourceLocation FirstGuess { get; init; }

    /// <summary>The choices that make a witness less plain, such as a stub that overwrites a value.</summary>
    public int Demerits { get; init; }

    /// <summary>How the object of the finding's method is built, if that is by a constructor.</summary>
    public Construction? Construction { get; init; }

    /// <summary>The fields of that object which the witness may set afterwards.</summary>
    public IReadOnlyList<Cell> OpenFields { get; init; } = [];

    /// <summary>How often the witness calls the finding's function.</summary>
    public int RootCalls { get; init; }

    public static Trail Of(State state) => (Trail?)state.Notes ?? Empty;

    public static void Add(State state, Access access) => state.Notes = Of(state) with { Accesses = Of(state).Accesses.Push(access) };

    public static void Add(State state, OutsideCall call) => state.Notes = Of(state) with { Calls = Of(state).Calls.Push(call) };

    public static void AddGuess(State state) => state.Notes = Of(state) with { Guesses = Of(state).Guesses + 1 };

    public static void AddDemerit(State state) => state.Notes = Of(state) with { Demerits = Of(state).Demerits + 1 };
}
