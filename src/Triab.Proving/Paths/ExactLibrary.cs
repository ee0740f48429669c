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
internal sealed class ExactLibrary(Exploration paths, ExactMemory memory, ExactBytes bytes)
{
    private readonly Dictionary<Function, LibraryFunction?> _rows = [];

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    /// <summary>True if a call's result is an input of the run, as that of <c>rand</c> is.</summary>
    public static bool IsReading(LibraryFunction row, Call call) =>
        call.Type.Kind != TypeKind.Void && Array.Exists(row.Always, effect => effect is Touch { Writes: HiddenState.Random });

    /// <summary>True if the function ends the program in order, while its callers' variables still hold their blocks.</summary>
    public static bool Exits(Function function) =>
        !function.IsDefined && LibraryTable.Find(function) is { IsExact: true, Ending: Leaving.Exit or Leaving.Halt };

    /// <summary>Null unless a proof may rest on the function's row.</summary>
    public LibraryFunction? RowOf(Function function)
    {
        if (!_rows.TryGetValue(function, out LibraryFunction? row))
        {
            _rows[function] = row = !function.IsDefined && LibraryTable.Find(function) is { IsExact: true } exact ? exact : null;
        }

        return row;
    }

    public void Run(CallSite site, LibraryFunction row, List<State> results)
    {
        List<Progress> cases = Apply([new Progress(site, null)], row.Always);
        if (row.Replaces is int replaced)
        {
            // A bad pointer is a fault even in a call that fails.
            cases = [.. cases.SelectMany(each => each.In(Freeable(each.Site, replaced)))];
        }

        foreach ((CallSite end, Term? result) in cases.SelectMany(each => ChooseOutcome(each, row)))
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

    private static bool IsStandardStream(Term stream) =>
        stream is Content { Address: Variable { Meaning: Global { IsDefined: false, Name: "stdout" or "stderr" } } };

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
        _ => -1,
    };

    private List<Progress> ChooseOutcome(Progress call, LibraryFunction row)
    {
        if (row.Outcomes is not [LibraryEffect[] success, [Fail { Reason: Failure.OutOfMemory, Result: 0 }]])
        {
            return row.Outcomes.Length == 0 ? [call] : Refuse(call.Site);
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
        var failure = new Progress(site with { State = failed }, nothing);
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
                return Refuse(site);
            case Ignore or Touch or SetErrno:
                // The program cannot see the library's state but through calls that have no exact row.
                return [call];
            case ReturnBetween between:
                return [call with { Result = Terms.Fresh(VariableKind.Unknown, ValueSet.Between(between.Min, between.Max)) }];
            case ReturnValue returned:
                return Evaluate(site, returned.Value) is Term result ? [call with { Result = result }] : [];
            case UseObject use:
                return IsStandardStream(site.Arguments[use.Argument])
                    ? [call]
                    : Refuse(site, "only `stdout` and `stderr` are modelled as streams");
            case ReadString read:
                return call.In(bytes.ReadString(site, read.Argument));
            case Print print:
                return call.In(bytes.Print(site, print.Format));
            case CopyBytes copy:
                return Evaluate(site, copy.Bytes) is Term copied ? call.In(bytes.Copy(site, copy, copied)) : [];
            case Fill fill:
                return Evaluate(site, fill.Value) is Term value && Evaluate(site, fill.Bytes) is Term filled
                    ? call.In(bytes.Fill(site, fill.Target, value, filled))
                    : [];
            case Allocate { Bytes: Quantity size, Family: Families.Malloc } allocation:
                return Allocate(site, size, allocation.Content) is Term block ? [call with { Result = block }] : [];
            case MoveFrom move when call.Result is Variable { Role: VariableKind.Allocation } target:
                return bytes.Move(site, site.Arguments[move.Argument], target) ? [call] : [];
            case Free { Family: Families.Malloc } free:
                return Release(call, free.Argument);
            case Special { Kind: SpecialEffect.FreeCell } cell:
                return Release(call, cell.Argument);
            case FreeIfEmpty empty:
                string varies = $"what `{site.Callee!.SourceName}` does with a size of 0 varies";
                return Evaluate(site, empty.Bytes) is Term wanted
                    && paths.Require(site.State, Terms.IsNonZero(wanted), site.Call, EndKind.Unknown, varies) ? [call] : [];
            case When { IsZero: false } test:
                Term tested = site.Arguments[test.Argument];
                return Executor.CheckDefined(site.State, tested, site.UseOf(test.Argument, EventKind.Used))
                    && paths.Require(site.State, Terms.IsNonZero(tested), site.Call, EndKind.Blocked, reason: null) ? [call] : [];
            case UnlessNull optional:
                return Executor.IsNull(site.State, site.Arguments[optional.Argument]) ? [call] : Apply([call], optional.Effects);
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
                return Refuse(site);
        }
    }

    private List<Progress> Refuse(CallSite site, string? reason = null)
    {
        paths.GiveUp(site.State, site.Call, reason ?? $"this call of `{site.Callee!.SourceName}` is not modelled exactly");
        return [];
    }

    /// <summary>Null if the path has been given up.</summary>
    private Term? Evaluate(CallSite site, Quantity quantity)
    {
        int count = site.Arguments.Length;
        switch (quantity)
        {
            case Quantity.Fixed number:
                return Terms.Number(number.Value);
            case Quantity.Argument argument when argument.Index < count:
                return site.Arguments[argument.Index];
            case Quantity.Sum sum:
                return Evaluate(site, sum.Left) is Term left && Evaluate(site, sum.Right) is Term right ? Terms.Add(left, right) : null;
            case Quantity.StringLength text when text.Index < count
                && bytes.LengthOf(site.State, site.Arguments[text.Index]) is Term length:
                return length;
            case Quantity.Product product when Math.Max(product.Left, product.Right) < count:
                (Term first, Term second) = (site.Arguments[product.Left], site.Arguments[product.Right]);
                Term total = Terms.Apply(Operator.Multiply, first, second);
                bool Fits(Term term, long most) => paths.Require(
                    site.State, Terms.In(term, ValueSet.Between(0, most)), site.Call, EndKind.Unknown, "the size may overflow");
                return Fits(first, uint.MaxValue) && Fits(second, int.MaxValue) && Fits(total, Terms.ValidPointers.Max) ? total : null;
            default:
                Refuse(site);
                return null;
        }
    }

    private Variable? Allocate(CallSite site, Quantity quantity, NewBytes content)
    {
        if (Evaluate(site, quantity) is not Term size || !Executor.CheckDefined(site.State, size, site.UseOf(0, EventKind.Used)))
        {
            return null;
        }

        // On a narrow target, a size that the path keeps from wrapping stays linear, as the offsets are.
        size = paths.ValuesOf(site.State, Terms.Unwrapped(size)).IsSubsetOf(size.Range) ? Terms.Unwrapped(size) : size;
        Term? backing = content switch { NewBytes.Zero => Terms.Zero, NewBytes.Filled => paths.AnyValue(64), _ => null };
        Variable block = paths.NewBlock(site.State, site, size, Families.Malloc, backing);

        // A filled block that is cut to the size of a string is its duplicate.
        if (content == NewBytes.Filled && quantity is Quantity.Sum { Left: Quantity.StringLength text, Right: Quantity.Fixed { Value: 1 } })
        {
            Address source = paths.Memory.Resolve(site.State, site.Arguments[text.Index]);
            paths.Memory.Copy(site.State, new Address(block, null, 0), source, size, Cell.Endless);
        }

        return block;
    }

    private List<State> Freeable(CallSite site, int argument) =>
        memory.Freeable(site.State, site.Arguments[argument], site.UseOf(argument, EventKind.Freed));

    private List<Progress> Release(Progress call, int argument)
    {
        List<State> states = Freeable(call.Site, argument);
        states.ForEach(state => memory.Release(state, call.Site.Arguments[argument], successor: call.Result));
        return call.In(states);
    }

    /// <summary>One path part of the way through a call, with the result so far.</summary>
    private sealed record Progress(CallSite Site, Term? Result)
    {
        public List<Progress> In(List<State> states) => states.ConvertAll(state => this with { Site = Site with { State = state } });
    }
}
