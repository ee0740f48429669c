using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Logic.Pure;

namespace Triab.Analysis.Witnesses;

/// <summary>
/// Library functions that run for real, and whose models leave the result open. Here it follows from the bytes, so that
/// a path which needs two strings to be equal also says what they hold. Only some of the possible outcomes are given.
/// </summary>
internal sealed class ExactLibrary(Executor executor)
{
    private const int LongestText = 256;

    /// <summary>Each byte that may or may not end a string is a fork, so fewer of those are followed.</summary>
    private const int LongestOpenText = 40;
    private const int VaListBytes = 24;

    private TermFactory Terms => executor.Terms;

    /// <summary>False if the function is not one of these.</summary>
    public bool TryCall(CallSite site, List<State> results)
    {
        switch (site.Callee!.Name, site.Arguments.Length)
        {
            case ("strcmp" or "strcoll" or "strcasecmp", 2):
                Compare(site, limit: null, stopsAtZero: true, results);
                return true;
            case ("strncmp" or "strncasecmp" or "memcmp" or "bcmp", 3):
                Compare(site, site.Arguments[2], stopsAtZero: site.Callee.Name[0] == 's', results);
                return true;
            case ("strchr", 2):
                Search(site, results);
                return true;
            case ("strrchr", 2):
                SearchLast(site, results);
                return true;
            case ("strlen", 1) when executor.Memory.StringLength(site.State, At(site, 0, 0)) is Variable:
                Measure(site, results);
                return true;
            case ("strncpy", 3) when executor.Solver.ValuesOf(site.State.Condition, site.Arguments[2]) is
            { IsSingle: true, Min: > 0 and <= LongestOpenText } count:
                CopyPadded(site, (int)count.Min, results);
                return true;
            case ("tolower" or "toupper", 1):
                (char first, int shift) = site.Callee.Name == "tolower" ? ('A', 'a' - 'A') : ('a', 'A' - 'a');
                Term isLetter = Terms.In(site.Arguments[0], ValueSet.Between(first, first + ('z' - 'a')));
                if (FinishIf(site, Terms.Not(isLetter), site.Arguments[0], results))
                {
                    Finish(site, site.State, Terms.Add(site.Arguments[0], shift), results);
                }

                return true;
            case ("setjmp" or "_setjmp" or "__sigsetjmp", _):
                Finish(site, site.State, Terms.Zero, results);
                return true;
            case (string name, 1) when name.StartsWith("llvm.va_start", StringComparison.Ordinal)
                && executor.Current.Site is CallSite caller:
                StartArguments(site, caller.Arguments[Math.Min(executor.Current.Function.Parameters.Count, caller.Arguments.Length)..]);
                results.Add(site.State);
                return true;
            case (string name, 2) when name.StartsWith("llvm.va_copy", StringComparison.Ordinal):
                executor.Memory.Copy(site.State, At(site, 0, 0), At(site, 1, 0), Terms.Number(VaListBytes), VaListBytes);
                results.Add(site.State);
                return true;
            default:
                return false;
        }
    }

    private Address At(CallSite site, int argument, int offset) =>
        executor.Memory.Resolve(site.State, Terms.Add(site.Arguments[argument], offset));

    private Term? ByteAt(CallSite site, int argument, int offset)
    {
        Use use = site.UseOf(argument, EventKind.Read);
        if (!executor.CheckAccess(site.State, Terms.Add(site.Arguments[argument], offset), Terms.One, use, out Address address))
        {
            return null;
        }

        Term value = executor.Memory.Read(site.State, address, 1);
        return executor.CheckDefined(site.State, value, use) ? Terms.ZeroExtend(value, 8) : null;
    }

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

    private void Compare(CallSite site, Term? limit, bool stopsAtZero, List<State> results)
    {
        for (int offset = 0; offset < LongestText; offset++)
        {
            if ((limit is not null && !FinishIf(site, Terms.Equal(limit, Terms.Number(offset)), Terms.Zero, results))
                || ByteAt(site, 0, offset) is not Term left || ByteAt(site, 1, offset) is not Term right)
            {
                return;
            }

            Term differ = Terms.Not(Terms.Equal(left, right));
            bool goesOn = results.Count < 2
                ? FinishIf(site, differ, Terms.Subtract(left, right), results)
                : executor.Assume(site.State, Terms.Not(differ), site.Call);
            if (!goesOn || (stopsAtZero && !FinishIf(site, Terms.IsZero(left is Number ? left : right), Terms.Zero, results))
                || results.Count > 4)
            {
                return;
            }
        }
    }

    private void Search(CallSite site, List<State> results)
    {
        Term wanted = Terms.ZeroExtend(Terms.Wrap(site.Arguments[1], 8), 8);
        for (int offset = 0; offset < LongestText && ByteAt(site, 0, offset) is Term next; offset++)
        {
            Term none = Terms.Number(0, executor.EventOf(site.State, site.UseOf(-1, EventKind.Failed)));
            if (!FinishIf(site, Terms.Equal(next, wanted), Terms.Add(site.Arguments[0], offset), results)
                || !FinishIf(site, Terms.IsZero(next), none, results) || (next is not Number && offset > 0))
            {
                return;
            }
        }
    }

    // Of the bytes that are still open, the first matches and the others do not.
    private void SearchLast(CallSite site, List<State> results)
    {
        Term wanted = Terms.ZeroExtend(Terms.Wrap(site.Arguments[1], 8), 8);
        Term last = Terms.Number(0, executor.EventOf(site.State, site.UseOf(-1, EventKind.Failed)));
        for (int offset = 0; offset < LongestText && results.Count < 4 && ByteAt(site, 0, offset) is Term next; offset++)
        {
            Term here = Terms.Add(site.Arguments[0], offset);
            if (!FinishIf(site, Terms.IsZero(next), wanted is Number { Constant: 0 } ? here : last, results))
            {
                return;
            }

            Term matches = Terms.Equal(next, wanted);
            if ((last is not Number && executor.Assume(site.State, Terms.Not(matches), site.Call))
                || !executor.Assume(site.State, matches, site.Call))
            {
                continue;
            }

            last = here;
        }
    }

    private void Measure(CallSite site, List<State> results)
    {
        for (int offset = 0; offset < LongestText && results.Count < LongestOpenText; offset++)
        {
            if (ByteAt(site, 0, offset) is not Term next || !FinishIf(site, Terms.IsZero(next), Terms.Number(offset), results))
            {
                return;
            }
        }
    }

    private void CopyPadded(CallSite site, int count, List<State> results)
    {
        Use use = site.UseOf(0, EventKind.Written);
        if (!executor.CheckAccess(site.State, site.Arguments[0], Terms.Number(count), use, out Address target))
        {
            return;
        }

        executor.Memory.Fill(site.State, target, Terms.Number(count), Terms.Zero);
        for (int offset = 0; offset < count; offset++)
        {
            if (ByteAt(site, 1, offset) is not Term next || !FinishIf(site, Terms.IsZero(next), site.Arguments[0], results))
            {
                return;
            }

            executor.Memory.Write(site.State, At(site, 0, offset), 1, Terms.Wrap(next, 8));
        }

        Finish(site, site.State, site.Arguments[0], results);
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
