using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Library functions that run for real in a witness, and whose models leave the result open. Here it follows from the arguments, so
/// that a path which needs two strings to be equal also says what they hold. A witness needs one true outcome where a proof needs
/// them all, so only some are given. This part has the functions on numbers.
/// </summary>
internal sealed partial class RealLibrary(Executor executor)
{
    private const int VaListBytes = 24;

    private readonly Dictionary<string, Term> _tables = [];

    private TermFactory Terms => executor.Terms;

    /// <summary>False if the function is not one of these.</summary>
    public bool TryCall(CallSite site, List<State> results)
    {
        string name = site.Callee!.Name;
        bool IsIntrinsic(string stem) => name.StartsWith($"llvm.{stem}", StringComparison.Ordinal);
        switch (name, site.Arguments.Length)
        {
            case ("tolower" or "toupper", 1):
                (char first, int shift) = name == "tolower" ? ('A', 'a' - 'A') : ('a', 'A' - 'a');
                Term isLetter = Terms.In(site.Arguments[0], ValueSet.Between(first, first + ('z' - 'a')));
                Choose(site, isLetter, Terms.Add(site.Arguments[0], shift), results);
                return true;
            case ("abs" or "labs" or "llabs", 1):
                Choose(site, Terms.Less(site.Arguments[0], Terms.Zero, signed: true), Terms.Scale(site.Arguments[0], -1), results);
                return true;
            case (_, 1) when CharacterClasses.Find(name) is var (members, flag):
                Finish(site, site.State, Terms.Scale(Terms.In(site.Arguments[0], members), flag), results);
                return true;
            case ("__ctype_b_loc" or "__ctype_tolower_loc" or "__ctype_toupper_loc", 0):
                Finish(site, site.State, TableOf(site.Callee), results);
                return true;
            case (_, 1) when name is "htons" or "ntohs" or "htonl" or "ntohl" || (IsIntrinsic("bswap") && site.Call.Type.Bits <= 64):
                Finish(site, site.State, Swapped(site.Arguments[0], site.Call.Type.Bytes), results);
                return true;
            case (_, 2) when IsIntrinsic("") && name.Contains(".with.overflow.", StringComparison.Ordinal):
                return WithoutOverflow(site, results);
            case ("setjmp" or "_setjmp" or "__sigsetjmp", _):
                Finish(site, site.State, Terms.Zero, results);
                return true;
            case (_, 1) when IsIntrinsic("va_start") && executor.Current.Site is CallSite caller:
                StartArguments(site, caller.Arguments[Math.Min(executor.Current.Function.Parameters.Count, caller.Arguments.Length)..]);
                results.Add(site.State);
                return true;
            case (_, 2) when IsIntrinsic("va_copy"):
                executor.Memory.Copy(site.State, At(site, 0, 0), At(site, 1, 0), Terms.Number(VaListBytes), VaListBytes);
                results.Add(site.State);
                return true;
            default:
                return TryCallOnText(site, results);
        }
    }

    private Address At(CallSite site, int argument, int offset) =>
        executor.Memory.Resolve(site.State, Terms.Add(site.Arguments[argument], offset));

    private void Finish(CallSite site, State state, Term result, List<State> results)
    {
        executor.Set(state, site.Call, result);
        results.Add(state);
    }

    /// <summary>Gives the result where the condition holds, and goes on where it does not. False if it always holds.</summary>
    private bool FinishIf(CallSite site, Term condition, Term result, List<State> results)
    {
        State finished = site.State.Fork();
        if (executor.Assume(finished, condition, site.Call))
        {
            Finish(site, finished, result, results);
        }

        return executor.Assume(site.State, Terms.Not(condition), site.Call);
    }

    /// <summary>Gives the changed value where the condition holds, and else the argument.</summary>
    private void Choose(CallSite site, Term condition, Term changed, List<State> results)
    {
        if (FinishIf(site, Terms.Not(condition), site.Arguments[0], results))
        {
            Finish(site, site.State, changed, results);
        }
    }

    private Term Swapped(Term value, int bytes)
    {
        Term swapped = Terms.Zero;
        for (int index = 0; index < bytes; index++)
        {
            Term part = Terms.Mask(Terms.Apply(Operator.LogicalShiftRight, value, Terms.Number(8 * index)), byte.MaxValue);
            swapped = Terms.AddScaled(swapped, part, 1L << (8 * (bytes - 1 - index)));
        }

        return Terms.Wrap(swapped, 8 * bytes);
    }

    /// <summary>Parts off small operands, for which the model knows that nothing overflows. False if the others are left to it.</summary>
    private bool WithoutOverflow(CallSite site, List<State> results)
    {
        long largest = (1L << ((Math.Min(site.Call.Arguments[0].Type.Bits, 64) / 2) - 1)) - 1;
        Term small = Terms.And(
            Terms.In(site.Arguments[0], ValueSet.Between(0, largest)), Terms.In(site.Arguments[1], ValueSet.Between(0, largest)));
        State plain = site.State.Fork();
        if (executor.Assume(plain, small, site.Call))
        {
            executor.Call(site with { State = plain }, results);
        }

        return !executor.Assume(site.State, Terms.Not(small), site.Call);
    }

    /// <summary>The address of a pointer into a table of characters, as the macros of <c>ctype.h</c> use.</summary>
    private Term TableOf(Function function)
    {
        if (!_tables.TryGetValue(function.Name, out Term? holder))
        {
            Term Constant(Initializer content, long bytes) => executor.Symbols.AddressOf(
                new Global(function.Module, $"{function.Name}.{bytes}", Linkage.Internal)
                {
                    IsConstant = true,
                    Bytes = bytes,
                    Initializer = content,
                });
            (byte[] image, int zero) = CharacterClasses.TableOf(function.Name);
            var table = (Global)((Variable)Constant(new Initializer(image, []), image.Length)).Meaning!;
            _tables[function.Name] = holder =
                Constant(new Initializer(default, [new Patch(0, new SymbolAddress(IrType.Pointer(64), table, zero))]), 8);
        }

        return holder;
    }

    // The System V list of x86-64, with no registers left, so that every argument is read from one array.
    private void StartArguments(CallSite site, Term[] extra)
    {
        Variable array = Terms.Fresh(VariableKind.Stack, ValueSet.All);
        executor.Memory.Declare(new MemoryObject(array, Terms.Zero) { Size = Terms.Number(8L * extra.Length) });
        for (int index = 0; index < extra.Length; index++)
        {
            executor.Memory.Write(site.State, new Address(array, null, 8L * index), 8, extra[index]);
        }

        executor.Memory.Write(site.State, At(site, 0, 0), 4, Terms.Number(48));
        executor.Memory.Write(site.State, At(site, 0, 4), 4, Terms.Number(176));
        executor.Memory.Write(site.State, At(site, 0, 8), 8, array);
    }
}
