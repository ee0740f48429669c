using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

/// <summary>A path that has left a function. It threw if its state has an exception.</summary>
/// <param name="FinalValues">Those of <see cref="Return.FinalVariables"/>.</param>
public sealed record Exit(State State, Instruction At, Term? Result, Term[] FinalValues);

/// <summary>One execution of a function's body, on all paths at once: the function under analysis, or a callee run in its state.</summary>
public sealed class Activation(FunctionLayout layout, Activation? caller, CallSite? site)
{
    private readonly List<State>?[] _pending = new List<State>?[layout.Order.Blocks.Length];

    public FunctionLayout Layout { get; } = layout;

    public Function Function => Layout.Function;

    public Activation? Caller { get; } = caller;

    public CallSite? Site { get; } = site;

    public int CallTime { get; } = Step.TimeOf(site?.State.History);

    public int Depth { get; } = caller is null ? 0 : caller.Depth + 1;

    public List<Exit> Exits { get; } = [];

    /// <summary>By position in the block order.</summary>
    public bool[] Reached { get; } = new bool[layout.Order.Blocks.Length];

    /// <summary>The addresses of the stack slots that exist once per call, and the undefined value of each variable.</summary>
    public Dictionary<object, Variable> Locals { get; } = [];

    /// <summary>The stack blocks that end with the call.</summary>
    public List<Variable> StackBlocks { get; } = [];

    /// <summary>The loop whose round is running.</summary>
    public Loop? Loop { get; set; }

    /// <summary>Set when that loop's own test compared two known values and went on.</summary>
    public bool SawConcreteBound { get; set; }

    public void Send(int position, State state) => (_pending[position] ??= []).Add(state);

    public List<State> Take(int position)
    {
        List<State>? states = _pending[position];
        _pending[position] = null;
        return states ?? [];
    }

    public bool HasPending(int position) => _pending[position] is not null;

    public bool IsRunning(Function function)
    {
        Activation? activation = this;
        while (activation is not null && activation.Function != function)
        {
            activation = activation.Caller;
        }

        return activation is not null;
    }
}
