using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Proving.Paths;

/// <summary>The effects of rows that read, write or search bytes of which a proof knows only how many there are.</summary>
internal sealed class ExactText(Exploration paths, ExactBytes bytes, RowCalls calls)
{
    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    public List<Progress> Apply(Progress call, LibraryEffect effect)
    {
        (CallSite site, State state) = (call.Site, call.Site.State);
        switch (effect)
        {
            case Read { Bytes: Quantity count, Extent: not Extent.Optional } read:
                // A search stops at what it finds, which need not be a zero.
                bool stopsAtZero = read.Extent == Extent.UpTo && call.Row.Outcomes.Length == 0;
                return calls.Evaluate(site, count) is Term length ? call.In(bytes.Read(site, read.Argument, length, stopsAtZero)) : [];
            case Write { Bytes: not null, Extent: Extent.Optional } write:
                return calls.UnlessNull(call, write.Argument, given => WriteText(given, write, isTerminated: false));
            case Write { Bytes: not null } write:
                return WriteText(call, write, isTerminated: write.Text is WrittenText.Printed or WrittenText.Copied);
            case Write { Bytes: null, Text: WrittenText.Appended { Most: null } appended } write:
                Quantity both = Vocabulary.Sum(Vocabulary.LengthOf(write.Argument), Vocabulary.StringSizeOf(appended.Source));
                return WriteText(call, write with { Bytes = both }, isTerminated: true);
            case ReturnUpTo { Min: 0 or -1 } range:
                return calls.Evaluate(site, range.Max) is not Term most ? [] : [call with
                {
                    Result = paths.Inequalities.Proves(state, Terms.In(most, ValueSet.Between(0, Cell.Endless)))
                        ? Terms.Add(bytes.UpTo(state, Terms.Add(most, -range.Min)), range.Min)
                        : null,
                }];
            case ReturnInside inside:
                return [.. PointInto(call, inside.Argument).Select(pointer => call with { Result = pointer })];
            case StoreInside store:
                return calls.UnlessNull(call, store.Target, given =>
                    [.. PointInto(given, store.Source).SelectMany(pointer => given.In(bytes.WritePointer(site, store.Target, pointer)))]);
            default:
                return calls.Refuse(site);
        }
    }

    /// <param name="isTerminated">One of the bytes is zero, if there are any.</param>
    public List<Progress> WriteText(Progress call, Write write, bool isTerminated)
    {
        if (calls.Evaluate(call.Site, write.Bytes!) is not Term length)
        {
            return [];
        }

        Term last = Terms.Add(length, -1);
        Letters LettersIn(State state) =>
            isTerminated && write.Text is WrittenText.Appended ? new(last, IsDense: true)
            : isTerminated && paths.Inequalities.IsAtMost(state, Terms.Zero, last) ? new(bytes.UpTo(state, last), IsDense: true)
            : default;
        return call.In(bytes.Write(call.Site, write.Argument, length, LettersIn));
    }

    /// <summary>A pointer among the bytes that the call has read of an argument. None if there are no such bytes.</summary>
    private Term[] PointInto(Progress call, int argument)
    {
        CallSite site = call.Site;
        Quantity? count = call.Row.Always.OfType<Read>().FirstOrDefault(read => read.Argument == argument)?.Bytes;
        if (calls.Evaluate(site, count ?? new Quantity.StringLength(argument)) is not Term length)
        {
            return [];
        }

        // A search that cannot fail for a zero finds the terminator for no other letter.
        bool isLetter = call.Row.Effects.OfType<When>().Any(test => test.Argument < site.Arguments.Length
            && paths.ValuesOf(site.State, site.Arguments[test.Argument])
            .IsSubsetOf(ValueSet.Between(-byte.MaxValue, byte.MaxValue).Intersect(ValueSet.NonZero)));
        Term last = count is not null || isLetter ? Terms.Add(length, -1) : length;
        return Executor.Assume(site.State, Terms.In(last, ValueSet.NonNegative), site.Call)
            ? [Terms.Add(site.Arguments[argument], bytes.UpTo(site.State, last))]
            : [];
    }
}
