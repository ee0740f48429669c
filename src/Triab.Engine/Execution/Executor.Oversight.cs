using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// What a policy needs to vet each instruction before it runs, as a proof must.
public sealed partial class Executor
{
    public Term ValueOf(State state, Value value) => Evaluate(state, value);

    /// <summary>Performs an instruction other than a call. False if the path ends there.</summary>
    public bool Perform(State state, Instruction instruction) => Execute(state, instruction);

    /// <summary>Makes the next run an outermost one, and not a call from the run that has ended.</summary>
    public void ForgetActivation() => _current = null;

    /// <summary>True for a stack block of a call that is still running.</summary>
    public bool IsOnStack(Term address)
    {
        Activation? activation = Current;
        while (activation is not null && !activation.StackBlocks.Contains(address))
        {
            activation = activation.Caller;
        }

        return activation is not null;
    }

    private List<State> RunOverseen(Instruction instruction, List<State> states)
    {
        List<State> results = new(states.Count);
        foreach (State state in states)
        {
            Symbols.BeginPath();
            _policy.Oversee(state, instruction, results);
        }

        if (instruction is Call call && results.Count > states.Count)
        {
            _policy.Reduce(results, Current.Layout.LiveAfter(call));
        }

        return results;
    }
}
