using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>
/// What C promises <c>main</c>: <c>argv</c> holds <c>argc</c> strings of any length, and then null. Nothing may write to them here,
/// so each value is named by its address alone, and two names for one string do no harm.
/// </summary>
internal sealed class CommandLine(Exploration paths, Term count, Term vector)
{
    public Term Count => count;

    public Term Vector => vector;

    private TermFactory Terms => paths.Terms;

    public static CommandLine? Of(Exploration paths, Term[] arguments)
    {
        bool hasOne = paths.Rules is { StartsProgram: true, IsTri: false }
            && paths.Rules.Entry.Parameters is [{ Type.Kind: TypeKind.Integer }, { Type.Kind: TypeKind.Pointer } vector, ..]
            && paths.Rules.Uses(vector);
        return hasOne ? new CommandLine(paths, arguments[0], arguments[1]) : null;
    }

    /// <summary>True for the start of <c>argv</c> or of one of its strings.</summary>
    public bool Owns(Term? start) => start == vector || IsWord(start);

    public bool IsWord(Term? start) => start is Content { Bytes: > 0 } word && Memory.BaseOf(word.Address) == vector;

    public Term LengthOf(Term word) => Terms.Content(word, 0);

    /// <summary>Parts off the runs on which an access is not a valid read. False if there are no others.</summary>
    public bool Admits(State state, Address address, Term bytes, Use use)
    {
        if (use.Kind == EventKind.Written)
        {
            paths.GiveUp(state, use.At, "a write to the command line is not modelled");
            return false;
        }

        bool Require(Term condition, Rule otherwise) => paths.Require(state, condition, use.At, EndKind.Faulted, otherwise.Name());
        ValueSet small = ValueSet.Between(0, int.MaxValue);
        if (address.Base != vector)
        {
            (Term offset, Term length) = (paths.Memory.OffsetOf(address), LengthOf(address.Base!));
            return Require(Terms.IsNonZero(address.Base!), Rule.NullDereference)
                && paths.Executor.Assume(state, Terms.In(length, ValueSet.Between(0, int.MaxValue - 1)), use.At, stated: false)
                && Require(Terms.In(offset, small), Rule.OutOfBounds)
                && Require(Terms.In(bytes, small), Rule.OutOfBounds)
                && Require(IsAtMost(Terms.Add(offset, bytes), Terms.Add(length, 1)), Rule.OutOfBounds);
        }

        if (use.At is not Load || bytes != Terms.Number(paths.Executor.PointerBytes) || IndexOf(address) is not Term index)
        {
            paths.GiveUp(state, use.At, "`argv` is read other than an element at a time");
            return false;
        }

        return Require(Terms.In(index, small), Rule.OutOfBounds) && Require(IsAtMost(index, count), Rule.OutOfBounds);
    }

    /// <summary>Performs a load that has been admitted. The last element is null or 0, and no other is.</summary>
    public void Read(State state, Load load, Address address, List<State> results)
    {
        Term offset = paths.Memory.OffsetOf(address);
        bool isOfVector = address.Base == vector;
        if (!isOfVector && load.Type.Bytes != 1)
        {
            paths.Executor.Set(state, load, paths.AnyValue(load.Type.Bits));
            results.Add(state);
            return;
        }

        Term isLast = isOfVector ? Terms.Equal(IndexOf(address)!, count) : Terms.Equal(offset, LengthOf(address.Base!));
        State last = state.Fork();
        if (paths.Executor.Assume(last, isLast, load))
        {
            paths.Executor.Set(last, load, Terms.Zero);
            results.Add(last);
        }

        Content value = Terms.Content(Terms.Add(address.Base!, offset), load.Type.Bytes);
        value.IsPointer = isOfVector;
        if (paths.Executor.Assume(state, Terms.Not(isLast), load)
            && paths.Executor.Assume(state, Terms.IsNonZero(value), load, stated: false))
        {
            paths.Executor.Set(state, load, value);
            results.Add(state);
        }
    }

    private Term IsAtMost(Term left, Term right) => Terms.In(Terms.Subtract(left, right), ValueSet.Between(long.MinValue, 0));

    private Term? IndexOf(Address address)
    {
        int stride = paths.Executor.PointerBytes;
        return address.Offset % stride != 0 ? null : address.Index switch
        {
            null => Terms.Number(address.Offset / stride),
            Sum { Addends: [Addend only] } when only.Factor == stride => Terms.Add(only.Atom, address.Offset / stride),
            _ => null,
        };
    }
}
