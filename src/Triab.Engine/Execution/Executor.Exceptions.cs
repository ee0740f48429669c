using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// C++ exceptions. One that a `throw` raised is the address of its type's descriptor, and travels through summaries.
// Any other is a guess that a call might throw. It is made where there is a handler to run, and ends with that function.
public sealed partial class Executor
{
    private readonly List<Symbol> _caughtTypes = [];
    private readonly HashSet<object> _guessedAt = [];

    public static bool IsGuess(Term? exception) => exception is not (null or Variable { Role: VariableKind.Global });

    /// <summary>The selector that a landing pad gives when the clause for this type catches.</summary>
    public Term SelectorOf(Term type)
    {
        if (type is not Variable { Meaning: Symbol descriptor })
        {
            return Symbols.Next(VariableKind.Unknown, IrType.Integer(32));
        }

        if (!_caughtTypes.Contains(descriptor))
        {
            _caughtTypes.Add(descriptor);
        }

        return Terms.Number(_caughtTypes.IndexOf(descriptor) + 1);
    }

    /// <summary>Where the calling function handles an exception from this call, or cleans up after it.</summary>
    private Block? HandlerOf(Call call) =>
        Current.Layout.Order.Blocks[_position] is { Terminator: AfterCall } block && block.Body[^1] == call ? block.Successors[1] : null;

    private Bundle Land(State state, LandingPad pad)
    {
        Term thrown = state.Exception ?? Symbols.Next(VariableKind.Unknown, ValueSet.All);
        state.Exception = null;
        return Terms.Bundle([new Part(0, PointerBytes, thrown), new Part(PointerBytes, 4, Select(state, pad, thrown))]);
    }

    private Term Select(State state, LandingPad pad, Term thrown)
    {
        foreach (Value clause in pad.Operands.TakeWhile(clause => clause is SymbolAddress))
        {
            Term caught = Evaluate(state, clause);
            bool? matches = (thrown, caught) is (Variable { Meaning: Global type }, Variable { Meaning: Global handled })
                ? CppTypes.IsCaughtAs(Program, type, handled)
                : null;
            if (matches != false)
            {
                return matches == true ? SelectorOf(caught) : Symbols.Next(VariableKind.Unknown, IrType.Integer(32));
            }
        }

        return Terms.Zero;
    }

    /// <summary>
    /// Adds the path on which the call throws for a reason out of sight. The author expects that of unknown code inside a <c>try</c>.
    /// Any other such path is speculative, and only serves to reach the handler, so one is enough.
    /// </summary>
    private void GuessException(CallSite site, List<State> results)
    {
        FunctionTraits traits = site.Call.Traits | (site.Callee?.Traits ?? FunctionTraits.None);
        if (HandlerOf(site.Call) is not Block handler || traits.HasFlag(FunctionTraits.NoThrow)
            || LinkedProgram.IsSystemCode(Current.Function))
        {
            return;
        }

        bool catches = handler.Body.Exists(first => first is LandingPad { Operands.Length: > 0 }) && handler.Terminator is not Unreachable;
        bool isExpected = catches && (site.Callee is null || (!site.Callee.IsDefined && Models.Find(site.Callee) is null));
        if (!isExpected && (site.Callee?.Name == CppModels.Throw || !_guessedAt.Add(handler.Phis.Count > 0 ? site.Call : handler)))
        {
            return;
        }

        State thrown = site.State.Fork();
        thrown.Doubts |= Doubts.UnknownCode | Doubts.UnknownResult;
        Array.ForEach(isExpected ? site.Arguments : [], argument => Memory.Overwrite(thrown, argument));
        thrown.Exception = Symbols.Next(VariableKind.Unknown, ValueSet.All);
        thrown.History =
            new Passage(thrown.History, EventOf(thrown, site.UseOf(-1, EventKind.Raised) with { IsSpeculative = !isExpected }));
        results.Add(thrown);
    }
}
