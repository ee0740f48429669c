using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;
using static Triab.Facts.Library.LibraryEffect;
using Leaving = Triab.Facts.Library.Ending;

namespace Triab.Proving.Paths;

/// <summary>Carries out the exact rows of the library table. An effect that cannot be followed exactly gives its path up.</summary>
internal sealed class ExactLibrary(Exploration paths, ExactMemory memory, ExactBytes bytes, RowCalls calls)
{
    private readonly Dictionary<Function, LibraryFunction?> _rows = [];
    private readonly LibraryStorage _storage = new(paths);
    private readonly ExactText _text = new(paths, bytes, calls);

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    /// <summary>True if a call's result is an input of the run, as that of <c>rand</c> is.</summary>
    public static bool IsReading(LibraryFunction row, Call call) =>
        call.Type.Kind != TypeKind.Void && Array.Exists(row.Always, effect => effect is Touch { Writes: HiddenState.Random }
            || (effect is ReturnBetween && call.Arguments.IsEmpty));

    public static bool IsStream(Global global) => global is { IsDefined: false, Name: "stdin" or "stdout" or "stderr" };

    /// <summary>True if the function ends the program in order, while its callers' variables still hold their blocks.</summary>
    public static bool Exits(Function function) =>
        !function.IsDefined && LibraryTable.Find(function) is { IsExact: true, Ending: Leaving.Exit or Leaving.Halt };

    /// <summary>Null unless a proof may rest on the function's row.</summary>
    public LibraryFunction? RowOf(Function function)
    {
        if (!_rows.TryGetValue(function, out LibraryFunction? row))
        {
            _rows[function] = row = !function.IsDefined && LibraryTable.Find(function) is { IsExact: true } exact
                && (paths.Rules.Abstracts || !NeedsAbstraction(exact)) ? exact : null;
        }

        return row;
    }

    public void Run(CallSite site, LibraryFunction row, List<State> results)
    {
        List<Progress> cases = Apply([new Progress(site, row, null)], row.Always);
        if (row.Replaces is int replaced)
        {
            // A bad pointer is a fault even in a call that fails.
            cases = [.. cases.SelectMany(each => each.In(Freeable(each.Site, replaced)))];
        }

        foreach ((CallSite end, _, Term? result) in cases.SelectMany(each => FreedAsEmpty(each).Concat(ChooseOutcome(each, row))))
        {
            if (IsReading(row, site.Call))
            {
                ValueSet range = row.Always.OfType<ReturnBetween>().Select(between => ValueSet.Between(between.Min, between.Max))
                    .Aggregate(ValueSet.OfWidth(site.Call.Type.Bits), (all, some) => all.Intersect(some));
                paths.ReturnReading(end, range, results);
            }
            else
            {
                paths.Return(end.State, end, result ?? paths.AnyValue(site.Call.Type.Bits), results);
            }
        }
    }

    /// <summary>
    /// True for a row that leaves open what it reads or writes, or which outcome it takes. No run could be replayed from that.
    /// </summary>
    public static bool NeedsAbstraction(LibraryFunction row) => row.Effects.Any(effect => effect
        is Read or Write or ReturnInside or ReturnUpTo or StoreInside or ReturnStatic or Fail { Reason: not Failure.OutOfMemory }
        or Special { Kind: SpecialEffect.LocateErrno or SpecialEffect.RejectNull or SpecialEffect.PublishBuffer });

    /// <summary>The last argument that an effect itself names.</summary>
    private static int LastArgumentOf(LibraryEffect effect) => effect switch
    {
        UseObject use => use.Argument,
        ReadString read => read.Argument,
        CopyBytes copy => Math.Max(copy.Target, copy.Source),
        Fill fill => fill.Target,
        Print print => print.Format,
        MoveFrom move => move.Argument,
        Free free => free.Argument,
        FreeIfEmpty free => free.Argument,
        When test => test.Argument,
        UnlessNull optional => optional.Argument,
        Special special => special.Argument,
        Read read => read.Argument,
        Write write => write.Argument,
        ReturnInside inside => inside.Argument,
        StoreInside store => Math.Max(store.Target, store.Source),
        _ => -1,
    };

    /// <summary>
    /// A proof must hold whatever the library does with a size of 0. Beside the other outcomes, it may free and give null.
    /// </summary>
    private List<Progress> FreedAsEmpty(Progress call) =>
        paths.Rules.Abstracts && call.Row.Always.OfType<FreeIfEmpty>().FirstOrDefault() is FreeIfEmpty empty
        && calls.Evaluate(call.Site, empty.Bytes) is Term size
        && paths.Inequalities.Case(call.Site.State, call.Site.Call, Terms.IsZero(size)) is State state
        && !paths.Inequalities.IsImpossible(state)
            ? Release(call.In([state])[0] with { Result = null }, empty.Argument).ConvertAll(freed => freed with { Result = Terms.Zero })
            : [];

    private List<Progress> ChooseOutcome(Progress call, LibraryFunction row)
    {
        if (row.Outcomes is not [LibraryEffect[] success, [Fail { Reason: Failure.OutOfMemory, Result: 0 }]])
        {
            return row.Outcomes.Length == 0 ? [call]
                : [.. row.Outcomes.SelectMany(outcome => Apply(call.In([call.Site.State.Fork()]), outcome))];
        }

        CallSite site = call.Site;
        Rational? chance = Rational.One - paths.FailureOf(site.Callee!.Name, site.Call);
        if (chance == Rational.One)
        {
            return Apply([call], success);
        }

        State failed = site.State.Fork();
        Exploration.TakeSide(failed, site.Call, isFirst: false, chance);
        Term nothing = Executor.FailAllocation(failed, site.UseOf(-1, EventKind.AllocationFailed));
        var failure = new Progress(site with { State = failed }, row, nothing);
        return Exploration.TakeSide(site.State, site.Call, isFirst: true, chance) ? [failure, .. Apply([call], success)] : [failure];
    }

    private List<Progress> Apply(List<Progress> cases, LibraryEffect[] effects)
    {
        foreach (LibraryEffect effect in effects)
        {
            cases = [.. cases.SelectMany(each => Apply(each, effect))];
        }

        return cases;
    }

    private List<Progress> Apply(Progress call, LibraryEffect effect)
    {
        CallSite site = call.Site;
        switch (effect)
        {
            case var _ when LastArgumentOf(effect) >= site.Arguments.Length:
                return calls.Refuse(site);
            case Ignore or Touch or SetErrno or Chance:
            case Special { Kind: SpecialEffect.HandOverBuffer or SpecialEffect.PublishBuffer or SpecialEffect.RepeatLookUp }:
                // The program cannot see the library's state but through calls that have no exact row.
                return [call];
            case ReturnBetween between:
                return [call with { Result = Terms.Fresh(VariableKind.Unknown, ValueSet.Between(between.Min, between.Max)) }];
            case ReturnValue { Value: Quantity.Argument line }
                when call.Row.Always.OfType<Write>().FirstOrDefault() is { Text: WrittenText.Line, Bytes: not null } filled:
                // Only a read that succeeds leaves a string.
                return _text.WriteText(call with { Result = site.Arguments[line.Index] }, filled, isTerminated: true);
            case ReturnValue returned:
                return calls.Evaluate(site, returned.Value) is Term result ? [call with { Result = result }] : [];
            case UseObject use:
                return UseStream(call, site.Arguments[use.Argument]);
            case Fail failure:
                return [call with { Result = Terms.Number(failure.Result) }];
            case Allocate { Family: Families.Stream }:
                return [call with { Result = paths.NewBlock(site.State, site, Terms.Zero, Families.Stream, paths.AnyValue(64)) }];
            case Free { Family: Families.Stream } close:
                return Release(call, close.Argument, Families.Stream);
            case Special { Kind: SpecialEffect.RejectNull } closed:
                return Executor.IsNull(site.State, site.Arguments[closed.Argument])
                    ? calls.Refuse(site, "a null stream is closed")
                    : [call];
            case Special check when CheckedArithmetic.Covers(check.Kind):
                return [call with { Result = CheckedArithmetic.Apply(paths, site, check.Kind) }];
            case ReturnStatic or Special { Kind: SpecialEffect.LocateErrno }:
                return _storage.AddressFor(site.State, site.Callee!, effect) is Term own
                    ? [call with { Result = own }]
                    : calls.Refuse(site);
            case Read or Write or ReturnInside or ReturnUpTo or StoreInside:
                return _text.Apply(call, effect);
            case ReadString read:
                return call.In(bytes.ReadString(site, read.Argument));
            case Print print:
                return call.In(bytes.Print(site, print.Format));
            case CopyBytes copy:
                return calls.Evaluate(site, copy.Bytes) is Term copied ? call.In(bytes.Copy(site, copy, copied)) : [];
            case Fill fill:
                return calls.Evaluate(site, fill.Value) is Term value && calls.Evaluate(site, fill.Bytes) is Term length
                    ? call.In(bytes.Fill(site, fill.Target, value, length))
                    : [];
            case Allocate { Bytes: Quantity size, Family: Families.Malloc } allocation:
                return Allocate(site, size, allocation.Content) is Term block ? [call with { Result = block }] : [];
            case MoveFrom move when call.Result is Variable { Role: VariableKind.Allocation } target:
                return bytes.Move(site, site.Arguments[move.Argument], target) ? [call] : [];
            case Free { Family: Families.Malloc } free:
                return Release(call, free.Argument);
            case Special { Kind: SpecialEffect.FreeCell } cell:
                return Release(call, cell.Argument);
            case FreeIfEmpty when paths.Rules.Abstracts:
                return [call];
            case FreeIfEmpty empty:
                string varies = $"what `{site.Callee!.SourceName}` does with a size of 0 varies";
                return calls.Evaluate(site, empty.Bytes) is Term wanted
                    && paths.Require(site.State, Terms.IsNonZero(wanted), site.Call, EndKind.Unknown, varies) ? [call] : [];
            case When { IsZero: false } test:
                Term tested = site.Arguments[test.Argument];
                return Executor.CheckDefined(site.State, tested, site.UseOf(test.Argument, EventKind.Used))
                    && paths.Require(site.State, Terms.IsNonZero(tested), site.Call, EndKind.Blocked, reason: null) ? [call] : [];
            case UnlessNull optional:
                return calls.UnlessNull(call, optional.Argument, given => Apply([given], optional.Effects));
            case Special { Kind: SpecialEffect.RaiseError }:
                paths.End(EndKind.Faulted, site.State, site.Call, Rule.Error.Name());
                return [];
            case End { How: Leaving.Abort }:
                paths.End(EndKind.Aborted, site.State, site.Call);
                return [];
            case End { How: Leaving.Exit or Leaving.Halt }:
                paths.Endings.Add(paths.Finish(site.State, site.Call, [.. paths.CallersValues(), .. PathNotes.Of(site.State).Held.Values]));
                return [];
            default:
                return calls.Refuse(site);
        }
    }

    private List<Progress> UseStream(Progress call, Term stream)
    {
        paths.Begin(AttemptKind.Stream, call.Site.State, call.Site.Call, stream, Terms.Zero);
        bool isOpen = (stream is Content { Address: Variable { Meaning: Global global } } && IsStream(global))
            || call.Site.State.Objects.Find(stream) is { Lifetime: Lifetime.Live, Family: Families.Stream or ExactCalls.OpaqueFamily };
        return isOpen ? [call] : calls.Refuse(call.Site, "the stream is not known to be open");
    }

    private Variable? Allocate(CallSite site, Quantity quantity, NewBytes content)
    {
        // A request that no machine could meet fails, which is the other outcome.
        bool CanBeMet(Term count, long each) => !paths.Rules.Abstracts || Executor.Assume(
            site.State, Terms.In(count, ValueSet.Between(0, Math.Min(Chunk.LargestBlock, Terms.ValidPointers.Max) / each)), site.Call);
        if (paths.Rules.Abstracts && quantity is Quantity.Product product && product.Right < site.Arguments.Length
            && (site.Arguments[product.Left], site.Arguments[product.Right]) is var (left, right)
            && ((right is Number { Constant: > 0 } && !CanBeMet(left, right.Constant))
                || (left is Number { Constant: > 0 } && !CanBeMet(right, left.Constant))))
        {
            return null;
        }

        if (calls.Evaluate(site, quantity) is not Term size || !Executor.CheckDefined(site.State, size, site.UseOf(0, EventKind.Used)))
        {
            return null;
        }

        // On a narrow target, a size that the path keeps from wrapping stays linear, as the offsets are.
        size = paths.ValuesOf(site.State, Terms.Unwrapped(size)).IsSubsetOf(size.Range) ? Terms.Unwrapped(size) : size;
        if (!CanBeMet(size, 1))
        {
            return null;
        }

        Term? backing = content switch { NewBytes.Zero => Terms.Zero, NewBytes.Filled => paths.AnyValue(64), _ => null };
        Variable block = paths.NewBlock(site.State, site, size, Families.Malloc, backing);

        // A filled block that is cut to the size of a string is its duplicate.
        if (content == NewBytes.Filled && quantity is Quantity.Sum { Left: Quantity.StringLength text, Right: Quantity.Fixed { Value: 1 } })
        {
            bytes.Duplicate(site, block, site.Arguments[text.Index], size);
        }

        return block;
    }

    private List<State> Freeable(CallSite site, int argument, string family = Families.Malloc) =>
        memory.Freeable(site.State, site.Arguments[argument], site.UseOf(argument, EventKind.Freed), family);

    private List<Progress> Release(Progress call, int argument, string family = Families.Malloc)
    {
        List<State> states = Freeable(call.Site, argument, family);
        states.ForEach(state => memory.Release(state, call.Site.Arguments[argument], successor: call.Result));
        return call.In(states);
    }
}
