using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

// The functions on strings and bytes.
internal sealed partial class RealLibrary
{
    private const int LongestText = 256;

    /// <summary>Each byte that may or may not end a string is a fork, so fewer of those are followed.</summary>
    private const int LongestOpenText = 40;
    private const int MostOpenBytesSearched = 5;

    /// <summary>The cases of a call of <c>strndup</c>, by the bytes that it copies.</summary>
    public List<(CallSite Site, int Length)> Prefixes(CallSite site) =>
        Scan(site, site.Arguments[0], Terms.IsZero, site.Arguments[1], LongestOpenText).ConvertAll(stop => (stop.Site, stop.Offset));

    private bool TryCallOnText(CallSite site, List<State> results)
    {
        Term[] arguments = site.Arguments;
        switch (site.Callee!.Name, arguments.Length)
        {
            case ("strcmp" or "strcoll" or "strcasecmp", 2):
                Compare(site, limit: null, stopsAtZero: true, results);
                return true;
            case ("strncmp" or "strncasecmp" or "memcmp" or "bcmp", 3):
                Compare(site, arguments[2], stopsAtZero: site.Callee.Name[0] == 's', results);
                return true;
            case ("strchr" or "index", 2) or ("memchr", 3):
                Search(site, next => Terms.Equal(next, Letter(arguments[1])), arguments.ElementAtOrDefault(2), results);
                return true;
            case ("strpbrk", 2) when SetAt(site, 1) is ValueSet wanted:
                Search(site, next => Terms.In(next, wanted), limit: null, results);
                return true;
            case ("strrchr" or "rindex", 2):
                SearchLast(site, results);
                return true;
            case ("strstr", 2) when LiteralAt(site, 1) is [_, ..] needle:
                SearchText(site, needle, results);
                return true;
            case ("strlen", 1) when executor.Memory.StringLength(site.State, At(site, 0, 0)) is not Number:
                MeasureText(site, results);
                return true;
            case ("strnlen", 2):
                Measure(site, Terms.IsZero, arguments[1], LongestOpenText, results);
                return true;
            case ("strspn" or "strcspn", 2) when SetAt(site, 1) is ValueSet set:
                ValueSet stops = site.Callee.Name == "strspn" ? set.Complement() : set.Union(ValueSet.Of(0));
                Measure(site, next => Terms.In(next, stops), limit: null, MostOpenBytesSearched, results);
                return true;
            case ("strsep", 2) or ("strtok_r", 3) when SetAt(site, 1) is ValueSet separators:
                Split(site, separators, results);
                return true;
            case ("strncpy", 3) when executor.Solver.ValuesOf(site.State.Condition, arguments[2]) is
            { IsSingle: true, Min: > 0 and <= LongestOpenText } count:
                CopyPadded(site, (int)count.Min, results);
                return true;
            default:
                return false;
        }
    }

    private Term Letter(Term value) => Terms.ZeroExtend(Terms.Wrap(value, 8), 8);

    private Number NotFound(CallSite site) => Terms.Number(0, executor.EventOf(site.State, site.UseOf(-1, EventKind.Failed)));

    private Term? ByteAt(CallSite site, int argument, int offset) => ByteAt(site, Terms.Add(site.Arguments[argument], offset), argument);

    private Term? ByteAt(CallSite site, Term pointer, int argument)
    {
        Use use = site.UseOf(argument, EventKind.Read);
        if (!executor.CheckAccess(site.State, pointer, Terms.One, use, out Address address))
        {
            return null;
        }

        Term value = executor.Memory.Read(site.State, address, 1);
        return executor.CheckDefined(site.State, value, use) ? Terms.ZeroExtend(value, 8) : null;
    }

    /// <summary>Null unless all the bytes of the string are known.</summary>
    private long[]? LiteralAt(CallSite site, int argument) =>
        At(site, argument, 0).Base is Variable { IsAddress: true }
        && executor.Memory.StringLength(site.State, At(site, argument, 0)) is Number length
            ? [.. Enumerable.Range(0, (int)length.Constant)
                .Select(offset => executor.Memory.Read(site.State, At(site, argument, offset), 1).Constant & byte.MaxValue)]
            : null;

    private ValueSet? SetAt(CallSite site, int argument) =>
        LiteralAt(site, argument)?.Aggregate(ValueSet.Empty, (set, letter) => set.Union(ValueSet.Of(letter)));

    /// <summary>Splits the path by the first byte that meets a condition, or by the limit if that comes first.</summary>
    private List<Stop> Scan(CallSite site, Term start, Func<Term, Term> stops, Term? limit, int most)
    {
        List<Stop> found = [];
        bool StopIf(Term condition, int offset, Term? next)
        {
            State stopped = site.State.Fork();
            found.AddRange(executor.Assume(stopped, condition, site.Call) ? [new Stop(site with { State = stopped }, offset, next)] : []);
            return executor.Assume(site.State, Terms.Not(condition), site.Call);
        }

        int offset = 0;
        while (offset < LongestText && found.Count < (limit is null ? most : 2 * most)
            && (limit is null || StopIf(Terms.Equal(limit, Terms.Number(offset)), offset, null))
            && ByteAt(site, Terms.Add(start, offset), 0) is Term next && StopIf(stops(next), offset, next))
        {
            offset++;
        }

        return found;
    }

    private void Measure(CallSite site, Func<Term, Term> stops, Term? limit, int most, List<State> results) =>
        Scan(site, site.Arguments[0], stops, limit, most)
            .ForEach(stop => Finish(site, stop.Site.State, Terms.Number(stop.Offset), results));

    /// <summary>Goes through the bytes that the path has written or tested. What follows them can have any length.</summary>
    private void MeasureText(CallSite site, List<State> results)
    {
        for (int offset = 0; offset < LongestText && results.Count < LongestOpenText && ByteAt(site, 0, offset) is Term next; offset++)
        {
            Address here = At(site, 0, offset);
            bool isUntested = site.State.Condition.About(executor.Memory.Read(site.State, here, 1)) is null;
            if (!FinishIf(site, Terms.IsZero(next), Terms.Number(offset), results))
            {
                return;
            }

            if (next is not Number && executor.Memory.StringLength(site.State, here) is Content rest
                && (isUntested || site.State.Condition.About(rest) is not null))
            {
                Use use = site.UseOf(0, EventKind.Read);
                if (executor.Assume(site.State, Terms.In(rest, ValueSet.Between(1, WitnessPolicy.LargestBlock)), site.Call)
                    && executor.CheckAccess(site.State, Terms.Add(site.Arguments[0], offset), Terms.Add(rest, 1), use, out _))
                {
                    Finish(site, site.State, Terms.Add(rest, offset), results);
                }

                return;
            }
        }
    }

    /// <param name="limit">Null for a string, which ends at a zero.</param>
    private void Search(CallSite site, Func<Term, Term> matches, Term? limit, List<State> results)
    {
        Term Stops(Term next) => limit is null ? Terms.Or(matches(next), Terms.IsZero(next)) : matches(next);
        bool isKnown = LiteralAt(site, 0) is not null;
        foreach (Stop stop in Scan(site, site.Arguments[0], Stops, limit, isKnown ? LongestOpenText : MostOpenBytesSearched))
        {
            if (stop.Byte is null || FinishIf(stop.Site, matches(stop.Byte), Terms.Add(site.Arguments[0], stop.Offset), results))
            {
                Finish(site, stop.Site.State, NotFound(site), results);
            }
        }
    }

    private void Compare(CallSite site, Term? limit, bool stopsAtZero, List<State> results)
    {
        bool ignoresCase = site.Callee!.Name.Contains("case", StringComparison.Ordinal);
        Term Folded(Term letter) => ignoresCase ? Terms.AddScaled(letter, Terms.In(letter, ValueSet.Between('A', 'Z')), 'a' - 'A') : letter;
        for (int offset = 0; offset < LongestText; offset++)
        {
            if ((limit is not null && !FinishIf(site, Terms.Equal(limit, Terms.Number(offset)), Terms.Zero, results))
                || ByteAt(site, 0, offset) is not Term left || ByteAt(site, 1, offset) is not Term right)
            {
                return;
            }

            // Of the letters that are equal but for their case, the very same one is taken if it can be.
            Term same = Terms.Equal(left, right);
            Term differ = Terms.Not(Terms.Equal(Folded(left), Folded(right)));
            bool mayBeSame = executor.Solver.Decide(site.State.Condition, same) != false;
            bool goesOn = results.Count < 2 || !mayBeSame
                ? FinishIf(site, differ, Terms.Subtract(Folded(left), Folded(right)), results)
                : executor.Assume(site.State, Terms.Not(differ), site.Call);
            if (!goesOn || (mayBeSame && !executor.Assume(site.State, same, site.Call))
                || (stopsAtZero && !FinishIf(site, Terms.IsZero(left is Number ? left : right), Terms.Zero, results)) || results.Count > 4)
            {
                return;
            }
        }
    }

    // Of the bytes that are still open, the first matches and the others do not.
    private void SearchLast(CallSite site, List<State> results)
    {
        Term wanted = Letter(site.Arguments[1]);
        Term last = NotFound(site);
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

    // Where the needle could start and does not, its first letter is missing.
    private void SearchText(CallSite site, long[] needle, List<State> results)
    {
        for (int start = 0; start < LongestText && results.Count < 2 * MostOpenBytesSearched; start++)
        {
            CallSite match = site with { State = site.State.Fork() };
            bool Matches(int index) => ByteAt(match, 0, start + index) is Term next
                && executor.Assume(match.State, Terms.In(next, ValueSet.Of(needle[index])), site.Call);
            bool canMatch = Enumerable.Range(0, needle.Length).All(Matches);
            if (canMatch)
            {
                Finish(site, match.State, Terms.Add(site.Arguments[0], start), results);
            }

            if (ByteAt(site, 0, start) is not Term first || !FinishIf(site, Terms.IsZero(first), NotFound(site), results)
                || (canMatch && !executor.Assume(site.State, Terms.In(first, ValueSet.Of(needle[0]).Complement()), site.Call)))
            {
                return;
            }
        }
    }

    /// <summary><c>strsep</c> and <c>strtok_r</c> keep their place in the caller's variable. The latter skips separators.</summary>
    private void Split(CallSite site, ValueSet separators, List<State> results)
    {
        bool skips = site.Arguments.Length == 3;
        int cursor = skips ? 2 : 0;
        Use use = site.UseOf(cursor, EventKind.Read);
        if (!executor.CheckAccess(site.State, site.Arguments[cursor], Terms.Number(8), use, out Address place))
        {
            return;
        }

        bool startsAnew = skips && !executor.IsNull(site.State, site.Arguments[0]);
        Term text = startsAnew ? site.Arguments[0] : executor.Memory.Read(site.State, place, 8);
        text.IsPointer |= text.IsLeaf;
        if (!skips && !FinishIf(site, Terms.IsZero(text), NotFound(site), results))
        {
            return;
        }

        ValueSet ends = separators.Union(ValueSet.Of(0));
        List<Stop> starts = skips ? Scan(site, text, next => Terms.In(next, separators.Complement()), null, 1) : [new Stop(site, 0, null)];
        foreach (Stop start in starts)
        {
            Term token = Terms.Add(text, start.Offset);
            foreach (Stop end in Scan(start.Site, token, next => Terms.In(next, ends), null, LongestOpenText / 2))
            {
                State last = end.Site.State.Fork();
                if (executor.Assume(last, Terms.IsZero(end.Byte!), site.Call))
                {
                    executor.Memory.Write(last, place, 8, skips ? Terms.Add(token, end.Offset) : Terms.Zero);
                    Finish(site, last, skips && end.Offset == 0 ? NotFound(site) : token, results);
                }

                State more = end.Site.State;
                if (executor.Assume(more, Terms.IsNonZero(end.Byte!), site.Call))
                {
                    executor.Memory.Write(more, executor.Memory.Resolve(more, Terms.Add(token, end.Offset)), 1, Terms.Zero);
                    executor.Memory.Write(more, place, 8, Terms.Add(token, end.Offset + 1));
                    Finish(site, more, token, results);
                }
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

    /// <param name="Byte">Null at the limit.</param>
    private sealed record Stop(CallSite Site, int Offset, Term? Byte);
}
