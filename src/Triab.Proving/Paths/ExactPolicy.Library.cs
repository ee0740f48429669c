using System.Text;
using System.Text.RegularExpressions;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

// The library as a proof may use it. The models of `check` guess where that finds bugs; these cover every behaviour or give up.
internal abstract partial class ExactPolicy
{
    private const string UnknownString = "the length of the string is not known";

    private static readonly string[] ExitNames = ["exit", "_exit", "_Exit"];

    private static readonly Dictionary<string, LibraryModel> Library = new (string Names, LibraryModel Model)[]
    {
        ("malloc", new(1, (policy, site, results) => policy.Malloc(site, site.Arguments[0], zeroed: false, results)) { Allocates = true }),
        ("calloc", new(2, (policy, site, results) => policy.Calloc(site, results)) { Allocates = true }),
        ("realloc", new(2, (policy, site, results) => policy.Realloc(site, results)) { Allocates = true }),
        ("strdup", new(1, (policy, site, results) => policy.Duplicate(site, results)) { Allocates = true }),
        (TriPrimitives.Alloc, new(0, (policy, site, results) => policy.AllocateCell(site, results))),
        ($"free {TriPrimitives.Free}", new(1, (policy, site, results) => policy.Free(site, results))),
        ("memcpy memmove llvm.memcpy llvm.memmove", new(3, (policy, site, results) => policy.Copy(site, site.Arguments[2], results))),
        ("memset llvm.memset", new(3, (policy, site, results) => policy.Fill(site, results))),
        ("strlen", new(1, (policy, site, results) => policy.Measure(site, results))),
        ("strcpy", new(2, (policy, site, results) => policy.CopyString(site, results))),
        ("strcmp", new(2, (policy, site, results) => policy.ReadStrings(site, [0, 1], results))),
        ("puts perror", new(1, (policy, site, results) => policy.ReadStrings(site, [0], results))),
        ("putchar srand srandom", new(1, (policy, site, results) => policy.ReadStrings(site, [], results))),
        ("printf", new(1, (policy, site, results) => policy.Print(site, format: 0, results))),
        ("fprintf", new(2, (policy, site, results) => policy.Print(site, format: 1, results))),
        ("rand random", new(0, (policy, site, results) => policy.ReturnReading(site, ValueSet.Between(0, int.MaxValue), results))),
        ("llvm.expect", new(1, (policy, site, results) => policy.Return(site.State, site, site.Arguments[0], results))),
        ($"__VERIFIER_assume {TriPrimitives.Assume}", new(1, (policy, site, results) => policy.Suppose(site, results))),
        ("abort __assert_fail __VERIFIER_error llvm.trap", new(0, (policy, site, _) => policy.End(EndKind.Aborted, site.State, site.Call))),
        (TriPrimitives.Error, new(0, (policy, site, _) => policy.End(EndKind.Faulted, site.State, site.Call, Rule.Error.Name()))),
        (string.Join(' ', ExitNames), new(0, (policy, site, _) => policy.Exit(site))),
    }.SelectMany(row => row.Names.Split(' ').Select(name => KeyValuePair.Create(name, row.Model))).ToDictionary(StringComparer.Ordinal);

    private static readonly LibraryModel Nondeterministic =
        new(0, (policy, site, results) => policy.ReturnReading(site, ValueSet.OfWidth(site.Call.Type.Bits), results));

    /// <summary>True for a function whose result is an input of the run.</summary>
    public static bool IsNondeterministic(Function function) =>
        function.Name.StartsWith("__VERIFIER_nondet_", StringComparison.Ordinal) || function.Name is "rand" or "random";

    public static bool HasModel(Function function) => ModelOf(function) is not null;

    private static LibraryModel? ModelOf(Function function)
    {
        string name = function.Name.StartsWith("llvm.", StringComparison.Ordinal)
            ? string.Join('.', function.Name.Split('.')[..2])
            : function.Name;
        return Library.GetValueOrDefault(name) ?? (IsNondeterministic(function) ? Nondeterministic : null);
    }

    [GeneratedRegex(@"%[-+ #0]*[0-9]*(\.[0-9]*)?(?<length>[hlzjtL]*)(?<conversion>.?)", RegexOptions.Singleline)]
    private static partial Regex Directive();

    private Variable NewBlock(State state, CallSite site, Term? size, string family, Term? backing)
    {
        Variable address = Executor.Allocate(state, size, family, zeroed: false, site.UseOf(-1, EventKind.Allocated));
        if (backing is not null)
        {
            state.Put(Memory.ObjectAt(state, address) with { Backing = backing });
        }

        return address;
    }

    /// <summary>Parts off the allocation that fails. Null if it always does.</summary>
    private Variable? Allocate(State state, CallSite site, Term size, bool zeroed, List<State> results)
    {
        Rational? success = Rational.One - FailureOf(site.Callee!.Name, site.Call);
        if (success != Rational.One)
        {
            State failed = state.Fork();
            TakeSide(failed, site.Call, isFirst: false, success);
            Return(failed, site, Executor.FailAllocation(failed, site.UseOf(-1, EventKind.AllocationFailed)), results);
            if (!TakeSide(state, site.Call, isFirst: true, success))
            {
                return null;
            }
        }

        return NewBlock(state, site, size, Families.Malloc, zeroed ? Terms.Zero : null);
    }

    private void Malloc(CallSite site, Term size, bool zeroed, List<State> results)
    {
        if (Executor.CheckDefined(site.State, size, site.UseOf(0, EventKind.Used))
            && Allocate(site.State, site, size, zeroed, results) is Variable block)
        {
            Return(site.State, site, block, results);
        }
    }

    private void Calloc(CallSite site, List<State> results)
    {
        (Term count, Term each) = (site.Arguments[0], site.Arguments[1]);
        const string Overflow = "the size may overflow";
        if (Require(site.State, Terms.In(count, ValueSet.Between(0, uint.MaxValue)), site.Call, EndKind.Unknown, Overflow)
            && Require(site.State, Terms.In(each, ValueSet.Between(0, int.MaxValue)), site.Call, EndKind.Unknown, Overflow))
        {
            Malloc(site, Terms.Apply(Operator.Multiply, count, each), zeroed: true, results);
        }
    }

    private void Realloc(CallSite site, List<State> results)
    {
        (Term old, Term size) = (site.Arguments[0], site.Arguments[1]);
        if (!Require(site.State, Terms.IsNonZero(size), site.Call, EndKind.Unknown, "what `realloc` does with a size of 0 varies"))
        {
            return;
        }

        foreach (State state in Freeable(site.State, old, site.UseOf(0, EventKind.Freed)))
        {
            Address source = Memory.Resolve(state, old);
            bool isNull = Executor.IsNull(state, old);
            Term? oldSize = isNull ? Terms.Zero : Memory.ObjectAt(state, source.Base!).Size;
            if (oldSize is null)
            {
                GiveUp(state, site.Call, "the size of the block is not known");
            }
            else if (Allocate(state, site, size, zeroed: false, results) is Variable block)
            {
                // The bytes that are surely kept are copied, and those that may be are forgotten.
                (ValueSet before, ValueSet after) = (ValuesOf(state, oldSize), ValuesOf(state, size));
                long kept = Math.Clamp(Math.Min(before.Min, after.Min), 0, Cell.Endless);
                Memory.Forget(state, new Address(block, null, 0), Math.Min(Memory.LongestOf(before), Memory.LongestOf(after)));
                if (kept > 0)
                {
                    Memory.Copy(state, new Address(block, null, 0), source, Terms.Number(kept), kept);
                }

                Release(state, old);
                Return(state, site, block, results);
            }
        }
    }

    private void AllocateCell(CallSite site, List<State> results) =>
        Return(site.State, site, NewBlock(site.State, site, Terms.Number(TriPrimitives.CellBytes), Families.Malloc, AnyValue(64)), results);

    private void Free(CallSite site, List<State> results)
    {
        foreach (State state in Freeable(site.State, site.Arguments[0], site.UseOf(0, EventKind.Freed)))
        {
            Release(state, site.Arguments[0]);
            Return(state, site, AnyValue(site.Call.Type.Bits), results);
        }
    }

    private List<State> AccessArgument(State state, CallSite site, int argument, Term bytes, EventKind kind)
    {
        Use use = site.UseOf(argument, kind);
        return !Executor.CheckDefined(state, bytes, use) ? [] : Executor.IsNull(state, bytes)
            ? [state]
            : Access(state, site.Arguments[argument], bytes, use);
    }

    private void Copy(CallSite site, Term bytes, List<State> results)
    {
        IEnumerable<State> readable = AccessArgument(site.State, site, 1, bytes, EventKind.Read);
        foreach (State state in readable.SelectMany(state => AccessArgument(state, site, 0, bytes, EventKind.Written)))
        {
            (Address target, Address source) = (Memory.Resolve(state, site.Arguments[0]), Memory.Resolve(state, site.Arguments[1]));
            ValueSet lengths = ValuesOf(state, bytes);
            ValueSet distances = ValuesOf(state, Terms.Subtract(Memory.OffsetOf(target), Memory.OffsetOf(source)))
                .Intersect(ValueSet.NonZero);
            if (target.Base == source.Base && !site.Callee!.Name.Contains("memmove", StringComparison.Ordinal)
                && distances.Overlaps(ValueSet.Between(1 - lengths.Max, lengths.Max - 1)))
            {
                GiveUp(state, site.Call, "the source and the target may overlap");
                continue;
            }

            if (target.Index is null && source.Index is null && lengths is { IsSingle: true, Min: > 0 })
            {
                Memory.Copy(state, target, source, bytes, lengths.Min);
            }
            else
            {
                Memory.Forget(state, target, Memory.LongestOf(lengths));
            }

            Return(state, site, site.Arguments[0], results);
        }
    }

    private void Fill(CallSite site, List<State> results)
    {
        Term bytes = site.Arguments[2];
        foreach (State state in AccessArgument(site.State, site, 0, bytes, EventKind.Written))
        {
            if (!Executor.IsNull(state, bytes))
            {
                Term source = site.Arguments[1] is Number fill ? Terms.Number(fill.Constant & byte.MaxValue) : AnyValue(64);
                Memory.Fill(state, Memory.Resolve(state, site.Arguments[0]), bytes, source);
            }

            Return(state, site, site.Arguments[0], results);
        }
    }

    /// <summary>The cases of a path in which an argument is a string of known bytes, with its size.</summary>
    private List<(State State, Term Size)> StringAt(State before, CallSite site, int argument)
    {
        List<(State, Term)> cases = [];
        foreach (State state in AccessArgument(before, site, argument, Terms.One, EventKind.Read))
        {
            if (Memory.StringLength(state, Memory.Resolve(state, site.Arguments[argument])) is Number length)
            {
                Term size = Terms.Add(length, 1);
                cases.AddRange(AccessArgument(state, site, argument, size, EventKind.Read).Select(valid => (valid, size)));
            }
            else
            {
                GiveUp(state, site.Call, UnknownString);
            }
        }

        return cases;
    }

    private void Measure(CallSite site, List<State> results) =>
        StringAt(site.State, site, 0).ForEach(text => Return(text.State, site, Terms.Add(text.Size, -1), results));

    private void CopyString(CallSite site, List<State> results) =>
        StringAt(site.State, site, 1).ForEach(text => Copy(site with { State = text.State }, text.Size, results));

    private void Duplicate(CallSite site, List<State> results)
    {
        foreach ((State state, Term size) in StringAt(site.State, site, 0))
        {
            if (Allocate(state, site, size, zeroed: false, results) is Variable block)
            {
                Memory.Copy(state, new Address(block, null, 0), Memory.Resolve(state, site.Arguments[0]), size, size.Constant);
                Return(state, site, block, results);
            }
        }
    }

    private void ReadStrings(CallSite site, List<int> arguments, List<State> results)
    {
        List<State> states = [site.State];
        foreach (int argument in arguments)
        {
            states = [.. states.SelectMany(state => StringAt(state, site, argument)).Select(text => text.State)];
        }

        states.ForEach(state => Return(state, site, AnyValue(site.Call.Type.Bits), results));
    }

    private void Print(CallSite site, int format, List<State> results)
    {
        bool isStandard = format == 0
            || site.Arguments[0] is Content { Address: Variable { Meaning: Global { Name: "stdout" or "stderr" } } };
        if (!isStandard || Contents.ConstantAt(site.Arguments[format])?.Initializer is not Initializer literal)
        {
            GiveUp(site.State, site.Call, "only a literal format, printed to `stdout` or `stderr`, is modelled");
            return;
        }

        List<int> strings = [format];
        int argument = format;
        foreach (Match directive in Directive().Matches(Encoding.Latin1.GetString(literal.Bytes.Span).Split('\0')[0])
            .Where(each => each.Value != "%%"))
        {
            string conversion = directive.Groups["conversion"].Value;
            bool isString = conversion == "s" && directive.Groups["length"].Length == 0;
            if (++argument >= site.Arguments.Length || !(isString || (conversion.Length == 1 && "diouxXcpeEfFgG".Contains(conversion[0]))))
            {
                GiveUp(site.State, site.Call, $"the directive `{directive.Value}` has no argument or is not modelled");
                return;
            }

            strings.AddRange(isString ? [argument] : []);
        }

        ReadStrings(site, strings, results);
    }

    private void Suppose(CallSite site, List<State> results)
    {
        if (Executor.CheckDefined(site.State, site.Arguments[0], site.UseOf(0, EventKind.Used))
            && Require(site.State, Terms.IsNonZero(site.Arguments[0]), site.Call, EndKind.Blocked, reason: null))
        {
            Return(site.State, site, AnyValue(site.Call.Type.Bits), results);
        }
    }

    private void Exit(CallSite site) =>
        Endings.Add(Finish(site.State, site.Call, [.. CallersValues(), .. PathNotes.Of(site.State).Held.Values]));

    /// <param name="Arguments">The fewest that a call must have.</param>
    private sealed record LibraryModel(int Arguments, Action<ExactPolicy, CallSite, List<State>> Run)
    {
        /// <summary>The model itself parts off the call that fails.</summary>
        public bool Allocates { get; init; }
    }
}
